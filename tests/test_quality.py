"""The scores in docs/quality.md, as means over real songs. A change that moves one rewrites both."""

import numpy as np
import pytest

from benchmarks.quality import by_method, pitch_scores, read_songs, scores_db


@pytest.mark.parametrize(
    ("method", "strength", "sdr_down_untouched_db"),
    [
        ("online-nmf", 1, (5.74, 7.62, 19.02)),
        ("hybrid", 1, (8.55, 11.18, 30.23)),
        ("hybrid", 3, (7.89, 14.27, 27.92)),
        ("auto", 1, (9.06, 11.58, 37.47)),
    ],
)
def test_produced_songs(shared_data, method, strength, sdr_down_untouched_db):
    songs = read_songs(shared_data / "produced")
    means_db = np.mean([scores_db(by_method(method, strength), song) for song in songs], axis=0)
    assert tuple(means_db) == pytest.approx(sdr_down_untouched_db, abs=0.2)


def test_pitch_of_karaoke_singers(shared_data):
    shares = np.mean([pitch_scores(song, "auto") for song in read_songs(shared_data / "mir1k")], axis=0)
    assert tuple(shares) == pytest.approx((0.887, 0.786), abs=0.01)
