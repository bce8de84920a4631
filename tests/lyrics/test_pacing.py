import pytest

from streamsep.lyrics.pacing import shown_words, word_spans_s
from streamsep.lyrics.timed import Line, Word


def test_timed_syllables_keep_their_times():
    line = Line(1, 4, "Morning sun", (Word(1, 2, "Mor"), Word(2, 2.5, "ning"), Word(3, 4, "sun")))
    assert shown_words(line) == ("Mor", "ning ", "sun")
    assert word_spans_s(line) == [(1, 2), (2, 2.5), (3, 4)]


@pytest.mark.parametrize(("end_s", "sung_s"), [(11.2, 1.2), (60, 2.4)])
def test_untimed_words_share_the_line_but_not_the_solo_after_it(end_s, sung_s):
    line = Line(10, end_s, "Oh 月亮!")
    assert shown_words(line) == ("Oh ", "月", "亮!")
    assert [end - 10 for _, end in word_spans_s(line)] == pytest.approx([sung_s / 2, sung_s * 2 / 3, sung_s])
