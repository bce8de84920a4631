import pytest

from streamsep.lyrics.reading import parse_lyrics
from streamsep.lyrics.timed import LyricsError

LINES = ["Paper boats are runnin\u2019 home", "Past the caf\xe9 (oh yeah)", "[la] {la} back\\slash"]
TWO = ["I walk alone", "The moon sleeps"]


def sung_lines(text):
    return [line.text for line in parse_lyrics(text).lines]


@pytest.mark.parametrize(
    "heading",
    [
        "[Chorus]",
        "[Verse 2: Both]",
        "(Bridge)",
        "CHORUS:",
        "Verse 1",
        "Pre-Chorus",
        "Estribillo:",
        "Припев",
        "***",
        "[ti:Boats]",
    ],
)
def test_headings_are_not_sung(heading):
    assert sung_lines("\n".join([heading, LINES[0], "", heading, *LINES[1:]])) == LINES
    assert sung_lines("\n\n".join([heading, LINES[0], heading, *LINES[1:]])) == LINES


def test_lines_that_only_resemble_headings_are_sung():
    lines = ["Bridge over the brook", "(oh yeah)", "A chorus of frogs", "Repeat", "1999", "Solo", "My 4x4"]
    assert sung_lines("\n".join(lines)) == lines


def test_a_heading_before_the_words_is_dropped():
    assert sung_lines("[Chorus] Paper boats\nVerse 2: Drift away") == ["Paper boats", "Drift away"]


def test_a_lone_chorus_heading_repeats_the_chorus():
    text = "[Chorus]\nPaper boats\nDrift away\n\n[Verse]\nRain again\n\n(Repeat chorus)\n"
    assert sung_lines(text) == ["Paper boats", "Drift away", "Rain again", "Paper boats", "Drift away"]


@pytest.mark.parametrize(
    "text",
    [
        "[ar:Nobody]\n[00:01.00][00:09.00]Paper boats\n[00:05.00]<00:05.00>Drift <00:06.00>away\n[00:08.00]",
        "Boats, by nobody\n[00:01.00][00:09.00]Paper boats\n[00:05.00]Drift away\n",
        "[00:01.00]Paper boats\nDrift away\nPaper boats",
        "1\n00:00:01,000 --> 00:00:02,000\nPaper boats\n\n"
        "2\n00:00:05,000 --> 00:00:06,000\nDrift away\nPaper boats",
    ],
    ids=["lrc", "lrc with a title", "half-timed lrc", "srt"],
)
def test_timed_lyrics_give_their_words_in_sung_order(text):
    assert sung_lines(text) == ["Paper boats", "Drift away", "Paper boats"]


@pytest.mark.parametrize("text", ["", " \n\ufeff\n", "[Instrumental]\n...", "[00:01.00]\n"])
def test_empty_lyrics_are_refused(text):
    with pytest.raises(LyricsError, match="empty"):
        sung_lines(text)


@pytest.mark.parametrize(
    "text",
    ["[Chorus x99]\n" + "la la (x99)\n" * 9, "a" * 40_000, "la\n" * 10**6, "[0:01]" * 9999 + "la " * 9999],
    ids=range(4),
)
def test_absurdly_long_lyrics_are_refused(text):
    with pytest.raises(LyricsError, match="too long"):
        sung_lines(text)


@pytest.mark.parametrize(
    "mark",
    [
        *(
            " (x2)",
            " x2",
            " X2",
            " 2x",
            " (2x)",
            " [x2]",
            "(x 2)",
            " ×2",
            "（×2）",
            " {2X}",
            " (х2)",
            " *2",
            " (x2).",
        ),
        *(" (2 times)", " (twice)", " (repeat)", " (Repeat x2)", " [repeat twice]", " repeat 2x", " (bis)"),
        *(" (2 veces)", " (2 fois)", " (2 раза)", " (repeat to fade)"),
    ],
)
def test_a_repeat_mark_repeats_its_line(mark):
    assert sung_lines(f"I walk alone\nThe moon sleeps{mark}") == [*TWO, TWO[1]]


@pytest.mark.parametrize(
    ("text", "order"),
    [
        ("one (x3)\ntwo", "1112"),
        ("(2x) one\ntwo", "112"),
        ("one (x2) two", "112"),
        ("three\n\none\ntwo\n(x2)\nthree", "312123"),
        ("one\ntwo\n\n[x3]\n\nthree", "1212123"),
        ("(x2)\none\ntwo\n\nthree", "12123"),
        ("three\n\n2x\none\ntwo", "31212"),
        ("[Chorus x2]\none\ntwo\n[Verse]\nthree", "12123"),
        ("Chorus: (2x)\none\n\nthree\n\nChorus", "1131"),
        ("[Chorus]\none\n\nthree\n\n(Repeat chorus 3 times)", "13111"),
        ("[Chorus]\none\n[Verse 2]\nthree\n[Chorus] x2\n[Outro]\ntwo", "13112"),
        ("[Chorus]\n\none\n\n[Verse]\n\nthree\n\n[Chorus]\n\none", "131"),
        ("[Chorus]\none\n[Verse]\nthree\n[Chorus]\n[Both]\none", "131"),
        ("Chorus: one\ntwo\n\nthree\n\nChorus", "12312"),
        ("three\n|: one\ntwo :|", "31212"),
        ("[Intro x2]\n\n[Verse]\none", "1"),
        ("[00:01.00]one (x2)\n[00:05.00]two\n[00:07.00](x2)", "1122"),
    ],
)
def test_repeats_are_written_out(text, order):
    assert sung_lines(text) == [("one", "two", "three")[int(digit) - 1] for digit in order]


