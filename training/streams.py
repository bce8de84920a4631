"""Batches for truncated backpropagation through time.

Many clips are in play at once, each with the network's memory of it so far. A step advances a random few
by one chunk. A new clip often inherits the memory of the one before, as at a change of song, so the network
learns to work on streams far longer than any clip.
"""

from collections.abc import Iterator

import numpy as np
import torch
from torch import Tensor
from torch.utils.data import DataLoader, Dataset

from training.clips import Clip
from training.examples import Mixer
from training.network import FORWARD_BLOCKS, empty_memory

STREAMS = 192
# Mixing a clip costs half as much as learning from it, so each is played twice.
_PLAYS = 2
_CHANCE_OF_FRESH_MEMORY = 0.5


class _Clips(Dataset[Clip]):
    def __init__(self, mixer: Mixer) -> None:
        self._mixer = mixer

    def __getitem__(self, index: int) -> Clip:
        return self._mixer.clip(index)


def stack(clips: list[Clip]) -> dict[str, Tensor]:
    """Each field as (frames, batch, ...)."""
    fields = zip(Clip._fields, zip(*clips, strict=True), strict=True)
    return {name: torch.from_numpy(np.stack(arrays, axis=1)) for name, arrays in fields}


class Streams:
    def __init__(self, mixer: Mixer, seed: int, workers: int, saved: dict[str, Tensor] | None = None) -> None:
        self._seed = seed
        self._state = saved or {
            "numbers": torch.arange(STREAMS),
            "positions": torch.zeros(STREAMS, dtype=torch.int64),
            "memory": empty_memory(FORWARD_BLOCKS, STREAMS),
        }
        self._mixer = mixer
        self._clips: dict[int, Clip] = {}
        upcoming = range(int(self._state["numbers"].max()) + 1, 2**31)
        self._upcoming: Iterator[Clip] = iter(
            DataLoader(
                _Clips(mixer),
                batch_size=None,
                sampler=upcoming,
                collate_fn=_as_is,
                num_workers=workers,
                prefetch_factor=64 if workers else None,
            )
        )
        self._chosen: list[int] = []

    def state_dict(self) -> dict[str, Tensor]:
        return self._state

    def next_batch(self, step: int, batch: int, frames: int) -> tuple[dict[str, Tensor], Tensor]:
        """The next `frames` of `batch` streams, and the memory that each starts from."""
        random = np.random.default_rng([self._seed, step])
        self._chosen = random.choice(STREAMS, batch, replace=False).tolist()
        numbers, positions, memory = (self._state[name] for name in ("numbers", "positions", "memory"))
        chunks, clip_frames = [], self._mixer.clip_frames
        for stream in self._chosen:
            if positions[stream] + frames > _PLAYS * clip_frames:
                self._clips[stream] = next(self._upcoming)
                numbers[stream], positions[stream] = numbers.max() + 1, 0
                if random.random() < _CHANCE_OF_FRESH_MEMORY:
                    memory[:, :, stream] = 0
            elif stream not in self._clips:
                self._clips[stream] = self._mixer.clip(int(numbers[stream]))
            start = min(int(positions[stream]) % clip_frames, clip_frames - frames)
            chunks.append(Clip(*(array[start : start + frames] for array in self._clips[stream])))
            positions[stream] += frames
        return stack(chunks), memory[:, :, self._chosen]

    def remember(self, memory: Tensor) -> None:
        """Store the memory that the last batch ended with."""
        self._state["memory"][:, :, self._chosen] = memory.detach().float()


def _as_is(clip: Clip) -> Clip:
    return clip
