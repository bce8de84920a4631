"""The optimisers, and what each step of a run trains, on what batch, at what rate."""

from collections.abc import Iterator
from typing import Literal, NamedTuple

import torch
from torch import nn

from training.clips import LONG_CHUNK_FRAMES

Stage = Literal["causal", "offline", "polisher", "long", "long polisher"]
POLISHER_STAGES = "polisher", "long polisher"
LONG_STAGES = "long", "long polisher"

# Streams, and frames of each. The backward pass starts afresh in every chunk, so it needs longer ones.
BATCHES: dict[Stage, tuple[int, int]] = {
    "causal": (16, 32),
    "offline": (8, 96),
    "polisher": (32, 9),
    "long": (10, LONG_CHUNK_FRAMES),
    "long polisher": (8, LONG_CHUNK_FRAMES),
}
# A polisher is small and has much to learn, even in a run that only fine-tunes the rest.
_POLISHER_LEARNING_RATE = 8e-3
_WARM_UP_STEPS = 50
_DECAY_SHARE = 0.6


class Plan(NamedTuple):
    stage: Stage
    batch: int
    frames: int
    learning_rate: float
    starts_stage: bool
    ends_stage: bool


def plans(steps: dict[Stage, int], peak_learning_rate: float) -> Iterator[Plan]:
    """One for each step of each stage. In a stage the rate is flat, then falls to zero.

    So a run can be made longer on resuming, at no cost until the fall has begun.
    """
    for stage, total in steps.items():
        peak = _POLISHER_LEARNING_RATE if stage in POLISHER_STAGES else peak_learning_rate
        for done in range(total):
            rate = peak * min(1, (done + 1) / _WARM_UP_STEPS, (1 - done / total) / _DECAY_SHARE)
            yield Plan(stage, *BATCHES[stage], rate, done == 0, done + 1 == total)


def optimisers_for(model: nn.Module) -> list[torch.optim.Optimizer]:
    """Muon for the hidden matrices, and AdamW for the rest."""
    matrices, others = [], []
    for name, parameter in model.named_parameters():
        hidden = "weight" in name and not any(head in name for head in ("salience", "voicing", "taps"))
        (matrices if hidden else others).append(parameter)
    return [
        torch.optim.Muon(matrices, weight_decay=0.05, momentum=0.9, adjust_lr_fn="match_rms_adamw"),
        torch.optim.AdamW(others, betas=(0.9, 0.98), weight_decay=0.02),
    ]
