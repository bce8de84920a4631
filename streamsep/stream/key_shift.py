"""A key change for live audio, which adds no delay while it is not in use."""

from numbers import Real

import numpy as np
from numpy.typing import ArrayLike

from streamsep.audio import Floats, as_channels, check_format, silence_bad_samples
from streamsep.dsp.ramp import Ramp
from streamsep.errors import SettingError
from streamsep.stream.vocoder import PhaseVocoder

LARGEST_SHIFT_SEMITONES = 12
_CROSSFADE_S = 0.04


def check_semitones(semitones: float, name: str = "semitones") -> float:
    """Return `semitones` as a float, or raise SettingError if it is more than an octave."""
    if not (isinstance(semitones, Real) and abs(float(semitones)) <= LARGEST_SHIFT_SEMITONES):
        raise SettingError(
            f"{name} must be -{LARGEST_SHIFT_SEMITONES} to {LARGEST_SHIFT_SEMITONES}, not {semitones!r}"
        )
    return float(semitones)


class KeyShifter:
    """Transposes a stream by `semitones`, which may be set between any two blocks.

    At 0 the input passes straight through. Leaving 0 crossfades to the delayed, shifted sound, so
    `latency_samples` of the music are heard twice; returning to 0 skips as many.
    """

    def __init__(self, sample_rate: float, channels: int, *, semitones: float = 0.0) -> None:
        check_format(sample_rate, channels)
        self.sample_rate, self.channels = sample_rate, channels
        self.semitones = semitones
        self._vocoder = PhaseVocoder(sample_rate, channels)
        self.reset()

    @property
    def semitones(self) -> float:
        return self._semitones

    @semitones.setter
    def semitones(self, semitones: float) -> None:
        self._semitones = check_semitones(semitones)

    @property
    def latency_samples(self) -> int:
        """The delay of the shifted sound, under 100 ms, or 0 once that has faded out."""
        return self._vocoder.latency_samples if self._semitones or self._wetness.value else 0

    def reset(self) -> None:
        """Forget the stream so far, and keep `semitones`."""
        self._wetness = Ramp(0.0, self.sample_rate, _CROSSFADE_S)
        self._stream_has_begun = False
        self._vocoder_is_running = False
        self._samples_until_ready = 0

    def process(self, block: ArrayLike) -> Floats:
        """Take (channels, samples) or (samples,), and return as much in the same shape."""
        dry = silence_bad_samples(as_channels(block, self.channels))
        if dry.size == 0:
            return dry.reshape(np.shape(block))
        semitones = self._semitones  # read once, since another thread may set it
        output = self._blend(dry, semitones) if semitones or self._wetness.value else dry.copy()
        self._vocoder_is_running = bool(semitones or self._wetness.value)
        self._stream_has_begun = True
        return output.reshape(np.shape(block))

    def _blend(self, dry: Floats, semitones: float) -> Floats:
        if not self._vocoder_is_running:
            self._start_vocoder()
        wet = self._vocoder.process(dry, semitones)
        samples = dry.shape[1]
        waiting = min(self._samples_until_ready, samples)
        self._samples_until_ready -= waiting
        wetness = np.zeros(samples, np.float32)
        wetness[waiting:] = self._wetness.advance(float(semitones != 0), samples - waiting)
        # The two sounds are unrelated, so it is their powers that must add up to one.
        return wet * np.sin(np.pi / 2 * wetness) + dry * np.sin(np.pi / 2 * (1 - wetness))

    def _start_vocoder(self) -> None:
        self._vocoder.reset()
        if self._stream_has_begun:
            self._samples_until_ready = self._vocoder.latency_samples
        else:
            self._wetness = Ramp(1.0, self.sample_rate, _CROSSFADE_S)
