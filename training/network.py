"""The refiner as PyTorch trains it. streamsep/stream/refiner/network.py runs the same layers without PyTorch.

Tensors are laid out (frames, batch, ...), and parameter names here are the names in the weights file.
"""

from typing import NamedTuple

import torch
from torch import Tensor, nn
from torch.nn import functional

from streamsep.dsp.cells import SINGLE_BIN_CELLS
from streamsep.pitch.candidates import CANDIDATES, harmonic_combs, harmonic_templates
from streamsep.stream.refiner.features import BANDS, CELLS_PER_BAND, FEATURES, GATED_FEATURES, PITCH_FEATURES
from streamsep.stream.refiner.network import BACKWARD_BLOCKS, FORWARD_BLOCKS
from training.polisher import Polisher

WIDTH = 64


class Prediction(NamedTuple):
    masks: Tensor  # (frames, batch, mid and side, cells)
    pitch_logits: Tensor  # (frames, batch, candidates)
    voicing_logit: Tensor  # (frames, batch)


def _normalised(hidden: Tensor) -> Tensor:
    return functional.layer_norm(hidden, hidden.shape[-1:])


def _by_band(cells: Tensor) -> Tensor:
    """(frames, batch, kinds, cells) to (frames, batch, bands, kinds * cells of a band)."""
    return cells.unflatten(-1, (-1, CELLS_PER_BAND)).transpose(2, 3).flatten(3)


def _by_cell(bands: Tensor) -> Tensor:
    """The inverse of `_by_band`."""
    return bands.unflatten(-1, (-1, CELLS_PER_BAND)).transpose(2, 3).flatten(3)


