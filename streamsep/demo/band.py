"""The demo song's backing: a picked guitar, an electric piano, a bass and drums."""

from collections.abc import Iterator
from functools import cache

import numpy as np

from streamsep.audio import Floats
from streamsep.demo.score import BEAT_S, CHORDS, SAMPLE_RATE_HZ, SAMPLES, Curve, frequency_hz

# (beat, sound, gain, pan from -1 to 1)
_Stroke = tuple[float, Curve, float, float]
_PICKING = (0, 1, 2, 3, 1, 2, 3, 2)


def play_backing(rng: np.random.Generator) -> Floats:
    """Return the dry band, (2, samples)."""
    audio = np.zeros((2, SAMPLES), np.float32)
    for bar, chord in enumerate(CHORDS):
        strokes = _last_bar(chord, rng) if bar == len(CHORDS) - 1 else _bar(chord, rng)
        for beat, sound, gain, pan in strokes:
            start_s = (4 * bar + beat) * BEAT_S + rng.uniform(0, 0.008)
            span = audio[:, round(start_s * SAMPLE_RATE_HZ) :][:, : sound.size]
            span += gain * rng.uniform(0.85, 1.1) * np.sqrt([[1 - pan], [1 + pan]]) * sound[: span.shape[1]]
    return audio


def _bar(chord: tuple[int, ...], rng: np.random.Generator) -> Iterator[_Stroke]:
    strings = (*chord, chord[0] + 12)
    for eighth, string in enumerate(_PICKING):
        yield eighth / 2, _string(strings[string], min(2, 4.2 - eighth / 2), 0.8), 0.28, -0.6
        yield eighth / 2, _noise(rng, 9000, 0.025), 0.05 if eighth % 2 else 0.08, 0.35
    for beat, beats in ((0, 1.5), (1.5, 2.5)):
        yield from ((beat, _electric_piano(note, beats), 0.15, 0.55) for note in chord)
    for beat, beats in ((0, 1.5), (1.5, 0.5), (2, 2)):
        yield beat, _string(33 + (chord[0] - 33) % 12, beats, 1.7), 0.5, 0
    yield from ((beat, _kick(), 0.8, 0) for beat in (0, 2, 2.5))
    yield from ((beat, _noise(rng, 2500, 0.05), 0.25, -0.1) for beat in (1, 3))


def _last_bar(chord: tuple[int, ...], rng: np.random.Generator) -> Iterator[_Stroke]:
    for string, note in enumerate((chord[0] - 12, *chord, chord[0] + 12)):
        yield 0.05 * string, _string(note, 3.5, 0.8), 0.25, -0.6
        yield 0, _electric_piano(note, 3.5), 0.12, 0.55
    yield 0, _kick(), 0.8, 0
    yield 0, _noise(rng, 7000, 0.35), 0.08, 0.3


@cache
def _string(note: int, beats: float, mellowness: float) -> Curve:
    """A string plucked near its end, whose higher partials die sooner."""
    times_s, gate = _note_gate(beats)
    sound = np.zeros_like(times_s)
    for harmonic in range(1, 17):
        strength = np.sin(0.45 * harmonic) / harmonic**mellowness
        decay = np.exp(-times_s * (1.2 + 0.6 * harmonic))
        sound += strength * decay * np.sin(2 * np.pi * harmonic * frequency_hz(note) * times_s)
    return gate * sound / np.abs(sound).max()


@cache
def _electric_piano(note: int, beats: float) -> Curve:
    times_s, gate = _note_gate(beats)
    phase = 2 * np.pi * frequency_hz(note) * times_s
    return gate * np.exp(-1.3 * times_s) * np.sin(phase + 1.8 * np.exp(-3 * times_s) * np.sin(phase))


@cache
def _kick() -> Curve:
    times_s, gate = _note_gate(0.5)
    cycles = 50 * times_s - 2 * np.exp(-45 * times_s)
    return gate * np.exp(-14 * times_s) * np.sin(2 * np.pi * cycles)


def _noise(rng: np.random.Generator, centre_hz: float, decay_s: float) -> Curve:
    """A snare or a cymbal: a broad band of noise that dies away."""
    times_s, gate = _note_gate(6 * decay_s / BEAT_S)
    hz = np.fft.rfftfreq(times_s.size, 1 / SAMPLE_RATE_HZ)
    band = np.fft.rfft(rng.standard_normal(times_s.size)) * hz / (hz**2 + centre_hz**2)
    noise = np.fft.irfft(band, times_s.size)
    return gate * np.exp(-times_s / decay_s) * noise / noise.std()


def _note_gate(beats: float) -> tuple[Curve, Curve]:
    """A note's sample times, and a gain that starts and ends it with no click."""
    times_s = np.arange(round(beats * BEAT_S * SAMPLE_RATE_HZ)) / SAMPLE_RATE_HZ
    return times_s, np.minimum(times_s / 0.002, times_s[::-1] / 0.04).clip(max=1)
