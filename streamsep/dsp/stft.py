"""The short-time Fourier transform and its exact inverse, block by block or on a whole array.

Spectra are complex64, shaped (channels, frames, bins). Frame `t` ends just before sample
`(t + 1) * hop_samples`, with zeros standing in before the start, so no frame waits for later input.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import fft

from streamsep.audio import Floats, Spectra
from streamsep.dsp.queue import SampleQueue

_COSINE_WINDOW_OFFSETS = {"hann": 0.5, "hamming": 0.54}


@dataclass(frozen=True)
class Framing:
    """A window ("sine", "hann" or "hamming") and its hop, which is at most half of its length."""

    window_samples: int
    hop_samples: int
    window_shape: str = "sine"

    @property
    def bins(self) -> int:
        return self.window_samples // 2 + 1

    @property
    def overlap_samples(self) -> int:
        return self.window_samples - self.hop_samples

    @cached_property
    def analysis_window(self) -> Floats:
        angle = np.pi * (np.arange(self.window_samples) + 0.5) / self.window_samples
        if self.window_shape == "sine":
            return np.sin(angle).astype(np.float32)
        offset = _COSINE_WINDOW_OFFSETS[self.window_shape]
        return (offset - (1 - offset) * np.cos(2 * angle)).astype(np.float32)

    @cached_property
    def synthesis_window(self) -> Floats:
        """The least-squares dual of the analysis window, which makes the reconstruction exact."""
        place_in_hop = np.arange(self.window_samples) % self.hop_samples
        overlapped_power = np.bincount(place_in_hop, self.analysis_window**2)
        return (self.analysis_window / overlapped_power[place_in_hop]).astype(np.float32)

    def frequencies_hz(self, sample_rate: float) -> Floats:
        return fft.rfftfreq(self.window_samples, 1 / sample_rate).astype(np.float32)

    def centres_s(self, frames: int, sample_rate: float) -> Floats:
        """The time at the middle of each of the first `frames` frames."""
        ends = (np.arange(frames) + 1) * self.hop_samples
        return ((ends - self.window_samples / 2) / sample_rate).astype(np.float32)


class RollingStft:
    """Takes blocks of any length and gives the spectra of the frames that each completes."""

    def __init__(self, framing: Framing, channels: int) -> None:
        self._framing = framing
        self._samples = SampleQueue(channels, leading_zeros=framing.overlap_samples)

    def push(self, block: Floats) -> Spectra:
        framing = self._framing
        self._samples.push(block)
        frames = (len(self._samples) - framing.overlap_samples) // framing.hop_samples
        if frames == 0:
            return np.empty((len(block), 0, framing.bins), np.complex64)
        samples = self._samples.peek()
        windowed = np.empty((len(samples), frames, framing.window_samples), np.float32)
        for frame in range(frames):
            start = frame * framing.hop_samples
            np.multiply(
                samples[:, start : start + framing.window_samples],
                framing.analysis_window,
                windowed[:, frame],
            )
        self._samples.pop(frames * framing.hop_samples)
        return fft.rfft(windowed)


class RollingIstft:
    """Takes successive spectra and gives the samples that no later frame overlaps, from sample 0 on."""

    def __init__(self, framing: Framing, channels: int) -> None:
        self._framing = framing
        self._unfinished = np.zeros((channels, framing.overlap_samples), np.float32)
        self._samples_before_start = framing.overlap_samples

    def push(self, spectra: Spectra) -> Floats:
        framing = self._framing
        channels, frames, _ = spectra.shape
        finished_samples = frames * framing.hop_samples
        windowed = fft.irfft(spectra, framing.window_samples) * framing.synthesis_window
        summed = np.zeros((channels, finished_samples + framing.overlap_samples), np.float32)
        summed[:, : framing.overlap_samples] = self._unfinished
        for frame in range(frames):
            start = frame * framing.hop_samples
            summed[:, start : start + framing.window_samples] += windowed[:, frame]
        self._unfinished[:] = summed[:, finished_samples:]
        skipped = min(self._samples_before_start, finished_samples)
        self._samples_before_start -= skipped
        return summed[:, skipped:finished_samples]


def stft(audio: Floats, framing: Framing) -> Spectra:
    """Every frame that touches `audio` (channels, samples)."""
    return RollingStft(framing, len(audio)).push(np.pad(audio, ((0, 0), (0, framing.window_samples - 1))))


def istft(spectra: Spectra, framing: Framing, samples: int) -> Floats:
    """The inverse of `stft`, for audio that was `samples` long."""
    return RollingIstft(framing, len(spectra)).push(spectra)[:, :samples]
