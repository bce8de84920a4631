"""What each stage of a run minimises, and how its checkpoints are judged."""

import torch
from torch import Tensor

from streamsep.stream.refiner.polisher import POLISHED_BINS
from training.examples import Mixer
from training.losses import audible_errors, polishing_loss, squared_errors, total_loss
from training.network import FORWARD_BLOCKS, Network, Prediction, Refiner, empty_memory
from training.schedule import LONG_STAGES, POLISHER_STAGES, Stage
from training.streams import stack

Batch = dict[str, Tensor]

# Of the mix's power. Less is what the teacher let through of a band, whose SDR would swamp the mean.
_LEAST_VOICE_SHARE = 0.02
_VALIDATION_BATCH = 8
# Through the long windows both passes learn together, and only the backward one's masks are heard.
_CAUSAL_SHARE_OF_LOSS = 0.25


def stage_loss(model: Refiner, batch: Batch, memory: Tensor, stage: Stage) -> tuple[Tensor, Tensor]:
    """The loss, and the memory to go on from."""
    network = _network_of(model, stage)
    causal, prediction, memory = _predict(network, batch, memory, stage)
    if stage in POLISHER_STAGES:
        return polishing_loss(network.polisher(batch["low_mix"], prediction.masks), batch), memory
    loss = total_loss(prediction, batch)
    if stage == "long":
        loss = loss.lerp(total_loss(causal, batch), _CAUSAL_SHARE_OF_LOSS)
    return loss, memory


def validation_batches(mixer: Mixer, clips: int) -> list[Batch]:
    mixed = [mixer.clip(number) for number in range(clips)]
    return [stack(mixed[first : first + _VALIDATION_BATCH]) for first in range(0, clips, _VALIDATION_BATCH)]


@torch.no_grad()
def validation_sdr_db(model: Refiner, batches: list[Batch], stage: Stage) -> float:
    """The mean over the held-out clips that have a voice in them."""
    network, scores = _network_of(model, stage), []
    for batch in batches:
        memory = empty_memory(FORWARD_BLOCKS, batch["power"].shape[1])
        masks = _predict(network, batch, memory, stage)[1].masks
        voice, errors = (squared_errors(m, batch).mean(dim=0).sum(dim=1) for m in (0 * masks, masks))
        voice, error = voice.sum(dim=1), errors.sum(dim=1)
        if stage in POLISHER_STAGES:
            low_error = network.polisher(batch["low_mix"], masks) - batch["low_voice"][1:]
            error = audible_errors(low_error) + errors[:, POLISHED_BINS:].sum(dim=1)
        scores.append(10 * torch.log10(voice / error)[voice > _LEAST_VOICE_SHARE])
    return float(torch.cat(scores).mean())


def _network_of(model: Refiner, stage: Stage) -> Network:
    return model.long_window if stage in LONG_STAGES else model


def _predict(
    network: Network, batch: Batch, memory: Tensor, stage: Stage
) -> tuple[Prediction, Prediction, Tensor]:
    """The causal prediction, the one that the stage is judged by, and the memory."""
    with torch.set_grad_enabled(torch.is_grad_enabled() and stage in ("causal", "long")):
        causal, hidden, memory = network(batch["features"], batch["tracked"], memory)
    if stage in ("causal", "polisher"):
        return causal, causal, memory
    with torch.set_grad_enabled(torch.is_grad_enabled() and stage not in POLISHER_STAGES):
        return causal, network.look_back(hidden, batch["features"], batch["tracked"]), memory
