import numpy as np
import pytest

from streamsep.evaluation.metrics import LIMIT_DB, bss_eval, nsdr_db, pitch_error_hz, psnr_db, var_db

VOICE, BAND, ARTEFACTS = np.random.default_rng(0).normal(size=(3, 40_000)).astype(np.float32)
SILENCE = np.zeros_like(VOICE)


def test_var_and_psnr():
    true = np.float32([2, 0, 0, 0])
    assert var_db(true, true / 2) == pytest.approx(20 * np.log10(2))
    assert psnr_db(true, true + 0.2) == pytest.approx(20)
    assert var_db(true, true) == pytest.approx(LIMIT_DB)
    assert np.isnan(var_db(0 * true, true))


def test_bss_eval_tells_interference_from_artefacts():
    voice, _ = bss_eval([VOICE, BAND], [VOICE + 0.1 * BAND + 0.01 * ARTEFACTS, BAND])
    assert voice == pytest.approx((20, 20, 40), abs=0.3)


def test_turning_the_mix_down_earns_no_nsdr():
    assert nsdr_db(VOICE, (VOICE + BAND) / 2, VOICE + BAND) == pytest.approx(0, abs=1e-4)


def test_a_silent_estimate_has_no_bss_scores_but_the_other_source_does():
    voice, band = bss_eval([VOICE, BAND], [SILENCE, VOICE + BAND])
    assert np.isnan(voice).all()
    assert band.sir_db == pytest.approx(0, abs=0.3)


def test_a_channel_without_the_voice_is_left_out():
    (panned,) = bss_eval([np.stack([VOICE, SILENCE])], [np.stack([VOICE + 0.1 * BAND, BAND])])
    assert panned.sdr_db == pytest.approx(20, abs=0.3)


def test_pitch_error_counts_missed_notes_and_ignores_rests():
    assert pitch_error_hz(np.array([0.0, 200, 200, 300]), np.array([500.0, 210, 180, 0])) == pytest.approx(
        110
    )
