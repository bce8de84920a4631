import contextlib
import os
import pty
import subprocess
from functools import partial

import numpy as np
import pytest
import soundfile

from tests.files.media_files import PROGRAM, files_in, film, load, music, save, small_song


def stem_folders(folder):
    return sorted(path.parent.relative_to(folder).as_posix() for path in folder.rglob("vocals.wav"))


def test_the_default_layout_is_float_wav_under_stems(separate, tmp_path):
    small_song(tmp_path / "my.song.v2.wav")
    result = separate("my.song.v2.wav")
    assert files_in(tmp_path / "stems") == ["my.song.v2/accompaniment.wav", "my.song.v2/vocals.wav"]
    assert soundfile.info("stems/my.song.v2/vocals.wav").subtype == "FLOAT"
    assert result.stdout == ""


@pytest.mark.parametrize(
    "name", ["two  spaces", "Café 夜曲 🎤", "[bold]live[red] :smile:", "{stem} 100%d *", "x" * 200]
)
def test_names_work_and_show_as_they_are(separate, tmp_path, name):
    small_song(tmp_path / f"{name}.wav")
    assert f"{name}.wav" in separate(f"{name}.wav", "--format", "flac").stderr
    assert (tmp_path / "stems" / name / "vocals.flac").exists()
    (tmp_path / f"{name}.mp3").touch()
    assert separate(f"{name}.mp3", status=1).stderr == f"Error: {name}.mp3: is empty\n"


def test_odd_names_stay_inside_the_output_folder(separate, tmp_path):
    names = ["...wav", os.fsdecode(b"caf\xe9.wav")]
    separate(*(small_song(tmp_path / name) for name in names))
    assert len(stem_folders(tmp_path / "stems")) == len(stem_folders(tmp_path)) == 2


def test_stem_format_template_and_span_together(separate, tmp_path):
    mix = music(2, 1, 8000)
    save(tmp_path / "song.wav", mix, 8000)
    span = ["--start", "0:00.5", "--duration", "1", "--format", "flac", "--bit-depth", "16", "-o", "out"]
    separate("song.wav", "--stem", "accompaniment", "--template", "{name} (karaoke)", *span)
    separate("song.wav", "--stem", "vocals", "--template", "{method}/{name}.{stem}.flac", *span)
    assert files_in(tmp_path / "out") == ["auto/song.vocals.flac", "song (karaoke).flac"]
    total = load("out/song (karaoke).flac") + load("out/auto/song.vocals.flac")
    np.testing.assert_allclose(total, mix[:, 4000:12000], atol=2**-14)


def test_lowering_the_level_is_said(separate, tmp_path):
    save(tmp_path / "loud.wav", 12 * music(0.2))
    assert "loud.wav: lowered both stems by" in separate("loud.wav", "--bit-depth", "16").stderr


def test_a_start_beyond_the_end_fails(separate, tmp_path):
    result = separate(small_song(tmp_path / "song.wav").name, "--start", "1:30", status=1)
    assert result.stderr == "Error: song.wav: has no sound after 90 s\n"


@pytest.mark.parametrize(
    "options",
    [
        "--template {name}",
        "--template {stem}",
        "--template {name}/{stem}/{title}",
        "--template {name.real}/{stem}",
        "--template ../{name}/{stem}",
        "--template {name}/{stem",
        "--start -1",
        "--start soon",
        "--duration 0",
        "--format mp3 --bit-depth 16",
        "--bit-rate 128",
        "--set components=8",
        "--method component-nmf --set components=many",
        "--pitch pitch.csv",
        "-j 0",
    ],
)
def test_wrong_usage_has_status_2_and_writes_nothing(separate, tmp_path, options):
    separate(small_song(tmp_path / "a.wav"), small_song(tmp_path / "b.wav"), *options.split(), status=2)
    assert files_in(tmp_path) == ["a.wav", "b.wav"]


def test_a_folder_is_mirrored_and_a_bad_file_stops_nothing(separate, tmp_path):
    for name in ("top.wav", "artist/album/01.wav", "artist/no extension", ".hidden/old.wav"):
        small_song(tmp_path / "music" / name)
    for name in ("artist/00 broken.mp3", "artist/notes.txt", "._top.wav"):
        (tmp_path / "music" / name).write_text("not audio")
    (tmp_path / "music/artist/loop").symlink_to(tmp_path / "music")
    lines = separate("music", status=1).stderr.splitlines()
    assert stem_folders(tmp_path / "stems") == ["artist/album/01", "artist/no extension", "top"]
    assert lines[-2] == "3 separated, 0 skipped as finished, 1 failed"
    assert lines[-1].startswith("Error: music/artist/00 broken.mp3: is not audio")
    small_song(tmp_path / "music/artist/00 broken.mp3")
    assert "1 separated, 3 skipped as finished, 0 failed" in separate("music").stderr


