"""What all five methods promise."""

import numpy as np
import pytest

from streamsep import separate
from streamsep.evaluation.metrics import nsdr_db, var_db
from streamsep.separation import separate_blocks
from tests.papers.paper_signals import RATE, chord, drums, voice

LEAST_NSDR_DB = {"pitch-nmf": 6, "sinusoidal": 5, "binary-mask": 5, "multistage-nmf": 4, "component-nmf": 0.5}

pytestmark = pytest.mark.parametrize("method", LEAST_NSDR_DB)

AWKWARD_INPUTS = {
    "empty": np.zeros((2, 0)),
    "one sample": np.ones(1),
    "shorter than a window": voice(0.005),
    "silence": np.zeros((2, RATE)),
    "direct current": np.ones(RATE),
    "no voice": chord(1) + drums(1),
    "nearly silent": voice(1) * 1e-30,
    "scaled as integers": voice(1) * 2**31,
    "six channels": np.tile(voice(0.3), (6, 1)),
}


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("name", AWKWARD_INPUTS)
def test_awkward_input_gives_valid_stems(method, name):
    audio = AWKWARD_INPUTS[name].astype(np.float32)
    peak = np.abs(audio).max(initial=0)
    vocals, accompaniment = separate(audio, RATE, method)
    assert vocals.shape == audio.shape
    assert np.abs(vocals).max(initial=0) <= 2 * peak
    np.testing.assert_allclose(vocals + accompaniment, audio, atol=1e-6 * peak)


def test_block_sizes_make_no_difference(method):
    mix = (voice(3.5) + chord(3.5))[None]
    blocks = np.array_split(mix, 23, axis=1)
    pieces = [stems.vocals for stems in separate_blocks(blocks, RATE, 1, method, segment_s=2)]
    np.testing.assert_array_equal(np.concatenate(pieces, 1), separate(mix, RATE, method, segment_s=2).vocals)


def test_a_voice_keeps_its_place_in_the_stereo_image(method):
    mix = voice(2) + 0.5 * chord(2)
    left, right = separate(np.stack([mix, 0.25 * mix]), RATE, method).vocals
    assert var_db(0.25 * left, right) > 60


def test_quality_holds_at_another_sample_rate(method):
    low, high = (
        var_db(voice(2, rate), separate(voice(2, rate) + 0.5 * chord(2, rate), rate, method).vocals)
        for rate in (RATE, 96_000)
    )
    assert high == pytest.approx(low, abs=1.5)


def test_a_real_song_is_improved(method, song):
    vocals = separate(song.mix, song.sample_rate, method).vocals
    assert nsdr_db(song.vocals[0], vocals[0], song.mix[0]) > LEAST_NSDR_DB[method]
