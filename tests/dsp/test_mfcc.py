import numpy as np
import pytest

from streamsep.dsp.mfcc import mel_filters, mfcc, with_deltas

FREQUENCIES_HZ = np.arange(8001, dtype=np.float32)
FILTERS = mel_filters(FREQUENCIES_HZ, 100, 7000, 13)


def test_filters_have_unit_area_and_even_mel_spacing():
    assert FILTERS.sum(axis=1) == pytest.approx(1, abs=1e-3)
    edges_hz = np.r_[100, FILTERS.argmax(axis=1), 7000]
    steps_mel = np.diff(2595 * np.log10(1 + edges_hz / 700))
    assert steps_mel == pytest.approx(steps_mel.mean(), abs=1.5)


def test_snapped_filters_peak_on_a_bin():
    frequencies_hz = np.arange(257, dtype=np.float32) * 31.25
    filters = mel_filters(frequencies_hz, 130, 6800, 25, snap_to_bins=True)
    assert filters.sum(axis=1) * 31.25 == pytest.approx(1, abs=1e-5)


def test_a_flat_spectrum_has_only_a_level():
    cepstra = mfcc(np.full(8001, np.e, np.float32), FILTERS)
    assert cepstra == pytest.approx([np.sqrt(13)] + [0] * 12, abs=1e-3)


def test_the_lifter_scales_by_a_sine():
    power = np.exp(-FREQUENCIES_HZ / 1000)
    ratios = mfcc(power, FILTERS, lifter=22) / mfcc(power, FILTERS)
    assert ratios[[0, 11]] == pytest.approx([1, 12])


def test_deltas_of_a_parabola():
    features = with_deltas(np.arange(10, dtype=np.float32)[:, None] ** 2, (2, 1))
    assert features[5].tolist() == [25, 40, 16]
