"""Advanced SubStation (ASS) subtitles, whose `\\k` tags time each word or syllable."""

import re
import warnings
from collections.abc import Iterator, Sequence
from dataclasses import replace

from pysubs2 import Color, SSAEvent, SSAFile, SSAStyle

from streamsep.lyrics.decoding import WORD_JOINER, tidied
from streamsep.lyrics.syllables import line_from_syllables
from streamsep.lyrics.timed import Cue, Line, LyricsError, Word

# A karaoke line appears this long before its first word, so that the singer can read it.
_LEAD_IN_CS = 100
# Words turn from the secondary colour to the primary one as they are sung.
_SUNG = SSAStyle(
    fontsize=48, bold=True, primarycolor=Color(255, 215, 0), secondarycolor=Color(255, 255, 255),
    backcolor=Color(0, 0, 0, 128), shadow=1, marginl=40, marginr=40, marginv=40,
)  # fmt: skip
_GREY = Color(200, 200, 200)
_TRANSLATION = replace(_SUNG, fontsize=32, bold=False, primarycolor=_GREY, secondarycolor=_GREY)

_EVENT = re.compile(r"\s*(?:Dialogue|Comment): ?(?:Marked=)?\d*,\s*-?\d+:")
_CODES = re.compile(r"(?<!\\)\{([^{}]*)\}")
_KARAOKE_CODE = re.compile(r"\\(?:k[fo]?|K)(\d{1,7}(?:\.\d+)?)")
_DRAWING_CODE = re.compile(r"\\p[1-9]")
_ESCAPE = re.compile(r"\\([{}])|\\[hn]")


def is_ass(rows: Sequence[str]) -> bool:
    return any(row.strip().lower() == "[script info]" or _EVENT.match(row) for row in rows)


def ass_cues(rows: Sequence[str]) -> list[Cue]:
    events = list(_events(rows))
    # Aegisub's templates turn each line into many effects, and keep the line itself as a comment.
    sung = [event for event in events if event.is_comment and event.effect == "karaoke"]
    sung += [event for event in events if not event.is_comment and not (sung and event.effect == "fx")]
    return [_cue(event) for event in sung if not _DRAWING_CODE.search(event.text)]


def format_ass(lines: Sequence[Line]) -> str:
    """One event a line. `\\k` tags give the centiseconds of each word and of each pause before one."""
    subtitles, end_cs = SSAFile(), 0
    subtitles.info |= {"PlayResX": "1280", "PlayResY": "720"}
    subtitles.styles = {"Default": _SUNG, "Translation": _TRANSLATION}
    for line in lines:
        start_cs = position_cs = max(end_cs, round(100 * line.start_s) - _LEAD_IN_CS)
        syllables = []
        for word, text in zip(line.words, line.spaced_words(), strict=False):
            onset_cs, end_cs = round(100 * word.start_s), round(100 * word.end_s)
            pause = f"{{\\k{onset_cs - position_cs}}}" if onset_cs > position_cs else ""
            syllables.append(f"{pause}{{\\k{end_cs - onset_cs}}}{_escaped(text)}")
            position_cs = end_cs
        end_cs = round(100 * line.end_s)
        rows = ["".join(syllables) or _escaped(line.text), *map(_escaped, line.translations)]
        subtitles.append(SSAEvent(10 * start_cs, 10 * end_cs, r"\N{\rTranslation}".join(rows)))
    return subtitles.to_string("ass", header_notice="Written by streamsep")


def _events(rows: Sequence[str]) -> Iterator[SSAEvent]:
    # Only the events are handed over, so that a flaw in a style or a font costs nothing.
    for number, row in enumerate(rows, 1):
        if _EVENT.match(row):
            try:
                with warnings.catch_warnings(action="ignore"):
                    yield from SSAFile.from_string(row, "ass")
            except ValueError:
                raise LyricsError(f"line {number} is not a whole ASS event") from None


def _cue(event: SSAEvent) -> Cue:
    """A row with no karaoke tags, under one that has them, is its translation."""
    start_s, end_s = max(0, event.start) / 1000, max(0, event.start, event.end) / 1000
    lines: Cue = []
    under: list[str] = []
    span_s = (start_s, start_s)
    for row in event.text.split("\\N"):
        first, *codes_and_texts = _CODES.split(row)
        texts = {span_s: [_unescaped(first)]}
        for codes, text in zip(codes_and_texts[::2], codes_and_texts[1::2], strict=True):
            for centiseconds in _KARAOKE_CODE.findall(codes):
                span_s = (span_s[1], round(span_s[1] + float(centiseconds) / 100, 3))
            texts.setdefault(span_s, []).append(_unescaped(text))
        syllables = [Word(*own_span_s, "".join(parts)) for own_span_s, parts in texts.items()]
        text = tidied("".join(syllable.text for syllable in syllables))
        if text and _KARAOKE_CODE.search(row):
            lines.append(line_from_syllables(syllables))
        elif text and lines and lines[-1].words:
            under.append(text)
        elif text:
            lines.append(Line(start_s, end_s, text))
    # The event's own start is what a translation in another event shares.
    return [replace(line, start_s=start_s, translations=tuple(under) * (line is lines[-1])) for line in lines]


def _escaped(text: str) -> str:
    # ASS has no escape for a backslash, so it is parted from whatever follows it.
    return text.replace("\\", "\\" + WORD_JOINER).replace("{", "\\{").replace("}", "\\}")


def _unescaped(text: str) -> str:
    return _ESCAPE.sub(lambda escape: escape[1] or " ", text)
