"""From some files of a source to one recording of the corpus."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import reduce
from pathlib import Path

import numpy as np
import soxr
from scipy import signal

from streamsep.audio import Floats
from streamsep.errors import FileError
from streamsep.files.reading import open_audio, read_audio

_PEAK = 0.99
_FRAME_S = 0.02
_LOUD_PERCENTILE = 95
_SILENCE_DB = -42  # against the loud frames
_LONGEST_SILENCE_S = 1.0
_SHORTENED_SILENCE_S = 0.4
_ONSET_DB = -30  # against the peak
_FADED_SHARE = 0.1


@dataclass(frozen=True)
class Preparation:
    """The steps, in the order in which they are taken."""

    first_s: float | None = None  # read only the start of each file,
    middle_s: float | None = None  # or only its middle
    channel: int | None = None  # keep one channel; 0 is the left
    sample_rate: int = 32_000
    stems: bool = False  # add the files up, where otherwise they are joined end to end
    highpass_hz: float | None = None
    shorten_silences: bool = False
    response_s: float | None = None  # an impulse response: start at the direct sound, and last no longer


def prepare(files: Sequence[tuple[Path, float]], how: Preparation) -> Floats:
    """One peak-normalised recording, shaped (channels, samples), from files and their gains in dB."""
    pieces = (_read(path, how) * 10 ** (gain_db / 20) for path, gain_db in files)
    audio = reduce(_add, pieces) if how.stems else _join(list(pieces))
    if not audio.any():
        raise FileError(f"{files[0][0]}: is silent")
    if how.highpass_hz:
        highpass = signal.butter(4, how.highpass_hz, "highpass", fs=how.sample_rate, output="sos")
        audio = signal.sosfilt(highpass, audio).astype(np.float32)
    if how.shorten_silences:
        audio = _shorten_silences(audio, how.sample_rate)
    if how.response_s:
        audio = _trim_response(audio, round(how.response_s * how.sample_rate))
    return audio * (np.float32(_PEAK) / np.abs(audio).max())


def _read(path: Path, how: Preparation) -> Floats:
    start_s = 0.0
    if how.middle_s:
        with open_audio(path) as reader:
            start_s = max(0, ((reader.duration_s or 0) - how.middle_s) // 2)
    audio, sample_rate = read_audio(path, start_s=start_s, duration_s=how.middle_s or how.first_s)
    if how.channel is not None:
        if how.channel >= len(audio):
            raise FileError(f"{path}: has no channel {how.channel}")
        audio = audio[[how.channel]]
    return soxr.resample(audio.T, sample_rate, how.sample_rate).T


def _add(first: Floats, second: Floats) -> Floats:
    samples = max(first.shape[1], second.shape[1])
    first, second = (np.pad(stem, [(0, 0), (0, samples - stem.shape[1])]) for stem in (first, second))
    return first + second


def _join(clips: Sequence[Floats]) -> Floats:
    channels = max(map(len, clips))
    return np.concatenate([np.broadcast_to(clip, (channels, clip.shape[1])) for clip in clips], axis=1)


def _shorten_silences(audio: Floats, sample_rate: int) -> Floats:
    frame = round(_FRAME_S * sample_rate)
    power = np.add.reduceat(np.square(audio).sum(axis=0), np.arange(0, audio.shape[1], frame))
    # A stem can be silent nearly throughout, so only frames within reach of the loudest set the level.
    ratio = 10 ** (_SILENCE_DB / 10)
    loud = np.percentile(power[power > ratio * power.max()], _LOUD_PERCENTILE)
    edges = np.flatnonzero(np.diff(power < ratio * loud, prepend=False, append=False)) * frame
    margin = round(_SHORTENED_SILENCE_S / 2 * sample_rate)
    kept = np.ones(audio.shape[1], bool)
    for start, end in edges.reshape(-1, 2):
        if end - start > _LONGEST_SILENCE_S * sample_rate:
            kept[start + margin : end - margin] = False
    return audio[:, kept]


def _trim_response(audio: Floats, most_samples: int) -> Floats:
    level = np.abs(audio).max(axis=0)
    onset = np.argmax(level > level.max() * 10 ** (_ONSET_DB / 20))
    response = audio[:, onset : onset + most_samples].copy()
    if onset + most_samples < audio.shape[1]:  # a tail that is cut short would end in a click
        faded = round(_FADED_SHARE * most_samples)
        response[:, -faded:] *= np.linspace(1, 0, faded)
    return response
