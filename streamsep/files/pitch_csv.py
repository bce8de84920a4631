"""Pitch tracks as CSV: a `time_s,f0_hz` header, then one row for each frame, with 0 where nobody sings."""

import codecs
import csv
import math
import os
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from streamsep.errors import FileError
from streamsep.files.atomic import write_text

_HEADER = "time_s,f0_hz"


def write_pitch_csv(path: str | os.PathLike[str], times_s: np.ndarray, f0_hz: np.ndarray) -> None:
    rows = (f"{time_s:.4f},{pitch_hz:.2f}" for time_s, pitch_hz in zip(times_s, f0_hz, strict=True))
    write_text(Path(path), "\n".join([_HEADER, *rows, ""]))


def read_pitch_csv(path: str | os.PathLike[str]) -> tuple[np.ndarray, np.ndarray]:
    """Return (times_s, f0_hz). Also takes the forms that spreadsheets and other pitch trackers write."""
    columns: tuple[int, int] | None = None
    times_s: list[float] = []
    pitches: list[float] = []
    for number, cells in _rows(Path(path)):
        if not times_s and (named := _named_columns(cells)):
            if "ms" in cells[named[0]]:
                raise FileError(f"{path}: the times must be in seconds, not {cells[named[0]]}")
            columns = named
            continue
        try:
            time_s, pitch_hz = (_number(cells[column]) for column in columns or (0, 1))
        except (IndexError, ValueError):
            if not (columns or times_s or cells[0][:1].isdigit()):
                continue  # a title
            time_s = pitch_hz = math.nan
        if not math.isfinite(time_s):
            raise FileError(f"{path}: line {number} is not a time in seconds and a pitch in Hz")
        if times_s and time_s <= times_s[-1]:
            raise FileError(f"{path}: the time on line {number} does not follow the one before")
        times_s.append(time_s)
        pitches.append(pitch_hz)
    f0_hz = np.array(pitches)
    if not np.isfinite(f0_hz).any():
        raise FileError(f"{path}: no pitch track found; expected rows of {_HEADER}")
    # Other trackers mark unsung frames with NaN, a blank or a negative pitch.
    return np.array(times_s), np.where(np.isfinite(f0_hz) & (f0_hz > 0), f0_hz, 0.0)


def _rows(path: Path) -> Iterator[tuple[int, list[str]]]:
    """The number and the cells of each line that is neither blank nor a comment."""
    lines = _read_lines(path)
    delimiter = next((mark for mark in ";\t,|" if sum(mark in line for line in lines) > len(lines) / 2), " ")
    for number, line in enumerate(lines, 1):
        try:
            cells = next(csv.reader([line], delimiter=delimiter, skipinitialspace=True), [])
        except csv.Error:
            raise FileError(f"{path}: is not a CSV file") from None
        cells = [cell.strip().lower() for cell in cells]
        if any(cells) and not line.startswith("# "):
            yield number, cells


def _named_columns(cells: list[str]) -> tuple[int, int] | None:
    """Where the time and the pitch are, if this row is a header."""
    time, pitch = (
        [column for column, cell in enumerate(cells) if cell.startswith(names)]
        for names in (("time",), ("f0", "freq", "pitch"))
    )
    return (time[0], pitch[0]) if time and pitch else None


def _read_lines(path: Path) -> list[str]:
    try:
        data = path.read_bytes()
    except OSError as error:
        raise FileError(f"{path}: {error.strerror}") from None
    wide = data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
    return data.decode("utf-16" if wide else "utf-8-sig", errors="replace").replace("\0", "").splitlines()


def _number(cell: str) -> float:
    return math.nan if cell in ("", "--undefined--") else float(cell.replace(",", "."))
