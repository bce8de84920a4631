"""The streaming engine as Pedalboard effects."""

from streamsep.audio import Floats
from streamsep.dsp.ramp import Ramp
from streamsep.hosts.bridge import BridgedEffect
from streamsep.levels import check_level
from streamsep.methods import STREAMING_METHODS, check_method
from streamsep.stream.engine import StreamSeparator
from streamsep.strength import check_strength


class _StemMixer:
    """Separates each block and adds the stems up again. `levels` are for the voice, then the rest."""

    _levels_reached: tuple[float, ...]

    def __init__(self, sample_rate: float, channels: int, method: str) -> None:
        self.method, self.levels, self.strength = method, (1.0, 1.0), 1.0
        self._engine, self._engine_method = StreamSeparator(sample_rate, channels, method), method
        self._start_ramps()

    @property
    def latency_samples(self) -> int:
        return self._engine.latency_samples

    def process(self, block: Floats) -> Floats:
        if self.strength != self._engine.strength:
            self._engine.strength = self.strength
        vocals, accompaniment = stems = self._engine.process(block)
        if self.levels != self._levels_reached:
            for stem, ramp, level in zip(stems, self._ramps, self.levels, strict=True):
                stem *= ramp.advance(level, block.shape[1])
            self._levels_reached = tuple(ramp.value for ramp in self._ramps)
            return vocals + accompaniment
        # On short blocks each array operation costs a percent or two of the engine's time.
        vocal_level, accompaniment_level = self.levels
        if accompaniment_level == 1:
            return accompaniment + vocal_level * vocals if vocal_level else accompaniment
        if vocal_level == 1 and accompaniment_level == 0:
            return vocals
        return vocal_level * vocals + accompaniment_level * accompaniment

    def reset(self) -> None:
        if self.method != self._engine_method:
            self._engine = StreamSeparator(self._engine.sample_rate, self._engine.channels, self.method)
            self._engine_method = self.method
        self._engine.strength = self.strength  # before the reset, so that it holds from the first sample
        self._engine.reset()
        self._start_ramps()

    def _start_ramps(self) -> None:
        self._ramps = [Ramp(level, self._engine.sample_rate) for level in self.levels]
        self._levels_reached = self.levels


class _VocalEffect(BridgedEffect[_StemMixer]):
    _parameter_names = ("vocal_level", "accompaniment_level", "method", "strength")

    def __init__(self, vocal_level: float, accompaniment_level: float, method: str, strength: float) -> None:
        self.vocal_level, self.accompaniment_level, self.method = vocal_level, accompaniment_level, method
        self.strength = strength

    @property
    def vocal_level(self) -> float:
        """Linear gain of the voice: 0 removes it and 1 keeps it. A change is ramped."""
        return self._vocal_level

    @vocal_level.setter
    def vocal_level(self, level: float) -> None:
        self._vocal_level = check_level(level, "vocal_level")

    @property
    def accompaniment_level(self) -> float:
        """Linear gain of everything but the voice. A change is ramped."""
        return self._accompaniment_level

    @accompaniment_level.setter
    def accompaniment_level(self, level: float) -> None:
        self._accompaniment_level = check_level(level, "accompaniment_level")

    @property
    def method(self) -> str:
        """The streaming method. A change takes effect at the next reset."""
        return self._method

    @method.setter
    def method(self, method: str) -> None:
        check_method(method, STREAMING_METHODS)
        self._method = method

    @property
    def strength(self) -> float:
        """1 is the most faithful split; more counts more of the mix as voice. A change glides."""
        return self._strength

    @strength.setter
    def strength(self, strength: float) -> None:
        self._strength = check_strength(strength)

    def _prepare(self, sample_rate: float, channels: int) -> _StemMixer:
        return _StemMixer(sample_rate, channels, self._method)

    def _update(self, processor: _StemMixer) -> None:
        processor.levels = self._vocal_level, self._accompaniment_level
        processor.method, processor.strength = self._method, self._strength


class VocalRemover(_VocalEffect):
    """A Pedalboard effect that takes the singing voice out of mono or stereo music.

    `vocal_level` and `accompaniment_level` are linear gains, from 0 to 100. `method` is "auto", "hybrid" or
    "online-nmf". `strength` runs from 1, the most faithful split, to 10; more takes more voice out, and some
    band with it. Each is an attribute too, and can be set while the effect plays.

    >>> import pedalboard, streamsep
    >>> with pedalboard.io.AudioFile("song.wav") as song:
    ...     audio = song.read(2 * 44100)
    >>> board = pedalboard.Pedalboard([streamsep.VocalRemover(strength=3), pedalboard.Reverb()])
    >>> board(audio, 44100).shape
    (2, 88200)
    """

    def __init__(
        self,
        vocal_level: float = 0.0,
        accompaniment_level: float = 1.0,
        method: str = "auto",
        strength: float = 1.0,
    ) -> None:
        super().__init__(vocal_level, accompaniment_level, method, strength)


class VocalIsolator(_VocalEffect):
    """A Pedalboard effect that keeps only the singing voice: what VocalRemover takes out.

    Its parameters are VocalRemover's, with the two linear gains the other way round by default.

    >>> import pedalboard, streamsep
    >>> with pedalboard.io.AudioFile("song.wav") as song:
    ...     audio = song.read(2 * 44100)
    >>> echoing_voice = pedalboard.Chain([streamsep.VocalIsolator(), pedalboard.Delay(0.3)])
    >>> pedalboard.Mix([echoing_voice, streamsep.VocalRemover()])(audio, 44100).shape
    (2, 88200)
    """

    def __init__(
        self,
        vocal_level: float = 1.0,
        accompaniment_level: float = 0.0,
        method: str = "auto",
        strength: float = 1.0,
    ) -> None:
        super().__init__(vocal_level, accompaniment_level, method, strength)
