"""What the commands that take one song have in common."""

import os
import subprocess

import numpy as np
import pytest
from click.testing import CliRunner

from streamsep.cli.main import main
from streamsep.errors import FileError
from streamsep.files.atomic import write_text
from streamsep.files.writing import write_audio
from tests.files.media_files import PROGRAM, cut, encode, files_in, music, small_song, wait_until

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


def test_a_terminated_remix_leaves_nothing(tmp_path):
    song = small_song(tmp_path / "song.wav", seconds=300)
    command = [*PROGRAM, "remix", song, "-o", tmp_path / "out.wav", "--key", "2"]
    with subprocess.Popen(command) as process:
        wait_until(lambda: any(path.stat().st_size for path in tmp_path.glob(".partial-*")))
        process.terminate()
    assert (process.returncode, files_in(tmp_path)) == (130, ["song.wav"])
