"""Training clips, mixed on the fly. A clip depends only on the corpora, the seed and its number."""

from functools import cache
from typing import NamedTuple

import numpy as np
import parselmouth
import soxr
from numpy.random import Generator

from streamsep.audio import Floats, Spectra
from streamsep.dsp.cells import CELL_EDGES, HOP_S
from streamsep.dsp.observation import mid_and_side
from streamsep.dsp.stft import RollingStft
from streamsep.pitch.candidates import PITCH_HZ
from streamsep.stream.cues import CueTracker
from streamsep.stream.refiner.features import FeatureMaker
from training.production import (
    BACKING_BALANCE_DB,
    FRAMING,
    FREQUENCIES_HZ,
    gain,
    mixing_eq,
    produce_backing,
    produce_voice,
    random_eq,
    rms,
    through_mp3,
)
from training.recordings import SAMPLE_RATE, Corpus, Recording

CLIP_FRAMES = 384
_SAMPLES = CLIP_FRAMES * FRAMING.hop_samples
_CLIP_S = _SAMPLES / SAMPLE_RATE
_LABEL_RATE = 8000
# Now and then a cue is withheld, so that the network also learns to do without it.
_CUE_DROPOUT = 0.05


class Clip(NamedTuple):
    """Arrays over frames. The squared error of a mask m is `power * (m - ideal_masks)**2 + residual`."""

    features: Floats  # (frames, features, cells)
    tracked: Floats  # (frames, candidates)
    power: Floats  # (frames, mid and side, cells) of the mix; a frame sums to 1 on average
    ideal_masks: Floats
    residual: Floats
    pitch_hz: Floats  # (frames,) of the lead voice, 0 where it is unvoiced


class _Take(NamedTuple):
    recording: Recording
    start_s: float
    speed: float

    def audio(self) -> Floats:
        return self.recording.excerpt(self.start_s, _SAMPLES, self.speed)


class Mixer:
    def __init__(self, voices: Corpus, backing: Corpus, seed: int) -> None:
        self._voices, self._backing, self._seed = voices, backing, seed

    def clip(self, number: int) -> Clip:
        random = np.random.default_rng([self._seed, number])
        # Some clips stand for a home recording: in mono, often with a dry voice and a low sample rate.
        homemade = random.random() < 0.27
        dry = homemade and random.random() < 0.6
        lead, layers = self._choose_takes(random)
        voice, pitch_hz = _sing(lead, random)
        if voice.any() and not dry:
            voice = produce_voice(voice, random)
        backing = _play(layers, random)
        if random.random() < 0.03:
            quality = random.uniform(4, 9)
            voice, backing = through_mp3(voice, quality), through_mp3(backing, quality)

        vocals, band = _spectra(voice), _spectra(backing)
        band *= mixing_eq(band, BACKING_BALANCE_DB, random) * random_eq(random, 2.5, random.uniform(-1, 1))
        if homemade or random.random() < 0.05:
            vocals[1] = band[1] = 0
        vocals *= (
            gain(random.normal(0, 3) if homemade else random.normal(-3.5, 3.5)) * rms(band) / rms(vocals)
        )
        if random.random() < 0.02:
            band *= gain(random.uniform(-70, -20))
        mix = vocals + band
        # A dry voice may stop at 8 kHz, and then the backing must too.
        if dry or random.random() < (0.3 if homemade else 0.05):
            edge_hz = random.choice([4000, 5500, 8000 if dry else 11_000, 8000], p=[0.1, 0.1, 0.2, 0.6])
            mix[..., edge_hz < FREQUENCIES_HZ] = vocals[..., edge_hz < FREQUENCIES_HZ] = 0

        if random.random() < 0.05:
            pause = _stretch_of_frames(random)
            mix[:, pause] = vocals[:, pause] = pitch_hz[pause] = 0
        # Someone turns the volume up or down. The right masks stay the same.
        volume = np.ones((CLIP_FRAMES, 1), np.float32)
        if random.random() < 0.12:
            volume[_stretch_of_frames(random)] = gain(random.uniform(-30, 40))

        features = FeatureMaker(*random.random(2) > _CUE_DROPOUT).make(CueTracker().track(*mix * volume))
        return Clip(*features, *_targets(mix, vocals), pitch_hz)

    def _choose_takes(self, random: Generator) -> tuple[_Take, list[_Take]]:
        """A voice and one or two layers of backing, all in the same tuning, and at times of the same song."""
        tuning = random.uniform(-0.5, 0.5)

        def draw(corpus: Corpus, semitones: int) -> _Take:
            speed = 2 ** ((semitones + tuning) / 12)
            return _Take(*corpus.draw(random, _CLIP_S * speed), speed)

        # The rare extreme shifts cover the sopranos and basses that the recordings lack.
        extreme = random.random() < 0.05
        lead = draw(self._voices, random.integers(-9, 21) if extreme else round(random.normal(0.5, 2.4)))
        layers = [draw(self._backing, random.integers(-3, 4)) for _ in range(1 + (random.random() < 0.25))]
        own_backing = self._backing.counterpart(lead.recording)
        if own_backing and random.random() < 0.35:
            layers[0] = lead._replace(recording=own_backing)
        return lead, layers


