"""Whatever the text, each parser gives sound lines or one clear error."""

import math
from itertools import pairwise

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from benchmarks.lyrics_floods import FLOODS, flood
from streamsep.lyrics.reading import parse_lyrics, parse_sylt, read_lyrics
from streamsep.lyrics.timed import LyricsError
from streamsep.text import printable
from tests.lyrics.test_timed_formats import FILES

SEEDS = {
    **FILES,
    "lrc": "[offset:500]\n[00:01.00][00:09.00]<00:01.00>I <00:02.00>walk\n[00:01.00]Camino\n"
    "[00:03.00]moon (x2)\n",
    "plain": "7 ContributorsA Lyrics[Chorus]\nG   Am7\n[C]I walk (x2)\n\n"
    "|: The moon :|\n(x2)\n\n[Chorus]\n2Embed",
}
PIECES = st.text(max_size=4) | st.sampled_from(
    [
        *"\n\r\t []{}()<>\\:,.-#~\x1b\u2060",
        "9" * 30,
        "٣",
        "-->",
        "<00:00.5>",
        "{\\k5}",
        "\\N",
        "(x2)",
        "&#27;",
        "[G]",
    ]
)


def check(parse, *arguments):
    try:
        lyrics = parse(*arguments)
    except LyricsError as error:
        messages = [str(error)]
    else:
        messages = lyrics.notes
        assert all(a.start_s <= b.start_s for a, b in pairwise(lyrics.lines))
        for line in lyrics.lines:
            assert line.text
            assert all(text == printable(text).strip() for text in (line.text, *line.translations))
            assert all(0 <= each.start_s <= each.end_s < math.inf for each in (line, *line.words))
            assert "".join(line.spaced_words()) == line.text
    assert all(message == printable(message) and len(message) < 400 for message in messages)


@pytest.mark.parametrize("name", SEEDS)
@given(st.lists(st.tuples(st.floats(0, 1), st.integers(0, 6), PIECES), max_size=6))
def test_damaged_files(name, edits):
    text = SEEDS[name]
    for where, cut, piece in edits:
        at = int(where * len(text))
        text = text[:at] + piece + text[at + cut :]
    check(parse_lyrics, text)


@given(st.lists(PIECES).map("".join))
def test_any_text(text):
    check(parse_lyrics, text)


@given(st.lists(st.tuples(st.floats(0, 4e6), st.lists(PIECES, max_size=3).map("".join))))
def test_any_sylt(entries):
    check(parse_sylt, entries)


@settings(max_examples=10)
@given(st.binary())
def test_any_bytes(tmp_path_factory, data):
    path = tmp_path_factory.getbasetemp() / "any.txt"
    path.write_bytes(data)
    check(read_lyrics, path)


def test_floods_of_one_token():
    """`python -m benchmarks.lyrics` measures how the time for these grows."""
    for start, unit in FLOODS:
        check(parse_lyrics, flood(start, unit, 5000))
