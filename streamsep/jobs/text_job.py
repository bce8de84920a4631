"""A task whose results have no tag for a receipt, such as subtitles. Theirs lie hidden beside them."""

import unicodedata
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from streamsep.files.atomic import PathLike, check_output, write_text
from streamsep.jobs.receipts import (
    Receipt,
    check_not_in_the_way,
    digest,
    has_content,
    parse_receipt,
    source_digest,
)
from streamsep.jobs.task import Done, Progress


@dataclass(frozen=True)
class TextJob:
    """`write`, a module-level function, writes a job's outputs and returns lines for the user.

    A rerun skips an output made from the same `source`, `other_inputs` and `settings`, even if it has been
    edited since. `settings` are plain data, fit for JSON.
    """

    source: PathLike
    outputs: Sequence[Path]
    write: Callable[["TextJob", Progress], Iterable[str]]
    settings: Mapping[str, Any] = field(default_factory=dict)
    other_inputs: Sequence[PathLike] = ()
    overwrite: bool = False

    def run(self, progress: Progress) -> Done:
        for path in self.outputs:
            check_output(path, self.source, *self.other_inputs, overwrite=True)
        sources = [source_digest(path) for path in (self.source, *self.other_inputs)]
        receipt = Receipt("text", digest(sources), digest(dict(self.settings)))
        if not self.overwrite:
            for path in self.outputs:
                check_not_in_the_way(self.source, path, _found(path), receipt)
        missing = [path for path in self.outputs if self.overwrite or not has_content(path)]
        if not missing:
            return Done(skipped=True)
        notes = tuple(self.write(replace(self, outputs=tuple(missing)), progress))
        for path in missing:
            write_text(_receipt_path(path), f"{receipt}\n")
        return Done(skipped=False, notes=notes)


def has_receipt(path: Path) -> bool:
    """Whether a TextJob wrote `path`."""
    return _found(path) is not None


def _receipt_path(output: Path) -> Path:
    # A digest stands for the name, which may already be as long as the file system allows.
    return output.with_name(f".receipt-{digest(unicodedata.normalize('NFC', output.name))}")


def _found(output: Path) -> Receipt | None:
    try:
        return parse_receipt(_receipt_path(output).read_text("ascii", errors="replace").strip())
    except OSError:
        return None
