"""Finds a channel that is inverted or late, as on a bad cable or a tape, so that the sum keeps the voice."""

import numpy as np

from streamsep.audio import Floats, Spectra
from streamsep.dsp.cells import BIN_HZ, HOP_S
from streamsep.dsp.jit import kernel

MAX_LAG_S = 0.001
_LAG_STEPS = 48  # on either side of zero
_FIRST_BIN, _STOP_BIN = 8, 328  # 170 Hz to 6.8 kHz, which any sample rate from 16 kHz has
_MEMORY_FRAMES = 1.0 / HOP_S
# The channels are turned once they agree this well some other way, and plainly better than as they are.
_LEAST_AGREEMENT = 0.2
_TURN_BELOW = 0.4
_RETURN_ABOVE = 0.6
# A few frames agree by chance, so the first ones count as if this many others had agreed on nothing.
_HEAD_START_FRAMES = 2

_RADIANS_PER_STEP = 2 * np.pi * BIN_HZ * MAX_LAG_S / _LAG_STEPS
_ANGLES = _RADIANS_PER_STEP * np.outer(np.arange(_LAG_STEPS + 1), np.arange(_FIRST_BIN, _STOP_BIN))
_COSINES, _SINES = np.cos(_ANGLES).astype(np.float32), np.sin(_ANGLES).astype(np.float32)


class ChannelAligner:
    """Follows the peak of the channels' cross-correlation, with every frequency weighted alike."""

    def __init__(self) -> None:
        self._agreement = np.zeros((2, _STOP_BIN - _FIRST_BIN), np.float32)  # real and imaginary parts
        self._frames = 0
        self._turned = False
        self._signs = 1, 1

    def turns(self, spectra: Spectra) -> Spectra | None:
        """Unit factors that align successive (left and right, frames, bins) spectra; None if they are."""
        found = [self._follow(spectra[:, frame]) for frame in range(spectra.shape[1])]
        if all(turn == (0, 1, 1) for turn in found):
            return None
        lags, *signs = np.array(found, np.float32).T
        # Each channel goes half of the way, so that swapping them changes nothing.
        angles = np.outer(
            lags * np.float32(_RADIANS_PER_STEP / 2), np.arange(spectra.shape[2], dtype=np.float32)
        )
        right = np.cos(angles) + 1j * np.sin(angles)
        return np.array([right.conj(), right]) * np.array(signs)[:, :, None]

    def _follow(self, frame: Spectra) -> tuple[float, int, int]:
        """How many steps the right channel is late, and the sign of each channel."""
        self._frames += 1
        rate = 1 / min(self._frames + _HEAD_START_FRAMES, _MEMORY_FRAMES)
        correlation = _correlation(frame, self._agreement, rate)
        sizes = np.abs(correlation)
        best = int(sizes.argmax())
        bar = _RETURN_ABOVE if self._turned else _TURN_BELOW
        self._turned = correlation[_LAG_STEPS] < bar * sizes[best] and (
            self._turned or sizes[best] > _LEAST_AGREEMENT
        )
        if not self._turned or correlation[best] > 0:
            self._signs = 1, 1
        elif self._signs == (1, 1):
            # Inverting the quieter channel disturbs the phase of the sum least.
            left_power, right_power = (np.abs(frame) ** 2).sum(axis=1)
            self._signs = (1, -1) if right_power < left_power else (-1, 1)
        if not self._turned:
            return 0.0, *self._signs
        lag = float(best - _LAG_STEPS)
        if abs(lag) < _LAG_STEPS:
            before, peak, after = sizes[best - 1 : best + 2].tolist()
            lag += 0.5 * (after - before) / (2 * peak - before - after + 1e-12)
        return lag, *self._signs


@kernel
def _correlation(frame: Spectra, agreement: Floats, rate: float) -> Floats:
    """Add a frame to the running `agreement`, and return the correlation at each lag, from -1 to 1."""
    stop = min(_STOP_BIN, frame.shape[1])
    for k in range(_FIRST_BIN, stop):
        left, right = complex(frame[0, k]), complex(frame[1, k])
        power = left.real**2 + left.imag**2 + right.real**2 + right.imag**2
        # Silence says nothing, and would decay the agreement to denormal numbers.
        if power > 1e-24:
            product = left * right.conjugate() * (2 / power)
            at = k - _FIRST_BIN
            agreement[0, at] += rate * (product.real + 1e-12 - agreement[0, at])
            agreement[1, at] += rate * (product.imag + 1e-12 - agreement[1, at])
    even, odd = _COSINES @ agreement[0], _SINES @ agreement[1]
    correlation = np.empty(2 * _LAG_STEPS + 1, np.float32)
    for step in range(_LAG_STEPS + 1):
        correlation[_LAG_STEPS + step] = (even[step] + odd[step]) / (stop - _FIRST_BIN)
        correlation[_LAG_STEPS - step] = (even[step] - odd[step]) / (stop - _FIRST_BIN)
    return correlation
