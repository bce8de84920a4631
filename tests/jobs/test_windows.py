"""Stand-ins for what Windows does differently. Windows itself is not run."""

import errno
import io
import os
from multiprocessing.process import BaseProcess
from pathlib import Path
from types import SimpleNamespace

import pytest

from streamsep.cli import main
from streamsep.errors import FileError
from streamsep.files import windows_names
from streamsep.files.atomic import refuse_to_overwrite
from streamsep.files.wav_reading import read_header
from streamsep.jobs.finding import find_songs
from streamsep.jobs.instrument_stems import stem_folder
from streamsep.jobs.job import Request
from streamsep.jobs.piping import separate_pipe
from streamsep.jobs.planning import plan_jobs, plan_songs
from streamsep.jobs.text_job import TextJob
from streamsep.jobs.workers import run_in_processes
from tests.files.media_files import files_in, small_song
from tests.jobs.toy_tasks import write_without_end

WINDOWS = SimpleNamespace(platform="win32")


class WindowsPipe(io.FileIO):
    """Seeking succeeds and does nothing, and a write that nobody will read is an invalid argument."""

    def seekable(self):
        return True

    def seek(self, *_):
        return 0

    tell = seek

    def write(self, data):
        try:
            return super().write(data)
        except BrokenPipeError:
            raise OSError(errno.EINVAL, "Invalid argument") from None


def test_a_pipe_that_claims_to_be_seekable_gets_one_header(tmp_path):
    ours, theirs = os.pipe()
    with small_song(tmp_path / "a.wav").open("rb") as source, WindowsPipe(theirs, "w") as sink:
        separate_pipe(source, sink, "online-nmf", "vocals")
    with os.fdopen(ours, "rb") as output:
        assert read_header(output, "").data_bytes == len(output.read()) == 4 * 2400


def test_a_closed_pipe_is_known_for_what_it_is(tmp_path):
    ours, theirs = os.pipe()
    os.close(ours)
    source = io.BytesIO(small_song(tmp_path / "a.wav").read_bytes())
    with WindowsPipe(theirs, "w") as sink, pytest.raises(BrokenPipeError):
        separate_pipe(source, sink, "online-nmf", "vocals")


def test_any_command_ends_quietly_on_a_closed_pipe(separate, monkeypatch):
    ours, theirs = os.pipe()
    os.close(ours)
    monkeypatch.setattr(main, "sys", WINDOWS)
    with WindowsPipe(theirs, "w") as sink:
        monkeypatch.setattr("click.echo", lambda text: sink.write(text.encode()))
        assert separate("--method", "casa", "--list-settings", status=1).stderr == ""


def test_a_drive_that_numbers_no_file_is_searched_whole_and_protected(tmp_path, monkeypatch):
    songs = [small_song(tmp_path / name) for name in ("a/1.wav", "b/c/2.wav")]
    small_song(tmp_path / "out/3.wav")
    (tmp_path / "b/loop").symlink_to(tmp_path)
    real_stat = os.stat

    def stat(*arguments, **options):
        mode, _, *rest = real_stat(*arguments, **options)
        return os.stat_result((mode, 0, *rest))

    monkeypatch.setattr(os, "stat", stat)
    assert songs[0].stat().st_ino == 0
    assert list(find_songs(tmp_path, leave_out=tmp_path / "out")) == songs
    refuse_to_overwrite(*songs)
    with pytest.raises(FileError, match="is an input"):
        refuse_to_overwrite(tmp_path / "b/loop/a/1.wav", songs[0])


def test_a_worker_that_is_stopped_without_a_signal_leaves_nothing(tmp_path, monkeypatch):
    monkeypatch.setattr(BaseProcess, "terminate", BaseProcess.kill)
    job = TextJob(small_song(tmp_path / "a.wav"), [tmp_path / "out/a/a.txt"], write_without_end)

    def press_ctrl_c(index, fraction):
        assert len(files_in(tmp_path / "out")) == 1
        raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        list(run_in_processes([job], press_ctrl_c, 1))
    assert list(tmp_path.iterdir()) == [job.source]


def stem_folders(*inputs):
    return [job.path("vocals").parent.as_posix() for job in plan_jobs(inputs, "out", Request())[0]]


@pytest.mark.parametrize(
    ("name", "folder"),
    [
        ("Aux", "_Aux"),
        ("com1 .live", "_com1 .live"),
        ("R.E.M.", "R.E.M"),
        ("Why? ", "Why_"),
        ("Auxin", "Auxin"),
    ],
)
def test_names_are_made_safe_there_and_nowhere_else(tmp_path, monkeypatch, name, folder):
    monkeypatch.chdir(tmp_path)
    small_song(Path("music", name, f"{name}.wav"))
    assert stem_folders("music") == [f"out/{name}/{name}"]
    monkeypatch.setattr(windows_names, "sys", WINDOWS)
    assert stem_folders("music") == [f"out/{folder}/{folder}"]
    assert stem_folder(f"{name}.wav", "out") == Path("out", folder)


def test_safe_names_stay_distinct_and_cover_files(monkeypatch):
    monkeypatch.setattr(windows_names, "sys", WINDOWS)
    assert len(set(stem_folders("End.wav", "End..wav", "Aux.wav", "_Aux.wav"))) == 4
    assert [song.base.name for song in plan_songs(["Nul.wav", "End..wav"], "out")[0]] == ["_Nul", "End."]


def test_stems_that_another_system_finished_are_not_orphaned(separate, tmp_path, monkeypatch):
    song = small_song(tmp_path / "Aux.wav")
    separate(song, "--method", "online-nmf")
    monkeypatch.setattr(windows_names, "sys", WINDOWS)
    assert "skipped" in separate(song, "--method", "online-nmf").stderr
