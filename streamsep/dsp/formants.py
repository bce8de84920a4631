"""Moves the formants of a voice and leaves its pitch alone."""

import numpy as np

from streamsep.audio import Floats, Spectra

# Wide enough to bridge the gaps between the harmonics of most singers, narrow enough to show a formant.
_BRIDGE_HZ = 400.0
_LARGEST_GAIN = 16.0
_SILENT_POWER = 1e-30


def formant_gains(spectra: Spectra, bin_hz: float, ratio: float) -> Floats:
    """Gains (frames, bins) that stretch each frame's spectral envelope by `ratio`, and keep its power.

    The gain at frequency f is envelope(f / ratio) / envelope(f).
    """
    from scipy import ndimage  # slow to import, and of no use to live key changes

    power = np.square(np.abs(spectra), dtype=np.float64).sum(axis=0) + _SILENT_POWER
    width = round(_BRIDGE_HZ / bin_hz) | 1
    log_envelope = ndimage.uniform_filter1d(ndimage.maximum_filter1d(np.log(power) / 2, width), width)
    bins = np.arange(power.shape[1])
    stretched = np.array([np.interp(bins / ratio, bins, frame) for frame in log_envelope])
    gains = np.exp(stretched - log_envelope).clip(1 / _LARGEST_GAIN, _LARGEST_GAIN)
    gains *= np.sqrt(power.sum(axis=1, keepdims=True) / (power * gains**2).sum(axis=1, keepdims=True))
    return gains.astype(np.float32)
