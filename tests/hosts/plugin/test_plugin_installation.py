import os
import sys
from pathlib import Path

import pytest

from streamsep import StreamsepError
from streamsep.hosts.plugin import installation

RECORD = "streamsep.vst3/Contents/Resources/engine.txt"


def contents(folder):
    return {path: path.is_file() and path.read_bytes() for path in folder.rglob("*")}


@pytest.mark.skipif(sys.platform != "linux", reason="would install into the real home folder")
@pytest.mark.parametrize(("options", "folder"), [([], ".vst3"), (["--to", "my plugins/ü"], "my plugins/ü")])
def test_install_records_this_python_and_uninstall_undoes_it(cli, tmp_path, monkeypatch, options, folder):
    monkeypatch.setenv("HOME", str(tmp_path))
    result = cli("plugin", "install", *options)
    assert f"{folder}/streamsep.vst3" in result.stderr
    assert result.stdout == ""
    assert (tmp_path / folder / RECORD).read_text().splitlines()[:2] == [
        "version=1",
        f"python={sys.executable}",
    ]
    assert len(list((tmp_path / folder).glob("streamsep.vst3/Contents/*-linux/streamsep.so"))) == 1
    cli("plugin", "uninstall", *options)
    assert contents(tmp_path / folder) == {}
    assert "is not installed" in cli("plugin", "uninstall", *options, status=1).stderr


@pytest.mark.parametrize(
    ("system", "folder"), [("darwin", "Library/Audio/Plug-Ins/VST3"), ("win32", "Local/Programs/Common/VST3")]
)
def test_other_systems_have_their_own_folder(monkeypatch, system, folder):
    monkeypatch.setattr("sys.platform", system)
    monkeypatch.setenv("LOCALAPPDATA", str(Path.home() / "Local"))
    assert installation.users_folder() == Path.home() / folder


def test_uninstall_leaves_what_it_did_not_put_there(cli, tmp_path):
    bundle = installation.install(tmp_path)
    others = {tmp_path / "other.vst3", bundle / "Contents/Resources/notes.txt"}
    for path in others:
        path.write_text("mine")
    installation.install(tmp_path)
    assert "did not put there" in cli("plugin", "uninstall", "--to", ".").stderr
    assert {path for path in tmp_path.rglob("*") if path.is_file()} == others


def test_installing_again_does_not_write_into_a_library_that_a_host_has_open(tmp_path):
    library = next(installation.install(tmp_path).glob("Contents/*/streamsep*"))
    before = contents(tmp_path)
    with library.open("rb") as loaded:
        installation.install(tmp_path)
        assert not os.path.samestat(os.fstat(loaded.fileno()), library.stat())
    assert contents(tmp_path) == before


@pytest.mark.parametrize("verb", ["install", "uninstall"])
@pytest.mark.parametrize(
    ("file", "text", "cause"),
    [
        ("streamsep.vst3", "", "not put there by streamsep"),
        ("streamsep.vst3/Contents/x86_64-linux/streamsep.so", "", "not put there by streamsep"),
        (RECORD, "version=2\n", "newer streamsep"),
        (RECORD, "version=1\nfile=Contents/../../song.wav\n", "damaged"),
    ],
)
def test_something_else_of_that_name_is_left_alone(cli, tmp_path, verb, file, text, cause):
    (tmp_path / file).parent.mkdir(parents=True, exist_ok=True)
    (tmp_path / file).write_text(text)
    (tmp_path / "song.wav").touch()
    before = contents(tmp_path)
    (line,) = cli("plugin", verb, "--to", ".", status=1).stderr.splitlines()
    assert "streamsep.vst3" in line
    assert cause in line
    assert contents(tmp_path) == before


def test_a_failed_install_leaves_nothing(tmp_path, monkeypatch):
    def disk_full(*arguments):
        raise OSError(28, "No space left on device")

    monkeypatch.setattr(Path, "write_bytes", disk_full)
    with pytest.raises(StreamsepError, match=r"engine\.txt: cannot be written: No space"):
        installation.install(tmp_path / "new")
    assert contents(tmp_path) == {}


def test_a_python_that_the_record_cannot_hold_is_refused(tmp_path, monkeypatch):
    monkeypatch.setattr(sys, "executable", "/two\nlines/python")
    with pytest.raises(StreamsepError, match="line break"):
        installation.install(tmp_path)
