"""The way from a clip to one magnitude spectrogram, and from the voice's magnitudes back to a clip."""

from dataclasses import dataclass

import numpy as np
from scipy import fft

from streamsep.audio import Floats
from streamsep.dsp.stft import Framing, istft, stft
from streamsep.offline.settings import CheckedSettings, choice, number


@dataclass(frozen=True, kw_only=True)
class SpectrogramSettings(CheckedSettings):
    """The settings that every method working on a `Spectrogram` has."""

    segment_s: float = number(10, 2, 600, "length of the segments in which a song is processed")
    overlap_s: float = number(0.5, 0.1, 300, "crossfade between segments; at most half a segment is used")
    window_shape: str = choice("hamming", ["hamming", "hann", "sine"], "shape of the analysis window")
    highest_hz: float = number(16_000, 1000, 384_000, "everything above this is left in the accompaniment")


def half_overlapping(window_ms: float, sample_rate: float, window_shape: str) -> Framing:
    """Windows of `window_ms`, or a few samples more where that makes the FFT fast."""
    hop_samples = fft.next_fast_len(round(window_ms / 2000 * sample_rate))
    return Framing(2 * hop_samples, hop_samples, window_shape)


class Spectrogram:
    """A clip's `magnitudes` (frames, bins up to `highest_hz`), averaged over its channels.

    The papers are about mono. Averaging magnitudes, not samples, keeps a voice that is out of phase between
    the channels, and one mask for all channels keeps it in its place in the stereo image.
    """

    def __init__(self, clip: Floats, sample_rate: float, framing: Framing, highest_hz: float) -> None:
        self._framing = framing
        self._samples = clip.shape[1]
        self._spectra = stft(clip, framing)
        self.bin_hz = sample_rate / framing.window_samples
        self.hop_s = framing.hop_samples / sample_rate
        self.magnitudes: Floats = np.abs(self._spectra[..., : int(highest_hz / self.bin_hz) + 1]).mean(axis=0)
        self.frequencies_hz = framing.frequencies_hz(sample_rate)[: self.magnitudes.shape[1]]
        self.times_s = framing.centres_s(len(self.magnitudes), sample_rate)

    def resynthesise(self, magnitudes: Floats) -> Floats:
        """The clip with `magnitudes` in place of its own, and its own phases."""
        mask = np.zeros(self._spectra.shape[1:], np.float32)
        audible = self.magnitudes > 1e-9 * magnitudes
        np.divide(magnitudes, self.magnitudes, out=mask[:, : magnitudes.shape[1]], where=audible)
        return istft(self._spectra * mask, self._framing, self._samples)
