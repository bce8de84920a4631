"""The optimisers, and what each step of a run trains, on what batch, at what rate."""

from dataclasses import dataclass
from typing import NamedTuple

import torch
from torch import nn

# Streams, and frames of each. The backward pass starts afresh in every chunk, so it needs longer ones.
CAUSAL_BATCH = (16, 32)
OFFLINE_BATCH = (8, 96)
_WARM_UP_STEPS = 50
_DECAY_SHARE = 0.6


class Plan(NamedTuple):
    offline: bool
    batch: int
    frames: int
    learning_rate: float
    ends_stage: bool


@dataclass(frozen=True)
class Schedule:
    """The causal stage, then the offline one. In each the rate is flat, then falls to zero.

    So a run can be made longer on resuming, at no cost until the fall has begun.
    """

    causal_steps: int
    offline_steps: int
    peak_learning_rate: float

    def at(self, step: int) -> Plan:
        offline = step >= self.causal_steps
        done, total = (step - self.causal_steps, self.offline_steps) if offline else (step, self.causal_steps)
        rate = self.peak_learning_rate * min(
            1, (done + 1) / _WARM_UP_STEPS, (1 - done / total) / _DECAY_SHARE
        )
        batch, frames = OFFLINE_BATCH if offline else CAUSAL_BATCH
        return Plan(offline, batch, frames, rate, done + 1 == total)


def optimisers_for(model: nn.Module) -> list[torch.optim.Optimizer]:
    """Muon for the hidden matrices, and AdamW for the rest."""
    matrices, others = [], []
    for name, parameter in model.named_parameters():
        hidden = "weight" in name and "salience" not in name and "voicing" not in name
        (matrices if hidden else others).append(parameter)
    return [
        torch.optim.Muon(matrices, weight_decay=0.05, momentum=0.9, adjust_lr_fn="match_rms_adamw"),
        torch.optim.AdamW(others, betas=(0.9, 0.98), weight_decay=0.02),
    ]
