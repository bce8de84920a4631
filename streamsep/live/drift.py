"""Carries audio from one device's clock to another's."""

import math

import numpy as np

from streamsep.audio import Floats
from streamsep.dsp.jit import kernel
from streamsep.dsp.ramp import Ramp
from streamsep.live.tape import Tape

_ZERO_CROSSINGS = 16
_PHASES = 256
_KAISER_BETA = 8.0
_FADE_S = 0.003
_SMOOTHING_S = 0.5
_CORRECTION_S = 4.0  # 200 ppm then settles 0.8 ms from the target
_LARGEST_CORRECTION = 0.002  # 3.5 cents
_LARGEST_EXCESS_S = 0.05
_SMALLEST_MARGIN_S = 0.004
_LARGEST_MARGIN_S = 0.15
_LONGEST_BURST_BLOCKS = 12  # a sound server may hand over its whole buffer at once
_MARGIN_REVIEW_S = 10.0


class ClockBridge:
    """The input's callback calls `write` and the output's calls `read`, each with the time on one clock.

    A windowed-sinc resampler runs slightly fast or slow, in proportion to how far the backlog is from
    its target. The backlog counts what the input has captured since its last block; without that, it
    would jump by a block whenever the two callbacks slid past each other.
    """

    def __init__(self, input_rate: int, output_rate: int, channels: int, input_block_size: int) -> None:
        self._input_rate, self._output_rate = input_rate, output_rate
        self._input_block_s = input_block_size / input_rate
        self._filters = _sinc_filters(min(1.0, output_rate / input_rate))
        self._taps = self._filters.shape[1]
        self._tape = Tape(channels, 4 * input_rate + 4 * _LONGEST_BURST_BLOCKS * input_block_size)
        self._last_write = (0, 0.0)  # the tape's end and the time, replaced as one
        self._position = 0.0  # of the next output sample's first tap
        self._margin_s = _SMALLEST_MARGIN_S
        self._least_spare_s, self._reviewed_s = math.inf, 0.0
        self._error_s = 0.0
        self._flowing = False
        self._gain = Ramp(0.0, output_rate, _FADE_S)
        self._held = np.zeros((channels, 1), np.float32)
        self._held_gain = Ramp(0.0, output_rate, _FADE_S)
        self.dropouts = 0
        _resample(self._tape.read(0, self._taps + 1), self._filters, 0.0, 1.0, 1)  # compiles it now

    @property
    def latency_s(self) -> float:
        """What the bridge adds to the two devices' own latency."""
        return self._margin_s + self._error_s + self._taps / 2 / self._input_rate + self._input_block_s

    def write(self, block: Floats, now_s: float) -> None:
        self._tape.write(block)
        self._last_write = (self._tape.end, now_s)

    def read(self, count: int, now_s: float) -> Floats:
        """The next (channels, count) at the output's rate; silence while the input gives nothing."""
        end, written_s = self._last_write
        block_s = count / self._output_rate
        target_s = block_s + self._input_block_s + self._margin_s + self._taps / self._input_rate
        backlog_s = (end - self._position) / self._input_rate + min(now_s - written_s, self._input_block_s)
        error_s = backlog_s - target_s
        if not self._flowing:
            if error_s < 0:
                return self._fade_out(count)
            self._position += error_s * self._input_rate
            self._flowing, self._error_s, error_s = True, 0.0, 0.0
        self._error_s += (error_s - self._error_s) * min(1.0, block_s / _SMOOTHING_S)
        correction = min(max(self._error_s / _CORRECTION_S, -_LARGEST_CORRECTION), _LARGEST_CORRECTION)
        step = self._input_rate / self._output_rate * (1 + correction)

        first = math.floor(self._position)
        needed = math.ceil(self._position - first + count * step) + self._taps
        starved = first + needed > end
        if starved or error_s > self._margin_s + _LARGEST_EXCESS_S:
            if starved:  # this input delivers less evenly than the margin allowed for
                largest_s = max(_LARGEST_MARGIN_S, _LONGEST_BURST_BLOCKS * self._input_block_s)
                self._margin_s = min(2 * self._margin_s, largest_s)
            self._drop_out()
            return self._fade_out(count)
        self._review_margin((end - first - needed) / self._input_rate, block_s)
        block = _resample(self._tape.read(first, needed), self._filters, self._position - first, step, count)
        self._position += count * step
        block *= self._gain.advance(1.0, count)
        self._held = block[:, -1:].copy()
        return block

    def _review_margin(self, spare_s: float, block_s: float) -> None:
        """Give back margin that has gone unused for a while, so that a bad moment leaves no lasting delay."""
        self._least_spare_s = min(self._least_spare_s, spare_s)
        self._reviewed_s += block_s
        if self._reviewed_s > _MARGIN_REVIEW_S:
            unused_s = max(0.0, self._least_spare_s - self._error_s - 2 * _SMALLEST_MARGIN_S)
            self._margin_s = max(_SMALLEST_MARGIN_S, self._margin_s - unused_s / 2)
            self._least_spare_s, self._reviewed_s = math.inf, 0.0

    def _drop_out(self) -> None:
        self._least_spare_s, self._reviewed_s = math.inf, 0.0
        self.dropouts += 1
        self._flowing = False
        self._gain = Ramp(0.0, self._output_rate, _FADE_S)
        self._held_gain = Ramp(1.0, self._output_rate, _FADE_S)

    def _fade_out(self, count: int) -> Floats:
        return self._held * self._held_gain.advance(0.0, count)


def _sinc_filters(bandwidth: float) -> Floats:
    """Kaiser-windowed low-passes, (phases + 1, taps). `bandwidth` is a share of the input's Nyquist rate."""
    half = math.ceil(_ZERO_CROSSINGS / bandwidth)
    offsets = np.arange(1 - half, half + 1) - np.linspace(0, 1, _PHASES + 1)[:, None]
    filters = np.sinc(0.95 * bandwidth * offsets) * np.i0(_KAISER_BETA * np.sqrt(1 - (offsets / half) ** 2))
    return (filters / filters.sum(axis=1, keepdims=True)).astype(np.float32)


@kernel
def _resample(source: Floats, filters: Floats, start: float, step: float, count: int) -> Floats:
    result = np.empty((len(source), count), np.float32)
    for index in range(count):
        position = start + index * step
        first = int(position)
        phase = (position - first) * _PHASES
        row = int(phase)
        for channel in range(len(source)):
            below = above = np.float32(0)
            for tap in range(filters.shape[1]):
                below += filters[row, tap] * source[channel, first + tap]
                above += filters[row + 1, tap] * source[channel, first + tap]
            result[channel, index] = below + (phase - row) * (above - below)
    return result
