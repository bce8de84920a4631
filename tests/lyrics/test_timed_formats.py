import pytest

from streamsep.lyrics.reading import parse_lyrics, parse_sylt
from streamsep.lyrics.timed import LyricsError

TWO = [(1, "I walk alone"), (3, "The moon sleeps")]
ASS = "[Script Info]\nTitle: Night Road\n\n[V4+ Styles]\nStyle: Broken,,x\n\n[Events]\n"
ULTRASTAR = "#TITLE:Night Road\n#BPM:300\n#GAP:1000\n"


def event(start_s, end_s, text, kind="Dialogue", effect=""):
    return f"{kind}: 0,0:00:{start_s:05.2f},0:00:{end_s:05.2f},Default,,0,0,0,{effect},{text}\n"


def starts(lyrics):
    assert lyrics.timed
    return [(line.start_s, line.text) for line in lyrics.lines]


FILES = {
    "srt": "1\n00:00:01,000 --> 00:00:03,000\n<i>I walk alone</i>\n\n"
    '2\n00:00:03,000 --> 00:00:05,000 X1:1\n{\\an8}<font color="red">♪ The moon sleeps ♪</font>\n\n'
    "3\n00:00:05,000 --> 00:00:06,000\n(soft music)\n",
    "srt without blank rows": "1\n0:0:1,0-->0:0:3,0\n- I walk alone\n2\n0:0:3,0 --> 0:0:5,0\nThe moon sleeps",
    "srt out of order, with an empty cue": "7\n00:00:03,000 --> 00:00:05,000\nThe moon sleeps\n\n"
    "8\n00:00:09,000 --> 00:00:10,000\n\n9\n00:00:01,000 --> 00:00:03,000\nI walk alone\n",
    "vtt": "WEBVTT - a song\nKind: captions\n\nSTYLE\n::cue { color: red }\n\nfirst\n"
    "00:01.000 --> 00:03.000 align:start\n<v Singer>I walk&nbsp;alone\n\nNOTE checked\ntwice\n\nsecond one\n"
    "00:03.000 --> 00:05.000\n<c.red>The moon</c> sleeps\n\n00:05.000 --> 00:09.000\n[Music]\n",
    "scrolling vtt": "WEBVTT\n\n00:00:01.000 --> 00:00:02.990\n \n"
    "I<00:00:01.500><c> walk</c><00:00:02.000><c> alone</c>\n\n"
    "00:00:02.990 --> 00:00:03.000\nI walk alone\n \n\n"
    "00:00:03.000 --> 00:00:05.000\nI walk alone\nThe<00:00:03.500><c> moon sleeps</c>\n",
    "ass": ASS
    + event(0, 1, "To do", "Comment")
    + event(1, 3, r"{\i1}I walk{a remark}\halone")
    + event(1, 3, r"{\blur3}I walk alone")
    + event(2, 3, r"{\p1}m 0 0 l 9 9")
    + event(3, 5, "The moon sleeps"),
    "ssa": "[Script Info]\n"
    + (event(1, 3, "I walk alone") + event(3, 5, "The moon sleeps")).replace(": 0", ": Marked=0"),
    "ass from a template": ASS
    + event(0.5, 3, r"{\k50}{\k20}I {\kf30}walk {\K50}a{\ko50}lone", "Comment", "karaoke")
    + event(3, 5, r"{\k20}The {\k30}moon sleeps", "Comment", "karaoke")
    + event(1, 2, "walk", effect="fx"),
    "ultrastar": ULTRASTAR + ": 0 4 5 I \n* 6 4 7 walk \n: 12 2 9 a\nF 14 2 0 lone\n: 16 2 -3 ~\n- 20\n"
    ": 40 4 5 The\nR 46 4 5  moon\nG 52 4 5  sleeps\nE\nnot read",
    "relative ultrastar": "#BPM:300,0\n#GAP:1000,0\n#RELATIVE:YES\n"
    ": 0 4 5 I\n: 6 4 7 walk\n: 12 4 9 alone\n- 20 30\n"
    ": 10 4 5 The\n: 16 4 5 moon\n: 22 4 5 sleeps\nE",
    "ultrastar duet": ULTRASTAR + "P1\n: 40 9 5 The moon sleeps\nP 2\n"
    ": 0 9 5 I walk alone\n- 20\n: 40 9 5 The moon sleeps\nE",
    "json": '{"version": 1, "lines": [{"start_s": 1.0, "end_s": 2.0, "text": "I walk alone", "words": [], '
    '"confidence": 0.9}, '
    '{"start_s": 3, "end_s": 4, "text": "The moon sleeps", "words": [], "confidence": null}]}',
}


@pytest.mark.parametrize("name", FILES)
def test_each_format_gives_the_sung_lines_and_their_times(name):
    lyrics = parse_lyrics(FILES[name])
    assert starts(lyrics) == TWO
    assert not any(line.translations for line in lyrics.lines)


