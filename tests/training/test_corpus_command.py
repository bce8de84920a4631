import shutil

import numpy as np
import pytest
import soundfile
from click.testing import CliRunner

from training.corpus.__main__ import main

MANIFEST = """
[revisions]
"band/album" = "abc123"
"debian/words" = "1.0-2"

[[part]]
folder = "songs/rock"
source = "band/album"
under = "audio"
what = "rock"
credit = "The Band"
terms = "CC0"
machine_generated = true
prepare = { stems = true }

[[part]]
folder = "voices/speech"
source = "debian/words"
what = "words"
credit = "The Speaker"
terms = "MIT"
prepare = { sample_rate = 16000 }
"""
LISTS = {
    "songs/rock": "source\toutput\tfile\tgain_db\n"
    "band/album\thit/mix\tbass [live].flac\t0\n"
    "band/album\thit/mix\tlead.flac\t-20\n",
    "voices/speech": "source\toutput\tfile\ndebian/words\tspeaker/words\t*.wav\n",
}
SONG, WORDS = "songs/rock/hit/mix.wav", "voices/speech/speaker/words.wav"


@pytest.fixture(autouse=True)
def sources(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "manifest.toml").write_text(MANIFEST)
    for folder, rows in LISTS.items():
        (tmp_path / "files" / folder).parent.mkdir(parents=True)
        (tmp_path / "files" / f"{folder}.tsv").write_text(rows)
    for name, hz, seconds, channels in [
        ("band/album/audio/bass [live].flac", 100, 6, 1),
        ("band/album/audio/lead.flac", 1000, 6, 2),
        ("debian/words/b.wav", 400, 1, 1),
        ("debian/words/a.wav", 200, 1, 1),
    ]:
        path = tmp_path / "sources" / name
        path.parent.mkdir(parents=True, exist_ok=True)
        tone = 0.1 * np.sin(2 * np.pi * hz * np.arange(seconds * 44_100) / 44_100)
        soundfile.write(path, np.tile(tone[:, None], channels), 44_100)
    return tmp_path / "sources"


def run(*options, out="out"):
    return CliRunner().invoke(main, ["sources", out, "--manifest", "manifest.toml", *options])


def contents(folder):
    return {path.relative_to(folder).as_posix(): path.read_bytes() for path in folder.rglob("*.*")}


def test_stems_are_summed_at_their_gains(tmp_path):
    assert run().exit_code == 0
    path = tmp_path / "out" / SONG
    song, sample_rate = soundfile.read(path)
    assert (sample_rate, song.shape, soundfile.info(path).subtype) == (32_000, (192_000, 2), "PCM_16")
    assert np.abs(song).max() == pytest.approx(0.99, abs=1e-3)
    spectrum = np.abs(np.fft.rfft(song[32_000:64_000, 1]))
    assert spectrum[1000] / spectrum[100] == pytest.approx(0.1, rel=0.01)


def test_clips_are_joined_in_order_of_name(tmp_path):
    run()
    words, sample_rate = soundfile.read(tmp_path / "out" / WORDS)
    assert sample_rate == 16_000
    assert list(np.abs(np.fft.rfft(words.reshape(2, 16_000))).argmax(axis=1)) == [200, 400]


def test_a_resumed_build_equals_a_whole_one_and_needs_only_the_remaining_sources(tmp_path, sources):
    run(out="whole")
    run("--only", "songs")
    assert set(contents(tmp_path / "out")) == {SONG}
    shutil.rmtree(sources / "band")
    assert run().exit_code == 0
    assert contents(tmp_path / "out") == contents(tmp_path / "whole")


def test_a_missing_source_is_named_before_any_work(tmp_path, sources):
    shutil.rmtree(sources / "debian")
    result = run()
    assert result.exit_code == 1
    assert (
        result.output == "Error: debian/words at 1.0-2 is missing: it is expected in sources/debian/words\n"
    )
    assert not (tmp_path / "out").exists()


@pytest.mark.parametrize("spoil", [lambda path: path.unlink(), lambda path: path.write_text("a pointer")])
def test_a_missing_or_unreadable_file_is_named(tmp_path, sources, spoil):
    spoil(sources / "band/album/audio/lead.flac")
    result = run()
    assert result.exit_code == 1
    [line] = result.output.splitlines()
    assert "sources/band/album/audio/lead.flac" in line
    assert not (tmp_path / "out").exists()


def test_an_interrupted_write_leaves_nothing_to_be_taken_for_finished(tmp_path, monkeypatch):
    def interrupted(path, *_):
        path.write_bytes(b"RIFF")
        raise KeyboardInterrupt

    monkeypatch.setattr(soundfile, "write", interrupted)
    assert run().exit_code == 1
    assert contents(tmp_path / "out") == {}


@pytest.mark.parametrize(
    ("right", "wrong", "named"),
    [
        ("stems =", "stemz =", "stemz"),
        ('credit = "The Band"', "", "credit"),
        ('"band/album" = "abc123"', "", "band/album"),
        ("songs/rock", "songs/pop", "pop.tsv"),
        ("[revisions]", "[revisions", "line 2"),
    ],
)
def test_a_mistake_in_the_manifest_gets_one_line(tmp_path, right, wrong, named):
    (tmp_path / "manifest.toml").write_text(MANIFEST.replace(right, wrong))
    result = run()
    assert result.exit_code == 1
    [line] = result.output.splitlines()
    assert named in line


def test_an_unknown_folder_is_wrong_usage():
    result = run("--only", "song")
    assert result.exit_code == 2
    assert "songs/rock, voices/speech" in result.output


def test_needs_lists_the_files_without_any_source(sources):
    shutil.rmtree(sources)
    assert run("--needs").output.splitlines() == [
        "band/album\tabc123\taudio/bass [live].flac",
        "band/album\tabc123\taudio/lead.flac",
        "debian/words\t1.0-2\t*.wav",
    ]


def test_credits_give_the_measured_minutes():
    assert "build the corpus first" in run("--credits").output
    run()
    assert "| rock | band/album | machine-generated rock | The Band | CC0 | 0.1 |" in run("--credits").output


def test_the_renderer_is_asked_for_its_songs_and_its_failure_gets_one_line(tmp_path):
    # The working folder comes first on the renderer's import path.
    (tmp_path / "training").mkdir()
    (tmp_path / "training/render_backing.py").write_text("import sys; raise OSError(' '.join(sys.argv[1:]))")
    (tmp_path / "manifest.toml").write_text(MANIFEST + '[rendered_songs]\n"backing/rendered" = 3')
    result = run("--only", "backing")
    assert result.exit_code == 1
    assert (
        result.output
        == "Error: out/backing/rendered: cannot be rendered: OSError: out/backing/rendered --songs 3\n"
    )