def _stretch_of_frames(random: Generator) -> slice:
    first = random.integers(-CLIP_FRAMES // 8, CLIP_FRAMES)
    return slice(max(first, 0), max(first + random.integers(30, CLIP_FRAMES // 2), 0))


def _sing(take: _Take, random: Generator) -> tuple[Floats, Floats]:
    """The dry voice and its pitch, with rests, so that the network hears singers come in and drop out."""
    audible = np.ones(CLIP_FRAMES, np.float32)
    if random.random() < 0.06:
        audible[:] = 0
    elif random.random() < 0.3:
        audible[_stretch_of_frames(random)] = 0
    whole = take.audio()
    dry = whole * np.interp(np.arange(_SAMPLES) / FRAMING.hop_samples, range(CLIP_FRAMES), audible)
    # What is left of a nearly silent take is room noise, which must not be turned up and called a voice.
    if rms(dry) < max(0.2 * rms(whole), 1e-3):
        return np.zeros_like(whole), np.zeros_like(audible)
    first_s, step_s, labels_hz = _pitch_labels(take.recording)
    times_s = take.start_s + take.speed * FRAMING.centres_s(CLIP_FRAMES, SAMPLE_RATE)
    places = np.clip(np.round((times_s - first_s) / step_s).astype(int), 0, len(labels_hz) - 1)
    return dry.astype(np.float32), np.float32(take.speed) * labels_hz[places] * audible


def _play(layers: list[_Take], random: Generator) -> Floats:
    backing = np.zeros((2, _SAMPLES), np.float32)
    for index, take in enumerate(layers):
        audio = take.audio()
        backing += audio * (gain(index * random.uniform(-10, 0)) / rms(audio))
    return produce_backing(backing, random)


def _spectra(audio: Floats) -> Spectra:
    return np.stack(mid_and_side(RollingStft(FRAMING, 2).push(audio)))


def _targets(mix: Spectra, voice: Spectra) -> list[Floats]:
    def per_cell(first: Spectra, second: Spectra) -> Floats:
        products = first.real * second.real + first.imag * second.imag
        return np.add.reduceat(products, CELL_EDGES[:-1], axis=2).swapaxes(0, 1)

    power, shared, voice_power = per_cell(mix, mix), per_cell(mix, voice), per_cell(voice, voice)
    frame_power = power.sum() / len(power) + np.float32(1e-20)
    ideal_masks = shared / (power + np.float32(1e-10) * frame_power)
    residual = np.maximum(voice_power - ideal_masks * shared, 0)
    return [power / frame_power, ideal_masks, residual / frame_power]


@cache
def _pitch_labels(recording: Recording) -> tuple[float, float, Floats]:
    """Praat's pitch of a clean voice: the first time, the step, and the values."""
    audio = recording.excerpt(0, int(max(recording.duration_s, 1) * SAMPLE_RATE)).mean(axis=0)
    sound = parselmouth.Sound(soxr.resample(audio, SAMPLE_RATE, _LABEL_RATE, quality="LQ"), _LABEL_RATE)
    pitch = sound.to_pitch_ac(HOP_S / 2, pitch_floor=float(PITCH_HZ[0]), pitch_ceiling=1100.0)
    return pitch.x1, pitch.dx, pitch.selected_array["frequency"].astype(np.float32)
