"""The key change as a Pedalboard effect."""

from streamsep.audio import Floats, silence_bad_samples
from streamsep.hosts.bridge import BridgedEffect
from streamsep.stream.key_shift import KeyShifter, check_semitones
from streamsep.stream.vocoder import PhaseVocoder


class _HostedShifter:
    """Pedalboard asks for the latency only after a reset, so a delay that was reported then must stay."""

    def __init__(self, sample_rate: float, channels: int) -> None:
        self.semitones = 0.0
        self.latency_samples = 0
        self._always_delayed = PhaseVocoder(sample_rate, channels)
        self._delayed_while_in_use = KeyShifter(sample_rate, channels)

    def process(self, block: Floats) -> Floats:
        if self.latency_samples:
            return self._always_delayed.process(silence_bad_samples(block), self.semitones)
        self._delayed_while_in_use.semitones = self.semitones
        return self._delayed_while_in_use.process(block)

    def reset(self) -> None:
        self.latency_samples = self._always_delayed.latency_samples if self.semitones else 0
        self._always_delayed.reset()
        self._delayed_while_in_use.reset()


class KeyShift(BridgedEffect[_HostedShifter]):
    """A Pedalboard effect that changes the key and keeps the tempo. Unlike PitchShift, it can stream.

    A stream that starts shifted reports a latency of under 100 ms, which Pedalboard compensates, and keeps it
    until the next reset. One that starts at 0 reports none, and runs that much late while it is shifted.

    `semitones` runs from -12 to 12, and is an attribute too. An octave up turns 440 Hz into 880:

    >>> import numpy as np, streamsep
    >>> tone = np.sin(2 * np.pi * 440 * np.arange(44100, dtype=np.float32) / 44100)
    >>> shifted = streamsep.KeyShift(semitones=12)(tone, 44100)
    >>> int(np.abs(np.fft.rfft(shifted)).argmax())
    880
    """

    _parameter_names = ("semitones",)

    def __init__(self, semitones: float = 0.0) -> None:
        self.semitones = semitones

    @property
    def semitones(self) -> float:
        """The shift, from -12 to 12. It may be a fraction, and may change between blocks with no click."""
        return self._semitones

    @semitones.setter
    def semitones(self, semitones: float) -> None:
        self._semitones = check_semitones(semitones)

    def _prepare(self, sample_rate: float, channels: int) -> _HostedShifter:
        return _HostedShifter(sample_rate, channels)

    def _update(self, processor: _HostedShifter) -> None:
        processor.semitones = self._semitones
