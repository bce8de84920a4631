"""A streaming phase vocoder that transposes with a constant delay."""

import numpy as np
from numpy.typing import NDArray
from scipy import fft

from streamsep.audio import Floats, Spectra
from streamsep.dsp.formants import formant_gains
from streamsep.dsp.partials import Partials, shift_partials
from streamsep.dsp.queue import SampleQueue
from streamsep.dsp.stft import Framing, RollingIstft, RollingStft

_LONGEST_HOP_S = 0.0122
# Low notes need a long window to tell their partials apart. Drums and vibrato, higher up, need a short one.
_LOW_WINDOW_HOPS = 8
_HIGH_WINDOW_HOPS = 4
_CROSSOVER_HZ = (800.0, 1000.0)
# The low band reads this far past the crossover, so that it sees the whole of any peak in it.
_LOW_BAND_MARGIN_HZ = 100.0


class PhaseVocoder:
    """Transposes (channels, samples) blocks of any length, and delays them by `latency_samples`."""

    def __init__(self, sample_rate: float, channels: int) -> None:
        hop = fft.prev_fast_len(int(_LONGEST_HOP_S * sample_rate), real=True)
        low, high = (Framing(hops * hop, hop, "hann") for hops in (_LOW_WINDOW_HOPS, _HIGH_WINDOW_HOPS))
        low_hz, high_hz = low.frequencies_hz(sample_rate), high.frequencies_hz(sample_rate)
        low_hz = low_hz[low_hz < _CROSSOVER_HZ[1] + _LOW_BAND_MARGIN_HZ]
        self._bands = (
            _Band(low, sample_rate, np.interp(low_hz, _CROSSOVER_HZ, (1, 0)).astype(np.float32)),
            _Band(high, sample_rate, np.interp(high_hz, _CROSSOVER_HZ, (0, 1)).astype(np.float32)),
        )
        # Where both bands carry a partial, they must turn it alike or they would cancel.
        shared_bins = np.flatnonzero(high_hz <= _CROSSOVER_HZ[1] + _LOW_BAND_MARGIN_HZ / 2)
        self._shared_low_bins = shared_bins * _LOW_WINDOW_HOPS // _HIGH_WINDOW_HOPS
        self._channels = channels
        self.latency_samples = low.window_samples - 1
        self.reset()
        self.process(np.zeros((channels, hop), np.float32), 1.0)  # loads the kernels
        self.reset()

    def reset(self) -> None:
        for band in self._bands:
            band.reset(self._channels, self.latency_samples)

    def process(self, block: Floats, semitones: float, formant_semitones: float | None = None) -> Floats:
        """Formants move with the pitch, unless `formant_semitones` gives them a distance of their own."""
        low, high = self._bands
        low_spectra, high_spectra = low.analyse(block), high.analyse(block)
        if frames := low_spectra.shape[1]:
            if formant_semitones is not None and formant_semitones != semitones:
                formant_ratio = 2 ** ((formant_semitones - semitones) / 12)
                gains = formant_gains(high_spectra, high.bin_hz, formant_ratio)
                high_spectra *= gains
                low_spectra *= gains.repeat(_LOW_WINDOW_HOPS // _HIGH_WINDOW_HOPS, axis=1)[:, :-1]
            ratio = 2 ** (semitones / 12)
            low_shifted, high_shifted = [], []
            for frame in range(frames):
                low_shifted.append(low.shift(low_spectra[:, frame], ratio, np.empty(0)))
                shared_rad = low.partials.rotation_rad[self._shared_low_bins]
                high_shifted.append(high.shift(high_spectra[:, frame], ratio, shared_rad))
            low.synthesise(low_shifted)
            high.synthesise(high_shifted)
        return low.output.pop(block.shape[1]) + high.output.pop(block.shape[1])


class _Band:
    """The transforms of one band. A shorter window waits, so that the bands' frames share their centres."""

    def __init__(self, framing: Framing, sample_rate: float, gains: Floats) -> None:
        self._framing = framing
        self._gains = gains
        self.bin_hz = sample_rate / framing.window_samples

    def reset(self, channels: int, latency_samples: int) -> None:
        wait_samples = (latency_samples + 1 - self._framing.window_samples) // 2
        self._input = SampleQueue(channels, leading_zeros=wait_samples)
        self._analysis = RollingStft(self._framing, channels)
        self._synthesis = RollingIstft(self._framing, channels)
        self.partials = Partials.silent(channels, len(self._gains))
        self.output = SampleQueue(channels, leading_zeros=latency_samples - wait_samples)

    def analyse(self, block: Floats) -> Spectra:
        self._input.push(block)
        return self._analysis.push(self._input.pop(block.shape[1]))

    def shift(self, spectrum: Spectra, ratio: float, given_rotation_rad: NDArray[np.float64]) -> Spectra:
        hop_in_windows = self._framing.hop_samples / self._framing.window_samples
        # One memory layout, whatever the block size, so that the kernel is compiled only once.
        spectrum = np.ascontiguousarray(spectrum)
        return shift_partials(spectrum, self._gains, ratio, hop_in_windows, self.partials, given_rotation_rad)

    def synthesise(self, frames: list[Spectra]) -> None:
        self.output.push(self._synthesis.push(np.stack(frames, axis=1)))
