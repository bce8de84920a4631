"""Moves every partial of a short-time spectrum to a multiple of its frequency.

The method is Laroche and Dolson's ("New phase-vocoder techniques for pitch-shifting, harmonizing and other
exotic effects", 1999). The bins around each peak move as one rigid piece, which keeps the partial's shape in
time. All channels share the move and the phase rotation, which keeps the stereo image.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from streamsep.audio import Floats, Spectra
from streamsep.dsp.jit import kernel

_SILENT_POWER = 1e-30
# With no shift, rotations shrink by this much each frame, until the output is the input again.
_UNWINDING = 0.8


class Partials(NamedTuple):
    """What the last frame knew about the peak that owned each bin."""

    peak_values: Spectra  # (channels, bins), with phases measured at the middle of the window
    frequency_bins: NDArray[np.float64]
    rotation_rad: NDArray[np.float64]

    @classmethod
    def silent(cls, channels: int, bins: int) -> "Partials":
        return cls(np.zeros((channels, bins), np.complex64), np.arange(bins, dtype=float), np.zeros(bins))


@kernel
def shift_partials(
    spectrum: Spectra,
    gains: Floats,
    ratio: float,
    hop_in_windows: float,
    last: Partials,
    given_rotation_rad: NDArray[np.float64],
) -> Spectra:
    """Return one Hann-windowed frame (channels, bins) transposed by `ratio`, and bring `last` up to date.

    Only the first len(gains) bins are read, each scaled by its gain. A peak at w radians a sample turns by
    (ratio - 1) * w * hop more than it did in the last frame, unless `given_rotation_rad` reaches its bin.
    """
    channels, bins = len(spectrum), len(gains)
    power = np.full(bins, _SILENT_POWER)
    for channel in range(channels):
        for k in range(bins):
            power[k] += spectrum[channel, k].real ** 2 + spectrum[channel, k].imag ** 2
    shifted = np.zeros_like(spectrum)
    start = 0
    while start < bins:
        peak = start
        while peak + 1 < bins and power[peak + 1] >= power[peak]:
            peak += 1
        stop = peak + 1
        while stop < bins and power[stop] < power[stop - 1]:
            stop += 1
        frequency_bins = _peak_frequency_bins(power, peak)
        to_middle = 1 - 2 * (peak & 1)
        if peak < len(given_rotation_rad):
            rotation_rad = given_rotation_rad[peak]
        else:
            turn = 0j
            for channel in range(channels):
                turn += to_middle * spectrum[channel, peak] * np.conj(last.peak_values[channel, peak])
            expected_rad = math.pi * hop_in_windows * (frequency_bins + last.frequency_bins[peak])
            advance_rad = expected_rad + _wrapped(math.atan2(turn.imag, turn.real) - expected_rad)
            rotation_rad = _wrapped(last.rotation_rad[peak] + (ratio - 1) * advance_rad)
            if ratio == 1:
                rotation_rad *= _UNWINDING
        _move(spectrum, gains, start, stop, (ratio - 1) * frequency_bins, rotation_rad, shifted)
        for k in range(start, stop):
            last.frequency_bins[k], last.rotation_rad[k] = frequency_bins, rotation_rad
            for channel in range(channels):
                last.peak_values[channel, k] = to_middle * spectrum[channel, peak]
        start = stop
    return shifted


@kernel
def _wrapped(angle_rad: float) -> float:
    return angle_rad - math.tau * np.rint(angle_rad / math.tau)


@kernel
def _peak_frequency_bins(power: NDArray[np.float64], peak: int) -> float:
    """Where between the bins a steady sinusoid lies, from the known shape of the Hann window's main lobe."""
    if peak == 0 or peak == len(power) - 1:
        return float(peak)
    below, top, above = math.sqrt(power[peak - 1]), math.sqrt(power[peak]), math.sqrt(power[peak + 1])
    return peak + 2 * (above - below) / (below + 2 * top + above)


@kernel
def _move(
    spectrum: Spectra,
    gains: Floats,
    start: int,
    stop: int,
    distance_bins: float,
    rotation_rad: float,
    shifted: Spectra,
) -> None:
    """Add bins start:stop to `shifted`, rotated, and moved by cubic Lagrange interpolation."""
    whole = math.floor(distance_bins)
    x = distance_bins - whole
    # The signs alternate because the window is centred half a frame after the transform's origin.
    taps = (
        x * (x - 1) * (x - 2) / 6,
        (x + 1) * (x - 1) * (x - 2) / 2,
        (x + 1) * x * (x - 2) / 2,
        (x + 1) * x * (x - 1) / 6,
    )
    rotation = complex(math.cos(rotation_rad), math.sin(rotation_rad)) * (1 - 2 * (whole & 1))
    for channel in range(len(spectrum)):
        for k in range(start, stop):
            value = spectrum[channel, k] * gains[k] * rotation
            for tap in range(4):
                target = k + whole - 1 + tap
                if 0 <= target < shifted.shape[1]:
                    shifted[channel, target] += value * taps[tap]
