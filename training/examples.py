"""Voices and backing, mixed on the fly. A clip depends only on the material, the seed and its number."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np
import parselmouth
import soxr
from numpy.random import Generator

from streamsep.audio import Floats, Spectra
from streamsep.dsp.cells import HOP_S, LONG_WINDOW_STRETCHES
from streamsep.dsp.observation import mid_and_side
from streamsep.dsp.stft import RollingStft
from streamsep.pitch.candidates import PITCH_HZ
from training.arrangement import rearranged
from training.clips import CLIP_FRAMES, Clip, Scene, frames_through, heard, stretch_of_frames
from training.production import (
    BACKING_BALANCE_DB,
    FRAMING,
    FREQUENCIES_HZ,
    frame_powers,
    gain,
    is_mono,
    mixing_eq,
    produce_backing,
    produce_voice,
    random_eq,
    rms,
    through_mp3,
)
from training.recordings import SAMPLE_RATE, Corpus, Material, Recording

_SAMPLES = CLIP_FRAMES * FRAMING.hop_samples
_CLIP_S = _SAMPLES / SAMPLE_RATE
_LABEL_RATE = 8000
_LABEL_CANDIDATES = 7
_HIGHEST_LABEL_HZ = 1300.0


class _Chances(NamedTuple):
    """What a clip is. The first two apply only where there are taught songs."""

    song: float
    taught_voice: float  # over clean backing
    # That such a voice, or a clean one, is sung again with held notes and harmonies.
    rearranged_taught: float
    rearranged_clean: float


_USUAL_CHANCES = _Chances(0.36, 0.28, 0, 0)
_LONG_WINDOW_CHANCES = _Chances(0.3, 0.3, 0.25, 0.65)


class _Take(NamedTuple):
    recording: Recording
    start_s: float
    speed: float

    def audio(self) -> Floats:
        return self.recording.excerpt(self.start_s, _SAMPLES, self.speed)


class Mixer:
    def __init__(self, material: Material, seed: int, long_window: bool = False) -> None:
        """With `long_window`, a clip is the same music through each of those windows in turn."""
        self._material, self._seed, self._long_window = material, seed, long_window
        self._chances = _LONG_WINDOW_CHANCES if long_window else _USUAL_CHANCES
        self.clip_frames = sum(map(frames_through, LONG_WINDOW_STRETCHES)) if long_window else CLIP_FRAMES

    def clip(self, number: int) -> Clip:
        random = np.random.default_rng([self._seed, number])
        kind = random.random() if self._material.taught_voices else 1
        if kind < self._chances.song:
            scene = self._taught_song(random)
        else:
            scene = self._arranged(random, taught=kind < self._chances.song + self._chances.taught_voice)
        if not self._long_window:
            return heard(scene, random)
        parts = [heard(scene.through_window(stretch), random) for stretch in LONG_WINDOW_STRETCHES]
        return Clip(*map(np.concatenate, zip(*parts, strict=True)))

    def _taught_song(self, random: Generator) -> Scene:
        """A song as the teacher split it. Much work on either stem alone would show the seams."""
        speed = 2 ** (random.uniform(-3, 2) / 12)
        take = _Take(*self._material.taught_voices.draw(random, _CLIP_S * speed), speed)
        rest = replace(take.recording, path=take.recording.path.with_stem("accompaniment"))
        voice, backing = take.audio(), take._replace(recording=rest).audio()
        if is_mono(backing) and random.random() < 0.5:
            backing = produce_backing(backing, random, self._room) * (rms(backing) / np.float32(0.1))
        tone = random_eq(random, 2.5, random.uniform(-1, 1))
        vocals = _spectra(voice) * (tone * random_eq(random, 1.5) * gain(random.normal(-1.5, 2.5)))
        band = _spectra(backing) * tone
        width = 0 if random.random() < 0.08 else random.choice([-1, 1]) * gain(random.uniform(-4, 5))
        vocals[1] *= width
        band[1] *= width
        # In a rest, Praat would follow what the teacher let through of the band.
        sung = frame_powers(vocals) > 0.02 * frame_powers(band)
        return Scene(vocals, band, _pitch_hz(voice) * sung)

    def _arranged(self, random: Generator, taught: bool) -> Scene:
        """A voice over backing that has none, so that the target is exact."""
        # Some clips stand for a home recording: in mono, often with a dry voice and a low sample rate.
        homemade = random.random() < (0.08 if taught else 0.5)
        dry = homemade and random.random() < 0.7
        lead, layers = self._choose_takes(random, taught, homemade)
        chance = self._chances.rearranged_taught if taught else self._chances.rearranged_clean
        rearrange = chance > 0 and not dry and random.random() < chance
        voice, pitch_hz = _sing(lead, random, rearrange, quietest_rms=0.008 if taught else 0.001)
        if voice.any() and not dry and (rearrange or not taught or random.random() < 0.4):
            voice = produce_voice(voice, random, self._room)
        backing = produce_backing(_layered(layers, random), random, self._room)
        if random.random() < 0.03:
            quality = random.uniform(4, 9)
            voice, backing = through_mp3(voice, quality), through_mp3(backing, quality)

        vocals, band = _spectra(voice), _spectra(backing)
        if taught:
            vocals *= random_eq(random, 2.5, random.uniform(-1, 1))
        band *= mixing_eq(band, BACKING_BALANCE_DB, random) * random_eq(random, 2.5, random.uniform(-1, 1))
        if homemade or random.random() < 0.05:
            vocals[1] = band[1] = 0
        vocals *= (
            gain(random.normal(0, 3) if homemade else random.normal(-3.5, 3.5)) * rms(band) / rms(vocals)
        )
        if random.random() < 0.02:
            band *= gain(random.uniform(-70, -20))
        # A dry voice may stop at 8 kHz, and then the backing must too.
        if dry or random.random() < (0.3 if homemade else 0.05):
            edge_hz = random.choice([4000, 5500, 8000 if dry else 11_000, 8000], p=[0.05, 0.05, 0.2, 0.7])
            band[..., edge_hz < FREQUENCIES_HZ] = vocals[..., edge_hz < FREQUENCIES_HZ] = 0
        return Scene(vocals, band, pitch_hz)

    def _choose_takes(self, random: Generator, taught: bool, homemade: bool) -> tuple[_Take, list[_Take]]:
        """A voice and one or two layers of backing, all in the same tuning, and at times of the same song."""
        material, tuning = self._material, random.uniform(-0.5, 0.5)

        def draw(corpus: Corpus, semitones: int) -> _Take:
            speed = 2 ** ((semitones + tuning) / 12)
            return _Take(*corpus.draw(random, _CLIP_S * speed), speed)

        def layer() -> _Take:
            from_a_song = material.unsung and not homemade and random.random() < 0.3
            return draw(material.unsung if from_a_song else material.backing, random.integers(-3, 4))

        # The rare extreme shifts cover the sopranos and basses that the recordings lack.
        extreme = not taught and random.random() < 0.05
        semitones = random.integers(-9, 21) if extreme else round(random.normal(-0.5 if taught else 0.5, 2.2))
        lead = draw(material.taught_voices if taught else material.voices, semitones)
        layers = [layer() for _ in range(1 + (random.random() < 0.25))]
        own_backing = material.backing.counterpart(lead.recording)
        if own_backing and random.random() < (0.6 if homemade else 0.2):
            layers[0] = lead._replace(recording=own_backing)
        return lead, layers

    def _room(self, random: Generator) -> Floats | None:
        if not self._material.rooms:
            return None
        recording, _ = self._material.rooms.draw(random, 0)
        return recording.excerpt(0, int(recording.duration_s * SAMPLE_RATE), random.uniform(1, 1.3))


def _sing(take: _Take, random: Generator, rearrange: bool, quietest_rms: float) -> tuple[Floats, Floats]:
    """The dry voice and its pitch, with rests, so that the network hears singers come in and drop out."""
    audible = np.ones(CLIP_FRAMES, np.float32)
    if random.random() < 0.06:
        audible[:] = 0
    elif random.random() < 0.3:
        audible[stretch_of_frames(random, CLIP_FRAMES)] = 0
    lead = whole = take.audio()
    if rearrange and rms(whole) > quietest_rms:
        lead, harmonies = rearranged(whole.mean(axis=0), random)
        whole = lead + harmonies
    dry = whole * np.interp(np.arange(_SAMPLES) / FRAMING.hop_samples, range(CLIP_FRAMES), audible)
    # What is left of a nearly silent take is room noise, which must not be turned up and called a voice.
    if rms(dry) < max(0.2 * rms(whole), quietest_rms):
        return np.zeros_like(whole), np.zeros_like(audible)
    return dry.astype(np.float32), _pitch_hz(lead) * audible


def _pitch_hz(voice: Floats) -> Floats:
    """Praat's pitch of a lone voice, for each frame."""
    sound = parselmouth.Sound(
        soxr.resample(voice.mean(axis=0), SAMPLE_RATE, _LABEL_RATE, quality="LQ"), _LABEL_RATE
    )
    pitch = sound.to_pitch_ac(HOP_S, float(PITCH_HZ[0]), _LABEL_CANDIDATES, pitch_ceiling=_HIGHEST_LABEL_HZ)
    places = np.round((FRAMING.centres_s(CLIP_FRAMES, SAMPLE_RATE) - pitch.x1) / pitch.dx).astype(int)
    return pitch.selected_array["frequency"].astype(np.float32).take(places, mode="clip")


def _layered(layers: list[_Take], random: Generator) -> Floats:
    backing = np.zeros((2, _SAMPLES), np.float32)
    for index, take in enumerate(layers):
        audio = take.audio()
        backing += audio * (gain(index * random.uniform(-10, 0)) / rms(audio))
    return backing


def _spectra(audio: Floats) -> Spectra:
    return np.stack(mid_and_side(RollingStft(FRAMING, 2).push(audio)))
