"""Everything that is done to the music: separation, guide vocal, key change and the user's chain."""

from typing import Protocol

import numpy as np

from streamsep.audio import Floats, Stems
from streamsep.dsp.ramp import Ramp
from streamsep.hosts.exchange.tape import Tape
from streamsep.live.chain import SteadyChain
from streamsep.live.settings import Controls, Setup
from streamsep.stream.engine import StreamSeparator
from streamsep.stream.key_shift import KeyShifter

_PITCH_MEMORY_S = 4


class Splitter(Protocol):
    latency_samples: int

    def split(self, block: Floats, strength: float) -> Stems: ...

    def pitch_hz(self, samples_ago: int) -> float:
        """The voice's pitch that far back in the input, or 0 if nobody sang."""


class LiveSplitter:
    """Finds the voice as the music comes in."""

    def __init__(self, sample_rate: int, channels: int, method: str, strength: float) -> None:
        self._engine = StreamSeparator(sample_rate, channels, method, strength)
        self._pitch_hz = Tape.alone(_PITCH_MEMORY_S * sample_rate)
        self.latency_samples = self._engine.latency_samples

    def split(self, block: Floats, strength: float) -> Stems:
        self._engine.strength = strength
        try:
            stems = self._engine.process(block)
        except Exception:
            self._engine.reset()  # half a step would leave its buffers out of line for good
            raise
        self._pitch_hz.write(np.full((1, block.shape[1]), self._engine.pitch_hz, np.float32))
        return stems

    def pitch_hz(self, samples_ago: int) -> float:
        # The engine's latest pitch belongs to the middle of its window.
        lag_samples = max(1, samples_ago - self.latency_samples // 2)
        return float(self._pitch_hz.read(self._pitch_hz.end - lag_samples, 1)[0, 0])


class MusicProcessor:
    """Takes (channels, at most block_size) and gives the same, `latency_samples` later."""

    def __init__(
        self, splitter: Splitter, setup: Setup, controls: Controls, sample_rate: int, channels: int
    ) -> None:
        self.splitter, self._controls = splitter, controls
        self._vocal_level = Ramp(controls.vocal_level, sample_rate)
        self._shifter = KeyShifter(sample_rate, channels, semitones=controls.key)
        self._chain = None
        if setup.chain is not None:
            self._chain = SteadyChain(setup.chain, sample_rate, channels, setup.block_size)
        self.voice = Tape.alone(sample_rate)

    @property
    def latency_samples(self) -> int:
        chain_samples = self._chain.latency_samples if self._chain else 0
        return self.splitter.latency_samples + self._shifter.latency_samples + chain_samples

    def process(self, block: Floats) -> Floats:
        vocals, accompaniment = self.splitter.split(block, self._controls.strength)
        self.voice.write(vocals)
        music = accompaniment + self._vocal_level.advance(self._controls.vocal_level, block.shape[1]) * vocals
        self._shifter.semitones = self._controls.key
        music = self._shifter.process(music)
        if self._chain:
            music = self._chain.process(np.ascontiguousarray(music))
        return music