class Block(nn.Module):
    """A recurrence up and down the bands of each frame, then one over time that all bands share."""

    def __init__(self) -> None:
        super().__init__()
        self.across_bands = nn.LSTM(WIDTH, WIDTH // 2, bidirectional=True)
        self.bands_out = nn.Linear(WIDTH, WIDTH)
        self.over_time = nn.LSTM(WIDTH, WIDTH)
        self.time_out = nn.Linear(WIDTH, WIDTH)
        with torch.no_grad():
            # Forget gates start spread out, so that some units remember for seconds from the first step.
            self.over_time.bias_hh_l0[WIDTH : 2 * WIDTH] = torch.linspace(-1, 4, WIDTH)
            self.over_time.bias_hh_l0[:WIDTH] = torch.linspace(1, -3, WIDTH)

    def forward(self, hidden: Tensor, memory: Tensor) -> tuple[Tensor, Tensor]:
        """`hidden` is (frames, batch, bands, width); `memory` is (output and cell, batch, bands, width)."""
        bands, _ = self.across_bands(_normalised(hidden).flatten(0, 1).transpose(0, 1))
        hidden = hidden + self.bands_out(bands).transpose(0, 1).reshape(hidden.shape)
        before = memory.to(hidden.dtype).flatten(1, 2)
        times, after = self.over_time(_normalised(hidden).flatten(1, 2), (before[:1], before[1:]))
        return hidden + self.time_out(times).view(hidden.shape), torch.cat(after).view(memory.shape)


class PitchHead(nn.Module):
    """Picks out the cells that sound like a voice, and sums them over each candidate's partials."""

    def __init__(self) -> None:
        super().__init__()
        self.gates = nn.Linear(WIDTH, PITCH_FEATURES * CELLS_PER_BAND)
        self.salience = nn.Linear(PITCH_FEATURES * SINGLE_BIN_CELLS + CANDIDATES, CANDIDATES)
        self.voicing = nn.Linear(WIDTH, 1)
        templates = torch.from_numpy(harmonic_templates())
        with torch.no_grad():
            self.salience.weight[:] = torch.cat([templates] * PITCH_FEATURES + [torch.eye(CANDIDATES)], dim=1)

    def forward(self, hidden: Tensor, features: Tensor, tracked: Tensor) -> tuple[Tensor, Tensor]:
        low = _normalised(hidden[:, :, : SINGLE_BIN_CELLS // CELLS_PER_BAND])
        gates = functional.softplus(_by_cell(self.gates(low)))
        evidence = gates * features[:, :, -PITCH_FEATURES:, :SINGLE_BIN_CELLS]
        logits = self.salience(torch.cat([evidence.flatten(2), tracked], dim=-1))
        return logits.float(), self.voicing(low.mean(dim=2)).squeeze(-1).float()


class Pass(nn.Module):
    """One sweep through time: blocks, the pitch, a last block that knows the pitch, and the masks."""

    combs: Tensor

    def __init__(self, blocks: int) -> None:
        super().__init__()
        self.blocks = nn.ModuleList(Block() for _ in range(blocks))
        self.pitch = PitchHead()
        self.comb_in = nn.Linear(2 * CELLS_PER_BAND, WIDTH)
        self.expand = nn.Linear(WIDTH, 2 * WIDTH)
        self.decode = nn.Linear(2 * WIDTH, (2 + 1 + GATED_FEATURES) * CELLS_PER_BAND)
        self.register_buffer("combs", torch.from_numpy(harmonic_combs(sharp=True)), persistent=False)

    def forward(
        self, hidden: Tensor, features: Tensor, tracked: Tensor, memory: Tensor
    ) -> tuple[Prediction, Tensor, Tensor]:
        memories = []
        for block, remembered in zip(self.blocks[:-1], memory, strict=False):
            hidden, remembered = block(hidden, remembered)
            memories.append(remembered)
        pitch_logits, voicing_logit = self.pitch(hidden, features, tracked)
        comb = (pitch_logits.softmax(dim=-1) @ self.combs).unsqueeze(2)
        hidden = hidden + self.comb_in(_by_band(torch.cat([comb, comb * features[:, :, -1:]], dim=2)))
        hidden, remembered = self.blocks[-1](hidden, memory[-1])
        decoded = _by_cell(self.decode(self.expand(_normalised(hidden)).relu()))
        # The bands decide how far to trust each cue; the cues supply the detail from cell to cell.
        cues = torch.cat([comb, features[:, :, :GATED_FEATURES]], dim=2)
        logits = decoded[:, :, :2] + (decoded[:, :, 2:] * cues).sum(dim=2, keepdim=True)
        prediction = Prediction(logits.float().sigmoid(), pitch_logits, voicing_logit)
        return prediction, hidden, torch.stack([*memories, remembered])


class Network(nn.Module):
    """Both passes and their polisher."""

    def __init__(self) -> None:
        super().__init__()
        self.encode = nn.Linear(FEATURES * CELLS_PER_BAND, 2 * WIDTH)
        self.band_bias = nn.Parameter(0.3 * torch.randn(BANDS, 2 * WIDTH))
        self.compress = nn.Linear(2 * WIDTH, WIDTH)
        self.causal = Pass(FORWARD_BLOCKS)
        self.backward = Pass(BACKWARD_BLOCKS)
        self.polisher = Polisher()

    def forward(self, features: Tensor, tracked: Tensor, memory: Tensor) -> tuple[Prediction, Tensor, Tensor]:
        """The causal prediction, the hidden bands, and the memory to go on from.

        `features` is (frames, batch, features, cells); `tracked` is (frames, batch, candidates).
        """
        encoded = self.encode(_by_band(features))
        hidden = self.compress((encoded + self.band_bias.to(encoded.dtype)).relu())
        return self.causal(hidden, features, tracked, memory)

    def look_back(self, hidden: Tensor, features: Tensor, tracked: Tensor) -> Prediction:
        """The offline prediction: a second pass over the causal one's hidden bands, last frame first."""
        memory = empty_memory(BACKWARD_BLOCKS, hidden.shape[1])
        prediction, _, _ = self.backward(hidden.flip(0), features.flip(0), tracked.flip(0), memory)
        return Prediction(*(part.flip(0) for part in prediction))

    @torch.no_grad()
    def start_backward_from_causal(self) -> None:
        """Make the backward pass begin close to the causal result, so that it has only to improve on it."""
        for name in ("pitch", "expand", "decode"):
            getattr(self.backward, name).load_state_dict(getattr(self.causal, name).state_dict())
        for name, parameter in self.backward.named_parameters():
            if "_out" in name or "comb_in" in name:
                parameter.zero_()


class Refiner(Network):
    """All that a weights file holds: the engine's network, and the one for the long windows."""

    def __init__(self) -> None:
        super().__init__()
        self.long_window = Network()

    @torch.no_grad()
    def calibrate_masks(self, scale: float, shift: float) -> None:
        """Multiply the logits of every pass's masks by `scale`, and then add `shift`."""
        for sweep in (self.causal, self.backward, self.long_window.causal, self.long_window.backward):
            sweep.decode.weight *= scale
            sweep.decode.bias *= scale
            sweep.decode.bias[: 2 * CELLS_PER_BAND] += shift

    def start_long_window_from_short(self) -> None:
        short = self.state_dict()
        self.long_window.load_state_dict({name: short[name] for name in self.long_window.state_dict()})


def empty_memory(blocks: int, batch: int) -> Tensor:
    return torch.zeros(blocks, 2, batch, BANDS, WIDTH)
