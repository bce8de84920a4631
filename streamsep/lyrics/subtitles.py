"""Writes timed lyrics as LRC, ASS, SRT or JSON."""

import json
import re
from collections.abc import Sequence
from dataclasses import asdict
from pathlib import Path

from streamsep.errors import SettingError
from streamsep.files.atomic import PathLike, write_text
from streamsep.lyrics.decoding import WORD_JOINER
from streamsep.lyrics.lrc import format_lrc
from streamsep.lyrics.timed import Line

SUFFIXES = (".lrc", ".ass", ".srt", ".json")

# A karaoke line appears this long before its first word, so that the singer can read it.
_LEAD_IN_CS = 100
# Words turn from white (SecondaryColour) to yellow (PrimaryColour) as they are sung.
_ASS_STYLE = {
    "Name": "Default", "Fontname": "Arial", "Fontsize": 48, "PrimaryColour": "&H0000D7FF",
    "SecondaryColour": "&H00FFFFFF", "OutlineColour": "&H00000000", "BackColour": "&H80000000",
    "Bold": -1, "Italic": 0, "Underline": 0, "StrikeOut": 0, "ScaleX": 100, "ScaleY": 100, "Spacing": 0,
    "Angle": 0, "BorderStyle": 1, "Outline": 2, "Shadow": 1, "Alignment": 2,
    "MarginL": 40, "MarginR": 40, "MarginV": 40, "Encoding": 1,
}  # fmt: skip
_ASS_HEADER = f"""\
[Script Info]
ScriptType: v4.00+
PlayResX: 1280
PlayResY: 720
ScaledBorderAndShadow: yes

[V4+ Styles]
Format: {", ".join(_ASS_STYLE)}
Style: {",".join(map(str, _ASS_STYLE.values()))}

[Events]
Format: Layer, Start, End, Style, Name, MarginL, MarginR, MarginV, Effect, Text
"""
# Where SRT players see the start of an HTML tag, an ASS or MicroDVD code, or a time.
_SRT_MARKUP = re.compile(r"<(?=[^<>]*>)|\{(?=\\|[A-Za-z]:)|\\(?=[Nnh{}])|--(?=>)")


def check_suffix(path: PathLike) -> str:
    """The suffix of `path` in lower case. Raises SettingError if it names no format."""
    suffix = Path(path).suffix.lower()
    if suffix not in SUFFIXES:
        raise SettingError(f"{path}: the name must end in {', '.join(SUFFIXES[:-1])} or {SUFFIXES[-1]}")
    return suffix


def write_lyrics(path: PathLike, lines: Sequence[Line], *, word_times: bool = False) -> None:
    """Write the format that the suffix names. `word_times` is for LRC, which is written with or without."""
    suffix = check_suffix(path)
    formats = {".ass": format_ass, ".srt": format_srt, ".json": format_json}
    write_text(path, format_lrc(lines, word_times) if suffix == ".lrc" else formats[suffix](lines))


def format_json(lines: Sequence[Line]) -> str:
    return json.dumps({"version": 1, "lines": list(map(asdict, lines))}, ensure_ascii=False, indent=2) + "\n"


def format_srt(lines: Sequence[Line]) -> str:
    cues = []
    for number, line in enumerate(lines, 1):
        text = _SRT_MARKUP.sub(rf"\g<0>{WORD_JOINER}", line.text)
        cues.append(f"{number}\n{_srt_stamp(line.start_s)} --> {_srt_stamp(line.end_s)}\n{text}\n\n")
    return "".join(cues)


def format_ass(lines: Sequence[Line]) -> str:
    """One event a line. `\\k` tags give the centiseconds of each word and of each pause before one."""
    events, end_cs = [], 0
    for line in lines:
        start_cs = position_cs = max(end_cs, round(100 * line.start_s) - _LEAD_IN_CS)
        syllables = []
        for word in line.words:
            onset_cs, end_cs = round(100 * word.start_s), round(100 * word.end_s)
            pause = f"{{\\k{onset_cs - position_cs}}}" if onset_cs > position_cs else ""
            syllables.append(f"{pause}{{\\k{end_cs - onset_cs}}}{_ass_text(word.text)}")
            position_cs = end_cs
        end_cs = round(100 * line.end_s)
        text = " ".join(syllables) or _ass_text(line.text)
        events.append(f"Dialogue: 0,{_ass_stamp(start_cs)},{_ass_stamp(end_cs)},Default,,0,0,0,,{text}\n")
    return _ASS_HEADER + "".join(events)


def _ass_text(text: str) -> str:
    # ASS has no escape for a backslash, so it is parted from whatever follows it.
    return text.replace("\\", "\\" + WORD_JOINER).replace("{", "\\{").replace("}", "\\}")


def _ass_stamp(time_cs: int) -> str:
    return f"{time_cs // 360_000}:{time_cs // 6000 % 60:02}:{time_cs // 100 % 60:02}.{time_cs % 100:02}"


def _srt_stamp(time_s: float) -> str:
    time_ms = round(1000 * time_s)
    return (
        f"{time_ms // 3_600_000:02}:{time_ms // 60_000 % 60:02}:{time_ms // 1000 % 60:02},{time_ms % 1000:03}"
    )
