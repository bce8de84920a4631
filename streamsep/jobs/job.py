"""What is to be made from one file, and what came of it. Plain data, so it can travel to a worker.

The command line imports this, so whatever is heavy loads only where a job runs.
"""

from collections.abc import Iterable, Iterator, Mapping
from contextlib import AbstractContextManager
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Any

from streamsep.errors import SettingError
from streamsep.files.atomic import PathLike
from streamsep.files.formats import Encoding
from streamsep.files.span import check_span
from streamsep.jobs.task import Progress
from streamsep.methods import check_method
from streamsep.strength import check_strength

if TYPE_CHECKING:
    from streamsep.audio import Floats, Stems
    from streamsep.files.reading import AudioReader

STEMS = ("vocals", "accompaniment")
STEM_SYNONYMS = {"instrumental": "accompaniment"}
EXTRA_EXTENSIONS = {"labels": "txt", "plot": "png"}


@dataclass(frozen=True, kw_only=True)
class Request:
    """What is wanted of every input. `parts` names the stems and the extras to write."""

    parts: tuple[str, ...] = STEMS
    method: str = "auto"
    strength: float = 1.0
    settings: Mapping[str, Any] = field(default_factory=dict)
    encoding: Encoding = field(default_factory=Encoding)
    start_s: float = 0.0
    duration_s: float | None = None
    audio_track: int | None = None
    overwrite: bool = False

    def __post_init__(self) -> None:
        check_method(self.method)
        check_strength(self.strength)
        check_span(self.start_s, self.duration_s, self.audio_track)
        if self.settings:
            from streamsep.registry import check_settings

            check_settings(self.method, self.settings)

    @property
    def stems(self) -> list[str]:
        return [part for part in self.parts if part in STEMS]

    def separate(self, blocks: Iterable["Floats"], sample_rate: int, channels: int) -> Iterator["Stems"]:
        from streamsep.separation import separate_blocks

        return separate_blocks(
            blocks, sample_rate, channels, self.method, strength=self.strength, **self.settings
        )


@dataclass(frozen=True)
class Job:
    """The Task of separating one file. `bases` holds every possible part's path, less its extension."""

    source: PathLike
    bases: Mapping[str, Path]
    request: Request

    def path(self, part: str, format: str | None = None) -> Path:
        extension = EXTRA_EXTENSIONS.get(part) or format or self.request.encoding.format
        return Path(f"{self.bases[part]}.{extension}")

    @property
    def outputs(self) -> list[Path]:
        return [self.path(part) for part in self.request.parts]

    def open_source(self) -> "AbstractContextManager[AudioReader]":
        from streamsep.files.reading import open_audio

        request = self.request
        return open_audio(
            self.source,
            start_s=request.start_s,
            duration_s=request.duration_s,
            audio_track=request.audio_track,
        )

    def run(self, progress: Progress) -> "StemFiles":
        from streamsep.jobs.stems import run_job

        return run_job(self, progress)


@dataclass(frozen=True)
class StemFiles:
    """The result for one file. The path of a stem that was not asked for is None.

    `skipped` says that everything was there already. `gain_db` is what this run lowered the stems by to
    avoid clipping, as a negative number, or 0. `notes` holds lines to show to the user.
    """

    vocals: Path | None
    accompaniment: Path | None
    skipped: bool
    gain_db: float
    notes: tuple[str, ...]


def stems_to_write(stem: str | None) -> tuple[str, ...]:
    stem = STEM_SYNONYMS.get(stem, stem) if isinstance(stem, str) else stem
    if stem not in (None, *STEMS):
        raise SettingError(f"stem {stem!r} is unknown; choose from {', '.join(STEMS)}")
    return STEMS if stem is None else (stem,)
