"""Finds the sung lines, and their times if there are any, in lyrics of every format that we read."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import islice

from streamsep.files.atomic import PathLike
from streamsep.lyrics.ass import ass_cues, is_ass
from streamsep.lyrics.captions import caption_cues, is_captions
from streamsep.lyrics.chords import without_chords
from streamsep.lyrics.decoding import MAX_FILE_BYTES, read_text, tidied, visible_rows
from streamsep.lyrics.furniture import without_furniture, without_markup
from streamsep.lyrics.headings import is_sung
from streamsep.lyrics.json_format import is_json, json_lines
from streamsep.lyrics.lrc import lrc_cues, split_time_tags, without_time_tags
from streamsep.lyrics.repeats import written_out
from streamsep.lyrics.sequence import in_sung_order
from streamsep.lyrics.syllables import sylt_cues
from streamsep.lyrics.timed import Cue, Line, LyricsError, blaming
from streamsep.lyrics.ultrastar import is_ultrastar, ultrastar_cues

_MAX_ROWS = 30_000
_QUOTED_PIECES = 3
_QUOTED_CHARACTERS = 30


@dataclass(frozen=True)
class Lyrics:
    """The times of `lines` are 0 unless `timed`. `notes` tell the user what was left out or guessed."""

    lines: tuple[Line, ...]
    timed: bool
    notes: tuple[str, ...] = ()

    def __post_init__(self) -> None:
        if not self.lines:
            raise LyricsError("; ".join(("the lyrics are empty", *self.notes)))


def read_lyrics(path: PathLike, encoding: str | None = None) -> Lyrics:
    """The format is told from the contents, whatever the file's name."""
    text, doubts = read_text(path, encoding)
    with blaming(path):
        lyrics = parse_lyrics(text)
    return replace(lyrics, notes=doubts + lyrics.notes)


def parse_lyrics(text: str) -> Lyrics:
    if len(text) > MAX_FILE_BYTES:
        raise LyricsError(f"the lyrics are too long for a song ({len(text)} characters)")
    if is_json(text):
        return Lyrics(tuple(json_lines(text)), timed=True)
    rows = visible_rows(text)
    _check_rows(len(rows))
    for is_format, cues in ((is_ass, ass_cues), (is_captions, caption_cues), (is_ultrastar, ultrastar_cues)):
        if is_format(rows):
            return _from_cues(cues(rows))
    rows = visible_rows(without_markup(text))
    _check_rows(len(rows))
    return (
        _from_cues(lrc_cues(rows)) if _is_lrc(rows) else _from_plain([without_time_tags(row) for row in rows])
    )


def parse_sylt(entries: Sequence[tuple[float, str]]) -> Lyrics:
    """From the (start in seconds, text) of an ID3 tag."""
    _check_rows(len(entries))
    return _from_cues(sylt_cues(entries))


def _check_rows(count: int) -> None:
    if count > _MAX_ROWS:
        raise LyricsError(f"the lyrics are too long for a song ({count} lines)")


def _is_lrc(rows: Sequence[str]) -> bool:
    """Lyrics whose timing was begun and not finished are plain."""
    tagged = [bool(starts_s) for starts_s, body in map(split_time_tags, rows) if is_sung(body)]
    return any(tagged[-3:]) and 2 * sum(tagged) >= len(tagged)


def _from_plain(rows: Sequence[str]) -> Lyrics:
    kept, notes = _cleaned(rows)
    lines = written_out([row for row in kept if row is not None])
    return Lyrics(tuple(Line(0.0, 0.0, line) for line in lines), timed=False, notes=notes)


def _from_cues(cues: Sequence[Cue]) -> Lyrics:
    cues = sorted(filter(None, cues), key=lambda cue: cue[0].start_s)
    rows = [line.text for cue in cues for line in cue]
    _check_rows(len(rows))
    # Some programs give every line the time 0.
    if cues and cues[-1][0].start_s == 0 and len(cues) > 1:
        return _from_plain(rows)
    kept, notes = _cleaned(rows)
    texts = iter(kept)
    cleaned = [list(_retyped(cue, texts)) for cue in cues]
    return Lyrics(tuple(in_sung_order(cleaned)), timed=True, notes=notes)


def _retyped(cue: Cue, texts: Iterator[str | None]) -> Iterator[Line]:
    for line, text in zip(cue, islice(texts, len(cue)), strict=True):
        if text:
            yield line if text == line.text else replace(line, text=text, words=())


def _cleaned(rows: Sequence[str]) -> tuple[list[str | None], tuple[str, ...]]:
    """Each row as it is sung, or None if nothing of it is, and what to tell the user."""
    unfurnished, furniture = without_furniture(rows)
    present = [row for row in unfurnished if row is not None]
    bare = without_chords(present)
    chords = [tidied(row) for row, left in zip(present, bare, strict=True) if left is None]
    inline = sum(left not in (None, row) for row, left in zip(present, bare, strict=True))
    notes = [f"left out text that is not sung: {_quoted(furniture)}"] if furniture else []
    notes += [f"left out chords: {_quoted(chords)}"] if chords else []
    notes += [f"left out the chords within {inline} line{'s' * (inline > 1)}"] if inline else []
    remaining = iter(bare)
    kept = (None if row is None else next(remaining) for row in unfurnished)
    return [row and tidied(row) for row in kept], tuple(notes)


def _quoted(pieces: Sequence[str]) -> str:
    different = list(dict.fromkeys(pieces))
    shown = [
        f'"{piece[:_QUOTED_CHARACTERS]}{"..." * (len(piece) > _QUOTED_CHARACTERS)}"'
        for piece in different[:_QUOTED_PIECES]
    ]
    more = len(different) - len(shown)
    return ", ".join(shown) + f" and {more} more" * bool(more)
