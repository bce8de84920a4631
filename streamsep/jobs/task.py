"""What a batch needs of the work on one file, whatever that work is."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Protocol, TypeVar

from streamsep.files.atomic import PathLike

Progress = Callable[[float], object]


@dataclass(frozen=True, kw_only=True)
class Done:
    """`skipped` says that everything was there already. `notes` holds lines to show to the user."""

    skipped: bool
    notes: tuple[str, ...] = ()


@dataclass(frozen=True)
class Failure:
    """One line that names the input and the cause."""

    message: str


class Result(Protocol):
    @property
    def skipped(self) -> bool: ...

    @property
    def notes(self) -> tuple[str, ...]: ...


Outcome = Result | Failure


class Task(Protocol):
    """It travels to a worker, so it must pickle."""

    @property
    def source(self) -> PathLike: ...

    @property
    def outputs(self) -> Sequence[Path]: ...

    def run(self, progress: Progress) -> Result:
        """Write what is missing of the outputs."""


AnyTask = TypeVar("AnyTask", bound=Task)
