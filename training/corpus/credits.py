"""The tables of docs/training-data.md."""

from itertools import groupby
from pathlib import Path

import soundfile

from streamsep.errors import FileError
from training.corpus.manifest import Manifest, Part


def credit_tables(manifest: Manifest, corpus: Path) -> str:
    """A Markdown table for each kind of recording, with the minutes that `corpus` holds."""
    tables = []
    for kind, parts in groupby(manifest.parts, lambda part: Path(part.folder).parts[0]):
        head = [f"| {kind}/ | source | what | credit | terms | minutes |", "|---|---|---|---|---|--:|"]
        rows = [f"{credit_cells(part)} {_minutes(part, corpus):.1f} |" for part in parts]
        tables.append("\n".join(head + rows))
    return "\n\n".join(tables)


def credit_cells(part: Part) -> str:
    """The part's row, up to its minutes."""
    what = f"machine-generated {part.what}" if part.machine_generated else part.what
    return f"| {Path(part.folder).name} | {part.source} | {what} | {part.credit} | {part.terms} |"


def _minutes(part: Part, corpus: Path) -> float:
    seconds = 0.0
    for output in part.outputs:
        try:
            seconds += soundfile.info(corpus / output).duration
        except soundfile.LibsndfileError:
            raise FileError(f"{corpus / output}: is missing or unreadable; build the corpus first") from None
    return seconds / 60
