"""Runs the examples in the public docstrings, in a folder with the demo's song.wav and lyrics.txt."""

import doctest
import inspect
import shutil

import pytest

import streamsep
from streamsep.demo.song import synthesise_song
from streamsep.files.writing import write_audio

# Its example needs sound devices, so tests/live runs it.
RUN_ELSEWHERE = {"LiveSeparator"}


def examples_of(name):
    thing = getattr(streamsep, name)
    found = doctest.DocTestFinder().find(thing, name, inspect.getmodule(thing), globs={})
    return [test for test in found if test.examples]


@pytest.fixture(scope="module")
def demo_folder(tmp_path_factory):
    folder, song = tmp_path_factory.mktemp("demo"), synthesise_song()
    write_audio(folder / "song.wav", song.mix, song.sample_rate)
    (folder / "lyrics.txt").write_text("".join(f"{line.text}\n" for line in song.lyrics))
    return folder


@pytest.mark.parametrize("name", streamsep.__all__)
def test_each_public_name_has_an_example(name):
    assert examples_of(name)


@pytest.mark.parametrize("name", sorted(set(streamsep.__all__) - RUN_ELSEWHERE))
def test_the_examples_run(name, demo_folder, tmp_path, monkeypatch):
    shutil.copytree(demo_folder, tmp_path, dirs_exist_ok=True)
    monkeypatch.chdir(tmp_path)
    runner = doctest.DocTestRunner(verbose=False, optionflags=doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE)
    report = []
    for test in examples_of(name):
        runner.run(test, out=report.append)
    assert not report, "".join(report)
