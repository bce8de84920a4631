"""A rough voice, for the singing detector and the pitch trend to listen to.

A voice wavers too much to stay in one bin of a long window, as most instruments do, yet in a short window
it is steadier than drums. Two median-filter splits into steady and broadband sound keep what lies between.
"""

import numpy as np
from scipy.ndimage import median_filter

from streamsep.audio import Floats
from streamsep.dsp.stft import Framing, istft, stft
from streamsep.papers.casa.settings import ANALYSIS_RATE_HZ, samples_in


def enhance_voice(signal: Floats) -> Floats:
    """`signal` (samples,) at ANALYSIS_RATE_HZ, with held notes and drum hits turned down."""
    wavering = signal - _steady_part(signal, window_ms=512, span_ms=1500, span_hz=20)
    return _steady_part(wavering, window_ms=32, span_ms=130, span_hz=280)


def _steady_part(signal: Floats, window_ms: float, span_ms: float, span_hz: float) -> Floats:
    framing = Framing(samples_in(window_ms), samples_in(window_ms / 4), "hann")
    spectra = stft(signal[None], framing)
    power = np.abs(spectra[0]) ** 2
    steady = _row_medians(power.T, samples_in(span_ms) / framing.hop_samples).T
    broadband = _row_medians(power, span_hz * framing.window_samples / ANALYSIS_RATE_HZ)
    return istft(spectra * (steady / (steady + broadband + 1e-20)), framing, len(signal))[0]


def _row_medians(rows: Floats, span: float) -> Floats:
    # SciPy's median filter is many times faster on one long row than along an axis.
    reach = int(span / 2)
    padded = np.pad(rows, ((0, 0), (reach, reach)), mode="symmetric")
    medians = median_filter(padded.ravel(), 2 * reach + 1).reshape(padded.shape)
    return medians[:, reach : reach + rows.shape[1]]
