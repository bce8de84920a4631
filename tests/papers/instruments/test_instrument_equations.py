import numpy as np
import pytest

from streamsep.papers.instruments.extraction import harmonic_masks
from streamsep.papers.instruments.learning import add_new, condition_number, k_means, learn_instruments
from streamsep.papers.instruments.matching import Part, best_path, rewards
from streamsep.papers.instruments.peaks import pick_peaks
from streamsep.papers.instruments.settings import Settings
from streamsep.papers.instruments.structures import Instrument, Notes, sample_notes

SETTINGS = Settings()
NUMBERS = np.arange(1, 21)
BOWED = Instrument(-20 * np.log10(NUMBERS), 440)
REED = Instrument(np.where(NUMBERS % 2, 0, -30) - 30 * np.log10(NUMBERS), 200)


def test_peaks_lie_at_the_tops_of_parabolas_strongest_first():
    bins = np.arange(200)
    parabolas = [height - 6 * (bins - top) ** 2 for top, height in [(30.25, -10), (80.6, 0), (150, -70)]]
    levels_db = np.maximum(np.max(parabolas, axis=0), -100).astype(np.float32)
    peaks = pick_peaks(levels_db[None], 10, SETTINGS)
    assert peaks.frequencies_hz[0, :3] == pytest.approx([806, 302.5, 0], abs=0.01)
    assert peaks.amplitudes[0, :3] == pytest.approx([1, 10**-0.5, 0], abs=1e-4)


@pytest.mark.parametrize(("pitch_hz", "gain"), [(110, 1), (440, 1e-4)])
def test_a_structure_is_the_same_at_any_pitch_and_level(melody, pitch_hz, gain):
    notes = sample_notes([gain * melody("bowed", [pitch_hz] * 2)[None]], 22050, 1, 1, SETTINGS)
    (instrument,) = learn_instruments(notes, 1, SETTINGS)
    assert instrument.harmonics_db == pytest.approx(BOWED.harmonics_db, abs=1.5)
    assert instrument.pitch_hz == pytest.approx(pitch_hz, rel=0.002)


def test_a_long_song_is_sampled_sparsely_to_its_end(melody, monkeypatch):
    monkeypatch.setattr("streamsep.papers.instruments.structures._MAX_FRAMES", 150)
    blocks = [melody("bowed", [200], 8000)[None]] * 30 + [melody("bowed", [300], 8000)[None]] * 30
    pitches_hz = sample_notes(blocks, 8000, 1, 1, SETTINGS).pitches_hz
    assert len(pitches_hz) < 300
    assert np.mean(pitches_hz > 250) == pytest.approx(0.5, abs=0.06)


def test_k_means_finds_the_means_and_splits_the_notes_of_a_frame():
    points, start = np.array([[0.0], [2], [10], [12]]), np.array([[0.0], [2]])
    cost, labels = k_means(points, np.ones((4, 1)), np.arange(4), start)
    assert (cost, labels.tolist()) == (pytest.approx(4), [0, 0, 1, 1])
    assert k_means(points, np.ones((4, 1)), np.array([0, 0, 1, 2]), start)[1].tolist() == [0, 1, 1, 1]


def test_restarts_escape_a_bad_start():
    octaves = np.array([0, 0.01, 0.02, 0.03, 0.04, 0.05, 2, 2.01, 3, 3.01])[:, None]
    notes = Notes(
        100 * 2**octaves, np.zeros((10, 1)), np.zeros((10, 1, 20)), np.ones((10, 1, 20), bool), None
    )

    def is_solved(**settings):
        pitches_hz = [each.pitch_hz for each in learn_instruments(notes, 3, Settings(**settings))]
        return pitches_hz == pytest.approx([800, 400, 100], rel=0.03)

    assert not all(is_solved(restarts=1, seed=seed) for seed in range(8))
    assert all(is_solved(restarts=30, seed=seed) for seed in range(8))


def test_the_condition_number_of_two_structures_is_the_cotangent_of_half_their_angle():
    turned = Instrument(-7 * np.array([np.cos(0.3), np.sin(0.3)]), 100)
    assert condition_number(Instrument(np.array([-1, 0]), 100), turned) == pytest.approx(1 / np.tan(0.15))


def test_only_new_instruments_are_added():
    again = Instrument(BOWED.harmonics_db + np.cos(NUMBERS), 300)
    assert [each.pitch_hz for each in add_new([BOWED], [again], SETTINGS)] == [440]
    assert [each.pitch_hz for each in add_new([BOWED], [again, REED], SETTINGS)] == [440, 200]
    assert [each.pitch_hz for each in add_new([BOWED], [REED], SETTINGS)] == [440, 200]


def test_instruments_heard_together_are_distinct_however_alike():
    assert len(add_new([], [BOWED, BOWED], SETTINGS)) == len(add_new([BOWED], [BOWED, BOWED], SETTINGS)) == 2


def test_the_three_rewards():
    assert rewards(np.array([3, 0, -1, -6, -7]), np.zeros(5), 6).tolist() == [1, 1, 0.5, 0.5, 0]


def test_a_path_ignores_a_flicker_and_rests_when_nothing_is_worth_playing():
    values = np.array([[1, 0], [0.5, 1], [1, 0], [-1, -1], [-1, -1]], np.float32)
    octaves = np.tile(np.float32([7, 8]), (5, 1))
    assert best_path(values, octaves, 0.0).tolist() == [0, 1, 0, -1, -1]
    assert best_path(values, octaves, 0.4).tolist() == [0, 0, 0, -1, -1]


@pytest.mark.parametrize(("share", "expected"), [(True, [0.2, 0.8]), (False, [0, 1])])
def test_a_shared_harmonic_is_divided_by_power(share, expected):
    parts = [Part(np.array([200.0]), np.array([[1.0, 1]])), Part(np.array([400.0]), np.array([[2.0, 1]]))]
    masks = harmonic_masks(parts, np.array([200, 300, 400, 600, 800]), Settings(share_harmonics=share))[:, 0]
    assert pytest.approx(np.array([[1, 0], [0, 0], expected, [0, 0], [0, 1]])) == masks.T
