import numpy as np
import pytest

from streamsep import separate
from streamsep.evaluation.metrics import var_db
from streamsep.papers.pitch_nmf import subtraction
from streamsep.papers.pitch_nmf.binary_mask import voice_mask
from streamsep.papers.pitch_nmf.melody import pitch_at
from streamsep.papers.pitch_nmf.sinusoidal import measure_partials, synthesise
from tests.papers.paper_signals import RATE, chord, harmonic_tone, sung_track, voice


def test_the_mask_covers_50_hz_around_each_partial():
    frequencies_hz = np.arange(40, dtype=np.float32) * 25
    mask = voice_mask(np.float32([0, 210, 200]), frequencies_hz, partials=3, bandwidth_hz=50)
    assert not mask[0].any()
    assert frequencies_hz[mask[1] == 1].tolist() == [200, 225, 400, 425, 625, 650]
    assert frequencies_hz[mask[2] == 1].tolist() == [175, 200, 225, 375, 400, 425, 575, 600, 625]


def test_the_accompaniment_under_the_voice_is_subtracted():
    random = np.random.default_rng(0)
    band = np.outer(random.uniform(1, 2, 40), random.uniform(1, 2, 30)).astype(np.float32)
    mask = (random.random(band.shape) < 0.2).astype(np.float32)
    found = subtraction.subtract_accompaniment(band + 3 * mask, mask, subtraction.Settings(components=1))
    np.testing.assert_allclose(found, 3 * mask, atol=1e-3)


def test_without_the_final_mask_what_the_model_misses_is_voice():
    magnitudes, mask = np.ones((40, 30), np.float32), np.zeros((40, 30), np.float32)
    magnitudes[5, 5] = 3
    with_mask, without = (
        subtraction.subtract_accompaniment(
            magnitudes, mask, subtraction.Settings(components=1, final_mask=on)
        )
        for on in (True, False)
    )
    assert not with_mask.any()
    assert without[5, 5] == pytest.approx(3 - 32 * 42 / 1202, rel=1e-3)


def test_a_partial_is_measured_at_the_middle_of_its_frame():
    radians = 2 * np.pi * 400 / RATE
    samples = (0.3 * np.cos(2 * radians * (np.arange(640) - 320) + 1.0)).astype(np.float32)
    phasors = measure_partials(samples, np.hanning(640).astype(np.float32), np.array([radians]), 3, np.pi)
    np.testing.assert_allclose(phasors[0], [0, 0.3 * np.exp(1j), 0], atol=1e-3)


def test_quadratic_phase_and_linear_amplitude_rebuild_a_swelling_chirp_exactly():
    n = np.arange(1001.0)
    chirp = (1 + n / 1000) * np.exp(1j * (0.5 + 0.2 * n + 1e-5 * n**2))
    rebuilt = synthesise(chirp[::100, None].copy(), 0.2 + 2e-5 * n[::100], np.ones(10, bool), 100)
    np.testing.assert_allclose(rebuilt, chirp.real[:-1], atol=1e-5)


def test_subtraction_beats_both_references_under_a_loud_instrument():
    mix = voice(4) + 4 * harmonic_tone(np.full(4 * RATE, 150.0))
    scores = {
        method: var_db(voice(4), separate(mix, RATE, method, pitch_track=sung_track(4)).vocals)
        for method in ("pitch-nmf", "sinusoidal", "binary-mask")
    }
    assert scores["pitch-nmf"] > 3 + max(scores["sinusoidal"], scores["binary-mask"])


@pytest.mark.parametrize("method", ["binary-mask", "sinusoidal"])
def test_a_supplied_track_stays_aligned_across_segments(method):
    whole, cut = (
        separate(voice(9), RATE, method, pitch_track=sung_track(9), segment_s=segment_s).vocals
        for segment_s in (30, 2.4)  # a whole number of hops, so both have the same frames
    )
    assert var_db(whole, cut) > 35


def test_a_track_is_interpolated_along_glides_but_not_across_leaps_rests_or_gaps():
    track_s = np.array([0.0, 0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 2.0])
    f0_hz = np.array([200, 210, 400, 0, -300, np.nan, 300, 300])
    asked = np.float32([-1, 0.05, 0.14, 0.16, 0.26, 0.4, 0.5, 1.3, 2.0, 3])
    np.testing.assert_allclose(pitch_at(asked, track_s, f0_hz), [0, 205, 210, 400, 0, 0, 0, 0, 300, 0])


def test_the_melody_is_found_and_rests_are_left_alone():
    vocals = separate(voice(6) + 0.5 * chord(6), RATE, "pitch-nmf").vocals
    assert var_db(voice(6), vocals) > 6
    rest = slice(round(3.65 * RATE), round(3.85 * RATE))
    assert np.std(vocals[rest]) < 0.05 * np.std(chord(6))
