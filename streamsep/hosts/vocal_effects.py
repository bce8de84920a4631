"""The streaming engine as Pedalboard effects."""

from numbers import Real

from streamsep.audio import Floats
from streamsep.dsp.ramp import Ramp
from streamsep.errors import SettingError
from streamsep.hosts.bridge import BridgedEffect
from streamsep.methods import STREAMING_METHODS, check_method
from streamsep.stream.engine import StreamSeparator

MAX_LEVEL = 100.0


class _StemMixer:
    """Separates each block and adds the stems up again. `levels` are for the voice, then the rest."""

    _levels_reached: tuple[float, ...]

    def __init__(self, sample_rate: float, channels: int, method: str) -> None:
        self.method, self.levels = method, (1.0, 1.0)
        self._engine, self._engine_method = StreamSeparator(sample_rate, channels, method), method
        self._start_ramps()

    @property
    def latency_samples(self) -> int:
        return self._engine.latency_samples

    def process(self, block: Floats) -> Floats:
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
        if self.method == self._engine_method:
            self._engine.reset()
        else:
            self._engine = StreamSeparator(self._engine.sample_rate, self._engine.channels, self.method)
            self._engine_method = self.method
        self._start_ramps()

    def _start_ramps(self) -> None:
        self._ramps = [Ramp(level, self._engine.sample_rate) for level in self.levels]
        self._levels_reached = self.levels


class _VocalEffect(BridgedEffect[_StemMixer]):
    _parameter_names = ("vocal_level", "accompaniment_level", "method")

    def __init__(self, vocal_level: float, accompaniment_level: float, method: str) -> None:
        self.vocal_level, self.accompaniment_level, self.method = vocal_level, accompaniment_level, method

    @property
    def vocal_level(self) -> float:
        """Linear gain of the voice: 0 removes it and 1 keeps it. A change is ramped."""
        return self._vocal_level

    @vocal_level.setter
    def vocal_level(self, level: float) -> None:
        self._vocal_level = _checked_level("vocal_level", level)

    @property
    def accompaniment_level(self) -> float:
        """Linear gain of everything but the voice. A change is ramped."""
        return self._accompaniment_level

    @accompaniment_level.setter
    def accompaniment_level(self, level: float) -> None:
        self._accompaniment_level = _checked_level("accompaniment_level", level)

    @property
    def method(self) -> str:
        """The streaming method. A change takes effect at the next reset."""
        return self._method

    @method.setter
    def method(self, method: str) -> None:
        check_method(method, STREAMING_METHODS)
        self._method = method

    def _prepare(self, sample_rate: float, channels: int) -> _StemMixer:
        return _StemMixer(sample_rate, channels, self._method)

    def _update(self, processor: _StemMixer) -> None:
        processor.levels = self._vocal_level, self._accompaniment_level
        processor.method = self._method


class VocalRemover(_VocalEffect):
    """A Pedalboard effect that takes the singing voice out of mono or stereo music.

    board = pedalboard.Pedalboard([streamsep.VocalRemover(), pedalboard.Reverb()])
    karaoke = board(audio, 44100)
    """

    def __init__(
        self, vocal_level: float = 0.0, accompaniment_level: float = 1.0, method: str = "auto"
    ) -> None:
        super().__init__(vocal_level, accompaniment_level, method)


class VocalIsolator(_VocalEffect):
    """A Pedalboard effect that keeps only the singing voice: what VocalRemover takes out."""

    def __init__(
        self, vocal_level: float = 1.0, accompaniment_level: float = 0.0, method: str = "auto"
    ) -> None:
        super().__init__(vocal_level, accompaniment_level, method)


def _checked_level(name: str, level: float) -> float:
    if not (isinstance(level, Real) and 0 <= float(level) <= MAX_LEVEL):
        raise SettingError(f"{name} must be a linear gain from 0 to {MAX_LEVEL:g}, not {level!r}")
    return float(level)
