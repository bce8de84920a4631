"""What the aligner hears: MFCCs as the speech model was trained on them, and the probability of a voice."""

from typing import NamedTuple

import numpy as np
import soxr
from scipy import ndimage, special

from streamsep.audio import Floats
from streamsep.dsp.mfcc import mel_filters, mfcc, with_deltas
from streamsep.dsp.stft import Framing, RollingStft
from streamsep.lyrics.acoustic_model import STREAMS

_RATE_HZ = 16_000
_FRAMING = Framing(window_samples=410, hop_samples=160, window_shape="hamming")
_FILTERS = mel_filters(_FRAMING.frequencies_hz(_RATE_HZ), 130, 6800, 25)
_PRE_EMPHASIS = np.float32(0.97)
_LIFTER = 22

FRAME_S = _FRAMING.hop_samples / _RATE_HZ
# Singing changes slowly, so the model scores only every second frame.
FRAMES_PER_ROW = 2

# Separation loses consonants and quiet words, so this share of the mix's power is put back.
_MIX_SHARE = 0.05
_FLOOR_SHARE = 1e-3
_TINY_POWER = np.float32(1e-30)
# The model's speech had its mean removed pauses and all, which leaves the speech itself above 0.
_SPEECH_LEVEL = 5.0
_MEAN_FRAMES = 400
_NEARBY_SHARE = 0.8
_REST_WEIGHT = 0.15

_VOICE_BANDS = slice(2, 20)
_LEVEL_FRAMES = 15
_QUIETEST_VOICE_DB = -15.0
_LEVEL_DOUBT_DB = 3.0
# How much the level of the vocals counts, against the separator's voice activity.
_LEVEL_SHARE = 0.6


class Recording(NamedTuple):
    vocals: Floats | None  # band powers, shaped (frames, bands), unless nothing was separated
    mix: Floats  # likewise
    activity: Floats | None  # the probability of a voice in each frame, from the methods that give one


class Heard(NamedTuple):
    features: Floats  # (streams, rows, coefficients)
    voice: Floats  # for each row, the probability that somebody sings


class MelBands:
    """Reduces successive (channels, samples) blocks to their power in mel bands.

    The channels' powers are averaged, since their samples may cancel: one may be inverted, or late.
    """

    def __init__(self, sample_rate: float, channels: int) -> None:
        self._resampler = soxr.ResampleStream(sample_rate, _RATE_HZ, channels)
        self._analysis = RollingStft(_FRAMING, channels)
        self._samples = np.zeros((channels, 1), np.float32)
        self._powers = [np.empty((0, len(_FILTERS)), np.float32)]

    def push(self, block: Floats, last: bool = False) -> None:
        resampled = self._resampler.resample_chunk(np.ascontiguousarray(block.T), last).T
        self._samples = samples = np.concatenate([self._samples[:, -1:], resampled], axis=1)
        spectra = self._analysis.push(samples[:, 1:] - _PRE_EMPHASIS * samples[:, :-1])
        self._powers.append(np.mean(np.abs(spectra) ** 2, axis=0) @ _FILTERS.T)

    def finish(self) -> Floats:
        """All the powers, shaped (frames, bands)."""
        self.push(self._samples[:, :0], last=True)
        return np.concatenate(self._powers)


def hear(recording: Recording) -> Heard:
    vocals, mix, activity = recording
    voice = _loud_enough(mix if vocals is None else vocals)
    if activity is not None:
        voice = _LEVEL_SHARE * voice + (1 - _LEVEL_SHARE) * activity
    power = (mix if vocals is None else vocals + _MIX_SHARE * mix) + _TINY_POWER
    power += _FLOOR_SHARE * np.exp(np.average(np.log(power), axis=0, weights=voice))
    cepstra = mfcc(power.astype(np.float32), np.eye(len(_FILTERS), dtype=np.float32), lifter=_LIFTER, floor=0)
    cepstra -= _slow_mean(cepstra, voice)
    cepstra[:, 0] += _SPEECH_LEVEL
    streams = np.stack(np.split(with_deltas(cepstra)[::FRAMES_PER_ROW], STREAMS, axis=1))
    if vocals is None:
        # A loud passage of the mix may as well be the band, so only quiet says anything.
        voice = np.minimum(voice, 0.5)
    return Heard(streams, voice[::FRAMES_PER_ROW])


def _slow_mean(cepstra: Floats, voice: Floats) -> Floats:
    """The mean of the singing around each frame, since a verse and a chorus are seldom produced alike."""
    weights = voice[:, None] + _REST_WEIGHT
    totals = np.column_stack([cepstra * weights, weights])
    for _ in range(2):
        totals = ndimage.uniform_filter1d(totals, _MEAN_FRAMES, axis=0)
    nearby, overall = totals[:, :-1] / totals[:, -1:], np.average(cepstra, axis=0, weights=voice)
    return _NEARBY_SHARE * nearby + (1 - _NEARBY_SHARE) * overall


def _loud_enough(vocals: Floats) -> Floats:
    """The probability of a voice, judged by the level of the vocals against their loudest passages."""
    power = ndimage.convolve1d(vocals[:, _VOICE_BANDS].sum(axis=1), np.ones(_LEVEL_FRAMES))
    level_db = 10 * np.log10(power + _TINY_POWER)
    relative_db = level_db - np.percentile(level_db, 95)
    return special.expit((relative_db - _QUIETEST_VOICE_DB) / _LEVEL_DOUBT_DB).astype(np.float32)
