import json
import re
import shutil
import subprocess
from dataclasses import replace

import pytest

from streamsep.errors import SettingError
from streamsep.lyrics.ass import format_ass
from streamsep.lyrics.decoding import WORD_JOINER
from streamsep.lyrics.lrc import read_lrc
from streamsep.lyrics.reading import read_lyrics
from streamsep.lyrics.timed import Line, Word
from streamsep.lyrics.writing import write_lyrics

TEXTS = [
    "Paper boats, caf\xe9 \u266a",
    "[yeah] {curly} <i>so</i> <3 R&B",
    r"a\Nb \h {\an8} {y:i} end" + "\\",
    "[00:12.00] at <00:13.00> -->",
    "1999",
]


def timed(text, start_s):
    words = [Word(start_s + 0.5 * n, start_s + 0.5 * n + 0.25, word) for n, word in enumerate(text.split())]
    return Line(start_s, words[-1].end_s, text, tuple(words), 0.9)


LINES = [timed(text, 55.5 + 5 * number) for number, text in enumerate(TEXTS)]


def cues_by_ffmpeg(path):
    """(start, end, text) as ffmpeg hands them to a renderer, which then reads the braces and backslashes."""
    if not shutil.which("ffmpeg"):
        pytest.skip("needs the ffmpeg program")
    run = subprocess.run(
        ["ffmpeg", "-v", "warning", "-i", path, "-f", "ass", "-"], capture_output=True, check=True
    )
    assert not run.stderr
    rows = [row.split(",", 9) for row in run.stdout.decode().splitlines() if row.startswith("Dialogue:")]
    return [(seconds(row[1]), seconds(row[2]), row[9]) for row in rows if row[9]]


def seconds(stamp):
    hours, minutes, rest = map(float, stamp.split(":"))
    return 3600 * hours + 60 * minutes + rest


def test_ffmpeg_reads_srt_and_finds_no_markup(tmp_path):
    write_lyrics(tmp_path / "a.srt", LINES)
    cues = cues_by_ffmpeg(tmp_path / "a.srt")
    assert [(start, end, text.replace(WORD_JOINER, "")) for start, end, text in cues] == [
        (line.start_s, line.end_s, line.text) for line in LINES
    ]
    assert not any(re.search(r"\\[Nh]|\{\\", text) for _, _, text in cues)


def test_ffmpeg_reads_lrc(tmp_path):
    write_lyrics(tmp_path / "a.lrc", LINES)
    cues = cues_by_ffmpeg(tmp_path / "a.lrc")
    # Versions of ffmpeg differ in how they escape braces and backslashes for the renderer.
    escapes = re.compile(rf"\\|\{{\}}|{WORD_JOINER}")
    assert [(start, end, escapes.sub("", text)) for start, end, text in cues] == [
        (line.start_s, line.end_s, escapes.sub("", line.text)) for line in LINES
    ]


def test_ffmpeg_reads_ass_whose_only_tags_are_karaoke_times(tmp_path):
    write_lyrics(tmp_path / "a.ass", LINES)
    for (_, end_s, text), line in zip(cues_by_ffmpeg(tmp_path / "a.ass"), LINES, strict=True):
        untagged = re.sub(r"(?<!\\)\{\\k\d+\}", "", text)
        assert not re.search(r"(?<!\\)[{}]|\\[Nnh]", untagged)
        assert re.sub(r"\\([{}])", r"\1", untagged).replace(WORD_JOINER, "") == line.text
        assert end_s == line.end_s


def test_karaoke_tags_count_from_a_lead_in_that_waits_for_the_line_before():
    events = format_ass([timed("paper boats", 3599.5), timed("drift", 3600.5)]).splitlines()[-2:]
    assert events == [
        r"Dialogue: 0,0:59:58.50,1:00:00.25,Default,,0,0,0,,{\k100}{\k25}paper {\k25}{\k25}boats",
        r"Dialogue: 0,1:00:00.25,1:00:00.75,Default,,0,0,0,,{\k25}{\k25}drift",
    ]


@pytest.mark.parametrize("word_times", [False, True])
def test_lrc_reads_back_as_typed(tmp_path, word_times):
    write_lyrics(tmp_path / "a.LRC", LINES, word_times=word_times)
    for read, line in zip(read_lrc(tmp_path / "a.LRC"), LINES, strict=True):
        assert (read.start_s, read.end_s, read.text) == (line.start_s, line.end_s, line.text)
        assert [word.start_s for word in read.words] == [word.start_s for word in line.words if word_times]


def test_json_holds_everything(tmp_path):
    write_lyrics(tmp_path / "a.json", LINES)
    lines = json.loads((tmp_path / "a.json").read_bytes())["lines"]
    assert [
        Line(**line | {"words": tuple(Word(**word) for word in line["words"])}) for line in lines
    ] == LINES


def test_an_unknown_suffix_writes_nothing(tmp_path):
    with pytest.raises(SettingError, match=r"a\.txt: .*\.lrc, \.ass, \.srt or \.json"):
        write_lyrics(tmp_path / "a.txt", LINES)
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize("suffix", [".lrc", ".ass", ".srt", ".json"])
def test_what_is_written_reads_back_with_its_translations(tmp_path, suffix):
    characters = tuple(Word(1 + n, 2 + n, text) for n, text in enumerate(["纸", "船，", "漂"]))
    lines = [
        Line(1, 4, "纸船，漂", characters, translations=("Paper boats drift",)),
        replace(timed("[yeah] {curly} a\\Nb R&B", 10), translations=("Бумажные кораблики",)),
    ]
    write_lyrics(tmp_path / f"a{suffix}", lines, word_times=True)
    for read, line in zip(read_lyrics(tmp_path / f"a{suffix}").lines, lines, strict=True):
        assert replace(read, words=line.words, confidence=line.confidence) == line
        assert [(word.start_s, word.text) for word in read.words] == [
            (word.start_s, word.text) for word in line.words if suffix != ".srt"
        ]


def test_json_keeps_the_keys_of_version_1(tmp_path):
    write_lyrics(tmp_path / "a.json", LINES)
    stored = json.loads((tmp_path / "a.json").read_bytes())
    assert stored["version"] == 1
    assert list(stored["lines"][0]) == ["start_s", "end_s", "text", "words", "confidence"]
