"""The scores that each method must keep, as means over real songs."""

import numpy as np
import pytest

from benchmarks.quality import by_method, pitch_scores, read_songs, scores_db


@pytest.mark.parametrize(
    ("method", "least_sdr_db", "least_untouched_db"),
    [("online-nmf", 4.8, 14), ("hybrid", 6.5, 25), ("auto", 7.0, 25)],
)
def test_produced_songs(shared_data, method, least_sdr_db, least_untouched_db):
    songs = read_songs(shared_data / "produced")
    sdr_db, _, untouched_db = np.mean([scores_db(by_method(method), song) for song in songs], axis=0)
    assert sdr_db >= least_sdr_db
    assert untouched_db >= least_untouched_db


def test_pitch_of_karaoke_singers(shared_data):
    assert np.mean([pitch_scores(song, "auto")[0] for song in read_songs(shared_data / "mir1k")]) >= 0.85
