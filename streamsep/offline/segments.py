"""Runs a method that was made for short clips over a recording of any length, in bounded memory."""

from collections.abc import Callable, Iterable, Iterator

import numpy as np

from streamsep.audio import Floats
from streamsep.dsp.queue import SampleQueue


def in_segments(
    blocks: Iterable[Floats],
    sample_rate: float,
    channels: int,
    process_clip: Callable[[Floats, float], Floats],
    segment_s: float,
    overlap_s: float = 1.0,
) -> Iterator[Floats]:
    """Apply `process_clip(clip, start_s)` to overlapping segments of `blocks`, and crossfade the results.

    A clip is (channels, samples) and never empty; its result has the same samples on the last axis, and any
    axes before it. The last segment takes up the remainder, so it is 0.5 to 1.5 times `segment_s` long, and a
    recording shorter than that is one clip. How the input is cut into blocks makes no difference.
    """
    segment_samples = round(segment_s * sample_rate)
    overlap_samples = min(round(overlap_s * sample_rate), segment_samples // 2)
    step_samples = segment_samples - overlap_samples
    # Both sides estimate the same signal, so their gains, not their powers, must sum to 1.
    fade_in = np.sin(np.pi / 2 * (np.arange(overlap_samples, dtype=np.float32) + 0.5) / overlap_samples) ** 2
    waiting = SampleQueue(channels)
    start_sample = 0
    previous_tail: Floats | None = None

    def joined(clip: Floats) -> Floats:
        result = np.array(process_clip(clip.copy(), start_sample / sample_rate), np.float32)
        if previous_tail is not None:
            head = result[..., :overlap_samples]
            head[:] = fade_in * head + (1 - fade_in) * previous_tail
        return result

    for block in blocks:
        waiting.push(block)
        while len(waiting) > 1.5 * segment_samples:
            result = joined(waiting.peek()[:, :segment_samples])
            previous_tail = result[..., step_samples:]
            waiting.pop(step_samples)
            start_sample += step_samples
            yield result[..., :step_samples]
    if len(waiting):
        yield joined(waiting.peek())
