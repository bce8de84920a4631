"""What is to be made from one file, and what came of it. Plain data, so it can travel to a worker."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from streamsep.errors import SettingError
from streamsep.files.atomic import PathLike
from streamsep.files.formats import Encoding
from streamsep.files.span import check_span
from streamsep.methods import check_method

STEMS = ("vocals", "accompaniment")
EXTRA_EXTENSIONS = {"labels": "txt", "plot": "png"}


@dataclass(frozen=True, kw_only=True)
class Request:
    """What is wanted of every input. `parts` names the stems and the extras to write."""

    parts: tuple[str, ...] = STEMS
    method: str = "auto"
    settings: Mapping[str, Any] = field(default_factory=dict)
    encoding: Encoding = field(default_factory=Encoding)
    start_s: float = 0.0
    duration_s: float | None = None
    overwrite: bool = False

    def __post_init__(self) -> None:
        check_method(self.method)
        check_span(self.start_s, self.duration_s)
        if self.settings:
            from streamsep.registry import check_settings

            check_settings(self.method, self.settings)

    @property
    def stems(self) -> list[str]:
        return [part for part in self.parts if part in STEMS]


@dataclass(frozen=True)
class Job:
    """`bases` holds the path, less its extension, of every possible part, wanted or not."""

    source: PathLike
    bases: Mapping[str, Path]
    request: Request

    def path(self, part: str, format: str | None = None) -> Path:
        extension = EXTRA_EXTENSIONS.get(part) or format or self.request.encoding.format
        return Path(f"{self.bases[part]}.{extension}")

    @property
    def outputs(self) -> list[Path]:
        return [self.path(part) for part in self.request.parts]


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


@dataclass(frozen=True)
class Failure:
    """One line that names the input and the cause."""

    message: str


Outcome = StemFiles | Failure


def stems_to_write(stem: str | None) -> tuple[str, ...]:
    if stem not in (None, *STEMS):
        raise SettingError(f"stem {stem!r} is unknown; choose from {', '.join(STEMS)}")
    return STEMS if stem is None else (stem,)
