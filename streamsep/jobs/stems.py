"""From one file to its stems: decoded, separated and encoded as a stream."""

import dataclasses
import threading
from collections.abc import Callable, Iterator, Mapping
from pathlib import Path
from typing import Any

from streamsep.audio import Floats
from streamsep.errors import CancelledError, FileError
from streamsep.files.atomic import PathLike, refuse_to_overwrite
from streamsep.files.formats import Encoding
from streamsep.files.reading import open_audio
from streamsep.files.tags import read_tags
from streamsep.files.writing import open_writer
from streamsep.jobs.extras import missing_extras, write_extra
from streamsep.jobs.job import STEMS, Job, Request, StemFiles, stems_to_write
from streamsep.jobs.naming import Song, name_jobs
from streamsep.jobs.receipts import Receipt, receipts_to_write
from streamsep.separation import separate_blocks

Progress = Callable[[float], object]

_ENCODING_SHARE = 0.2  # of the progress, when encoding is a pass of its own


def separate_file(
    path: PathLike,
    output_dir: PathLike = "stems",
    *,
    method: str = "auto",
    stem: str | None = None,
    format: str = "wav",
    bit_depth: int | None = None,
    bit_rate_kbps: int | None = None,
    start_s: float = 0.0,
    duration_s: float | None = None,
    overwrite: bool = False,
    progress: Callable[[float], object] | None = None,
    cancel: threading.Event | None = None,
    **settings: Any,
) -> StemFiles:
    """Write `output_dir/<name>/vocals.wav` and `accompaniment.wav`, in bounded memory.

    Stems that were finished with the same settings are kept; anything else in their place raises FileError,
    unless `overwrite` is set. `progress` is called with the fraction done, from 0 to 1. Setting `cancel`
    raises CancelledError. That, or any exception from `progress`, leaves no unfinished file behind.
    `settings` are those of the paper methods.
    """
    request = Request(
        parts=stems_to_write(stem),
        method=method,
        settings=settings,
        encoding=Encoding(format, bit_depth, bit_rate_kbps),
        start_s=start_s,
        duration_s=duration_s,
        overwrite=overwrite,
    )

    def report(fraction: float) -> None:
        if progress is not None:
            progress(fraction)
        if cancel is not None and cancel.is_set() and fraction < 1:
            raise CancelledError(f"{path}: cancelled")

    return run_job(name_jobs([Song(path, Path(output_dir))], request)[0], report)


def run_job(job: Job, progress: Progress) -> StemFiles:
    """Write what is missing of the job's outputs."""
    progress(0.0)
    for path in job.outputs:
        refuse_to_overwrite(path, job.source)
    with open_audio(job.source, duration_s=job.request.duration_s):
        pass  # refuses a bad file at once, before all of it is read for its digest
    receipts = receipts_to_write(job)
    extras, notes = missing_extras(job, stems_will_change=bool(receipts))
    passes = bool(receipts) + len(extras)

    def progress_of_pass(index: int) -> Progress:
        return lambda fraction: progress(min((index + fraction) / passes, 0.999))

    gain_db = 0.0
    if receipts:
        gain_db, stem_notes = _write_stems(job, receipts, progress_of_pass(0))
        notes = stem_notes + notes
    for index, extra in enumerate(extras, start=bool(receipts)):
        write_extra(job, extra, progress_of_pass(index))
    progress(1.0)
    vocals, accompaniment = (job.path(stem) if stem in job.request.stems else None for stem in STEMS)
    return StemFiles(vocals, accompaniment, passes == 0, gain_db, tuple(notes))


def _write_stems(job: Job, receipts: Mapping[str, Receipt], progress: Progress) -> tuple[float, list[str]]:
    request = job.request
    share = 1 - _ENCODING_SHARE if request.encoding.can_clip else 1.0
    with open_audio(job.source, start_s=request.start_s, duration_s=request.duration_s) as reader:
        tags = read_tags(job.source)
        samples_read = 0

        def mix_blocks() -> Iterator[Floats]:
            nonlocal samples_read
            for block in reader.blocks(lambda fraction: progress(share * fraction)):
                samples_read += block.shape[1]
                yield block
            if samples_read == 0:
                raise FileError(f"{job.source}: has no sound after {request.start_s:g} s")

        # A stem that is not written still counts for the level, so that separate runs give a matching pair.
        with open_writer(
            [job.path(stem) if stem in receipts else None for stem in STEMS],
            reader.sample_rate,
            reader.channels,
            encoding=request.encoding,
            tags=[dataclasses.replace(tags, maker=str(receipts.get(stem, ""))) for stem in STEMS],
            layout=reader.layout,
        ) as writer:
            shape = (reader.sample_rate, reader.channels)
            for stems in separate_blocks(mix_blocks(), *shape, request.method, **request.settings):
                writer.write(*stems)
            writer.finish(lambda fraction: progress(share + (1 - share) * fraction))
        return writer.gain_db, reader.notes + [f"{job.source}: {note}" for note in writer.notes]
