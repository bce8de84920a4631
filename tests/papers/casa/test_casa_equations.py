import itertools

import numpy as np
import pytest
from scipy.stats import multivariate_normal

from streamsep.papers.casa import Settings
from streamsep.papers.casa.correlogram import (
    autocorrelations,
    correlogram,
    neighbour_correlations,
    summary_correlogram,
)
from streamsep.papers.casa.detection import decide
from streamsep.papers.casa.detector import Mixture
from streamsep.papers.casa.enhancement import enhance_voice
from streamsep.papers.casa.frames import centred_spectra
from streamsep.papers.casa.gammatone import centres_hz, gammatone, power_responses, teager_energy
from streamsep.papers.casa.grouping import form_segments, group_segments, sung_units
from streamsep.papers.casa.pitch import estimate_trend, track_pitch
from streamsep.papers.casa.resynthesis import resynthesise
from streamsep.papers.casa.spectral_change import significant, spectral_change
from streamsep.papers.casa.viterbi import viterbi

SETTINGS = Settings()
RATE = 16000
TIMES_S = np.arange(RATE) / RATE


def tone(pitch_hz, numbers=(1,)):
    """One second, unless `pitch_hz` is an array with a pitch for each sample."""
    phases = 2 * np.pi * np.cumsum(np.broadcast_to(pitch_hz, np.shape(pitch_hz) or RATE)) / RATE
    return sum(np.sin(number * phases) / number for number in numbers).astype(np.float32)


def grid(*rows):
    return np.array([[int(cell) for cell in row] for row in rows])


@pytest.mark.parametrize("window_samples", [256, 320, 512, 1024])
def test_frames_are_centred_on_multiples_of_the_hop(window_samples):
    click = np.float32(np.arange(3200) == 1600)
    levels = np.abs(centred_spectra(click, window_samples, 160))[:, 0]
    assert (len(levels), levels.argmax()) == (21, 10)
    assert levels[10] == pytest.approx(1, abs=1e-3)


def test_spectral_change_is_the_distance_from_steady_rotation():
    spectra = (np.array([1, 1, 1, 1, 4, 4]) * np.exp(2.5j * np.arange(6)))[:, None].repeat(2, axis=1)
    assert spectral_change(spectra) == pytest.approx([0, 0, 0, 0, 6, 0], abs=1e-5)
    spectra[5] *= -1
    assert spectral_change(spectra)[5] == pytest.approx(16)


def test_only_peaks_above_the_weighted_median_are_changes():
    change = np.ones(40, np.float32)
    change[[5, 20, 21]] = 1.4, 1.6, 1.7
    assert np.flatnonzero(significant(change, 10, 1.5)).tolist() == [21]


def test_a_mixture_is_a_weighted_sum_of_gaussians():
    mixture = Mixture(np.array([0.25, 0.75]), np.array([[0, 1], [2, -1]]), np.array([[1, 4], [0.5, 2]]))
    points = np.array([[0.5, 0], [3, 2]])
    density = sum(
        w * multivariate_normal(m, np.diag(v)).pdf(points) for w, m, v in zip(*mixture, strict=True)
    )
    assert mixture.log_likelihoods(points) == pytest.approx(np.log(density))


def test_evidence_is_pooled_over_portions():
    log_ratios = np.array([3, -1, -1, 1, 1, -4, 1, 1.0])
    changes = np.arange(8) % 3 == 0
    papers = Settings(singing_bias=0, switch_cost_at_change=0, switch_cost_elsewhere=1e6)
    assert decide(log_ratios, changes, papers).tolist() == [True] * 3 + [False] * 3 + [True] * 2


def test_enhancement_keeps_vibrato_and_drops_a_held_note():
    voice = tone(300 * 2 ** (np.sin(2 * np.pi * 5 * np.arange(2 * RATE) / RATE) / 12), range(2, 8))
    held = tone(np.full(2 * RATE, 220), range(1, 8))
    assert np.std(enhance_voice(held)[8000:-8000]) < 0.05 * np.std(held)
    assert np.std(enhance_voice(voice)) > 0.3 * np.std(voice)


def test_the_bank_is_even_on_the_erb_scale():
    centres = centres_hz(SETTINGS)
    assert (len(centres), centres[0], centres[-1]) == pytest.approx((64, 80, 5000))
    assert np.ptp(np.diff(21.4 * np.log10(4.37e-3 * centres + 1))) < 1e-9


