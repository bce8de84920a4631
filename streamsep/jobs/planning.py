"""From the files and folders that a user names to a list of jobs."""

import os
from collections.abc import Sequence
from pathlib import Path

from streamsep.files.atomic import PathLike, file_identity
from streamsep.files.formats import FORMATS
from streamsep.jobs.finding import find_songs, is_folder
from streamsep.jobs.job import STEMS, Failure, Job, Request
from streamsep.jobs.naming import DEFAULT_TEMPLATE, Song, name_jobs


def plan_jobs(
    inputs: Sequence[PathLike], output_dir: PathLike, request: Request, template: str = DEFAULT_TEMPLATE
) -> tuple[list[Job], list[Failure]]:
    """Return the jobs to run, and the failures that are plain before any is run."""
    songs, failures = _gather(inputs, Path(output_dir))
    jobs = name_jobs(songs, request, template)
    # Stems that were written among the songs must not be taken for songs by the next run.
    stem_paths = {job.path(stem, format) for job in jobs for stem in STEMS for format in FORMATS}
    stem_paths = {path.absolute() for path in stem_paths}
    kept = [song for song in songs if not _is_earlier_stem(song, inputs, stem_paths)]
    if len(kept) < len(songs):
        jobs = name_jobs(kept, request, template)

    sources = {file_identity(job.source) for job in jobs} - {None}
    safe_jobs = []
    for job in jobs:
        if clash := next((path for path in job.outputs if file_identity(path) in sources), None):
            failures.append(Failure(f"{job.source}: {clash} is an input, and will not be overwritten"))
        else:
            safe_jobs.append(job)
    return safe_jobs, failures


def _gather(inputs: Sequence[PathLike], output_dir: Path) -> tuple[list[Song], list[Failure]]:
    songs: dict[str, Song] = {}  # by absolute path, so that a file that is named twice is done once
    failures = []
    several_folders = sum(map(is_folder, inputs)) > 1
    for given in inputs:
        found = [Song(given, output_dir)]
        if is_folder(given):
            top = output_dir / Path(given).resolve().name if several_folders else output_dir
            paths = find_songs(given, leave_out=output_dir)
            found = [Song(path, top / path.relative_to(given).parent) for path in paths]
            if not found:
                failures.append(Failure(f"{given}: holds no audio files"))
        for song in found:
            path = Path(song.source)
            songs.setdefault(str(Path(os.path.realpath(path.parent), path.name)), song)
    return list(songs.values()), failures


def _is_earlier_stem(song: Song, inputs: Sequence[PathLike], stem_paths: set[Path]) -> bool:
    if Path(song.source).absolute() not in stem_paths or song.source in inputs:
        return False
    from streamsep.jobs.receipts import read_receipt

    return read_receipt(song.source) is not None
