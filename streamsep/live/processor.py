"""Everything that is done to the music: separation, guide vocal, key change and the user's chain."""

import numpy as np

from streamsep.audio import Floats
from streamsep.dsp.ramp import Ramp
from streamsep.hosts.exchange.tape import Tape
from streamsep.live.chain import SteadyChain
from streamsep.live.settings import Controls, Setup
from streamsep.stream.engine import StreamSeparator
from streamsep.stream.key_shift import KeyShifter

_PITCH_MEMORY_S = 4


class MusicProcessor:
    """Takes (channels, at most block_size) and gives the same, `latency_samples` later."""

    def __init__(self, setup: Setup, controls: Controls, sample_rate: int, channels: int) -> None:
        self._controls = controls
        self._engine = StreamSeparator(sample_rate, channels, setup.method, controls.strength)
        self._vocal_level = Ramp(controls.vocal_level, sample_rate)
        self._shifter = KeyShifter(sample_rate, channels, semitones=controls.key)
        self._chain = None
        if setup.chain is not None:
            self._chain = SteadyChain(setup.chain, sample_rate, channels, setup.block_size)
        self._pitch_hz = Tape.alone(_PITCH_MEMORY_S * sample_rate)
        self.voice = Tape.alone(sample_rate)

    @property
    def latency_samples(self) -> int:
        chain_samples = self._chain.latency_samples if self._chain else 0
        return self._engine.latency_samples + self._shifter.latency_samples + chain_samples

    def pitch_hz(self, samples_ago: int) -> float:
        """The voice's pitch that far back in the input, or 0 if nobody sang."""
        # The engine's latest pitch belongs to the middle of its window.
        lag_samples = max(1, samples_ago - self._engine.latency_samples // 2)
        return float(self._pitch_hz.read(self._pitch_hz.end - lag_samples, 1)[0, 0])

    def process(self, block: Floats) -> Floats:
        self._engine.strength = self._controls.strength
        try:
            vocals, accompaniment = self._engine.process(block)
        except Exception:
            self._engine.reset()  # half a step would leave its buffers out of line for good
            raise
        self.voice.write(vocals)
        self._pitch_hz.write(np.full((1, block.shape[1]), self._engine.pitch_hz, np.float32))
        music = accompaniment + self._vocal_level.advance(self._controls.vocal_level, block.shape[1]) * vocals
        self._shifter.semitones = self._controls.key
        music = self._shifter.process(music)
        if self._chain:
            music = self._chain.process(np.ascontiguousarray(music))
        return music
