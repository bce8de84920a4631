"""How a rerun knows what is finished.

A stem or a remix has a receipt in its "encoded by" tag, with digests of the input's content and the settings.
Being inside the file, it appears at the same instant as the result, and survives moving and copying.
"""

import hashlib
import json
import os
import re
from pathlib import Path
from typing import NamedTuple

import numpy as np

from streamsep.errors import FileError
from streamsep.files.atomic import PathLike
from streamsep.files.containers import open_local
from streamsep.files.formats import FORMATS, VIDEO_FORMATS, format_of
from streamsep.files.reading import open_audio
from streamsep.files.tags import read_maker
from streamsep.jobs.job import STEMS, Job, Request
from streamsep.registry import describe_settings

_VERSION = 1
_DIGEST_CHARACTERS = 20


class Receipt(NamedTuple):
    stem: str
    source: str
    settings: str

    def __str__(self) -> str:
        return f"streamsep receipt={_VERSION} stem={self.stem} source={self.source} settings={self.settings}"


def read_receipt(path: PathLike) -> Receipt | None:
    """None if the file has no receipt, or one of another version."""
    try:
        return parse_receipt(read_maker(path))
    except FileError:
        return None


def parse_receipt(text: str) -> Receipt | None:
    match = re.fullmatch(rf"streamsep receipt={_VERSION} stem=(\w+) source=(\w+) settings=(\w+)", text)
    return Receipt(*match.groups()) if match else None


def check_not_in_the_way(source: PathLike, path: Path, found: Receipt | None, wanted: Receipt) -> None:
    """Raise FileError if `path`, whose receipt is `found`, holds anything but the wanted result."""
    if found == wanted or not has_content(path):
        return
    if found is None:
        raise _in_the_way(source, path, "exists")
    difference = "with other settings" if found.source == wanted.source else "from a different file"
    raise _in_the_way(source, path, f"was made {difference}")


def receipts_to_write(job: Job) -> dict[str, Receipt]:
    """The wanted stems that are not finished, with their receipts.

    Raises FileError if that would replace something, or put the stems of two recordings side by side,
    and the job does not ask to overwrite.
    """
    source, settings = source_digest(job.source), _settings_digest(job.request)
    receipts = {stem: Receipt(stem, source, settings) for stem in job.request.stems}
    if job.request.overwrite:
        return receipts
    existing = {
        path: read_receipt(path)
        for path in (job.path(stem, format) for stem in STEMS for format in FORMATS)
        if has_content(path)
    }
    unfinished = {
        stem: receipt
        for stem, receipt in receipts.items()
        if existing.get(job.path(stem)) != receipt or not is_whole(job.path(stem))
    }
    for path, found in existing.items():
        if unfinished and found and found.source != source:
            raise _in_the_way(job.source, path, "was made from a different file")
    for stem, receipt in unfinished.items():
        check_not_in_the_way(job.source, job.path(stem), existing.get(job.path(stem)), receipt)
    return unfinished


def _in_the_way(source: PathLike, path: Path, reason: str) -> FileError:
    return FileError(f"{source}: {path} {reason}; choose another output folder, or pass --overwrite")


def has_content(path: Path) -> bool:
    try:
        return path.stat().st_size > 0
    except OSError:
        return False


def is_whole(path: Path) -> bool:
    """A result gets its name only when whole, but a copy of it may have been interrupted since."""
    try:
        with open_audio(path) as reader:
            if format_of(path) in VIDEO_FORMATS:  # they state their size, and their sound may end early
                return not reader.is_cut_off
            last_second_s = max(0.0, (reader.duration_s or 0) - 1)
        with open_audio(path, start_s=last_second_s) as reader:
            return sum(block.size for block in reader.blocks()) > 0 and not reader.notes
    except FileError:
        return False


def source_digest(path: PathLike) -> str:
    with open_local(path) as file:
        try:
            return hashlib.file_digest(file, "sha256").hexdigest()[:_DIGEST_CHARACTERS]
        except OSError as error:
            raise FileError(f"{path}: {error.strerror}") from None


def _settings_digest(request: Request) -> str:
    defaults = {name: default for name, default, _ in describe_settings(request.method)}
    changed = {
        name: value for name, value in request.settings.items() if _json(value) != _json(defaults[name])
    }
    encoding = request.encoding
    span_s = [float(request.start_s), float(request.duration_s or 0)]
    recipe = [request.method, changed, encoding.format, encoding.bit_depth, encoding.bit_rate_kbps, span_s]
    # These count only when they are used, so that stems from before they existed stay finished.
    if request.strength != 1:
        recipe.append({"strength": float(request.strength)})
    if request.audio_track is not None:
        recipe.append({"audio_track": int(request.audio_track)})
    return digest(recipe)


def digest(data: object) -> str:
    return hashlib.sha256(_json(data).encode()).hexdigest()[:_DIGEST_CHARACTERS]


def _json(value: object) -> str:
    return json.dumps(value, sort_keys=True, default=_plain)


def _plain(value: object) -> object:
    return os.fspath(value) if isinstance(value, os.PathLike) else np.asarray(value).tolist()
