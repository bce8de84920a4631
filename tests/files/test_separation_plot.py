import numpy as np
import pytest
from matplotlib.image import imread

from streamsep.files.plots import SeparationPlot, plot_separation

RATE = 8000


def sine(frequency_hz, seconds):
    return np.sin(2 * np.pi * frequency_hz * np.arange(seconds * RATE) / RATE).astype(np.float32)[None]


def test_a_long_recording_keeps_its_times_frequencies_and_levels_in_a_fixed_size():
    picture = SeparationPlot(RATE)
    for second in range(100):
        picture.add(sine(500, 1) * (second >= 75), 0.1 * sine(125, 1))
    mix_db, vocals_db, accompaniment_db = picture.levels_db()
    assert 1200 <= len(mix_db) <= 2400
    assert np.mean(vocals_db.max(axis=1) > -20) == pytest.approx(0.25, abs=0.005)
    rows_hz = np.geomspace(50, 4000, mix_db.shape[1])
    assert rows_hz[vocals_db[-1].argmax()] == pytest.approx(500, rel=0.03)
    assert rows_hz[accompaniment_db[-1].argmax()] == pytest.approx(125, rel=0.07)
    assert (mix_db[-1].max(), mix_db[10].max()) == pytest.approx((0, -20), abs=0.5)


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("samples", [0, 4000])
def test_silence_and_odd_titles_still_give_a_picture(tmp_path, samples):
    silence = np.zeros(samples, np.float32)
    pitch = ([0.0, 0.1], [0.0, 220.0])
    plot_separation(tmp_path / "a.png", silence, silence, silence, RATE, pitch, title="$\\x$ 歌 \udcff")
    assert imread(tmp_path / "a.png").shape[:2] == (960, 1440)
    assert [path.name for path in tmp_path.iterdir()] == ["a.png"]
