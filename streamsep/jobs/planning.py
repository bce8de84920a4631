"""From the files, folders and playlists that a user names to a list of jobs."""

import os
from collections.abc import Callable, Iterator, Sequence
from pathlib import Path

from streamsep.errors import FileError
from streamsep.files.atomic import PathLike, file_identity
from streamsep.files.formats import FORMATS
from streamsep.files.windows_names import storable_folder
from streamsep.jobs.finding import find_songs, is_collection, is_folder
from streamsep.jobs.job import STEMS, Job, Request
from streamsep.jobs.naming import DEFAULT_TEMPLATE, NamedSong, Song, name_jobs, name_songs
from streamsep.jobs.task import AnyTask, Failure


def plan_jobs(
    inputs: Sequence[PathLike], output_dir: PathLike, request: Request, template: str = DEFAULT_TEMPLATE
) -> tuple[list[Job], list[Failure]]:
    """Return the jobs that separate `inputs`, and the failures that are plain before any is run."""
    songs, failures = _gather(inputs, Path(output_dir))
    jobs = name_jobs(songs, request, template)
    # Stems that were written among the songs must not be taken for songs by the next run.
    stem_paths = {job.path(stem, format) for job in jobs for stem in STEMS for format in FORMATS}
    stem_paths = {path.absolute() for path in stem_paths}
    kept = [song for song in songs if not _is_earlier_stem(song, inputs, stem_paths)]
    if len(kept) < len(songs):
        jobs = name_jobs(kept, request, template)
    safe_jobs, clashes = spare_inputs(jobs)
    return safe_jobs, failures + clashes


def plan_songs(
    inputs: Sequence[PathLike],
    output_dir: PathLike,
    is_result: Callable[[PathLike], bool] = lambda path: False,
) -> tuple[list[NamedSong], list[Failure]]:
    """Like `plan_jobs`, for any other work: each song, with a place of its own in `output_dir`.

    A file that is found in the very folder that it would be written to is left out if it `is_result`.
    """
    songs, failures = _gather(inputs, Path(output_dir))

    def is_earlier_result(song: Song) -> bool:
        is_in_place = file_identity(Path(song.source).parent) == file_identity(song.folder)
        return is_in_place and song.source not in inputs and is_result(song.source)

    return name_songs([song for song in songs if not is_earlier_result(song)]), failures


def spare_inputs(
    tasks: Sequence[AnyTask], others: Sequence[PathLike] = ()
) -> tuple[list[AnyTask], list[Failure]]:
    """Fail each task that would write over the source of any, or over one of `others`."""
    sources = set(map(file_identity, [*(task.source for task in tasks), *others])) - {None}
    safe, failures = [], []
    for task in tasks:
        if clash := next((path for path in task.outputs if file_identity(path) in sources), None):
            failures.append(Failure(f"{task.source}: {clash} is an input, and will not be overwritten"))
        else:
            safe.append(task)
    return safe, failures


def _gather(inputs: Sequence[PathLike], output_dir: Path) -> tuple[list[Song], list[Failure]]:
    songs: dict[str, Song] = {}  # by absolute path, so that a file that is named twice is done once
    problems: list[str] = []
    several_folders = sum(map(is_folder, inputs)) > 1

    def songs_in(collection: PathLike) -> Iterator[Song]:
        top = Path(Path(collection).resolve().name if several_folders else "")
        for path in find_songs(collection, leave_out=output_dir, refuse=problems.append):
            mirrored = top / path.relative_to(collection).parent if is_folder(collection) else Path()
            yield Song(path, storable_folder(output_dir, mirrored))

    for given in inputs:
        try:
            found = list(songs_in(given)) if is_collection(given) else [Song(given, output_dir)]
        except FileError as error:
            problems.append(str(error))
            continue
        if not found:
            problems.append(f"{given}: holds no audio files")
        for song in found:
            path = Path(song.source)
            songs.setdefault(str(Path(os.path.realpath(path.parent), path.name)), song)
    return list(songs.values()), [Failure(problem) for problem in problems]


def _is_earlier_stem(song: Song, inputs: Sequence[PathLike], stem_paths: set[Path]) -> bool:
    if Path(song.source).absolute() not in stem_paths or song.source in inputs:
        return False
    from streamsep.jobs.receipts import read_receipt

    return read_receipt(song.source) is not None
