import pytest

from streamsep.lyrics.lrc import format_lrc, read_lrc
from streamsep.lyrics.reading import parse_lyrics
from streamsep.lyrics.timed import Line, LyricsError, Word


def parse_lrc(text):
    return parse_lyrics(text).lines


def spans(items):
    return [(round(item.start_s, 3), round(item.end_s, 3), item.text) for item in items]


def test_lines_end_at_the_next_tag_and_repeat_for_each_of_theirs():
    lines = parse_lrc("[ar:Nobody]\n[00:01.50][01:00]paper boats\n[00:04.250] drift away\n[00:06:50]\n")
    assert spans(lines) == [(1.5, 4.25, "paper boats"), (4.25, 6.5, "drift away"), (60, 65, "paper boats")]
    assert not any(line.words for line in lines)


def test_word_tags_time_words_and_syllables():
    (line,) = parse_lrc("[00:01.00]<00:01.00>pa<00:01.20>per <00:02.00> boats <00:03.00>")
    assert spans([line]) == [(1, 3, "paper boats")]
    assert spans(line.words) == [(1, 1.2, "pa"), (1.2, 2, "per"), (2, 3, "boats")]


def test_word_times_move_with_a_repeated_line():
    _, repeat = parse_lrc("[00:01.00][00:11.00]paper <00:02.00>boats<00:03.00>")
    assert spans(repeat.words) == [(11, 12, "paper"), (12, 13, "boats")]


def test_a_positive_offset_brings_lines_forward_but_not_before_zero():
    lines = parse_lrc("[offset:+500]\n[00:00.20]paper\n[00:02.00]<00:02.00>boats<00:03.00>")
    assert spans(lines) == [(0, 1.5, "paper"), (1.5, 2.5, "boats")]


def test_written_word_times_read_back():
    words = (Word(59.5, 59.999, "[paper]"), Word(59.999, 61.25, "{boats}\\"))
    (line,) = parse_lrc(format_lrc([Line(59.5, 61.25, "[paper] {boats}\\", words)], word_times=True))
    assert spans(line.words) == [(59.5, 60, "[paper]"), (60, 61.25, "{boats}\\")]


def test_plain_text_is_refused_by_name(tmp_path):
    path = tmp_path / "plain.lrc"
    path.write_text("paper boats\n")
    with pytest.raises(LyricsError, match=r"plain\.lrc: has no timed lines"):
        read_lrc(path)


def test_lines_that_an_offset_pushes_to_zero_are_no_translations():
    lines = parse_lrc("[offset:5000]\n[00:01.00]paper\n[00:02.00]boats\n[00:04.00]drift\n[00:09.00]away")
    assert [line.text for line in lines] == ["paper", "boats", "drift", "away"]


def test_an_untimed_row_shares_the_time_of_the_row_above():
    lines = parse_lrc("[00:01.00]paper\nboats\n[00:05.00]drift\n[00:06.00]away")
    assert spans(lines[:3]) == [(1, 3, "paper"), (3, 5, "boats"), (5, 6, "drift")]


def test_lines_that_all_have_the_time_zero_are_plain():
    lyrics = parse_lyrics("[00:00.00]paper\n[00:00.00]boats\n[00:00.00]drift")
    assert not lyrics.timed
    assert [line.text for line in lyrics.lines] == ["paper", "boats", "drift"]
