import re

import numpy as np
import pytest
from click.testing import CliRunner

from streamsep.cli.main import main
from streamsep.demo.score import frequency_hz, sung_lines
from streamsep.demo.song import synthesise_song
from streamsep.files.reading import read_audio
from streamsep.lyrics.lrc import format_lrc, read_lrc


@pytest.fixture(scope="module")
def demo_song():
    return synthesise_song()


def test_the_demo_writes_its_files_and_prints_their_true_score(demo_song, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    folder = tmp_path / "streamsep-demo"
    folder.mkdir()
    (folder / "song.lrc").write_text(format_lrc(demo_song.lyrics, word_times=True))  # an earlier run's
    result = CliRunner().invoke(main, ["demo", "--method", "online-nmf"])
    assert result.exit_code == 0
    assert "synthetic" in result.stderr

    mix, vocals, rest = (
        read_audio(folder / f"{name}.wav")[0] for name in ("song", "vocals", "accompaniment")
    )
    np.testing.assert_array_equal(mix, demo_song.mix)
    np.testing.assert_allclose(vocals + rest, mix, atol=1e-6)
    sdr_db = 10 * np.log10(np.sum(demo_song.vocals**2) / np.sum((demo_song.vocals - vocals) ** 2))
    assert float(re.search(r"plain SDR +(\S+) dB", result.stdout)[1]) == pytest.approx(sdr_db, abs=0.06)
    assert sdr_db > 6
    assert (folder / "separation.png").read_bytes().startswith(b"\x89PNG")
    assert [len(line.words) for line in read_lrc(folder / "song.lrc")] == [5, 7, 6, 7]


def test_the_demo_leaves_other_files_alone(demo_song, tmp_path, monkeypatch):
    monkeypatch.setattr("streamsep.demo.song.synthesise_song", lambda: demo_song)
    (tmp_path / "vocals.wav").write_text("mine")
    result = CliRunner().invoke(main, ["demo", "-o", str(tmp_path)])
    assert result.exit_code == 1
    assert "--overwrite" in result.stderr
    assert [path.read_text() for path in tmp_path.iterdir()] == ["mine"]


def test_the_singer_is_in_tune_and_on_time(demo_song):
    voice, rate = demo_song.vocals.mean(axis=0), demo_song.sample_rate
    assert np.abs(voice[: round((demo_song.lyrics[0].start_s - 0.3) * rate)]).max() < 1e-4
    for syllable in (syllable for _, line in sung_lines() for syllable in line):
        sung = voice[round(syllable.start_s * rate) : round(syllable.end_s * rate)]
        power = np.abs(np.fft.rfft(sung * np.hanning(sung.size), 2 * rate)) ** 2
        expected_hz = frequency_hz(syllable.note)
        bins = np.arange(round(1.4 * expected_hz), round(2.8 * expected_hz))
        sung_hz = np.average(bins, weights=power[bins]) / 2
        assert abs(1200 * np.log2(sung_hz / expected_hz)) < 50
