import numpy as np
import pytest

from streamsep.dsp.downmix import to_stereo


@pytest.mark.parametrize("channels", [1, 2])
def test_mono_and_stereo_pass(channels):
    block = np.ones((channels, 4), np.float32)
    assert to_stereo(block) is block


def test_five_one_keeps_its_sides_shares_the_centre_and_drops_the_subwoofer():
    gains = to_stereo(np.eye(6, dtype=np.float32))
    expected = [[1, 0, 0.707, 0, 0.707, 0], [0, 1, 0.707, 0, 0, 0.707]]
    np.testing.assert_allclose(gains / gains[0, 0], expected, atol=1e-3)


@pytest.mark.parametrize("channels", [3, 4, 5, 6, 7, 8, 9, 32])
def test_full_scale_in_every_channel_gives_full_scale(channels):
    stereo = to_stereo(np.ones((channels, 4), np.float32))
    assert stereo.dtype == np.float32
    np.testing.assert_allclose(stereo, np.ones((2, 4)), atol=1e-6)


def test_named_speakers_overrule_the_usual_order():
    gains = to_stereo(np.eye(4, dtype=np.float32), ["FL", "FR", "FC", "LFE"])
    np.testing.assert_allclose(gains / gains[0, 0], [[1, 0, 0.707, 0], [0, 1, 0.707, 0]], atol=1e-3)
