"""What the commands that take one song have in common."""

import os
import re
import subprocess

import numpy as np
import pytest
from click.testing import CliRunner

from streamsep.cli.main import main
from streamsep.errors import FileError
from streamsep.files.atomic import write_text
from streamsep.files.writing import write_audio
from tests.files.media_files import PROGRAM, cut, encode, files_in, film, music, small_song, wait_until

RATE = 8000
COMMANDS = pytest.mark.parametrize(("command", "output"), [("pitch", "out.csv"), ("remix", "out.wav")])


@pytest.fixture
def run(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    write_audio("song.wav", np.zeros((1, RATE // 4), np.float32), RATE)
    return lambda arguments: CliRunner().invoke(main, arguments.split(), catch_exceptions=False)


@COMMANDS
def test_a_file_is_replaced_only_on_request(run, tmp_path, command, output):
    (tmp_path / output).write_bytes(b"mine")
    refused = run(f"{command} song.wav -o {output}")
    assert refused.exit_code == 1
    assert refused.stderr == f"Error: {output}: already exists; --overwrite replaces it\n"
    assert (tmp_path / output).read_bytes() == b"mine"
    assert run(f"{command} song.wav -o {output} --overwrite").exit_code == 0
    assert (tmp_path / output).read_bytes() != b"mine"


@COMMANDS
def test_an_empty_file_is_filled(run, tmp_path, command, output):
    (tmp_path / output).touch()
    assert run(f"{command} song.wav -o {output}").exit_code == 0
    assert (tmp_path / output).read_bytes()


@COMMANDS
@pytest.mark.parametrize(("make", "kind"), [("mkdir", "a folder"), ("mkfifo", "a device or a pipe")])
def test_what_is_no_file_is_never_replaced(run, tmp_path, command, output, make, kind):
    getattr(os, make)(output)
    result = run(f"{command} song.wav -o {output} --overwrite")
    assert (result.exit_code, result.stderr) == (1, f"Error: {output}: is {kind}; name a file\n")
    assert not (tmp_path / output).is_file()


def test_no_writer_replaces_a_named_pipe(tmp_path):
    os.mkfifo(tmp_path / "stats.json")
    with pytest.raises(FileError, match="is a device or a pipe"):
        write_text(tmp_path / "stats.json", "{}")
    assert (tmp_path / "stats.json").is_fifo()


@pytest.mark.parametrize("command", ["pitch", "remix", "align"])
def test_a_dash_is_not_taken_for_a_file_name(run, tmp_path, command):
    assert run(f"{command} song.wav -o -").exit_code == 2
    assert files_in(tmp_path) == ["song.wav"]


@pytest.mark.parametrize(
    "arguments", ["pitch -o out.csv", "remix -o out.wav", "instruments --count 1 --set restarts=1"]
)
def test_a_song_that_may_be_cut_off_gets_a_warning(run, tmp_path, arguments):
    cut(encode(tmp_path / "cut.mp3", music(0.5), "mp3", "libmp3lame", write_xing="0"), 0.61)
    result = run(f"{arguments} cut.mp3")
    assert result.exit_code == 0
    assert "cut.mp3: has no proper ending, so it may be cut off" in result.stderr.splitlines()


def test_an_interrupt_inside_a_kernel_is_an_interrupt(cli, tmp_path, monkeypatch):
    def interrupted(*_):
        inner = SystemError("returned a result with an exception set")
        inner.__cause__ = KeyboardInterrupt()
        raise SystemError("returned a result with an exception set") from inner

    monkeypatch.setattr("streamsep.stream.cues.CueTracker.track", interrupted)
    cli("remix", small_song(tmp_path / "song.wav"), "-o", tmp_path / "out.wav", status=130)
    assert files_in(tmp_path) == ["song.wav"]


def test_a_terminated_remix_leaves_nothing(tmp_path):
    song = small_song(tmp_path / "song.wav", seconds=300)
    command = [*PROGRAM, "remix", song, "-o", tmp_path / "out.wav", "--key", "2"]
    with subprocess.Popen(command) as process:
        wait_until(lambda: any(path.stat().st_size for path in tmp_path.glob(".partial-*")))
        process.terminate()
    assert (process.returncode, files_in(tmp_path)) == (130, ["song.wav"])


SONG_COMMANDS = [
    "separate --method online-nmf -o out",
    "remix --vocal-level 1 -o out.wav",
    "pitch --method online-nmf -o out.csv",
    "instruments --count 1 --set restarts=1 -o out",
]


@pytest.mark.parametrize("arguments", SONG_COMMANDS)
def test_each_says_which_track_it_took_and_what_it_wrote(cli, tmp_path, arguments):
    film(tmp_path / "a.mkv", {0: music(0.3, 1, RATE)}, {0: music(0.3, 1, RATE)}, seconds=1)
    said = cli(*arguments.split(), "a.mkv").stderr
    assert "took 1, and --audio-track takes another" in said
    assert re.search(r"(Wrote|Wrote, in|->) out", said)
    assert "took" not in cli(*arguments.split(), "a.mkv", "--audio-track", 2, "--overwrite").stderr


@pytest.mark.parametrize("arguments", SONG_COMMANDS)
def test_each_takes_the_advice_for_a_large_loss(cli, tmp_path, arguments):
    cut(small_song(tmp_path / "a.wav", seconds=1), 0.5)
    advice = cli(*arguments.split(), "a.wav", status=1).stderr.split()[-2:]
    assert "cut off" not in cli(*arguments.split(), "a.wav", *advice).stderr


def test_the_times_of_a_video_are_on_its_clock(cli, tmp_path):
    film(tmp_path / "a.mkv", {1: music(0.5, 1, RATE)}, seconds=2)
    cli("pitch", "a.mkv", "-o", "a.csv", "--method", "online-nmf")
    assert np.loadtxt("a.csv", delimiter=",", skiprows=1)[-1, 0] == pytest.approx(1.5, abs=0.05)