@pytest.mark.parametrize("channel", [5, 30, 63])
def test_a_filter_has_unit_gain_and_the_ears_bandwidth(channel):
    centre_hz = centres_hz(SETTINGS)[channel]
    response = gammatone(np.float32(np.arange(RATE) == 8000), centre_hz)
    power = np.abs(np.fft.rfft(response)) ** 2
    assert power[round(centre_hz)] == pytest.approx(1, abs=0.01)
    assert power.sum() == pytest.approx(24.7 * (4.37e-3 * centre_hz + 1), rel=0.02)
    assert power == pytest.approx(power_responses(np.arange(8001), SETTINGS)[channel], abs=0.02)
    assert abs(np.abs(response).argmax() - 8000) < RATE / centre_hz / 2 + 3


def test_teager_energy_of_a_sinusoid_is_constant():
    assert teager_energy(3 * np.cos(0.4 * np.arange(50) + 1)) == pytest.approx((3 * np.sin(0.4)) ** 2)


def test_the_correlogram_is_equation_5():
    response = np.random.default_rng(0).normal(size=2000)
    present, pasts = response[480:1120], [response[480 - lag : 1120 - lag] for lag in range(50)]
    expected = [present @ past / np.sqrt((present @ present) * (past @ past)) for past in pasts]
    assert autocorrelations(response, 13, 160, 4, 50)[5] == pytest.approx(expected, abs=1e-5)


def test_high_channels_hear_the_pitch_in_their_envelopes():
    correlations = correlogram(tone(125, range(20, 36)), SETTINGS).correlations[52, 50]
    assert correlations[128] > 0.99
    assert correlations[64] < 0
    assert correlations[:10].min() > 0.3  # the fine structure would turn negative within three samples


def test_neighbour_correlations_are_equation_6():
    correlations = np.random.default_rng(0).random((3, 4, 30), np.float32)
    across_channels, across_frames = neighbour_correlations(correlations)
    assert across_channels[1, 2] == pytest.approx(np.corrcoef(correlations[1:, 2])[0, 1], abs=1e-5)
    assert across_frames[1, 2] == pytest.approx(np.corrcoef(correlations[1, 2:])[0, 1], abs=1e-5)


def test_viterbi_agrees_with_trying_every_path():
    random = np.random.default_rng(0)
    scores, costs = random.normal(size=(6, 3)), 2 * random.random((6, 3, 3))

    def total(path):
        return scores[range(6), path].sum() - costs[range(1, 6), path[1:], path[:-1]].sum()

    assert tuple(viterbi(scores, costs)) == max(itertools.product(range(3), repeat=6), key=total)


@pytest.mark.parametrize("start_hz", [100, 480])
def test_the_pitch_follows_a_glide_and_is_zero_where_nobody_sings(start_hz):
    true_hz = start_hz * 2 ** (TIMES_S / 3)
    voice = tone(true_hz, range(1, 9))
    sung = np.arange(101) < 80
    trend_hz = estimate_trend(voice, SETTINGS)
    pitches_hz = track_pitch(summary_correlogram(voice, SETTINGS), trend_hz, sung, SETTINGS)
    assert pitches_hz[5:80] == pytest.approx(true_hz[::160][5:80], rel=0.02)
    assert not pitches_hz[80:].any()


def test_noise_has_no_pitch():
    noise = np.random.default_rng(0).normal(size=RATE).astype(np.float32)
    summary, trend_hz = summary_correlogram(noise, SETTINGS), estimate_trend(noise, SETTINGS)
    assert not track_pitch(summary, trend_hz, np.ones(101, bool), SETTINGS).any()


def test_units_are_labelled_by_their_period():
    units = correlogram(tone(200) + tone(530), SETTINGS)
    sung = sung_units(units.correlations, np.full(101, 200.0), SETTINGS)[:, 50]
    assert [sung[np.abs(centres_hz(SETTINGS) - hz).argmin()] for hz in (200, 530)] == [True, False]


def test_segments_need_both_correlations_and_some_length():
    loud = grid("111111", "111111", "111111", "011111") > 0
    like_next_channel = grid("111111", "000000", "111110") > 0
    like_next_frame = grid("11101", "11101", "11111", "11111") > 0
    segments = form_segments(loud, like_next_channel, like_next_frame, min_frames=3)
    np.testing.assert_array_equal(segments, grid("111100", "111100", "333330", "033330"))


def test_the_majority_decides_for_a_segment_in_each_frame():
    stream = group_segments(grid("11", "11", "11", "00"), grid("11", "10", "00", "11") > 0)
    np.testing.assert_array_equal(stream, grid("10", "10", "10", "00"))


def test_resynthesis_keeps_the_masked_units_in_phase():
    low, high = tone(300), tone(3000)
    mask = (centres_hz(SETTINGS)[:, None] < 1000) & (np.arange(101) < 50)
    (kept,) = resynthesise((low + high)[None], RATE, mask, SETTINGS)
    assert kept[1000:7000] == pytest.approx(low[1000:7000], abs=0.01)
    assert not kept[9000:].any()
