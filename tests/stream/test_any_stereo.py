"""Records, tapes and cables that do not have the voice in the centre, in phase, from the first sample."""

import numpy as np
import pytest

from benchmarks.placements import PLACEMENTS
from streamsep import StreamSeparator, separate
from streamsep.demo.song import synthesise_song
from streamsep.dsp.alignment import ChannelAligner
from streamsep.dsp.cells import engine_framing
from streamsep.dsp.stft import stft
from streamsep.evaluation.metrics import var_db
from streamsep.offline.voice_pitch import track_voice_pitch

RATE = 44100


@pytest.fixture(scope="module")
def stems():
    demo = synthesise_song()
    sung = np.s_[:, 3 * RATE : 9 * RATE]
    return demo.vocals[sung], (demo.mix - demo.vocals)[sung]


def sdr_db(vocals, band, method):
    return var_db(vocals, separate(vocals + band, RATE, method).vocals)


@pytest.mark.parametrize("method", ["online-nmf", "hybrid"])
def test_no_placement_costs_much(stems, method):
    usual_db = sdr_db(*stems, method)
    placed_db = {name: sdr_db(*place(*stems), method) for name, place in PLACEMENTS.items()}
    assert min(placed_db.values()) > usual_db - 1, placed_db


@pytest.mark.parametrize("placement", PLACEMENTS)
def test_the_pitch_is_the_same_in_any_placement(stems, placement):
    usual, placed = (
        track_voice_pitch([sum(pair)], RATE, 2).f0_hz for pair in (stems, PLACEMENTS[placement](*stems))
    )
    sung = usual > 0
    assert sung.mean() > 0.3
    assert np.mean(np.abs(placed[sung] / usual[sung] - 1) < 0.03) > 0.85


@pytest.mark.parametrize("placement", PLACEMENTS)
def test_blocks_and_the_order_of_channels_still_make_no_difference(song, placement):
    mix = sum(PLACEMENTS[placement](song.vocals, song.accompaniment))[:, : 2 * RATE]
    whole, engine = StreamSeparator(RATE, 2).process(mix).vocals, StreamSeparator(RATE, 2)
    swapped = [engine.process(block).vocals for block in np.array_split(mix[::-1], 50, axis=1)]
    np.testing.assert_allclose(np.hstack(swapped)[::-1], whole, atol=1e-4)


@pytest.mark.parametrize("rate", [8000, 44100, 96000])
@pytest.mark.parametrize("lag_ms", [-0.75, 0, 0.25])
@pytest.mark.parametrize("polarity", [1, -1])
def test_the_aligner_brings_the_channels_into_phase(rate, lag_ms, polarity):
    noise = np.random.default_rng(0).normal(0, 0.1, rate).astype(np.float32)
    spectra = stft(
        np.array([noise, polarity * np.roll(noise, round(lag_ms * rate / 1000))]), engine_framing(rate)
    )
    turns = ChannelAligner().turns(spectra)
    assert (turns is None) == (lag_ms == 0 and polarity == 1)
    left, right = (spectra if turns is None else spectra * turns)[:, 10:, :190]
    assert np.sum(np.abs(left - right) ** 2) < 0.01 * np.sum(np.abs(left) ** 2)


def test_the_aligner_lets_go_when_the_next_song_is_in_phase(song):
    aligner, spectra = ChannelAligner(), stft(song.mix, engine_framing(RATE))
    assert aligner.turns(spectra * np.float32([[[1]], [[-1]]])) is not None
    aligner.turns(spectra[:, :42])
    assert aligner.turns(spectra[:, 42:]) is None


@pytest.mark.parametrize("method", ["online-nmf", "hybrid", "auto"])
def test_hiss_before_a_song_costs_little(stems, method):
    vocals, band = stems
    hiss = np.random.default_rng(0).normal(0, 1e-4, (2, 3 * RATE))
    after_hiss = separate(np.hstack([hiss, vocals + band]), RATE, method).vocals[:, 3 * RATE :]
    assert var_db(vocals, after_hiss) > sdr_db(vocals, band, method) - 1
