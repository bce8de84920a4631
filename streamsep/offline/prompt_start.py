"""Separation for a player: it looks ahead as for a file, and yet gives its first samples at once."""

from collections.abc import Iterable, Iterator
from typing import NamedTuple

import numpy as np

from streamsep.audio import Floats
from streamsep.dsp.queue import SampleQueue
from streamsep.offline.estimates import estimated_chunks
from streamsep.offline.two_pass import CHUNK_FRAMES, two_pass_chunks
from streamsep.stream.frames import FrameCodec

_FIRST_CHUNK_FRAMES = 24
# A chunk is finished only once the next has been heard, so each must play for longer than that takes.
_GROWTH = 1.5


class Separated(NamedTuple):
    mix: Floats  # (channels, samples)
    vocals: Floats  # likewise
    pitch_hz: Floats  # (1, samples); 0 where nobody sings


def separated_promptly(
    blocks: Iterable[Floats], sample_rate: float, channels: int, method: str
) -> Iterator[Separated]:
    """All of the mono or stereo `blocks`, in chunks that start short and grow to the usual length."""
    codec = FrameCodec(sample_rate, channels)
    hop_samples = codec.framing.hop_samples
    waiting_mix, waiting_pitch = SampleQueue(channels), SampleQueue(1)

    def remembered() -> Iterator[Floats]:
        for block in _growing(blocks, channels, hop_samples):
            waiting_mix.push(block)
            yield block

    if method == "auto":
        chunks = two_pass_chunks(codec.analyse_all(remembered(), 1, CHUNK_FRAMES))
    else:
        chunks = estimated_chunks(remembered(), codec, method)
    early_samples = hop_samples // 2  # the first frame is centred on the first sample
    for frames, estimate in chunks:
        vocals = codec.synthesise(frames, estimate)[:, : len(waiting_mix)]
        frames_hz = np.array(
            [estimate.pitch_hz(frame) for frame in range(len(estimate.activity))], np.float32
        )
        pitch_hz = np.repeat(frames_hz * codec.pitch_correction, hop_samples)
        waiting_pitch.push(pitch_hz[None, early_samples:])
        early_samples, samples = 0, vocals.shape[1]
        yield Separated(waiting_mix.pop(samples).copy(), vocals, waiting_pitch.pop(samples).copy())


def _growing(blocks: Iterable[Floats], channels: int, hop_samples: int) -> Iterator[Floats]:
    waiting, frames = SampleQueue(channels), _FIRST_CHUNK_FRAMES
    for block in blocks:
        waiting.push(block)
        while len(waiting) >= frames * hop_samples:
            yield waiting.pop(frames * hop_samples)
            frames = min(round(_GROWTH * frames), CHUNK_FRAMES)
    yield waiting.peek()
