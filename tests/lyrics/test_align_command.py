import json
import shutil
from pathlib import Path

import av
import numpy as np
import pytest
from click.testing import CliRunner
from mutagen.id3 import ID3, SYLT

from benchmarks.lyrics_speech import RATE, speak, verse
from streamsep.cli.main import main
from streamsep.files.tags import Tags
from streamsep.files.writing import write_audio
from tests.lyrics.spoken import LYRICS, spoken_lyrics


@pytest.fixture
def spoken(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    return spoken_lyrics()


def run(*arguments):
    return CliRunner().invoke(main, ["align", *map(str, arguments)], catch_exceptions=False)


def word_starts_s(path):
    return [
        word["start_s"] for line in json.loads(Path(path).read_bytes())["lines"] for word in line["words"]
    ]


def test_the_command_reads_the_lyrics_tag_and_writes_each_output(spoken, tmp_path):
    write_audio(tmp_path / "a.flac", spoken.voice[None], RATE, tags=Tags({"lyrics": LYRICS}))
    (tmp_path / "a.lrc").write_text("[00:01.00]earlier")
    result = run(
        tmp_path / "a.flac",
        "--overwrite",
        "-o",
        tmp_path / "a.json",
        "-o",
        tmp_path / "a.lrc",
        "--word-times",
        "--method=none",
    )
    assert (result.exit_code, result.stdout) == (0, "")
    assert result.stderr.splitlines()[1:] == [f"Wrote {tmp_path / 'a.json'}", f"Wrote {tmp_path / 'a.lrc'}"]
    assert word_starts_s("a.json") == pytest.approx(spoken.starts_s, abs=0.3)
    assert ">Paper <" in (tmp_path / "a.lrc").read_text()


def test_the_command_warns_on_standard_error(spoken, tmp_path):
    write_audio(tmp_path / "a.wav", spoken.voice[None], RATE)
    (tmp_path / "a.txt").write_text("Los barcos de papel van a casa con la lluvia del sol")
    result = run(tmp_path / "a.wav", tmp_path / "a.txt", "-o", tmp_path / "a.srt", "--method=none")
    assert (result.exit_code, result.stdout) == (0, "")
    assert "do not match" in result.stderr


def test_the_command_warns_of_a_song_that_may_be_cut_off(spoken, tmp_path):
    song = tmp_path / "a.opus"
    write_audio(song, np.pad(spoken.voice, (0, 2 * RATE))[None], RATE)
    data = song.read_bytes()
    song.write_bytes(data[: data.rindex(b"OggS")])
    (tmp_path / "a.txt").write_text(LYRICS)
    result = run(song, tmp_path / "a.txt", "-o", tmp_path / "a.srt", "--method=none")
    assert result.exit_code == 0
    assert f"Warning: {song}: has no proper ending, so it may be cut off\n" in result.stderr


@pytest.mark.parametrize(
    ("arguments", "status", "message"),
    [
        ("b.wav -o out.lrc", 1, "b.wav: has no lyrics tag, and there is no b.txt"),
        ("gone.wav -o out.lrc", 1, "gone.wav: No such file"),
        ("a.wav -o out.lrc --language klingon", 2, "unknown language 'klingon'"),
        ("a.wav -o out.lrc --encoding klingon", 2, "unknown encoding 'klingon'"),
        ("a.wav -o out.lrc --duration 0.1", 1, "1 words in 0.1 s"),
        (". -o out.lrc", 2, "-o names one folder"),
        ("a.wav a.lrc -o out --format srt", 2, "its extension sets the format"),
        ("a.wav empty.txt -o out.lrc", 1, "empty.txt: the lyrics are empty"),
        ("a.wav a.lrc -o out.lrc", 1, "a.wav: no voice"),
        ("a.wav a.lrc -o a.lrc", 1, "a.lrc: is an input"),
        ("a.wav a.lrc -o a.lrc --overwrite", 1, "a.lrc: is an input"),
        ("a.wav empty.txt -o out.srt -o a.lrc", 1, "a.lrc: already exists"),
        ("a.lrc a.wav -o out.lrc", 1, "a.wav: is not plain text"),
        ("a.wav a.lrc -o out.doc", 2, "out.doc: the name must end in"),
    ],
)
def test_the_command_names_the_file_and_the_cause(tmp_path, monkeypatch, arguments, status, message):
    monkeypatch.chdir(tmp_path)
    write_audio("a.wav", np.zeros((1, RATE), np.float32), RATE)
    shutil.copy("a.wav", "b.wav")
    (tmp_path / "a.lrc").write_text("[00:00.10]boats")
    (tmp_path / "empty.txt").touch()
    result = run(*arguments.split())
    assert result.exit_code == status
    assert message in result.stderr
    assert not list(tmp_path.glob("out.*"))


def test_lyrics_beside_the_song_are_found_and_the_options_reach_them(spoken):
    text, voice, starts_s = speak(verse("pl")[:2])
    write_audio("a.wav", voice[None], RATE)
    Path("a.txt").write_bytes(f"G   C\x1b[31m\n{text}".encode("cp852"))
    result = run("a.wav", "-o", "a.json", "--method=none", "--encoding=cp852", "--language=cs")
    assert result.stderr.splitlines() == [
        "a.wav: timed the lyrics in a.txt (language: cs)",
        'Warning: a.wav: left out chords: "G C"',
        "Wrote a.json",
    ]
    assert "łódki" in Path("a.json").read_text("utf-8")
    assert word_starts_s("a.json") == pytest.approx(starts_s, abs=0.3)


def test_the_words_of_a_sylt_tag_are_timed_afresh(spoken):
    write_audio("a.mp3", spoken.voice[None], RATE)
    tags = ID3()
    tags.add(
        SYLT(
            encoding=3, format=2, type=1, text=[(line, 100 * n) for n, line in enumerate(LYRICS.splitlines())]
        )
    )
    tags.save("a.mp3")
    assert run("a.mp3", "-o", "a.json", "--method=none").exit_code == 0
    assert word_starts_s("a.json") == pytest.approx(spoken.starts_s, abs=0.3)


def test_times_are_on_the_clock_of_a_video_and_its_track_can_be_chosen(spoken):
    with av.open("a.mkv", "w") as video:
        picture = video.add_stream("mpeg4", 1, width=16, height=16)
        tracks = [video.add_stream("pcm_f32le", RATE, layout="mono") for _ in range(2)]
        video.mux([*picture.encode(av.VideoFrame(16, 16, "yuv420p")), *picture.encode()])
        for start in range(0, len(spoken.voice), RATE):
            for track, gain in zip(tracks, (0, 1), strict=True):
                frame = av.AudioFrame.from_ndarray(
                    gain * spoken.voice[None, start : start + RATE], "flt", "mono"
                )
                frame.sample_rate, frame.pts = RATE, start + 3 * RATE
                video.mux(track.encode(frame))
    Path("a.txt").write_text(LYRICS)
    silent = run("a.mkv", "-o", "a.json", "--method=none")
    assert silent.exit_code == 1
    assert "no voice" in silent.stderr
    assert "--audio-track" in silent.stderr
    assert run("a.mkv", "-o", "a.json", "--method=none", "--audio-track=2").exit_code == 0
    assert word_starts_s("a.json") == pytest.approx(spoken.starts_s + 3, abs=0.3)


def test_a_folder_is_aligned_once_and_a_song_with_no_lyrics_fails_alone(spoken):
    write_audio("songs/one.wav", spoken.voice[None], RATE)
    write_audio("songs/live/two.flac", spoken.voice[None], RATE, tags=Tags({"lyrics": LYRICS}))
    shutil.copy("songs/one.wav", "songs/bare.wav")
    Path("songs/one.txt").write_text(LYRICS)
    arguments = ["songs", "-o", "songs", "--method=none", "--format=json", "--format=lrc"]
    first = run(*arguments, "-j2")
    assert first.exit_code == 1
    assert "2 aligned, 0 skipped as finished, 1 failed" in first.stderr
    assert "bare.wav: has no lyrics" in first.stderr
    assert word_starts_s("songs/live/two.json") == pytest.approx(spoken.starts_s, abs=0.3)
    assert "0 aligned, 2 skipped" in run(*arguments).stderr

    Path("songs/one.txt").write_text(LYRICS.upper())
    Path("list.m3u").write_text("songs/one.wav\n")
    assert "--overwrite" in run("list.m3u", *arguments[1:]).stderr
    assert run("list.m3u", *arguments[1:], "--overwrite").exit_code == 0
    assert "PAPER BOATS" in Path("songs/one.lrc").read_text()
