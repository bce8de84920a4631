"""The polisher as PyTorch trains it. streamsep/stream/refiner/polisher.py runs it without PyTorch."""

import numpy as np
import torch
from torch import Tensor, nn

from streamsep.stream.refiner.polisher import INPUTS, POLISHED_BINS, TAPS, polisher_inputs

WIDTH = 64


class Polisher(nn.Module):
    def __init__(self) -> None:
        super().__init__()
        self.first = nn.Linear(INPUTS, WIDTH)
        self.second = nn.Linear(WIDTH, WIDTH)
        self.taps = nn.Linear(WIDTH, 2 * TAPS)
        # It corrects nothing until it has learned to.
        nn.init.zeros_(self.taps.weight)
        nn.init.zeros_(self.taps.bias)

    def forward(self, mix: Tensor, masks: Tensor) -> Tensor:
        """The voice in every frame but the first. All are (frames, batch, mid and side, bins)."""
        masks = masks[..., :POLISHED_BINS]
        clips = map(polisher_inputs, *(part.permute(1, 2, 0, 3).numpy() for part in (mix, masks)))
        inputs, near = (torch.from_numpy(np.stack(parts, axis=1)) for parts in zip(*clips, strict=True))
        parts = self.taps(self.second(self.first(inputs).relu()).relu()).float()
        taps = torch.view_as_complex(parts.unflatten(-1, (TAPS, 2)))
        mix, masks = mix[1:], masks[1:]
        mid = (taps[..., :-1] * near).sum(dim=-1)
        filtered = torch.stack([mid, taps[..., -1] * mix[:, :, 1]], dim=2)
        return masks * mix + masks * (1 - masks) * filtered
