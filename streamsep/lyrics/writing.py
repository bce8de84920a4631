"""Writes timed lyrics as LRC, ASS, SRT or JSON."""

from collections.abc import Sequence
from pathlib import Path

from streamsep.errors import SettingError
from streamsep.files.atomic import PathLike, write_text
from streamsep.lyrics.ass import format_ass
from streamsep.lyrics.captions import format_srt
from streamsep.lyrics.json_format import format_json
from streamsep.lyrics.lrc import format_lrc
from streamsep.lyrics.timed import Line

SUFFIXES = (".lrc", ".ass", ".srt", ".json")
# It needs the song and its notes as well, so `write_lyrics` cannot write it.
ULTRASTAR_SUFFIX = ".txt"


def check_suffix(path: PathLike, suffixes: Sequence[str] = SUFFIXES) -> str:
    """The suffix of `path` in lower case. Raises SettingError if it names no format."""
    suffix = Path(path).suffix.lower()
    if suffix not in suffixes:
        raise SettingError(f"{path}: the name must end in {', '.join(suffixes[:-1])} or {suffixes[-1]}")
    return suffix


def write_lyrics(path: PathLike, lines: Sequence[Line], *, word_times: bool = False) -> None:
    """Write the format that the suffix names. `word_times` is for LRC, which is written with or without."""
    suffix = check_suffix(path)
    formats = {".ass": format_ass, ".srt": format_srt, ".json": format_json}
    write_text(path, format_lrc(lines, word_times) if suffix == ".lrc" else formats[suffix](lines))
