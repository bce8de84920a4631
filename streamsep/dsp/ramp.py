"""A gain that glides to each new value, so that changing it makes no click."""

import numpy as np

from streamsep.audio import Floats


class Ramp:
    """Moves in a straight line to its target over `ramp_s`, however the stream is cut into blocks."""

    def __init__(self, value: float, sample_rate: float, ramp_s: float = 0.02) -> None:
        self._ramp_samples = max(1, round(ramp_s * sample_rate))
        self._target = value
        self._step = 0.0
        self._samples_left = 0

    @property
    def value(self) -> float:
        return self._target - self._step * self._samples_left

    def advance(self, target: float, samples: int) -> Floats:
        """The next `samples` values on the way to `target`."""
        if target != self._target:
            self._step = (target - self.value) / self._ramp_samples
            self._target = target
            self._samples_left = self._ramp_samples
        if self._samples_left == 0:
            return np.full(samples, target, np.float32)
        samples_left = np.maximum(self._samples_left - 1 - np.arange(samples), 0)
        self._samples_left = max(self._samples_left - samples, 0)
        return (target - self._step * samples_left).astype(np.float32)
