import unicodedata

import pytest
from hypothesis import given
from hypothesis import strategies as st

from streamsep.text import printable


@pytest.mark.parametrize(
    ("text", "shown"),
    [
        ("a\x1b[2Jb", "a\ufffd[2Jb"),
        ("a\x9b2J", "a\ufffd2J"),
        ("two\r\nlines\u2028", "two  lines "),
        ("song\u202e3pm.exe", "song\ufffd3pm.exe"),
        ("caf\udce9", "caf\ufffd"),
    ],
)
def test_codes_are_shown_and_not_obeyed(text, shown):
    assert printable(text) == shown


@pytest.mark.parametrize("text", ["Żółć [live]", "夜\u3000空", "a\u200cb", "👩\u200d🎤", "quoi\xa0?"])
def test_writing_in_any_script_is_kept(text):
    assert printable(text) == text


@given(st.text(st.characters(categories=["Cc", "Cs", "Cf", "Z", "L"])))
def test_any_text_becomes_one_line_without_control_codes(text):
    shown = printable(text)
    assert len(shown) == len(text)
    assert not {unicodedata.category(character) for character in shown} & {"Cc", "Cs", "Zl", "Zp"}
