"""The voice that `auto` finds in a file: the mean of two hearings, through two lengths of window.

The shorter one follows consonants and vibrato. The longer one tells close partials apart, and makes a held
note pass sooner, so that it is less like an instrument's. Their mistakes differ, so the mean has fewer.
"""

from collections.abc import Iterable, Iterator
from itertools import starmap
from typing import NamedTuple

import numpy as np

from streamsep.audio import Floats
from streamsep.dsp.cells import LONG_WINDOW_STRETCHES
from streamsep.dsp.queue import SampleQueue, fanned_out
from streamsep.offline.two_pass import CHUNK_FRAMES, Chunk, two_pass_chunks
from streamsep.stream.frames import FrameCodec
from streamsep.stream.refiner.polisher import Polisher
from streamsep.stream.refiner.weights import LONG_WINDOW, current_weights, part_of

# For weights with no network of their own for long windows.
_ENGINE_NETWORK_STRETCHES = 1, 5 / 3


class Hearing(NamedTuple):
    codec: FrameCodec
    chunks: Iterator[Chunk]

    def vocals(self) -> Iterator[Floats]:
        """Aligned with the music, and up to one window longer."""
        return starmap(self.codec.synthesise, self.chunks)


def two_hearings(
    blocks: Iterable[Floats], sample_rate: float, channels: int, *, chunk_each_block: bool = False
) -> list[Hearing]:
    """Of mono or stereo `blocks`, the short window first."""
    own = part_of(current_weights(), LONG_WINDOW)
    weights, stretches = (
        (own, LONG_WINDOW_STRETCHES) if own else (current_weights(), _ENGINE_NETWORK_STRETCHES)
    )
    hearings = []
    for copy, stretch in zip(fanned_out(blocks, len(stretches)), stretches, strict=True):
        codec = FrameCodec(sample_rate, channels, polisher=Polisher.of(weights), stretch=stretch)
        frames = round(CHUNK_FRAMES / stretch)  # so that both read as far ahead
        least, most = (1, 2 * frames) if chunk_each_block else (frames, frames)
        hearings.append(Hearing(codec, two_pass_chunks(codec.analyse_all(copy, least, most), weights)))
    return hearings


def averaged(streams: list[Iterator[Floats]], channels: int) -> Iterator[Floats]:
    """The mean of aligned streams that are cut into blocks of their own, until the shortest ends."""
    queues = [SampleQueue(channels) for _ in streams]
    while True:
        for stream, queue in zip(streams, queues, strict=True):
            while not len(queue):
                if (block := next(stream, None)) is None:
                    return
                queue.push(block)
        samples = min(map(len, queues))
        yield np.mean([queue.pop(samples) for queue in queues], axis=0)
