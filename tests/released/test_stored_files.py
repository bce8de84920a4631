"""What commit 79789a5 stored still opens. write_stored.py says how each file was made."""

import base64
import json
import pickle
from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import streamsep
from streamsep.lyrics.alignment import Alignment
from streamsep.lyrics.reading import read_lyrics
from streamsep.papers.casa.detector import load_detector, singing_features
from tests.released.describing import RATE, song, write_song

STORED = Path(__file__).with_name("stored")
STEMS, RESULTS = (json.loads((STORED / f"{name}.json").read_text()) for name in ("stems", "results"))
AUDIO = (song(4) / 2**15).astype(np.float32)


def test_pickled_effects_load_and_run():
    loaded = pickle.loads((STORED / "effects.pickle").read_bytes())
    made = [
        streamsep.VocalRemover(0.25, 0.5, "online-nmf"),
        streamsep.VocalIsolator(),
        streamsep.KeyShift(-2.5),
    ]
    for old, new in zip(loaded, made, strict=True):
        assert (type(old), old.parameters) == (type(new), new.parameters)
        assert_array_equal(old(AUDIO[:RATE], RATE), new(AUDIO[:RATE], RATE))


def lay_out(run, folder):
    write_song(folder / "song.wav", 0.2)
    for name, content in STEMS[run].items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_bytes(base64.b64decode(content))


def files_in(folder):
    return {
        path: (path.stat().st_mtime_ns, path.read_bytes()) for path in folder.rglob("*") if path.is_file()
    }


@pytest.mark.parametrize("run", STEMS)
def test_a_rerun_skips_finished_stems(separate, tmp_path, run):
    lay_out(run, tmp_path)
    before = files_in(tmp_path)
    separate("song.wav", *run.split())
    assert files_in(tmp_path) == before


def test_the_library_skips_them_too_and_still_tells_other_settings_apart(tmp_path):
    lay_out("-o wav", tmp_path)
    assert streamsep.separate_file(tmp_path / "song.wav", tmp_path / "wav").skipped
    with pytest.raises(streamsep.StreamsepError, match="other settings"):
        streamsep.separate_file(tmp_path / "song.wav", tmp_path / "wav", method="online-nmf")


def test_saved_instruments_give_the_stems_that_they_gave():
    stems = streamsep.separate_instruments(AUDIO, RATE, load=STORED / "instruments.json")
    assert_allclose(np.std(stems.instruments, axis=1), RESULTS["instrument levels"], rtol=0.005)


def test_a_singing_detector_gives_the_verdicts_that_it_gave():
    log_ratios = load_detector(STORED / "detector.npz").log_ratios(singing_features(AUDIO[:RATE]))
    assert_allclose(log_ratios[::5], RESULTS["detector"], atol=0.01)


def test_lyrics_in_json_are_read_whole_and_written_back_the_same(tmp_path):
    stored = json.loads((STORED / "lyrics.json").read_text())
    lines = read_lyrics(STORED / "lyrics.json").lines
    Alignment(lines, 1.0, ()).save(tmp_path / "again.json")
    assert json.loads((tmp_path / "again.json").read_text()) == stored
