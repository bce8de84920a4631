from itertools import combinations

import matplotlib
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from PIL import features

from streamsep.karaoke.video import fonts
from streamsep.karaoke.video.fonts import Fonts
from streamsep.karaoke.video.painter import Painter
from streamsep.karaoke.video.scenery import GOLD, WHITE
from streamsep.karaoke.video.schedule import schedule
from streamsep.karaoke.video.typesetting import Typesetter
from streamsep.lyrics.timed import Line, Word
from streamsep.text import printable

STIX = f"{matplotlib.get_data_path()}/fonts/ttf/STIXGeneral.ttf"


@pytest.fixture(autouse=True)
def _one_system_font(monkeypatch):
    monkeypatch.setattr(fonts, "system_fonts", lambda: (STIX,))


def columns(frame, colour):
    return np.flatnonzero((np.asarray(frame) == colour).all(axis=2).any(axis=0))


def painter_of(*lines):
    return Painter(lines, Fonts([line.text for line in lines]), "", "", None, over_video=False)


def test_each_word_is_wiped_during_its_own_time():
    painter = painter_of(Line(10, 14, "mmmm mmmm", (Word(10, 11, "mmmm"), Word(13, 14, "mmmm"))))
    left, right = columns(painter.paint(10, None), WHITE)[[0, -1]]
    reached = [columns(painter.paint(time_s, None), GOLD)[-1] for time_s in (10.5, 11, 12.9, 13.5, 14)]
    assert (np.array(reached) - left) / (right - left) == pytest.approx([0.24, 0.48, 0.48, 0.76, 1], abs=0.02)
    assert not columns(painter.paint(15, None), GOLD).size


def test_only_the_row_to_sing_next_is_white():
    painter = painter_of(Line(10, 11, "one"), Line(12, 13, "two"), Line(14, 15, "three"))
    for time_s, place in ((9.5, 0), (11.9, 1), (13.9, 0)):
        upper, lower = np.split(np.asarray(painter.paint(time_s, None)), [370])
        assert [columns(part, WHITE).size > 0 for part in (upper, lower)] == [place == 0, place == 1]


@pytest.mark.skipif(not features.check_feature("raqm"), reason="needs the FriBiDi library")
@pytest.mark.parametrize("text", ["שיר של הלילה", "يا ليل يا عين"])
def test_right_to_left_scripts_are_wiped_from_the_right(text):
    frame = painter_of(Line(10, 12, text)).paint(11, None)
    assert columns(frame, GOLD)[0] > columns(frame, WHITE)[-1]


def test_a_letter_comes_from_a_font_that_has_it_or_is_reported(monkeypatch):
    found = Fonts(["a\U0001d49c月\u200d"])
    assert list(found.runs("a\U0001d49c月")) == [("a", fonts.USUAL_FONT), ("\U0001d49c", STIX), ("月", None)]
    assert found.undrawable == {"月"}
    monkeypatch.setattr(features, "check_feature", lambda name: False)
    unshaped = Fonts(["aя ليل"])
    assert unshaped.undrawable == set("ليل")
    assert "Arabic, such as U+0644, needs the FriBiDi" in unshaped.remedy(unshaped.undrawable)


@pytest.mark.parametrize(
    ("text", "language"), [("关门", "zh-Hans"), ("關門", "zh-Hant"), ("門の月", "ja"), ("door", None)]
)
def test_han_characters_take_the_forms_of_their_language(monkeypatch, text, language):
    monkeypatch.setattr(features, "check_feature", lambda name: True)
    assert Fonts([text]).language == language


def test_the_title_stays_through_the_introduction_and_then_the_singer_is_counted_in():
    painter = Painter([Line(20, 22, "sea")], Fonts(["sea", "Title"]), "Title", "", None, over_video=False)
    assert painter.paint(15, None) == painter.paint(0, None) != painter.paint(30, None)
    dots = [len(columns(painter.paint(time_s, None), GOLD)) for time_s in (17.5, 18.5, 19.5)]
    assert np.divide(dots, dots[-1]).tolist() == [3, 2, 1]


@given(st.text("aW i\u0301{}\\<%ש月、\u200d", min_size=1, max_size=80) | st.text(min_size=1, max_size=40))
def test_any_text_is_wrapped_whole_and_within_the_width(text):
    text = printable(text)
    typesetter = Typesetter(Fonts([text]), 20)
    rows = [text[part] for part in typesetter.wrap(text, 150)]
    assert "".join("".join(rows).split()) == "".join(text.split())
    assert all(typesetter.draw(row).letters.width <= 150 + 20 for row in rows if row == row.strip())


@given(st.lists(st.tuples(st.floats(0, 8), st.floats(1, 4)), min_size=1, max_size=8))
def test_a_row_is_in_full_view_while_it_is_sung_and_has_its_place_to_itself(rests_and_lengths_s):
    spans_s = np.cumsum(rests_and_lengths_s).reshape(-1, 2)
    rows = schedule([Line(*span_s, "a b c d e f") for span_s in spans_s], lambda text: [slice(None)])
    assert all(min(row.opacity(row.start_s), row.opacity(row.end_s)) > 0.99 for row in rows)
    assert all(a.place != b.place or a.hidden_s <= b.shown_s for a, b in combinations(rows, 2))