def test_several_folders_keep_their_names(separate, tmp_path):
    small_song(tmp_path / "one/01.wav")
    small_song(tmp_path / "two/01.wav")
    (tmp_path / "none").mkdir()
    assert "Error: none: holds no audio files" in separate("one", "two/", "none", status=1).stderr
    assert stem_folders(tmp_path / "stems") == ["one/01", "two/01"]


@pytest.mark.parametrize(
    "folders",
    [
        {"song.wav": "song (wav)", "song.mp3": "song (mp3)"},
        {"a/song.wav": "song (a)", "b/Song.wav": "Song (b)"},
        {"a/cd/1.wav": "1 (cd, wav)", "b/cd/1.wav": "1 (cd, wav) 2"},
        {"s (mp3).wav": "s (mp3)", "s.mp3": "s (mp3) 2", "s.wav": "s (wav)"},
    ],
)
def test_namesakes_get_folders_of_their_own_in_any_order(separate, tmp_path, folders):
    for seed, name in enumerate(folders):
        small_song(tmp_path / name, seed)
    separate(*folders)
    for name, folder in folders.items():
        total = load(f"stems/{folder}/vocals.wav") + load(f"stems/{folder}/accompaniment.wav")
        np.testing.assert_allclose(total, load(name), atol=1e-6)
    assert "0 separated" in separate(*reversed(folders)).stderr


def test_a_file_named_twice_is_separated_once(separate, tmp_path):
    separate(small_song(tmp_path / "music/song.wav"), "music/../music/song.wav", "music")
    assert stem_folders(tmp_path / "stems") == ["song"]


@pytest.mark.parametrize("output", ["stems", "."])
def test_stems_among_the_songs_are_not_taken_for_songs(separate, tmp_path, output):
    small_song(tmp_path / "song.wav")
    separate(".", "-o", output)
    assert "skipped" in separate(".", "-o", output).stderr
    assert len(files_in(tmp_path)) == 3


def test_one_input_is_not_overwritten_by_the_stems_of_another(separate, tmp_path):
    small_song(tmp_path / "song.wav")
    before = small_song(tmp_path / "song/vocals.wav", seed=1).read_bytes()
    assert "song/vocals.wav is an input" in separate(".", "-o", ".", "--overwrite", status=1).stderr
    assert (tmp_path / "song/vocals.wav").read_bytes() == before


def test_a_file_in_place_of_the_output_folder_gets_one_line(separate, tmp_path):
    result = separate(small_song(tmp_path / "song").name, "-o", ".", status=1)
    assert result.stderr.splitlines() == [
        "Error: song: song/vocals.wav: cannot be written: a file stands where its folder should be"
    ]


def test_a_terminal_shows_a_progress_bar(tmp_path):
    ours, theirs = pty.openpty()
    command = [*PROGRAM, "separate", small_song(tmp_path / "[red]song.wav").name]
    environment = os.environ | {"TERM": "xterm", "COLUMNS": "100"}
    with subprocess.Popen(command, cwd=tmp_path, stderr=theirs, env=environment) as process:
        os.close(theirs)
        shown = b""
        with os.fdopen(ours, "rb", buffering=0) as terminal, contextlib.suppress(OSError):
            while arrived := terminal.read(4096):
                shown += arrived
    assert process.returncode == 0
    assert any(b"[red]song.wav" in line and b"100%" in line for line in shown.split(b"\r"))


def test_an_output_named_like_a_file_gets_a_pointer_to_remix(separate, tmp_path):
    options = ["--stem", "instrumental", "--format", "mp3", "--bit-rate", "64k", "--method", "online-nmf"]
    said = separate(small_song(tmp_path / "a.wav"), "-o", "karaoke.mp3", *options).stderr
    assert "`streamsep remix SONG -o karaoke.mp3`" in said
    assert files_in(tmp_path / "karaoke.mp3") == ["a/accompaniment.mp3"]


@pytest.mark.parametrize("option", ["--strength 3", "--audio-track 2"])
def test_a_rerun_with_another_strength_or_track_is_not_skipped(separate, tmp_path, option):
    song = film(tmp_path / "a.mkv", {0: music(1, 1, 8000)}, {0: music(1, 1, 8000, seed=1)}, seconds=1)
    run = partial(separate, song, "--method", "online-nmf")
    run()
    before = load("stems/a/vocals.wav")
    assert "skipped" in run("--strength", 1).stderr
    assert "was made with other settings" in run(*option.split(), status=1).stderr
    run(*option.split(), "--overwrite")
    assert not np.allclose(load("stems/a/vocals.wav"), before, atol=1e-4)
    assert "skipped" in run(*option.split()).stderr
