"""What the corpus is made of. `manifest.toml` describes the format."""

import csv
import tomllib
from collections import defaultdict
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from streamsep.errors import FileError
from training.corpus.preparation import Preparation

MANIFEST = Path(__file__).with_name("manifest.toml")


@dataclass(frozen=True)
class Ingredient:
    pattern: str  # within the source: a file, or several if it has a *
    gain_db: float


@dataclass(frozen=True)
class Part:
    """What one source gives to one folder of the corpus."""

    folder: str
    source: str
    revision: str
    what: str
    credit: str
    terms: str
    machine_generated: bool
    preparation: Preparation
    outputs: dict[str, list[Ingredient]]  # by path within the corpus


@dataclass(frozen=True)
class Manifest:
    parts: list[Part]
    rendered_songs: dict[str, int]  # by folder

    @property
    def folders(self) -> list[str]:
        return [*dict.fromkeys(part.folder for part in self.parts), *self.rendered_songs]

    def only(self, folders: list[str]) -> "Manifest":
        return Manifest(
            [part for part in self.parts if part.folder in folders],
            {folder: songs for folder, songs in self.rendered_songs.items() if folder in folders},
        )


def read_manifest(path: Path = MANIFEST) -> Manifest:
    try:
        tables = tomllib.loads(path.read_text("utf-8"))
        parts = [_part(table, tables["revisions"], path.parent / "files") for table in tables["part"]]
    except OSError as error:
        raise FileError(f"{error.filename}: {error.strerror}") from None
    except KeyError as error:
        raise FileError(f"{path}: {error} is missing") from None
    except (TypeError, ValueError) as error:
        raise FileError(f"{path}: {error}") from None
    return Manifest(parts, tables.get("rendered_songs", {}))


def _part(table: dict[str, Any], revisions: dict[str, str], lists: Path) -> Part:
    folder, source, under = table["folder"], table["source"], table.pop("under", ".")
    listing = lists / f"{folder}.tsv"
    outputs = defaultdict(list)
    with listing.open(encoding="utf-8", newline="") as file:
        for row in csv.DictReader(file, delimiter="\t", quoting=csv.QUOTE_NONE):
            if row["source"] == source:
                ingredient = Ingredient(Path(under, row["file"]).as_posix(), float(row.get("gain_db") or 0))
                outputs[f"{folder}/{row['output']}.wav"].append(ingredient)
    if not outputs:
        raise FileError(f"{listing}: lists no file of {source}")
    preparation = Preparation(**table.pop("prepare", {}))
    table.setdefault("machine_generated", False)
    return Part(**table, revision=revisions[source], preparation=preparation, outputs=dict(outputs))
