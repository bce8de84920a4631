"""Separating instruments from start to finish: learn or load them, extract them, save them."""

import math
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from streamsep.audio import Floats, as_channels, check_format, silence_bad_samples
from streamsep.errors import SettingError
from streamsep.files.atomic import PathLike
from streamsep.files.formats import Encoding
from streamsep.files.instrument_file import load_instruments, save_instruments
from streamsep.files.reading import open_audio
from streamsep.files.tags import read_tags
from streamsep.files.windows_names import storable_folder
from streamsep.files.writing import open_writer
from streamsep.jobs.naming import song_name
from streamsep.papers.instruments.extraction import extract_blocks
from streamsep.papers.instruments.questions import Song, learn_from_answers, learn_from_count
from streamsep.papers.instruments.settings import Settings
from streamsep.papers.instruments.structures import MAX_INSTRUMENTS, Instrument


class InstrumentStems(NamedTuple):
    """Each has the input's shape, and together they sum to it."""

    instruments: tuple[Floats, ...]
    residual: Floats


def separate_instruments(
    audio: ArrayLike,
    sample_rate: float,
    *,
    count: int | None = None,
    answers: Mapping[float, int] | None = None,
    load: PathLike | None = None,
    save: PathLike | None = None,
    progress: Callable[[float], object] | None = None,
    **settings: Any,
) -> InstrumentStems:
    """Split `audio` into pitched instruments and the rest. It does not give drums and bass as such.

    Give exactly one of `count`, `answers` and `load`.

    Args:
        audio: Floats shaped (channels, samples) or (samples,).
        sample_rate: In Hz.
        count: The number of instruments in the song.
        answers: Maps the starts of excerpts, in seconds, to the number of instruments in each.
        load: A file that an earlier `save` wrote.
        save: Where to write the learned instruments, as JSON.
        progress: Called with the fraction extracted, from 0 to 1.
        settings: Those that `streamsep instruments --list-settings` shows.

    Returns:
        `instruments` and `residual`. Each has the shape of `audio`, and together they sum to it.

    >>> import numpy as np
    >>> import streamsep
    >>> time_s = np.arange(32000) / 16000
    >>> note = sum(0.2 / n * np.sin(2 * np.pi * 220 * n * time_s) for n in range(1, 6))
    >>> (instrument,), residual = streamsep.separate_instruments(note, 16000, count=1)
    >>> np.allclose(instrument + residual, note, atol=1e-5)
    True
    """
    mix = as_channels(audio)
    check_format(sample_rate, len(mix))
    song = _SongInMemory(mix, sample_rate, len(mix))
    plan = plan_extraction(song, Settings.checked(settings), count=count, answers=answers, load=load)
    outputs = np.empty((plan.stems + 1, *mix.shape), np.float32)
    done = 0
    for block in plan.extract(song):
        outputs[..., done : done + block.shape[-1]] = block
        done += block.shape[-1]
        if progress is not None:
            progress(done / mix.shape[1])
    if save is not None:
        save_instruments(save, plan.instruments)
    *instruments, residual = outputs.reshape(len(outputs), *np.shape(audio))
    return InstrumentStems(tuple(instruments), residual)


class Plan(NamedTuple):
    """What to extract. A song with too few notes has fewer instruments than stems; the rest stay silent."""

    instruments: list[Instrument]
    stems: int
    settings: Settings

    def extract(self, song: Song) -> Iterator[Floats]:
        """Yield (stems + 1, channels, samples), with the residual last."""
        shape = song.sample_rate, song.channels
        return extract_blocks(song.blocks(), *shape, self.instruments, self.stems, self.settings)


def plan_extraction(
    song: Song,
    settings: Settings,
    *,
    count: int | None = None,
    answers: Mapping[float, int] | None = None,
    load: PathLike | None = None,
) -> Plan:
    if sum(source is not None for source in (count, answers, load)) != 1:
        raise SettingError("give exactly one of count, answers and load")
    if count is not None:
        return Plan(learn_from_count(song, count, settings), count, settings)
    if load is not None:
        instruments = load_instruments(load)
        if instruments:
            settings = replace(settings, harmonics=len(instruments[0].harmonics_db))
        return Plan(instruments, len(instruments), settings)
    if not (isinstance(answers, Mapping) and answers):
        raise SettingError("answers must map at least one start in seconds to a count, as in {12.5: 2}")
    instruments = learn_from_answers(song, answers, settings)
    return Plan(instruments, max(len(instruments), *answers.values()), settings)


class SongFile:
    """A file as a Song. `progress`, if set, gets the fraction of each reading."""

    def __init__(
        self, path: PathLike, audio_track: int | None = None, duration_s: float | None = None
    ) -> None:
        self.path, self._audio_track, self._duration_s = path, audio_track, duration_s
        self.progress: Callable[[float], object] | None = None
        self.notes: list[str] = []
        with open_audio(path, duration_s=duration_s, audio_track=audio_track) as reader:
            self.sample_rate: float = reader.sample_rate
            self.channels, self.layout = reader.channels, reader.layout

    def blocks(self, start_s: float = 0.0, duration_s: float | None = None) -> Iterator[Floats]:
        if self._duration_s is not None:
            duration_s = min(duration_s or math.inf, self._duration_s - start_s)
            if duration_s <= 0:
                return
        with open_audio(
            self.path, start_s=start_s, duration_s=duration_s, audio_track=self._audio_track
        ) as reader:
            yield from map(silence_bad_samples, reader.blocks(self.progress))
            self.notes = reader.notes


def stem_folder(song_path: PathLike, output_dir: PathLike) -> Path:
    return storable_folder(Path(output_dir), Path(song_name(song_path)))


def earlier_stems(folder: Path, encoding: Encoding) -> list[Path]:
    return [path for path in _stem_paths(folder, MAX_INSTRUMENTS, encoding) if path.exists()]


def write_stems(song: SongFile, plan: Plan, folder: Path, encoding: Encoding) -> tuple[list[Path], list[str]]:
    """Write every stem or none, in bounded memory. Returns their paths, and notes for the user."""
    paths = _stem_paths(folder, plan.stems, encoding)
    shape = round(song.sample_rate), song.channels
    tags = read_tags(song.path)
    with open_writer(paths, *shape, encoding=encoding, tags=tags, layout=song.layout) as writer:
        for block in plan.extract(song):
            writer.write(*block)
    return paths, [*song.notes, *(f"{song.path}: {note}" for note in writer.notes)]


def _stem_paths(folder: Path, stems: int, encoding: Encoding) -> list[Path]:
    names = [*(f"instrument-{number}" for number in range(1, stems + 1)), "residual"]
    return [folder / f"{name}.{encoding.format}" for name in names]


@dataclass
class _SongInMemory:
    audio: Floats
    sample_rate: float
    channels: int

    def blocks(self, start_s: float = 0.0, duration_s: float | None = None) -> Iterator[Floats]:
        part = self.audio[:, round(start_s * self.sample_rate) :]
        if duration_s is not None:
            part = part[:, : round(duration_s * self.sample_rate)]
        step = round(self.sample_rate)
        return (silence_bad_samples(part[:, start : start + step]) for start in range(0, part.shape[1], step))
