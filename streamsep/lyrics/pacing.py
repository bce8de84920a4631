"""When each word of a line is sung, even if only the line is timed."""

import re
from itertools import accumulate, pairwise

from streamsep.lyrics.timed import Line
from streamsep.lyrics.unspaced import UNSPACED

# A line with no word times lasts until the next, which may come after a long solo.
_SLOWEST_WORD_S = 0.8
# A word, or a character of a script that has no spaces.
_WORD = re.compile(rf"[{UNSPACED}]\W*|[^\s{UNSPACED}]+\s*")


def shown_words(line: Line) -> tuple[str, ...]:
    """The line cut before each timed word or syllable."""
    return tuple(line.spaced_words() if line.words else _WORD.findall(line.text))


def word_spans_s(line: Line) -> list[tuple[float, float]]:
    """If only the line is timed, its words share its time in proportion to their letters."""
    if line.words:
        return [(word.start_s, word.end_s) for word in line.words]
    words = shown_words(line)
    letter_s = min(line.end_s - line.start_s, _SLOWEST_WORD_S * len(words)) / len(line.text)
    edges_s = [line.start_s + letter_s * letters for letters in accumulate(map(len, words), initial=0)]
    return list(pairwise(edges_s))
