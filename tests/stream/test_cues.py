import numpy as np
import pytest

from streamsep import StreamSeparator
from streamsep.dsp.cells import CELLS
from streamsep.pitch.candidates import CANDIDATES, PITCH_HZ
from streamsep.pitch.tracking import PitchFilter, best_path, frequency_hz
from streamsep.stream.accompaniment import AccompanimentModel


def chord(seed):
    return np.random.default_rng(seed).gamma(0.5, 1, CELLS).astype(np.float32) + 0.05


def error_under_a_voice(model, backing, frames):
    """Play `backing` under a loud voice that moves about and is masked out."""
    random = np.random.default_rng(0)
    for _ in range(frames):
        sung = random.random(CELLS) < 0.3
        estimate = model.update(backing + np.float32(20) * sung, (~sung).astype(np.float32))
    return np.abs(estimate - backing)[sung].sum() / backing[sung].sum()


def test_the_model_predicts_the_accompaniment_in_cells_that_it_cannot_see():
    assert error_under_a_voice(AccompanimentModel(), chord(1), frames=100) < 0.1


def test_the_model_forgets_one_song_and_learns_the_next():
    model = AccompanimentModel()
    error_under_a_voice(model, chord(1), frames=1000)
    assert error_under_a_voice(model, chord(2), frames=1) > 0.3
    assert error_under_a_voice(model, chord(2), frames=200) < 0.1


def peaked(candidate, depth=8.0):
    return np.where(np.arange(CANDIDATES) == candidate, 0, -depth).astype(np.float32)


def test_the_filter_holds_its_pitch_through_a_doubtful_frame_and_leaps_for_a_clear_one():
    pitch = PitchFilter()
    for _ in range(5):
        pitch.update(peaked(50))
    assert pitch.update(peaked(90, depth=1)).argmax() == 50
    assert pitch.update(peaked(90)).argmax() == 90


def test_viterbi_ignores_a_stray_frame_but_follows_a_new_note():
    frames = np.array([peaked(candidate) for candidate in [50, 50, 90, 50, 50, 120, 120, 120]])
    assert best_path(frames, 0.35, 6.0).tolist() == [50] * 5 + [120] * 3


def test_the_pitch_lies_between_candidates():
    probabilities = np.zeros(CANDIDATES, np.float32)
    probabilities[60:62] = 0.5
    assert frequency_hz(probabilities, 60) == pytest.approx(np.sqrt(PITCH_HZ[60] * PITCH_HZ[61]), rel=1e-5)


@pytest.mark.parametrize("rate", [16000, 22050, 48000])
@pytest.mark.parametrize("pitch_hz", [80.0, 220.0, 660.0, 1400.0])
def test_the_tracker_covers_the_range_of_voices(rate, pitch_hz):
    times_s = np.arange(rate) / rate
    phase = 2 * np.pi * np.cumsum(pitch_hz * 2 ** (0.5 / 12 * np.sin(2 * np.pi * 5.5 * times_s))) / rate
    tone = sum(np.sin(n * phase) / (1 + (n * pitch_hz / 700) ** 2) for n in range(1, int(5000 / pitch_hz)))
    engine = StreamSeparator(rate, 1, "online-nmf")
    heard_hz = []
    for block in np.array_split(0.1 * tone, 40):
        engine.process(block)
        heard_hz.append(engine.pitch_hz)
    assert np.median(heard_hz[10:]) == pytest.approx(pitch_hz, rel=0.015)
