"""The way from samples to the spectra that the models analyse, and from their masks back to samples."""

from collections.abc import Iterable, Iterator
from itertools import chain

import numpy as np
from scipy import fft

from streamsep.audio import Floats, Spectra
from streamsep.dsp.cells import BIN_HZ, cell_of_bins, engine_framing
from streamsep.dsp.observation import mid_and_side
from streamsep.dsp.queue import SampleQueue
from streamsep.dsp.stft import RollingIstft, RollingStft
from streamsep.stream.online_nmf import Estimate


class FrameCodec:
    """Mono or stereo samples to mid and side spectra, shaped (2, frames, bins), and back."""

    def __init__(self, sample_rate: float, channels: int) -> None:
        self.framing = engine_framing(sample_rate)
        # The hop is rounded to suit the FFT, which scales every frequency that the models see by up to 2%.
        self.pitch_correction = sample_rate / self.framing.window_samples / BIN_HZ
        self._channels = channels
        self._analysis = RollingStft(self.framing, channels)
        self._synthesis = RollingIstft(self.framing, channels)
        self._cell_of_bin = cell_of_bins(self.framing.bins)
        offset_spectrum = fft.rfft(self.framing.analysis_window)
        self._offset_spectrum = offset_spectrum / offset_spectrum[0]

    def analyse(self, block: Floats) -> Spectra | None:
        """The frames that `block` completes, if any."""
        spectra = self._analysis.push(block)
        return self._mid_and_side(spectra) if spectra.size else None

    def analyse_all(self, blocks: Iterable[Floats], least_frames: int, most_frames: int) -> Iterator[Spectra]:
        """Every frame that touches a recording, in chunks of which only the last may be too short."""
        hop_samples = self.framing.hop_samples
        ending = np.zeros((self._channels, self.framing.window_samples - 1), np.float32)
        waiting = SampleQueue(self._channels)
        for block in chain(blocks, [ending]):
            waiting.push(block)
            while (frames := len(waiting) // hop_samples) >= (1 if block is ending else least_frames):
                samples = waiting.pop(min(frames, most_frames) * hop_samples)
                yield self._mid_and_side(self._analysis.push(samples))

    def synthesise(self, spectra: Spectra, estimate: Estimate) -> Floats:
        """The next samples of the voice that `estimate` finds in `spectra`."""
        mid, side = spectra * estimate.masks.take(self._cell_of_bin, axis=2)
        return self._synthesis.push(mid[None] if self._channels == 1 else np.array([mid + side, mid - side]))

    def _mid_and_side(self, spectra: Spectra) -> Spectra:
        # A DC offset leaks through the window into the voice's cells, so it is taken out whole.
        spectra -= spectra[:, :, :1] * self._offset_spectrum
        return np.array(mid_and_side(spectra))
