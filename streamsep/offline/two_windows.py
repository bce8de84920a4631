"""The voice that `auto` finds in a file: the mean of two hearings, through a short and a long window.

The short one follows consonants and vibrato. The long one tells close partials apart, and makes a held note
pass sooner, so that it is less like an instrument's. The two seldom make the same mistake.
"""

from collections.abc import Iterable, Iterator
from itertools import starmap, tee

from streamsep.audio import Floats
from streamsep.dsp.queue import SampleQueue
from streamsep.offline.two_pass import CHUNK_FRAMES, two_pass_chunks
from streamsep.stream.frames import FrameCodec

# Of the engine's window. To the models, the music is as much faster and higher.
_SHORT_STRETCH, _LONG_STRETCH = 5 / 6, 5 / 3


def two_window_vocals(blocks: Iterable[Floats], sample_rate: float, channels: int) -> Iterator[Floats]:
    """Aligned with the mono or stereo `blocks`, and up to one window longer."""

    def heard(copy: Iterable[Floats], stretch: float) -> Iterator[Floats]:
        codec = FrameCodec(stretch * sample_rate, channels)
        chunk_frames = round(CHUNK_FRAMES / stretch)  # so that both read as far ahead
        return starmap(codec.synthesise, two_pass_chunks(codec.analyse_all(copy, chunk_frames, chunk_frames)))

    short_vocals, long_vocals = map(heard, tee(blocks), (_SHORT_STRETCH, _LONG_STRETCH))
    waiting = SampleQueue(channels)
    for short in short_vocals:
        while len(waiting) < short.shape[1] and (more := next(long_vocals, None)) is not None:
            waiting.push(more)
        long = waiting.pop(short.shape[1])
        yield (short[:, : long.shape[1]] + long) / 2
