"""One dry take, sung again as records have it: with notes held for seconds, in tune, and in harmony.

The clean recordings are mostly of one amateur who holds nothing for long, so without this the network takes
steady notes and chords for instruments. Praat's overlap-add changes pitch and timing, and keeps the formants.
"""

from itertools import pairwise

import numpy as np
import parselmouth
from numpy.random import Generator
from parselmouth.praat import call
from scipy import ndimage, signal

from streamsep.audio import Floats
from training.production import gain, pan, rms
from training.recordings import SAMPLE_RATE

_STEP_S = 0.01
_LOWEST_HZ, _HIGHEST_HZ = 70.0, 900.0
_NOTE_STEPS = 21
_SHORTEST_HELD_STEPS = 22
_LOW_CUT = signal.butter(2, 50, "highpass", fs=SAMPLE_RATE, output="sos")  # overlapped grains add an offset
_MAJOR_SCALE = np.array([0, 2, 4, 5, 7, 9, 11])
# In steps of the scale: unisons, thirds, fourths, fifths, sixths and octaves.
_INTERVALS = [-7, -5, -3, -2, -2, 0, 0, 2, 2, 2, 3, 4, 4, 5, 7]


def rearranged(dry: Floats, random: Generator) -> tuple[Floats, Floats]:
    """From the samples of one channel: a mono lead and stereo harmonies, as (channels, as many samples)."""
    take = parselmouth.Sound(dry, SAMPLE_RATE)
    pitch = take.to_pitch_ac(_STEP_S, _LOWEST_HZ, pitch_ceiling=_HIGHEST_HZ)
    times_s, hz = pitch.xs(), pitch.selected_array["frequency"]
    voiced = hz > 0
    harmonies = np.zeros((2, len(dry)), np.float32)
    if voiced.sum() < _NOTE_STEPS:
        return dry[None], harmonies

    sung = np.interp(times_s, times_s[voiced], 12 * np.log2(hz[voiced] / 440))
    melody = ndimage.median_filter(sung, _NOTE_STEPS, mode="nearest")
    scale = _nearest_scale(melody[voiced])
    degrees = np.abs(melody[:, None] - scale).argmin(axis=1)
    slowness = _held_notes(degrees, voiced, random)
    new_times_s = times_s[0] + _STEP_S * (np.cumsum(slowness) - slowness / 2)
    transposition = random.integers(0, 11) * (random.random() < 0.4)
    manipulation = call([take, pitch], "To Manipulation")
    _replace_tier(manipulation, "Duration", times_s, slowness)
    # Praat draws random numbers where it stretches a consonant.
    parselmouth.praat.run(f"random_initializeWithSeedUnsafelyButPredictably({random.integers(2**31)})")

    def part(interval: int, own_share: float) -> Floats:
        notes = ndimage.gaussian_filter1d(scale[degrees + interval], random.uniform(1.5, 5))
        own = own_share * (sung - ndimage.gaussian_filter1d(scale[degrees], 3))
        steps_s = np.arange(0, take.duration, _STEP_S)
        take_s = np.interp(steps_s, new_times_s, times_s)
        semitones = np.interp(take_s, times_s, notes + own) + transposition + _wander(len(steps_s), random)
        _replace_tier(manipulation, "Pitch", take_s, np.clip(440 * 2 ** (semitones / 12), 60, 1100))
        samples = call(manipulation, "Get resynthesis (overlap-add)").values[0, : len(dry)]
        return signal.sosfilt(_LOW_CUT, samples).astype(np.float32)

    lead = part(0, random.uniform(0.2, 1))
    width = random.uniform(0, 1.5)
    for _ in range(random.choice(5, p=[0.2, 0.3, 0.25, 0.15, 0.1])):
        harmony = part(random.choice(_INTERVALS), random.uniform(0, 0.7))
        harmony = np.roll(harmony, round(random.normal(0, 0.02) * SAMPLE_RATE))
        level = gain(random.uniform(-10, 1)) * rms(lead) / rms(harmony)
        harmonies += level * pan(harmony, np.clip(width * random.uniform(-1, 1), -1, 1))
    return lead[None], harmonies


def _nearest_scale(melody: np.ndarray) -> np.ndarray:
    """The notes of the major scale that fits best, in semitones from 440 Hz, well past both ends."""
    notes = (12.0 * np.arange(-5, 4)[:, None] + _MAJOR_SCALE).ravel()
    return min(
        (notes + key for key in range(12)),
        key=lambda scale: np.abs(melody[:, None] - scale).min(axis=1).sum(),
    )


def _held_notes(degrees: np.ndarray, voiced: np.ndarray, random: Generator) -> np.ndarray:
    """How many times as long each step lasts. The middle of some notes is drawn out."""
    slowness = np.ones(len(degrees))
    edges = np.flatnonzero(np.diff(np.where(voiced, degrees, -1), prepend=-1, append=-1))
    chance = random.uniform(0, 0.7)
    for start, stop in pairwise(edges):
        if voiced[start] and stop - start >= _SHORTEST_HELD_STEPS and random.random() < chance:
            middle = slowness[start + 4 : stop - 4]
            middle += random.uniform(0.3, 3) / _STEP_S / len(middle)
    return slowness


def _wander(steps: int, random: Generator) -> np.ndarray:
    """One singer's drift, jitter and vibrato, in semitones."""

    def noise(smoothing_steps: float) -> np.ndarray:
        smooth = ndimage.gaussian_filter1d(random.standard_normal(steps), smoothing_steps)
        return smooth / smooth.std()

    turns = _STEP_S * np.cumsum(random.uniform(4.5, 6.5) + 0.3 * noise(30))
    depth = random.uniform(0, 0.45) * np.maximum(noise(50) + random.uniform(-1.5, 0.5), 0).clip(max=1.5)
    drift = random.uniform(0.02, 0.12) * noise(15) + random.uniform(0.02, 0.08) * noise(2)
    return drift + depth * np.sin(2 * np.pi * turns)


def _replace_tier(manipulation: parselmouth.Data, kind: str, times_s: np.ndarray, values: np.ndarray) -> None:
    tier = call(f"Create {kind}Tier", "tier", 0, times_s[-1] + _STEP_S)
    # A call is slow, so points in the middle of a level stretch are left out.
    needed = np.convolve(values, [-1, 2, -1], "same") != 0
    for time_s, value in zip(times_s[needed], values[needed], strict=True):
        call(tier, "Add point", time_s, value)
    call([manipulation, tier], f"Replace {kind.lower()} tier")
