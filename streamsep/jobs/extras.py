"""What can be written beside the stems: the sung stretches as labels, and a picture."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path

from streamsep.audio import Stems
from streamsep.files.reading import open_audio
from streamsep.jobs.job import EXTRA_EXTENSIONS, STEMS, Job


def missing_extras(job: Job, stems_will_change: bool) -> tuple[list[str], list[str]]:
    """The extras to write, and a note for each that is kept although it is older than the stems."""
    missing, notes = [], []
    for extra in (part for part in job.request.parts if part in EXTRA_EXTENSIONS):
        path = job.path(extra)
        if job.request.overwrite or not path.exists():
            missing.append(extra)
        elif stems_will_change or path.stat().st_mtime < job.path(job.request.stems[0]).stat().st_mtime:
            notes.append(f"{path}: is from an earlier run, and was kept; --overwrite replaces it")
    return missing, notes


def write_extra(job: Job, extra: str, progress: Callable[[float], object]) -> None:
    """Times count from the beginning of the stems."""
    {"labels": _write_labels, "plot": _write_plot}[extra](job, progress)


def _write_labels(job: Job, progress: Callable[[float], object]) -> None:
    from streamsep.files.labels import write_labels
    from streamsep.papers.casa import sung_stretches

    request = job.request
    settings = request.settings if request.method == "casa" else {}
    with job.open_source() as reader:
        stretches_s = sung_stretches(reader.blocks(progress), reader.sample_rate, reader.channels, **settings)
    write_labels(job.path("labels"), stretches_s)


def _write_plot(job: Job, progress: Callable[[float], object]) -> None:
    from streamsep.files.plots import SeparationPlot
    from streamsep.offline.voice_pitch import track_voice_pitch

    pitch = job.request.settings.get("pitch_track")
    if pitch is None:
        with job.open_source() as reader:
            blocks = reader.blocks(lambda fraction: progress(fraction / 2))
            track = track_voice_pitch(blocks, reader.sample_rate, reader.channels)
        pitch = (track.times_s, track.f0_hz)
    with _open_stems(job, lambda fraction: progress((1 + fraction) / 2)) as (sample_rate, stem_blocks):
        picture = SeparationPlot(sample_rate)
        for stems in stem_blocks:
            picture.add(*stems)
    picture.save(job.path("plot"), pitch=pitch, title=Path(job.source).name)


@contextmanager
def _open_stems(job: Job, progress: Callable[[float], object]) -> Iterator[tuple[int, Iterator[Stems]]]:
    """Yield the rate and the blocks of both stems: read back if both were written, else separated again."""
    request = job.request
    if len(request.stems) == len(STEMS):
        with open_audio(job.path("vocals")) as vocals, open_audio(job.path("accompaniment")) as rest:
            yield vocals.sample_rate, map(Stems, vocals.blocks(progress), rest.blocks())
    else:
        with job.open_source() as mix:
            yield mix.sample_rate, request.separate(mix.blocks(progress), mix.sample_rate, mix.channels)