@pytest.mark.parametrize(
    "text",
    [
        "G      C\nI walk alone\nAm   D7   G/B\nThe moon sleeps",
        "G\nI walk alone\nC\nThe moon sleeps",
        "Am\nI walk alone\nF#m7b5\nThe moon sleeps",
        "A     E\nI walk alone\n   A\nThe moon sleeps",
        "Capo 2\nKey: G\nIntro: G D Em C (x2)\n\n| Cadd9 | Dsus4 | N.C. |\nI walk alone\nThe moon sleeps",
        "Do     Sol7\nI walk alone\nLam    Fa\nThe moon sleeps",
        "[G]I walk a[C]lone\n[Am] The moon [D7/F#]sleeps\n[G] [C]",
        "(G)I walk (Cmaj7)alone\nThe moon sleeps",
        "{title: Night Road}\n{soc}\n[A]I walk [E]alone\nThe moon sleeps\n{eoc}",
        "[tab][ch]G[/ch]   [ch]C[/ch]\nI walk alone[/tab]\nThe moon sleeps",
        "e|---0---3h5---|\nB|--1-----1----|\nI walk alone\nThe moon sleeps",
        "[00:01.00][G]I walk alone\n[00:03.00]The [Am]moon sleeps",
    ],
    ids=range(12),
)
def test_chords_are_left_out_with_a_note(text):
    assert sung_lines(text) == TWO
    assert "chords" in parse_lyrics(text).notes[0]


@pytest.mark.parametrize(
    "text",
    [
        "7 ContributorsNight Road Lyrics[Verse 1]\nI walk alone\nYou might also like\nThe moon sleeps2Embed",
        "1 ContributorNight Road LyricsI walk alone\nYou might also likeThe moon sleepsEmbed",
        "93 ContributorsTranslationsEspañolNight Road LyricsA song of 1999… Read More [Intro]\n"
        "I walk aloneSee Nobody LiveGet tickets as low as $30You might also like[Chorus]\n"
        "The moon sleeps1.2KEmbed",
        "7 Contributors\nTranslations\nDeutsch\nNight Road Lyrics\nI walk alone\n\nYou might also like\n"
        "Boats\nThe Ferry\nRain again\nNobody\nMills\nNo One\n[Chorus]\nThe moon sleeps\n12\u200bEmbed",
        '"Night Road" lyrics\nNobody Lyrics\n\n"Night Road"\n\nI walk alone\nThe moon sleeps\n\n'
        "Submit Corrections\nThanks to Nobody for adding these lyrics.\nWriter(s): No One",
        "I walk alone\nThe moon sleeps\nSource: Musixmatch\nSongwriters: No One\nNight Road lyrics © Nobody",
        "Written by No One\nI walk alone<br>\n<i>The moon&#32;sleeps</i><br />https://example.org/night-road",
        "[00:00.00] 作词 : 无名\n[00:00.00]I walk alone\n[00:03.00]The moon sleeps\n[00:09]www.a.org",
    ],
    ids=range(8),
)
def test_the_furniture_of_web_pages_is_left_out_with_a_note(text):
    assert sung_lines(text) == TWO
    assert "not sung" in parse_lyrics(text).notes[0]


@pytest.mark.parametrize(
    "line",
    [
        *("A", "Am", "Am I", "E", "A B C", "B A D", "La La La", "Do Re Mi", "Hm", "A A A", "G6", "Be a Dad"),
        *("Give me an (A)", "You might also like the rain", "I wrote these lyrics", "Embed me in your heart"),
        *(
            "Written by the hand of fate",
            "Music is my life",
            '"Come home"',
            "Key to my heart",
            "Capo dei capi",
        ),
        *("Love me two times", "R&B <3", "Bis morgen", "Thanks to you", "Drive my 4 x 4", "Мне нет моих 20"),
    ],
)
def test_a_real_line_is_never_dropped(line):
    lines = [line, *TWO, line, "Rain again", *TWO, "Paper boats", "Drift away", line]
    assert sung_lines("\n".join(lines)) == lines
    assert not parse_lyrics("\n".join(lines)).notes


def test_words_that_are_also_chords_stay_in_a_chord_sheet():
    text = "G   C\nAm I\nD7\nA\nEm   G\nLa La La\n\nI walk alone\nA\n"
    assert sung_lines(text) == ["Am I", "A", "La La La", "I walk alone", "A"]


def test_a_is_a_word_in_a_sheet_that_has_no_such_chord():
    assert sung_lines("G  C\nI walk alone\nAm  D7\nThe moon sleeps\nA\nAm I") == [*TWO, "A", "Am I"]


def test_a_sheet_of_chords_alone_says_why_it_is_empty():
    with pytest.raises(LyricsError, match='empty; left out chords: "G C Am7"'):
        parse_lyrics("G  C  Am7")
