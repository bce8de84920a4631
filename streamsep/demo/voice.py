"""A formant singer: glottal pulses and breath through a moving vocal tract, with hiss for consonants."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from streamsep.audio import Floats
from streamsep.demo.score import SAMPLE_RATE_HZ, SAMPLES, Curve, Syllable, frequency_hz
from streamsep.dsp.stft import Framing, istft, stft


class _Phone(NamedTuple):
    f1_hz: float
    f2_hz: float
    f3_hz: float
    voicing: float = 1.0
    breath: float = 1.0
    hiss: float = 0.0
    hiss_hz: float = 6000.0
    length_s: float = 0.06


_VOWELS = {
    "AA": _Phone(820, 1250, 2800),
    "AE": _Phone(840, 1850, 2800),
    "AH": _Phone(720, 1400, 2780),
    "AO": _Phone(600, 950, 2750),
    "EH": _Phone(610, 2100, 2900),
    "ER": _Phone(500, 1500, 2000),
    "IH": _Phone(460, 2250, 2950),
    "IY": _Phone(350, 2600, 3200),
    "UW": _Phone(380, 950, 2700),
}
_DIPHTHONGS = {"AY": ("AA", "IH"), "EY": ("EH", "IY"), "OW": ("AO", "UW"), "OY": ("AO", "IH")}
_CONSONANTS = {
    "L": _Phone(380, 1150, 2950, 0.65),
    "R": _Phone(420, 1200, 1800, 0.7),
    "W": _Phone(330, 720, 2500, 0.6),
    "Y": _Phone(300, 2500, 3200, 0.6),
    "M": _Phone(260, 1100, 2400, 0.45, 0.2, length_s=0.08),
    "N": _Phone(260, 1650, 2800, 0.45, 0.2, length_s=0.08),
    "V": _Phone(280, 1200, 2400, 0.3, 1, 0.08, 5000),
    "Z": _Phone(280, 1600, 2800, 0.2, 1, 0.35, 7000),
    "S": _Phone(350, 1600, 2800, 0, 0, 0.6, 7500, 0.11),
    "F": _Phone(350, 1200, 2400, 0, 1, 0.15, 5000, 0.09),
    "HH": _Phone(750, 1800, 2800, 0, 5),
    "D": _Phone(250, 1700, 2800, 0.15, 0, 0.1, 4000, 0.04),
    "K": _Phone(350, 2200, 2700, 0, 3, 0.4, 2400, 0.04),
    "P": _Phone(350, 1000, 2400, 0, 3, 0.25, 1200, 0.03),
    "T": _Phone(350, 1700, 2800, 0, 2, 0.45, 5000, 0.04),
}
_STOPS = ("K", "P", "T")
_CLOSURE = _Phone(300, 1500, 2600, 0, 0, length_s=0.045)
_BANDWIDTHS_HZ = (110, 120, 170, 250, 400)
# The resonances above the third barely move.
_UPPER_FORMANTS_HZ = (3900, 4900)
_FRAMING = Framing(1024, 256, "hann")


def sing(lines: Sequence[Sequence[Syllable]], rng: np.random.Generator) -> Floats:
    """Return the dry voice, (samples,)."""
    times_s = np.arange(SAMPLES) / SAMPLE_RATE_HZ
    phase = np.cumsum(_pitch_hz([s for line in lines for s in line], times_s, rng)) / SAMPLE_RATE_HZ % 1
    # Air rushes through the glottis only while it is open, so breath pulses with the pitch.
    breath = rng.standard_normal(SAMPLES) * (1 + 0.7 * np.sin(2 * np.pi * phase))
    shimmer = 1 + 0.03 * _wander(40, times_s, rng) + 0.08 * _wander(3, times_s, rng)
    sources = np.array([_glottal_pulses(phase) * shimmer, breath, rng.standard_normal(SAMPLES)], np.float32)
    pulse_spectra, breath_spectra, hiss_spectra = stft(sources, _FRAMING)

    knots_s, knots = zip(*(knot for line in lines for knot in _gestures(line)), strict=True)
    frames_s = _FRAMING.centres_s(len(pulse_spectra), SAMPLE_RATE_HZ)
    *formants_hz, voicing, airflow, hiss, hiss_hz, _ = (
        np.interp(frames_s, knots_s, values)[:, None] for values in np.transpose(knots)
    )
    hz = _FRAMING.frequencies_hz(SAMPLE_RATE_HZ)
    tract = np.ones(pulse_spectra.shape, np.complex64)
    formants_hz += [np.array(centre_hz) for centre_hz in _UPPER_FORMANTS_HZ]
    for centre_hz, bandwidth_hz in zip(formants_hz, _BANDWIDTHS_HZ, strict=True):
        tract *= centre_hz**2 / (centre_hz**2 - hz**2 + 1j * hz * bandwidth_hz)
    # Stands in for the endless series of higher resonances, without which the voice would be dull.
    tract *= 1 + (hz / 2200) ** 2 + (hz / 3600) ** 6 + (hz / 4400) ** 10
    tract /= 1 + (hz / 9000) ** 4

    voiced = pulse_spectra * tract
    # A singer evens out the vowels, which would otherwise boom whenever a harmonic meets a formant.
    evenness = (np.linalg.norm(pulse_spectra, axis=1) / np.linalg.norm(voiced, axis=1))[:, None] ** 0.8
    spectra = evenness * (voicing * voiced + 0.04 * airflow * breath_spectra * tract * hz / (hz + 1000))
    spectra += hiss * hiss_spectra * np.exp(-2 * np.log2((hz + 1) / hiss_hz) ** 2)
    return istft(spectra[None].astype(np.complex64), _FRAMING, SAMPLES)[0]


def _pitch_hz(syllables: Sequence[Syllable], times_s: Curve, rng: np.random.Generator) -> Curve:
    """The tune with glides, scoops, a vibrato that grows in each note, drift and jitter."""
    knots = []
    for start_s, end_s, note, _ in syllables:
        full_vibrato = min(0.55, 0.6 * (end_s - start_s))
        knots += [(start_s, note - 0.7, 0.05), (start_s + 0.09, note + 0.1, 0.05)]
        knots += [((start_s + end_s) / 2, note, 0.8 * full_vibrato), (end_s - 0.09, note - 0.1, full_vibrato)]
    knots_s, notes, depths = np.transpose(knots)
    vibrato_cycles = np.cumsum(5.6 + 0.3 * _wander(2, times_s, rng)) / SAMPLE_RATE_HZ
    vibrato = np.interp(times_s, knots_s, depths) * np.sin(2 * np.pi * vibrato_cycles)
    unsteadiness = 0.1 * _wander(5, times_s, rng) + 0.06 * _wander(60, times_s, rng)
    return frequency_hz(np.interp(times_s, knots_s, notes) + vibrato + unsteadiness)


def _wander(rate_hz: float, times_s: Curve, rng: np.random.Generator) -> Curve:
    """A random curve, of about unit size, that turns `rate_hz` times a second."""
    turns_s = np.arange(0, times_s[-1], 1 / rate_hz)
    return np.interp(times_s, turns_s, rng.standard_normal(turns_s.size))


def _glottal_pulses(phase: Curve) -> Curve:
    """The derivative of the airflow t^2 - t^3 over the open part of each cycle, with unit power."""
    table_size, harmonics, open_fraction = 4096, 44, 0.65
    cycle = np.arange(table_size) / table_size
    t = cycle / open_fraction
    partials = np.fft.rfft(np.where(t < 1, 2 * t - 3 * t**2, 0))[:harmonics]
    table = np.fft.irfft(partials * np.linspace(1, 0, harmonics), table_size)
    return np.interp(phase, cycle, table / table.std())


def _gestures(line: Sequence[Syllable]) -> Iterator[tuple[float, _Phone]]:
    """The times at which the mouth holds each shape. Vowels fall on the beat, so consonants come early."""
    vowels: list[list[_Phone]] = []
    clusters: list[list[_Phone]] = [[]]  # the consonants before each vowel, and after the last
    for name in (name for syllable in line for name in syllable.phones):
        if name in _CONSONANTS:
            clusters[-1] += [_CLOSURE] * (name in _STOPS) + [_CONSONANTS[name]]
        else:
            vowels.append([_VOWELS[part] for part in _DIPHTHONGS.get(name, (name,))])
            clusters.append([])
    beats_s = [*(syllable.start_s for syllable in line), line[-1].end_s]
    starts_s = [beat_s - sum(p.length_s for p in c) for beat_s, c in zip(beats_s, clusters, strict=True)]
    yield starts_s[0] - 0.03, _CLOSURE
    for index, cluster in enumerate(clusters):
        time_s = starts_s[index]
        for phone in cluster:
            yield time_s + 0.2 * phone.length_s, phone
            yield time_s + 0.8 * phone.length_s, phone
            time_s += phone.length_s
        if index < len(vowels):
            held_s = starts_s[index + 1] - time_s
            glide_s = min(0.03, 0.2 * held_s)
            yield time_s + glide_s, vowels[index][0]
            yield time_s + 0.55 * held_s, vowels[index][0]
            yield time_s + held_s - glide_s, vowels[index][-1]._replace(voicing=0.75)
    yield line[-1].end_s + 0.1, vowels[-1][-1]._replace(voicing=0, breath=0)
