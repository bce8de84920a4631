"""From a voice and a band to a training clip: what the network is given, and what it should answer."""

from typing import NamedTuple

import numpy as np
from numpy.random import Generator

from streamsep.audio import Floats, Spectra
from streamsep.dsp.cells import CELL_EDGES, engine_framing
from streamsep.dsp.stft import RollingStft, istft
from streamsep.pitch.candidates import PITCH_HZ
from streamsep.stream.cues import CueTracker
from streamsep.stream.position import rotated
from streamsep.stream.refiner.features import FeatureMaker
from streamsep.stream.refiner.polisher import POLISHED_BINS
from training.production import FRAMING, gain, hiss, move_to_one_side, rms
from training.recordings import SAMPLE_RATE

CLIP_FRAMES = 384
LONG_CHUNK_FRAMES = 47  # no chunk has frames of two windows
# Now and then a cue is withheld, so that the network also learns to do without it.
_CUE_DROPOUT = 0.05


class Clip(NamedTuple):
    """Arrays over frames. The squared error of a mask m is `power * (m - ideal_masks)**2 + residual`."""

    features: Floats  # (frames, features, cells)
    tracked: Floats  # (frames, candidates)
    power: Floats  # (frames, mid and side, cells) of the mix; a frame sums to 1 on average
    ideal_masks: Floats
    residual: Floats
    low_mix: Spectra  # (frames, mid and side, polished bins), on the scale of `power`
    low_voice: Spectra
    pitch_hz: Floats  # (frames,) of the lead voice, 0 where it is unvoiced


class Scene(NamedTuple):
    """Mid and side spectra, and the lead's pitch."""

    vocals: Spectra
    band: Spectra
    pitch_hz: Floats

    def through_window(self, stretch: float) -> "Scene":
        framing, frames = engine_framing(stretch * SAMPLE_RATE), frames_through(stretch)
        vocals, band = (
            RollingStft(framing, 2).push(istft(stem, FRAMING, frames * framing.hop_samples))
            for stem in (self.vocals, self.band)
        )
        pitch_hz = self.pitch_hz[np.round(np.arange(frames) * stretch).astype(int)] * np.float32(stretch)
        # Above the candidates, the comb of the octave below still covers every partial.
        pitch_hz[pitch_hz > PITCH_HZ[-1]] /= 2
        return Scene(vocals, band, pitch_hz)


def frames_through(stretch: float) -> int:
    return int((CLIP_FRAMES - 1) / stretch) // LONG_CHUNK_FRAMES * LONG_CHUNK_FRAMES


def heard(scene: Scene, random: Generator) -> Clip:
    vocals, band, pitch_hz = scene
    frames = len(pitch_hz)
    if band[1].any() and random.random() < 0.1:
        move_to_one_side(vocals, band, random)
    mix = vocals + band

    if random.random() < 0.06:
        pause = stretch_of_frames(random, frames)
        vocals[:, pause] = pitch_hz[pause] = 0
        mix[:, pause] = hiss(mix[:, pause].shape, random) * rms(mix) * (random.random() < 0.5)
    # Someone turns the volume up or down. The right masks stay the same.
    volume = np.ones((frames, 1), np.float32)
    if random.random() < 0.08:
        volume[stretch_of_frames(random, frames)] = gain(random.uniform(-30, 40))

    cues = CueTracker().track(*mix * volume)
    features = FeatureMaker(*random.random(2) > _CUE_DROPOUT).make(cues)
    facing = (rotated(spectra, cues.position_radians) for spectra in (mix, vocals))
    return Clip(*features, *_targets(*facing), pitch_hz)


def stretch_of_frames(random: Generator, frames: int) -> slice:
    first = random.integers(-frames // 8, frames)
    return slice(max(first, 0), max(first + random.integers(30, frames // 2), 0))


def _targets(mix: Spectra, voice: Spectra) -> list[np.ndarray]:
    def per_cell(first: Spectra, second: Spectra) -> Floats:
        products = first.real * second.real + first.imag * second.imag
        return np.add.reduceat(products, CELL_EDGES[:-1], axis=2).swapaxes(0, 1)

    power, shared, voice_power = per_cell(mix, mix), per_cell(mix, voice), per_cell(voice, voice)
    frame_power = power.sum() / len(power) + np.float32(1e-20)
    ideal_masks = shared / (power + np.float32(1e-10) * frame_power)
    residual = np.maximum(voice_power - ideal_masks * shared, 0)
    lows = (spectra[..., :POLISHED_BINS].swapaxes(0, 1) / np.sqrt(frame_power) for spectra in (mix, voice))
    return [power / frame_power, ideal_masks, residual / frame_power, *lows]
