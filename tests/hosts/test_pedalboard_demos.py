import runpy
import sys
from pathlib import Path

import numpy as np
import pytest
import soundfile
from pedalboard import Chorus, Delay, HighpassFilter, Reverb

from tests.hosts.engine_reference import engine_stems

DEMOS = Path(__file__).parents[2] / "demos"


@pytest.fixture
def run_demo(tmp_path, monkeypatch):
    def run(name, audio):
        song, output = tmp_path / "song.wav", tmp_path / "output.wav"
        if audio is not None:
            soundfile.write(song, audio.T, 44100, "FLOAT")
        monkeypatch.setattr(sys, "argv", [name, str(song), str(output)])
        runpy.run_path(str(DEMOS / name), run_name="__main__")
        return soundfile.read(output, dtype="float32")[0].T

    return run


@pytest.mark.parametrize("samples", [1000, 110_000])
def test_karaoke_chain_in_chunks_equals_the_whole(run_demo, song, samples):
    music = song.mix[:, :samples] / 4
    filtered = HighpassFilter(30)(np.pad(music, [(0, 0), (0, 4096)]), 44100)
    accompaniment = engine_stems(filtered)[1][:, :samples]
    expected = Reverb(room_size=0.3, wet_level=0.05, dry_level=0.4)(accompaniment, 44100)
    np.testing.assert_allclose(run_demo("karaoke_chain.py", music), expected, atol=1e-3)


def test_voice_effects_touch_the_voice_alone(run_demo, song):
    music = song.mix[:, :60_000] / 2
    vocals, accompaniment = engine_stems(music)
    expected = accompaniment + Delay(0.25, feedback=0.3, mix=0.3)(Chorus(mix=0.3)(vocals, 44100), 44100)
    expected /= max(1, abs(expected).max())
    np.testing.assert_allclose(run_demo("voice_effects.py", music), expected, atol=1e-3)


@pytest.mark.parametrize("audio", [None, np.zeros((6, 1000))], ids=["missing", "surround"])
@pytest.mark.parametrize("name", ["karaoke_chain.py", "voice_effects.py"])
def test_bad_input_gets_one_line_and_no_output(run_demo, tmp_path, name, audio):
    with pytest.raises(SystemExit, match=r"^.*song\.wav: .+$"):
        run_demo(name, audio)
    assert not (tmp_path / "output.wav").exists()
