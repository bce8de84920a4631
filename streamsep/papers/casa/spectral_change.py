"""The spectral change detector, which cuts a recording into portions that each sound alike throughout."""

import numpy as np
from numpy.typing import NDArray
from scipy.ndimage import maximum_filter1d, median_filter

from streamsep.audio import Floats, Spectra
from streamsep.papers.casa.frames import centred_spectra
from streamsep.papers.casa.settings import Settings, samples_in


def spectral_change(spectra: Spectra) -> Floats:
    """Equations 1 to 3: how far each of (frames, bins) lies from the continuation of the two before it."""
    phases = np.angle(spectra)
    expected = np.abs(spectra[1:-1]) * np.exp(1j * (2 * phases[1:-1] - phases[:-2]))
    change = np.zeros(len(spectra), np.float32)
    change[2:] = np.abs(expected - spectra[2:]).sum(axis=1)
    return change


def significant(change: Floats, median_frames: int, factor: float) -> NDArray[np.bool_]:
    """Equation 4: the local peaks above `factor` times the median of the `median_frames` around them."""
    threshold = factor * median_filter(change, 2 * (median_frames // 2) + 1, mode="nearest")
    return (change > threshold) & (change == maximum_filter1d(change, 3))


def change_instants(signal: Floats, settings: Settings) -> NDArray[np.bool_]:
    """Whether each frame begins a new portion."""
    spectra = centred_spectra(signal, samples_in(settings.change_window_ms), settings.hop_samples)
    median_frames = round(settings.change_median_ms / settings.hop_ms)
    return significant(spectral_change(spectra), median_frames, settings.change_factor)