@pytest.mark.parametrize(
    ("name", "words"),
    [
        ("scrolling vtt", [(1, 1.5, "I"), (1.5, 2, "walk"), (2, 2.99, "alone")]),
        ("ass from a template", [(1, 1.2, "I"), (1.2, 1.5, "walk"), (1.5, 2, "a"), (2, 2.5, "lone")]),
        ("ultrastar", [(1, 1.2, "I"), (1.3, 1.5, "walk"), (1.6, 1.7, "a"), (1.7, 1.9, "lone")]),
    ],
)
def test_words_and_syllables_keep_their_times(name, words):
    assert [
        (word.start_s, word.end_s, word.text) for word in parse_lyrics(FILES[name]).lines[0].words
    ] == words


def test_a_code_within_a_syllable_does_not_cut_it():
    (line,) = parse_lyrics(ASS + event(1, 3, r"{\k50}a{\i1}lone {\k50}now")).lines
    assert [(word.start_s, word.text) for word in line.words] == [(1, "alone"), (1.5, "now")]


@pytest.mark.parametrize(
    "entries",
    [
        [(1, "I walk alone"), (3, "The moon sleeps")],
        [(1, "\nI walk alone"), (2.5, ""), (3, "\nThe moon sleeps")],
        [
            (1, "I"),
            (1.2, " walk"),
            (1.4, " a"),
            (2.5, "lone"),
            (3, "\nThe"),
            (3.2, " moon"),
            (3.4, " sleeps"),
        ],
        [(1, "I "), (1.2, "walk "), (2.5, "alone\r\n"), (3, "The "), (3.2, "moon "), (3.4, "sleeps\r\n")],
        [(1, "I"), (1.2, "walk"), (1.4, "alone"), (3, "The"), (3.2, "moon"), (3.4, "sleeps")],
    ],
    ids=["lines", "marked lines", "syllables", "closing breaks", "bare words"],
)
def test_sylt_is_read_however_it_marks_lines(entries):
    assert starts(parse_sylt(entries)) == TWO


@pytest.mark.parametrize(
    "text",
    [
        "[00:01.00]I walk alone\n[00:01.00]Camino solo\n[00:03.00]\n"
        "[00:03.00]The moon sleeps\n[00:03.00]La luna duerme",
        "[00:01.00]I walk alone\n[00:03.00]The moon sleeps\n\n"
        "[00:01.00]Camino solo\n[00:03.00]La luna duerme",
        "[00:01.00][Verse]\n[00:01.00]<00:01.00>I walk <00:02.00>alone\n[00:01.00]Camino solo\n"
        "[00:03.00]The moon sleeps\n[00:03.00]La luna duerme",
        "00:01.0 --> 00:03.0\nI walk alone\n\n00:01.0 --> 00:03.0\nCamino solo\n\n"
        "00:03.0 --> 00:05.0\nThe moon sleeps\n\n00:03.0 --> 00:05.0\nLa luna duerme",
        "00:01.0 --> 00:03.0\nI walk alone\nCamino solo\n\n"
        "00:03.0 --> 00:05.0\nThe moon sleeps\nLa luna duerme",
        ASS
        + event(0, 3, r"{\k100}{\k50}I walk alone")
        + event(3, 5, r"{\k50}The moon sleeps\NLa luna duerme")
        + event(0, 3, "Camino solo"),
    ],
    ids=["lrc", "lrc in two blocks", "lrc with a heading", "two cues", "two rows", "ass"],
)
def test_of_lines_that_share_a_time_the_first_is_sung(text):
    lyrics = parse_lyrics(text)
    assert starts(lyrics) == TWO
    assert [line.translations for line in lyrics.lines] == [("Camino solo",), ("La luna duerme",)]


def test_two_rows_in_one_language_are_both_sung():
    text = "00:01.0 --> 00:03.0\nPaper\nboats\n\n00:03.0 --> 00:05.0\nI walk alone\nThe moon sleeps\n\n"
    lyrics = parse_lyrics(text + "00:05.0 --> 00:07.0\nOh na na\n1999")
    assert starts(lyrics)[:3] == [(1, "Paper"), (2, "boats"), (3, "I walk alone")]
    assert lyrics.lines[-1].text == "1999"


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("WEBVTT\nKind: captions\n", "empty"),
        (ASS, "empty"),
        (ASS + "Dialogue: 0,0:00:01.00,soon,Default,,0,0,0,,la", "line 8 is not a whole ASS event"),
        ("#TITLE:Night Road\n: 0 4 5 la", "needs a number after #BPM"),
        ("#BPM:0\n: 0 4 5 la", "must be above 0"),
        (ULTRASTAR + ": 0 4 5 la\n: 6 la", "line 5 is not an UltraStar note"),
        ('{"version": 2, "lines": []}', "newer streamsep"),
        ('{"version": 1, "lines": [{"start_s": NaN, "end_s": 1, "text": "la"}]}', "not lyrics in JSON"),
        ('{"title": "Night Road"}', "not lyrics in JSON"),
    ],
    ids=range(9),
)
def test_a_broken_file_gets_its_cause(text, cause):
    with pytest.raises(LyricsError, match=cause):
        parse_lyrics(text)
