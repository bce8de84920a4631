"""The signal and the frames that all stages share. Frame `m` is centred on sample `m * hop_samples`."""

import numpy as np
import soxr
from scipy.signal import butter, sosfilt

from streamsep.audio import Floats, Spectra
from streamsep.dsp.stft import Framing, RollingStft
from streamsep.papers.casa.settings import ANALYSIS_RATE_HZ

# Bass and kick drum hold most of the energy of some mixes and little of others, so levels leave them out.
_ABOVE_BASS = butter(2, 250, "highpass", fs=ANALYSIS_RATE_HZ, output="sos")


def analysis_signal(clip: Floats, sample_rate: float) -> Floats:
    """The mean of the channels of `clip`, at ANALYSIS_RATE_HZ and with a mean square of 1 above the bass."""
    signal = soxr.resample(clip.mean(axis=0, dtype=np.float64), sample_rate, ANALYSIS_RATE_HZ)
    if signal.any():
        signal = signal / np.sqrt(np.mean(sosfilt(_ABOVE_BASS, signal) ** 2))
    return signal.astype(np.float32)


def frame_count(signal: Floats, hop_samples: int) -> int:
    return len(signal) // hop_samples + 1


def centred_spectra(signal: Floats, window_samples: int, hop_samples: int) -> Spectra:
    """(frames, bins), with a Hann window that is widened to one hop if it is shorter."""
    framing = Framing(max(window_samples, hop_samples), hop_samples, "hann")
    # The transform's frame t ends at (t + 1) hops; delay the signal until one of them is centred on sample 0.
    first, delay = divmod(-(framing.window_samples // 2), hop_samples)
    padded = np.pad(signal, (delay, framing.window_samples))
    spectra = RollingStft(framing, 1).push(padded[None])[0]
    return spectra[-first - 1 :][: frame_count(signal, hop_samples)]
