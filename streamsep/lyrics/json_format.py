"""Our own format, which holds all that an alignment says of its lines."""

import json
import math
import re
from collections.abc import Sequence
from dataclasses import asdict
from typing import Any

from streamsep.lyrics.decoding import tidied, visible_rows
from streamsep.lyrics.timed import Line, LyricsError, Word

VERSION = 1


def format_json(lines: Sequence[Line]) -> str:
    # A line with no translation has just the keys that the format began with.
    stored = [
        {key: value for key, value in asdict(line).items() if key != "translations" or value}
        for line in lines
    ]
    return json.dumps({"version": VERSION, "lines": stored}, ensure_ascii=False, indent=2) + "\n"


def is_json(text: str) -> bool:
    return bool(re.match(r'\s*\{\s*"', text)) or '"start_s":' in text


def json_lines(text: str) -> list[Line]:
    try:
        stored = json.loads(text)
        version = stored["version"]
        lines = [_line(line) for line in stored["lines"]] if version == VERSION else None
    except (ValueError, TypeError, KeyError, OverflowError, RecursionError):
        raise LyricsError("is not lyrics in JSON as `streamsep align` writes them") from None
    if lines is None:
        raise LyricsError(f"is not version {VERSION} of the lyrics format; a newer streamsep may read it")
    return sorted((line for line in lines if line.text), key=lambda line: line.start_s)


def _line(stored: dict[str, Any]) -> Line:
    whole = _word(stored)
    words = tuple(map(_word, stored.get("words", ())))
    confidence = None if stored.get("confidence") is None else float(stored["confidence"])
    return Line(
        whole.start_s,
        whole.end_s,
        whole.text,
        words,
        confidence,
        tuple(map(_text, stored.get("translations", ()))),
    )


def _word(stored: dict[str, Any]) -> Word:
    start_s, end_s = float(stored["start_s"]), float(stored["end_s"])
    if not 0 <= start_s <= end_s < math.inf:
        raise ValueError
    return Word(start_s, end_s, _text(stored["text"]))


def _text(stored: str) -> str:
    return tidied(" ".join(visible_rows(stored)))
