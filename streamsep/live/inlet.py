"""Carries an input device's sound to the output's thread. plugins/exchange/inlet.h does the work."""

import math

import numpy as np

from streamsep.audio import Floats
from streamsep.hosts.exchange.library import Struct, native

_ZERO_CROSSINGS = 16
_PHASES = 256
_KAISER_BETA = 8.0


class Inlet(Struct):
    """An input that is `in_step` with the output passes with no delay. Any other crosses the clock bridge."""

    def __init__(self, input_rate: int, output_rate: int, in_step: bool) -> None:
        super().__init__(native().inlet_size(input_rate))
        if in_step:
            native().inlet_init(self, input_rate, output_rate, None, 0, 0)
        else:
            self._filters = filters = _sinc_filters(min(1.0, output_rate / input_rate))
            native().inlet_init(self, input_rate, output_rate, filters.ctypes.data, _PHASES, filters.shape[1])

    @property
    def latency_s(self) -> float:
        """What it adds to the two devices' own latency."""
        return native().inlet_latency_s(self)

    @property
    def dropouts(self) -> int:
        return native().inlet_dropouts(self)


def _sinc_filters(bandwidth: float) -> Floats:
    """Kaiser-windowed low-passes, (phases + 1, taps). `bandwidth` is a share of the input's Nyquist rate."""
    half = math.ceil(_ZERO_CROSSINGS / bandwidth)
    offsets = np.arange(1 - half, half + 1) - np.linspace(0, 1, _PHASES + 1)[:, None]
    filters = np.sinc(0.95 * bandwidth * offsets) * np.i0(_KAISER_BETA * np.sqrt(1 - (offsets / half) ** 2))
    return (filters / filters.sum(axis=1, keepdims=True)).astype(np.float32)
