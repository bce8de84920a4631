"""Turning a mask on the gammatone channels back into sound, at the recording's own rate."""

import numpy as np
from scipy import fft

from streamsep.audio import Floats
from streamsep.dsp.stft import Framing, istft, stft
from streamsep.papers.casa.gammatone import power_responses
from streamsep.papers.casa.grouping import Mask
from streamsep.papers.casa.settings import Settings

# Long enough to resolve the narrowest filters.
_WINDOW_S = 0.04


def resynthesise(clip: Floats, sample_rate: float, mask: Mask, settings: Settings) -> Floats:
    """The part of `clip` (channels, samples) in the units that `mask` (filters, frames) keeps.

    Filtering each channel forwards and backwards and summing the kept ones applies the sum of their power
    responses, with no phase shift. That is done here on short-time spectra, for all channels at once.
    """
    hop_samples = fft.next_fast_len(round(_WINDOW_S * sample_rate / 4))
    framing = Framing(4 * hop_samples, hop_samples, "hann")
    spectra = stft(clip, framing)
    responses = power_responses(framing.frequencies_hz(sample_rate), settings)
    total = responses.sum(axis=0)
    # A full mask passes the bank's range unchanged, and falls away beyond it.
    responses /= np.maximum(total, min(1, total.max() / 2))
    places = framing.centres_s(spectra.shape[1], sample_rate) / settings.hop_s
    kept = np.stack([np.interp(places, np.arange(len(row)), row) for row in mask], axis=1)
    return istft(spectra * (kept @ responses).astype(np.float32), framing, clip.shape[1])
