"""Puts the singer and the band in one room."""

from dataclasses import dataclass

import numpy as np
from scipy import fft

from streamsep.audio import Floats
from streamsep.demo.band import play_backing
from streamsep.demo.score import SAMPLE_RATE_HZ, SAMPLES, sung_lines
from streamsep.demo.voice import sing
from streamsep.lyrics.timed import Line

_REVERB_S = 1.2
_REVERB_GAIN = 0.2
_PEAK = 0.8


@dataclass(frozen=True)
class DemoSong:
    """The true stems, each (2, samples), and the lyrics with the time of every word."""

    vocals: Floats
    accompaniment: Floats
    sample_rate: int
    lyrics: tuple[Line, ...]

    @property
    def mix(self) -> Floats:
        return self.vocals + self.accompaniment


def synthesise_song() -> DemoSong:
    """The same 24 seconds on every run, with the voice and the band at equal energy."""
    rng = np.random.default_rng(0)
    lyrics, syllables = zip(*sung_lines(), strict=True)
    vocals = _in_a_room(sing(syllables, rng)[None], rng)
    accompaniment = _in_a_room(play_backing(rng), rng)
    vocals *= accompaniment.std() / vocals.std()
    gain = _PEAK / np.abs(vocals + accompaniment).max()
    return DemoSong(gain * vocals, gain * accompaniment, SAMPLE_RATE_HZ, lyrics)


def _in_a_room(dry: Floats, rng: np.random.Generator) -> Floats:
    """Add a stereo reverb, which is decaying noise with its treble turned down."""
    decay = np.geomspace(1, 1e-3, round(_REVERB_S * SAMPLE_RATE_HZ))
    echoes = (rng.standard_normal((2, decay.size)) * decay / np.linalg.norm(decay)).astype(np.float32)
    size = fft.next_fast_len(SAMPLES + decay.size, real=True)
    damping = 1 / (1 + (fft.rfftfreq(size, 1 / SAMPLE_RATE_HZ) / 5000) ** 2)
    wet = fft.irfft(fft.rfft(dry, size) * fft.rfft(echoes, size) * damping, size)[:, :SAMPLES]
    return (dry + _REVERB_GAIN * wet).astype(np.float32)
