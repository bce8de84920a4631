"""Turns the cues of a timed file into one line after another, each with its translations."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import accumulate, groupby, pairwise

from streamsep.lyrics.decoding import MAX_FILE_BYTES
from streamsep.lyrics.headings import REPEAT_MARK, is_sung, times_sung, without_leading_heading
from streamsep.lyrics.languages import language_scores, script_of
from streamsep.lyrics.repeats import repeated
from streamsep.lyrics.timed import Cue, Line, LyricsError

# Subtitles in two languages have two rows in nearly every cue. So may those whose lines are just long.
_TWO_ROW_SHARE = 0.8
_FOREIGN_NATS = 12.0


def in_sung_order(cues: Sequence[Cue]) -> list[Line]:
    """`cues` are in order of time. Where several share a time, the first is sung."""
    kept = ([line for line in cue if is_sung(line.text) or REPEAT_MARK.fullmatch(line.text)] for cue in cues)
    cues = list(filter(None, kept))
    if _is_bilingual(cues):
        cues = [_with_under(cue[:1], cue[1:]) for cue in cues]
    lines: list[Line] = []
    before: list[Line] = []
    characters = 0
    for start_s, group in groupby(cues, key=lambda cue: cue[0].start_s):
        sharing = list(group)
        # An offset may have pushed lines back to 0, where they no longer last at all.
        while len(sharing) > 1 and sharing[0][0].end_s == start_s == 0:
            lines += sharing.pop(0)
        cue = _with_under(sharing[0], [line for other in sharing[1:] for line in other])
        before = list(_spread(cue, before))
        characters += sum(len(text) for line in before for text in (line.text, *line.translations))
        if characters > MAX_FILE_BYTES:
            raise LyricsError("the lyrics are too long for a song once their repeats are written out")
        lines += before
    return sorted(lines, key=lambda line: line.start_s)


def _with_under(cue: Cue, others: Sequence[Line]) -> Cue:
    """`others` go under the rows of `cue`: one each if they are as many, or else all under the last."""
    sung = {line.text for line in cue}
    texts = [text for text in dict.fromkeys(line.text for line in others) if text not in sung]
    under = [[text] for text in texts] if len(texts) == len(cue) else [[]] * (len(cue) - 1) + [texts]
    return [
        replace(line, translations=(*line.translations, *own)) for line, own in zip(cue, under, strict=True)
    ]


def _spread(cue: Cue, before: Sequence[Line]) -> Iterator[Line]:
    """Rows with no word times, and their repeats, share the cue's time by their length."""
    lines: list[Line] = []
    for line in cue:
        if REPEAT_MARK.fullmatch(line.text):
            again = (lines or before)[-1:]
            lines += [replace(each, words=()) for each in again] * (times_sung(line.text) - 1)
        else:
            texts = repeated(without_leading_heading(line.text))
            lines += (
                [line] if texts == [line.text] else [replace(line, text=text, words=()) for text in texts]
            )
    start_s, length_s = cue[0].start_s, max(line.end_s for line in cue) - cue[0].start_s
    letters = list(accumulate((len(line.text) for line in lines), initial=0))
    for line, span in zip(lines, pairwise(letters), strict=True):
        first_s, last_s = (round(start_s + length_s * count / letters[-1], 3) for count in span)
        if line.words:
            first_s, last_s = line.words[0].start_s, line.end_s
        yield replace(line, start_s=first_s, end_s=max(first_s, last_s))


def _is_bilingual(cues: Sequence[Cue]) -> bool:
    doubled = [cue for cue in cues if len(cue) > 1]
    if len(doubled) < max(2, _TWO_ROW_SHARE * len(cues)):
        return False
    in_two_scripts = sum(script_of(cue[0].text) != script_of(cue[1].text) for cue in doubled)
    if in_two_scripts >= _TWO_ROW_SHARE * len(doubled):
        return True
    upper, lower = (language_scores("\n".join(cue[row].text for cue in doubled)) for row in (0, 1))
    first, second = max(upper, key=upper.__getitem__), max(lower, key=lower.__getitem__)
    needed = _FOREIGN_NATS * len(doubled) ** 0.5
    return min(upper[first] - upper[second], lower[second] - lower[first]) > needed
