"""How `auto` hears a file: the `hybrid` network, then a second pass backward through time.

The backward pass hears how each note goes on, which the live network cannot. It runs over a few seconds at a
time, so memory stays bounded.
"""

from collections.abc import Iterable, Iterator
from typing import NamedTuple

import numpy as np

from streamsep.audio import Spectra
from streamsep.dsp.cells import HOP_S
from streamsep.stream.cues import CueTracker
from streamsep.stream.frames import Frames
from streamsep.stream.hybrid import Hybrid
from streamsep.stream.online_nmf import Estimate
from streamsep.stream.refiner.layers import Weights
from streamsep.stream.refiner.network import BACKWARD_BLOCKS, Pass, Signals

CHUNK_FRAMES = round(4.6 / HOP_S)
LOOK_AHEAD_FRAMES = round(0.8 / HOP_S)
# Enough frames to make Python's share small, and few enough that the arrays stay in the processor's cache.
_FRAMES_AT_ONCE = 40


class Chunk(NamedTuple):
    frames: Frames
    estimate: Estimate


def two_pass_chunks(chunks: Iterable[Frames], weights: Weights) -> Iterator[Chunk]:
    """Estimate each chunk of frames as soon as the start of the next is known."""
    tracker, causal, sweep = CueTracker(), Hybrid(weights), Pass(weights, "backward", BACKWARD_BLOCKS)

    def forward(spectra: Spectra) -> Signals:
        signals = [causal.signals(tracker.track(*spectra[:, piece])) for piece in _pieces(spectra.shape[1])]
        return Signals(*map(np.concatenate, zip(*signals, strict=True)))

    def backward(signals: Signals, following: Signals | None) -> Estimate:
        sweep.forget()
        if following is not None:
            sweep.listen(following.reversed(LOOK_AHEAD_FRAMES))
        last_first = signals.reversed()
        estimates = [
            sweep(Signals(*(part[piece] for part in last_first))) for piece in _pieces(len(signals.hidden))
        ]
        masks, *over_frames = zip(*estimates, strict=True)
        return Estimate(np.hstack(masks)[:, ::-1], *(np.concatenate(parts)[::-1] for parts in over_frames))

    waiting: tuple[Frames, Signals] | None = None
    for frames in chunks:
        if waiting is None:
            # A rehearsal, so that the opening is heard by models that already know the song.
            forward(frames.spectra)
        signals = forward(frames.spectra)
        if waiting is not None:
            yield Chunk(waiting[0], backward(waiting[1], signals))
        waiting = frames, signals
    if waiting is not None:
        yield Chunk(waiting[0], backward(waiting[1], None))


def _pieces(frames: int) -> list[slice]:
    return [slice(start, start + _FRAMES_AT_ONCE) for start in range(0, frames, _FRAMES_AT_ONCE)]
