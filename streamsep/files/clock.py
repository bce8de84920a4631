"""Keeping decoded sound on its container's clock, where it starts late, has gaps or runs ahead."""

import math
from collections.abc import Iterable, Iterator

import av
import numpy as np
from av.container import InputContainer

from streamsep.files.tracks import moving_pictures

# Their timestamps say when a sound is due, even without a picture. Others merely count what was read.
_TIMED_CONTAINERS = ("matroska", "mov", "mpegts", "flv", "flac")
_JOINABLE_CONTAINERS = ("mpegts", "mpeg", "ogg")
_JITTER_S = 0.05  # rounding and codec delays stay within this, and so does what an eye can notice
_LONGEST_OVERLAP_S = 0.5
_LONGEST_GAP_S = 3600.0
_LONGEST_BROADCAST_GAP_S = 10.0


def may_restart(container: InputContainer) -> bool:
    """Whether it is of a kind, as for broadcasts, whose pieces can be joined with no regard for the clock."""
    return container.format.name in _JOINABLE_CONTAINERS


def longest_gap_s(container: InputContainer) -> float:
    """A longer jump of the timestamps is a restart of the clock, or it is damage."""
    if may_restart(container):
        return _LONGEST_BROADCAST_GAP_S
    return min(_LONGEST_GAP_S, (container.duration or math.inf) / av.time_base)


class Clock:
    """`origin_s` is the timestamp of sample 0, and `lead_s` the silence from there to the first frame."""

    def __init__(self, container: InputContainer, first: av.AudioFrame) -> None:
        kind, has_picture = container.format.name.split(",")[0], bool(moving_pictures(container))
        self._is_timed = has_picture or kind in _TIMED_CONTAINERS
        self._drops_overlaps = has_picture  # with nothing to stay in step with, no sound is given up
        self._jitter_s = 1 / first.sample_rate if kind == "flac" else _JITTER_S
        self._longest_gap_s = longest_gap_s(container)
        first_s = first.time or 0.0
        late_s = first_s - (container.start_time or 0) / av.time_base
        self.lead_s = late_s if has_picture and _JITTER_S < late_s <= _LONGEST_GAP_S else 0.0
        self.origin_s = first_s - self.lead_s
        self.gaps_s = 0.0  # filled with silence so far

    def from_start(self, frames: Iterable[av.AudioFrame], first: av.AudioFrame) -> Iterator[av.AudioFrame]:
        yield from silence_like(first, self.lead_s)
        yield from self.in_step(frames)

    def in_step(self, frames: Iterable[av.AudioFrame]) -> Iterator[av.AudioFrame]:
        """Put each frame after the first at its timestamp, with silence in the gaps."""
        due_s: float | None = None
        for frame in frames:
            length_s = frame.samples / frame.sample_rate
            if self._is_timed and frame.time is not None:
                late_s = 0.0 if due_s is None else frame.time - due_s
                if due_s is None or not -_LONGEST_OVERLAP_S <= late_s <= self._longest_gap_s:
                    due_s = frame.time
                elif late_s > self._jitter_s:
                    yield from silence_like(frame, late_s)
                    self.gaps_s += late_s
                    due_s = frame.time
                elif self._drops_overlaps and -late_s > max(self._jitter_s, length_s):
                    continue
            yield frame
            if due_s is not None:
                due_s += length_s


def silence_like(model: av.AudioFrame, seconds: float) -> Iterator[av.AudioFrame]:
    """Frames of at most a second each, with the rate and the channels of `model`."""
    for left in range(round(seconds * model.sample_rate), 0, -model.sample_rate):
        zeros = np.zeros((1, min(left, model.sample_rate) * model.layout.nb_channels), np.float32)
        frame = av.AudioFrame.from_ndarray(zeros, "flt", model.layout.name)
        frame.sample_rate = model.sample_rate
        yield frame
