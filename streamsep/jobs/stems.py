"""From one file to its stems: decoded, separated and encoded as a stream."""

import dataclasses
import threading
from collections import deque
from collections.abc import Callable, Iterator, Mapping
from pathlib import Path
from typing import Any

from streamsep.audio import Floats
from streamsep.errors import CancelledError, FileError
from streamsep.files.atomic import PathLike, refuse_to_overwrite
from streamsep.files.formats import Encoding
from streamsep.files.tags import read_tags
from streamsep.files.writing import open_writer
from streamsep.jobs.extras import missing_extras, write_extra
from streamsep.jobs.job import STEMS, Job, Request, StemFiles, stems_to_write
from streamsep.jobs.naming import Song, name_jobs
from streamsep.jobs.receipts import Receipt, receipts_to_write
from streamsep.jobs.task import Progress
from streamsep.text import printable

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
    strength: float = 1.0,
    audio_track: int | None = None,
    **settings: Any,
) -> StemFiles:
    """Write `output_dir/<name>/vocals.wav` and `accompaniment.wav`, in bounded memory.

    Stems that were finished with the same settings are kept; anything else in their place raises FileError,
    unless `overwrite` is set.

    Args:
        path: An audio or video file. The stems of a video start with its picture.
        output_dir: The folder for the results, made if need be.
        method: How to separate, as in `separate`.
        stem: "vocals" or "accompaniment", to write only that one.
        format: "wav", "flac", "mp3", "m4a", "ogg" or "opus".
        bit_depth: 16, 24 or, for WAV, 32 (float). The largest is the default.
        bit_rate_kbps: For the lossy formats, in kbit/s for all channels together.
        start_s: Where to begin, in seconds.
        duration_s: How many seconds to separate; all, by default.
        overwrite: Replace existing results.
        progress: Called with the fraction done, from 0 to 1. An exception from it stops the run.
        cancel: Setting it raises CancelledError. A stopped run leaves no unfinished file behind.
        strength: From 1, the most faithful split, to 10; more takes more voice out, and some band with it.
        audio_track: Which sound track, counting from 1; by default the one that players choose.
        settings: Those of the method.

    Returns:
        The paths `vocals` and `accompaniment`, whether the file was `skipped` as finished, the `gain_db`
        that kept the stems from clipping, and `notes` to show to the user.

    >>> import streamsep
    >>> result = streamsep.separate_file("song.wav", "out", format="flac", duration_s=2)
    >>> result.accompaniment.as_posix()
    'out/song/accompaniment.flac'
    >>> streamsep.separate_file("song.wav", "out", format="flac", duration_s=2).skipped
    True
    """
    request = Request(
        parts=stems_to_write(stem),
        method=method,
        strength=strength,
        settings=settings,
        encoding=Encoding(format, bit_depth, bit_rate_kbps),
        start_s=start_s,
        duration_s=duration_s,
        audio_track=audio_track,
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
    with job.open_source() as reader:  # refuses a bad file at once, before all of it is read for its digest
        if reader.is_cut_off:
            deque(reader.blocks(), maxlen=0)  # and a large loss, before the rest is separated in vain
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
    return StemFiles(vocals, accompaniment, passes == 0, gain_db, tuple(map(printable, notes)))


def _write_stems(job: Job, receipts: Mapping[str, Receipt], progress: Progress) -> tuple[float, list[str]]:
    request = job.request
    share = 1 - _ENCODING_SHARE if request.encoding.can_clip else 1.0
    with job.open_source() as reader:
        tags = read_tags(job.source)
        if request.start_s:
            tags = dataclasses.replace(tags, timed_lyrics=())  # their times are those of the whole song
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
            for stems in request.separate(mix_blocks(), reader.sample_rate, reader.channels):
                writer.write(*stems)
            writer.finish(lambda fraction: progress(share + (1 - share) * fraction))
        return writer.gain_db, reader.notes + [f"{job.source}: {note}" for note in writer.notes]
