"""A song's sound as it is played: in stereo at most, at the device's rate, and as loud as any other song."""

from collections.abc import Callable, Iterator
from contextlib import suppress
from pathlib import Path

import numpy as np
import soxr

from streamsep.audio import Floats, silence_bad_samples
from streamsep.dsp.downmix import to_stereo
from streamsep.dsp.loudness import integrated_lufs
from streamsep.errors import FileError
from streamsep.files.layouts import speakers_of_layout
from streamsep.files.reading import AudioReader, open_audio
from streamsep.karaoke.cache import Entry
from streamsep.karaoke.song import SongOptions

# ReplayGain's level, which leaves room for a singer above the music.
TARGET_LUFS = -18.0
_LARGEST_BOOST_DB = 24.0  # beyond this, a file is more likely hiss than a quiet song
_MEASURED_S = 600.0
_PIECE_SAMPLES = 8192  # short, so that no step keeps Python's lock from the worker for long


def evening_gain(path: Path, options: SongOptions, tick: Callable[[], object] = lambda: None) -> float:
    """Decodes the song, unless its loudness is in the cache. Raises FileError, or what `tick` raises."""
    if options.keep_loudness:
        return 1.0
    entry = Entry(path, "loudness", options.audio_track)
    match entry.read():
        case {"lufs": float() | None as lufs}:
            pass
        case _:
            with open_audio(path, duration_s=_MEASURED_S, audio_track=options.audio_track) as reader:
                lufs = integrated_lufs(_as_far_as_readable(reader, tick), reader.sample_rate)
            with suppress(FileError):  # preparing the song tells the user of a cache that cannot be written
                entry.write({"lufs": lufs})
    return 1.0 if lufs is None else 10 ** (min(TARGET_LUFS - lufs, _LARGEST_BOOST_DB) / 20)


def resampled(reader: AudioReader, sample_rate: int) -> Iterator[Floats]:
    channels = min(2, reader.channels)
    resampler = soxr.ResampleStream(reader.sample_rate, sample_rate, channels)
    for piece in _folded(reader):
        yield resampler.resample_chunk(np.ascontiguousarray(piece.T)).T
    yield resampler.resample_chunk(np.zeros((0, channels), np.float32), last=True).T


def _folded(reader: AudioReader) -> Iterator[Floats]:
    speakers = speakers_of_layout(reader.layout)
    for block in reader.blocks():
        for start in range(0, block.shape[1], _PIECE_SAMPLES):
            yield to_stereo(silence_bad_samples(block[:, start : start + _PIECE_SAMPLES]), speakers)


def _as_far_as_readable(reader: AudioReader, tick: Callable[[], object]) -> Iterator[Floats]:
    with suppress(FileError):  # it is reported once the song has played that far
        for piece in _folded(reader):
            tick()
            yield piece
