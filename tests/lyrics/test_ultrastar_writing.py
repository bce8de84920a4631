import re
from pathlib import Path

import numpy as np
import pytest

from benchmarks.lyrics import note_errors
from streamsep.demo.score import sung_lines
from streamsep.demo.song import synthesise_song
from streamsep.files.tags import Tags
from streamsep.files.writing import write_audio
from streamsep.lyrics import listening
from streamsep.lyrics.reading import parse_lyrics
from streamsep.lyrics.timed import Line, Word
from streamsep.lyrics.ultrastar_writing import format_ultrastar
from tests.files.media_files import small_song
from tests.pitch.test_notes import melody_of

LINES, SYLLABLES = zip(*list(sung_lines())[:2], strict=True)
TRUE_NOTES = np.array([syllable[:3] for line in SYLLABLES for syllable in line])


@pytest.fixture(scope="module")
def demo():
    return synthesise_song()


@pytest.mark.parametrize(("method", "part"), [("auto", "mix"), ("none", "vocals")])
def test_the_command_writes_the_tune_from_one_hearing(cli, demo, monkeypatch, method, part):
    sound = getattr(demo, part)[:, : 12 * demo.sample_rate]
    write_audio("music/a.wav", sound, demo.sample_rate, tags=Tags({"title": "Sea\n#BPM:1"}))
    Path("words.txt").write_text("\n".join(line.text for line in LINES))
    hearings, estimated_chunks = [], listening.estimated_chunks
    monkeypatch.setattr(listening, "estimated_chunks", lambda *a: hearings.append(a) or estimated_chunks(*a))
    cli("align", "music/a.wav", "words.txt", "-o", "out/a.txt", "-o", "a.lrc", "--method", method)
    text = Path("out/a.txt").read_text("utf-8")
    assert len(hearings) == 1
    assert text.startswith("#VERSION:1.0.0\n#TITLE:Sea #BPM:1\n#ARTIST:Unknown\n#MP3:../music/a.wav\n#BPM:")
    assert np.mean(note_errors(text, TRUE_NOTES) == 0) > 0.8
    pitches = [int(row.split()[3]) for row in text.splitlines() if row[0] == ":"]
    assert np.median(pitches) == pytest.approx(np.median(TRUE_NOTES[:, 2]) - 60, abs=2)
    read = parse_lyrics(text).lines
    assert [line.text for line in read] == [line.text for line in LINES]
    assert [line.start_s for line in read] == pytest.approx([line.start_s for line in LINES], abs=0.3)


def test_notes_never_overlap_or_vanish_and_words_stay_text():
    words = (Word(0, 0.01, "E"), Word(0.01, 0.02, "-"), Word(0.02, 1.0, "#P1:"), Word(1.0, 1.5, "x"))
    lines = [
        Line(0, 1.5, "E - #P1: x", words),
        Line(1.5, 9, "月亮", (Word(1.5, 1.8, "月"), Word(8, 9, "亮"))),
    ]
    text = format_ultrastar({}, lines, melody_of([60] * 30 + [55] * 70))
    *body, last = [row for row in text.splitlines() if row[0] != "#"]
    assert last == "E"
    assert all(re.fullmatch(r"[:F] \d+ [1-9]\d* -?\d+ \S.*|- \d+", row) for row in body)
    # The end of a phrase has a beat to itself.
    spans = [(int(row[1]), int(row[1]) + int(row[2] if row[2:] else 1)) for row in map(str.split, body)]
    assert np.all(np.diff(np.ravel(spans)) >= 0)
    assert [row.split(" ", 3)[3] for row in body[2:4]] == ["0 #P1:", "-5 ~ "]
    assert [line.text for line in parse_lyrics(text).lines] == ["E - #P1: x", "月亮"]


def test_a_rerun_does_not_take_its_own_song_for_the_lyrics(cli, demo):
    sound = demo.vocals[:, : round(LINES[0].end_s * demo.sample_rate)]
    write_audio("music/a.flac", sound, demo.sample_rate, tags=Tags({"lyrics": LINES[0].text}))
    command = ("align", "music", "-o", "music", "--format", "txt", "--method", "none")
    cli(*command)
    written = Path("music/a.txt").stat().st_mtime_ns
    cli(*command)
    assert Path("music/a.txt").stat().st_mtime_ns == written
    assert "\n#MP3:a.flac\n" in Path("music/a.txt").read_text("utf-8")


@pytest.mark.parametrize("arguments", ["a.wav a.txt -o a.txt", "a.wav -o a.txt", ". -o . --format txt"])
def test_the_lyrics_are_never_overwritten(cli, tmp_path, arguments):
    small_song(tmp_path / "a.wav")
    Path("a.txt").write_text("Morning light")
    assert "is an input" in cli("align", *arguments.split(), "--overwrite", status=1).stderr
    assert Path("a.txt").read_text() == "Morning light"
