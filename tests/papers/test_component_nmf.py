import numpy as np
import pytest

from streamsep import separate
from streamsep.evaluation.metrics import var_db
from streamsep.papers.component_nmf import (
    Settings,
    continuous_scores,
    instrument_scores,
    minimum_variance_split,
    rhythmic_scores,
    voice_shares,
)
from tests.papers.paper_signals import RATE, times, voice

HOP_S = 0.016


def beat_drone_and_syllable():
    frames = np.arange(600)
    drone = np.where(frames > 10, 1 + 0.1 * np.random.default_rng(0).random(600), 0)
    return np.column_stack([np.exp(-(frames % 30) / 2), drone, np.exp(-np.abs(frames - 300) / 9)]).astype(
        "f4"
    )


def test_the_continuous_score_is_the_area_after_scaling():
    gains = np.float32([[2, 0, 5], [4, 8, 5], [3, 0, 5], [4, 0, 5]])
    np.testing.assert_allclose(continuous_scores(gains), [2.5, 1, 0])


def test_the_rhythmic_score_of_a_pulse_train_and_of_one_pulse():
    # A pulse every other of 10 frames has lines in 2 bins, each 5 times its 5-bin average; one pulse is flat.
    gains = np.column_stack([np.arange(10) % 2, np.arange(10) == 3]).astype(np.float32)
    np.testing.assert_allclose(rhythmic_scores(gains, 5), [4, 0], atol=1e-5)


def test_a_beat_and_a_drone_are_dropped_and_a_syllable_is_kept():
    settings = Settings(split_softness=0)
    scores = instrument_scores(beat_drone_and_syllable(), HOP_S, settings)
    assert voice_shares(scores, settings).tolist() == [0, 0, 1]


@pytest.mark.parametrize("weigh_groups", [False, True])
def test_the_split_falls_in_the_gap(weigh_groups):
    assert minimum_variance_split(np.float32([0, 0.1, 0.2, 1.5, 1.6]), weigh_groups) == 3


def test_only_the_unweighted_split_is_drawn_to_an_outlier():
    scores = np.append(np.linspace(0, 1, 63), 2).astype(np.float32)
    assert minimum_variance_split(scores, weigh_groups=False) == 63
    assert 28 < minimum_variance_split(scores, weigh_groups=True) < 40


def test_a_soft_split_shares_out_components_near_the_boundary():
    shares = voice_shares(np.float32([0, 0.8, 1.2, 2]), Settings())
    assert 1 > shares[0] > shares[1] > 0.5 > shares[2] > shares[3] > 0


def test_the_user_picks_components_by_rank():
    assert voice_shares(np.float32([0.9, 0.1, 0.5, 0.7]), Settings(keep=[1, 4])).tolist() == [1, 1, 0, 0]


def test_keeping_everything_gives_the_mix_above_40_hz():
    rumble = (0.2 * np.sin(2 * np.pi * 8 * times(2))).astype(np.float32)
    vocals = separate(voice(2) + rumble, RATE, "component-nmf", keep=range(1, 65)).vocals
    assert var_db(voice(2), vocals) > 20
