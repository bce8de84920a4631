"""What the plugin does to the sound: separation and key, with a delay that never changes."""

import numpy as np

from streamsep.audio import Floats, Stems
from streamsep.dsp.cells import engine_framing
from streamsep.dsp.queue import SampleQueue
from streamsep.dsp.ramp import Ramp
from streamsep.stream.engine import StreamSeparator
from streamsep.stream.vocoder import PhaseVocoder

_CROSSFADE_S = 0.04


def compile_kernels() -> None:
    """Fill the cache of compiled code, so that no host has to wait for that."""
    for channels in (1, 2):
        Splitter(44100, channels, latency_samples=44100)


class Splitter:
    """Gives both stems, in the chosen key, `latency_samples` behind the music."""

    def __init__(self, sample_rate: float, channels: int, latency_samples: int) -> None:
        self.channels = channels
        self._engine = StreamSeparator(sample_rate, channels)
        self.separation_latency_samples = self._engine.latency_samples
        self._hop_samples = engine_framing(sample_rate).hop_samples
        self._key = _SteadyKey(sample_rate, channels, latency_samples - self.separation_latency_samples)
        self._is_new = True

    def reset(self) -> None:
        self._is_new = True

    def process(self, music: Floats, strength: float, semitones: float) -> Stems:
        if strength != self._engine.strength:
            self._engine.strength = strength
        if self._is_new:  # only now, so that a stream begins at its own settings and does not glide to them
            self._engine.reset()
            self._key.reset(semitones)
            self._is_new = False
        stems = np.empty((2, *music.shape), np.float32)
        # One frame at a time. Several at once round differently.
        for start in range(0, music.shape[1], self._hop_samples):
            piece = slice(start, start + self._hop_samples)
            stems[0, :, piece], stems[1, :, piece] = self._engine.process(music[:, piece])
        return Stems(*self._key.process(stems.reshape(-1, music.shape[1]), semitones).reshape(stems.shape))

    def upcoming(self) -> Stems:
        """What the next calls of `process` will begin with, as far as no setting can still change it."""
        rows = self._key.upcoming()
        return Stems(rows[: self.channels], rows[self.channels :])


class _SteadyKey:
    """Transposes the two stems, one above the other. At 0 it is a plain delay, which costs little."""

    def __init__(self, sample_rate: float, channels: int, latency_samples: int) -> None:
        self._sample_rate, self._rows, self._latency_samples = sample_rate, 2 * channels, latency_samples
        # One each, or the vocals would steer the phases of the accompaniment.
        self._vocoders = [PhaseVocoder(sample_rate, channels) for _ in range(2)]
        self.reset(0)

    def reset(self, semitones: float) -> None:
        self._plain = SampleQueue(self._rows, self._latency_samples)
        self._wetness = Ramp(float(semitones != 0), self._sample_rate, _CROSSFADE_S)
        self._samples_until_idle = 0

    def process(self, block: Floats, semitones: float) -> Floats:
        count = block.shape[1]
        self._plain.push(block)
        plain = self._plain.pop(count).copy()
        if semitones and not self._samples_until_idle:
            self._start_vocoders()
        if semitones:
            self._last_semitones = semitones
            self._samples_until_idle = self._latency_samples + round(_CROSSFADE_S * self._sample_rate)
        elif self._samples_until_idle:
            self._samples_until_idle = max(0, self._samples_until_idle - count)
        else:
            return plain
        signals = zip(self._vocoders, np.split(block, 2), strict=True)
        self._shifted.push(
            np.vstack([each.process(signal, self._last_semitones) for each, signal in signals])
        )
        self._delayed_wetness.push(self._wetness.advance(float(semitones != 0), count)[None])
        wetness = self._delayed_wetness.pop(count)
        # The two sounds are unrelated, so it is their powers that must add up to one.
        shifted = self._shifted.pop(count)
        return shifted * np.sin(np.pi / 2 * wetness) + plain * np.sin(np.pi / 2 * (1 - wetness))

    def upcoming(self) -> Floats:
        """A change of key is heard one latency later, so at 0 all that waits in the delay is final."""
        waiting = self._plain.peek()
        return waiting[:, :0] if self._samples_until_idle else waiting

    def _start_vocoders(self) -> None:
        for vocoder in self._vocoders:
            vocoder.reset()
        self._shifted = SampleQueue(self._rows, self._latency_samples - self._vocoders[0].latency_samples)
        self._delayed_wetness = SampleQueue(1, self._latency_samples)
