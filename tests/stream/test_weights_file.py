from pathlib import Path

import numpy as np
import pytest

from streamsep import StreamSeparator, StreamsepError, separate
from streamsep.evaluation.metrics import var_db
from streamsep.offline.estimates import estimated_chunks
from streamsep.stream.frames import FrameCodec
from streamsep.stream.refiner.weights import FORMAT_VERSION, SHIPPED_WEIGHTS, WEIGHTS_VARIABLE, read_weights
from tests.shipped_weights import shipped_without


@pytest.fixture
def own_weights(tmp_path, monkeypatch):
    path = tmp_path / "mine.npz"
    monkeypatch.setenv(WEIGHTS_VARIABLE, str(path))
    return path


def test_the_shipped_weights_are_small():
    assert SHIPPED_WEIGHTS.stat().st_size <= 5_000_000


def test_a_users_weights_are_used(own_weights, song):
    weights = read_weights(SHIPPED_WEIGHTS)
    for layer in ("causal.decode", "polisher.taps"):
        weights[f"{layer}.weight"][:] = weights[f"{layer}.bias"][:] = 0
    np.savez(own_weights, format_version=FORMAT_VERSION, **weights)
    vocals = separate(song.mix, 44100, "hybrid").vocals
    assert np.sum((vocals - song.mix / 2) ** 2) < 0.01 * np.sum(song.mix**2)


@pytest.mark.parametrize("method", ["hybrid", "auto"])
def test_version_2_weights_run_unpolished_and_so_a_little_worse(own_weights, monkeypatch, song, method):
    np.savez(own_weights, format_version=2, **shipped_without(("polisher.", "long_window.")))
    unpolished_db = var_db(song.vocals, separate(song.mix, 44100, method).vocals)
    polished = own_weights.with_name("polished.npz")
    np.savez(polished, format_version=3, **shipped_without("long_window."))
    monkeypatch.setenv(WEIGHTS_VARIABLE, str(polished))
    assert 0.02 < var_db(song.vocals, separate(song.mix, 44100, method).vocals) - unpolished_db < 2


def test_version_3_weights_hear_a_file_with_their_only_network(own_weights, song):
    np.savez(own_weights, format_version=3, **shipped_without("long_window."))
    assert var_db(song.vocals, separate(song.mix, 44100).vocals) == pytest.approx(5.669, abs=0.005)


@pytest.mark.parametrize("layer", ["polisher.taps", "long_window.encode"])
def test_half_of_an_optional_part_is_refused(own_weights, layer):
    np.savez(own_weights, format_version=FORMAT_VERSION, **shipped_without(layer))
    with pytest.raises(StreamsepError, match=rf"mine\.npz: {layer}\.weight is missing"):
        StreamSeparator(44100, 2)


@pytest.mark.parametrize(
    ("arrays", "message"),
    [
        ({"format_version": FORMAT_VERSION + 1}, "newer streamsep"),
        ({"format_version": 1}, "missing"),
        ({"format_version": 1, "band_bias": np.array([print], object)}, "not a streamsep weights file"),
        ({"band_bias": np.zeros(3)}, "not a streamsep weights file"),
    ],
)
def test_unusable_weights_are_refused(own_weights, arrays, message):
    np.savez(own_weights, **arrays)
    with pytest.raises(StreamsepError, match=f"mine.npz: .*{message}"):
        StreamSeparator(44100, 2)


@pytest.mark.parametrize(("method", "released_sdr_db"), [("hybrid", 2.7016), ("auto", 3.2806)])
def test_version_1_weights_separate_as_they_did_when_released(monkeypatch, song, method, released_sdr_db):
    monkeypatch.setenv(
        WEIGHTS_VARIABLE, str(Path(__file__).parents[2] / "training" / "refiner-version-1.npz")
    )
    vocals, mix = song.vocals[:, 22050:], song.mix[:, 22050:]
    codec = FrameCodec(44100, 2)
    one_hearing = np.hstack([codec.synthesise(*chunk) for chunk in estimated_chunks([mix], codec, method)])
    assert var_db(vocals, one_hearing[:, : mix.shape[1]]) == pytest.approx(released_sdr_db, abs=0.005)
    assert var_db(vocals, separate(mix, 44100, method).vocals) > released_sdr_db - 0.005


def test_online_nmf_needs_no_weights(own_weights, song):
    assert separate(song.mix[:, :44100], 44100, "online-nmf").vocals.any()
    with pytest.raises(StreamsepError, match=r"mine\.npz"):
        separate(song.mix[:, :44100], 44100)
