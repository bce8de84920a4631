"""Learned instruments, stored as JSON."""

import json
from collections.abc import Sequence
from numbers import Real
from pathlib import Path
from typing import Any

import numpy as np

from streamsep.errors import FileError
from streamsep.files.atomic import PathLike, write_text
from streamsep.offline.settings import within
from streamsep.papers.instruments.settings import Settings
from streamsep.papers.instruments.structures import MAX_INSTRUMENTS, Instrument

_FORMAT = "streamsep-instruments"
_VERSION = 1
_MAX_BYTES = 1_000_000


def save_instruments(path: PathLike, instruments: Sequence[Instrument]) -> None:
    entries = [
        {"pitch_hz": round(pitch_hz, 2), "harmonics_db": [round(level, 2) for level in harmonics_db.tolist()]}
        for harmonics_db, pitch_hz in instruments
    ]
    document = {"format": _FORMAT, "version": _VERSION, "instruments": entries}
    write_text(path, json.dumps(document, indent=2) + "\n")


def load_instruments(path: PathLike) -> list[Instrument]:
    """The instruments in a file, which all have the same number of harmonics."""
    document = _read_json(path)
    if not isinstance(document, dict) or document.get("format") != _FORMAT:
        raise FileError(f'{path}: is not a file of instruments: it lacks "format": "{_FORMAT}"')
    if not within(Real, 0, 1e9)(version := document.get("version")):
        raise FileError(f'{path}: "version" must be a number, written without quotes')
    if version != _VERSION:
        raise FileError(f"{path}: has version {version!r}, but this streamsep reads version {_VERSION}")
    entries = document.get("instruments")
    if not isinstance(entries, list) or len(entries) > MAX_INSTRUMENTS:
        raise FileError(f'{path}: "instruments" must be a list of at most {MAX_INSTRUMENTS}')
    instruments = [_parse(entry, f"{path}: instrument {number}") for number, entry in enumerate(entries, 1)]
    if len({len(instrument.harmonics_db) for instrument in instruments}) > 1:
        raise FileError(f"{path}: its instruments have different numbers of harmonics")
    return instruments


def _read_json(path: PathLike) -> Any:
    try:
        with Path(path).open("rb") as file:
            data = file.read(_MAX_BYTES + 1)
        if len(data) > _MAX_BYTES:
            raise FileError(f"{path}: is too long for a file of instruments")
        # Given bytes, json recognises UTF-8, UTF-16 and UTF-32, with or without a byte-order mark.
        return json.loads(data, parse_int=lambda text: int(text) if len(text) < 10 else float(text))
    except OSError as error:
        raise FileError(f"{path}: {error.strerror}") from None
    except json.JSONDecodeError as error:
        raise FileError(f"{path}: line {error.lineno} is not valid JSON: {error.msg}") from None
    except (UnicodeDecodeError, RecursionError):
        raise FileError(f"{path}: is not a file of instruments, which is JSON in UTF-8") from None


def _parse(entry: Any, where: str) -> Instrument:
    if not (isinstance(entry, dict) and within(Real, 10, 10_000)(entry.get("pitch_hz"))):
        raise FileError(f'{where}: "pitch_hz" must be a number from 10 to 10000')
    levels_db = entry.get("harmonics_db")
    if not (isinstance(levels_db, list) and all(map(within(Real, -120, 120), levels_db))):
        raise FileError(f'{where}: "harmonics_db" must be a list of numbers from -120 to 120')
    if not (rule := Settings.rules()["harmonics"]).accepts(len(levels_db)):
        raise FileError(f'{where}: the length of "harmonics_db" must be {rule.allowed}')
    return Instrument(np.array(levels_db, np.float32) - max(levels_db), float(entry["pitch_hz"]))
