import numpy as np
import pytest

from streamsep import separate
from streamsep.evaluation.metrics import var_db
from streamsep.offline.estimates import estimated_chunks
from streamsep.offline.two_windows import averaged
from streamsep.separation import separate_blocks
from streamsep.stream.frames import FrameCodec
from streamsep.stream.refiner.features import CELLS_PER_BAND
from streamsep.stream.refiner.weights import (
    FORMAT_VERSION,
    LONG_WINDOW,
    SHIPPED_WEIGHTS,
    WEIGHTS_VARIABLE,
    read_weights,
)
from tests.shipped_weights import shipped_without


@pytest.mark.parametrize("network", [LONG_WINDOW, ""])
@pytest.mark.parametrize("samples", [1, 3000, 9 * 8000])
def test_both_hearings_are_in_step_from_the_first_sample_to_the_last(tmp_path, monkeypatch, samples, network):
    weights = read_weights(SHIPPED_WEIGHTS) if network else shipped_without(LONG_WINDOW)
    weights[f"{network}backward.decode.weight"][:] = weights[f"{network}backward.decode.bias"][:] = 0
    weights[f"{network}backward.decode.bias"][: 2 * CELLS_PER_BAND] = 30  # all is voice
    np.savez(tmp_path / "weights.npz", format_version=FORMAT_VERSION, **weights)
    monkeypatch.setenv(WEIGHTS_VARIABLE, str(tmp_path / "weights.npz"))
    tones = np.sin(2 * np.pi * np.outer([700, 1100], np.arange(1, samples + 1)) / 8000)
    np.testing.assert_allclose(separate(tones, 8000).vocals, tones, atol=0.02)


def test_two_hearings_beat_one(song):
    codec = FrameCodec(song.sample_rate, 2)
    once = np.hstack([codec.synthesise(*chunk) for chunk in estimated_chunks([song.mix], codec, "auto")])
    twice = separate(song.mix, song.sample_rate).vocals
    assert var_db(song.vocals, twice) > var_db(song.vocals, once[:, : twice.shape[1]])


def test_streams_are_averaged_however_each_is_cut():
    ramp = np.arange(100, dtype=np.float32)[None]
    streams = [iter(np.split(ramp, [0, 7, 50], axis=1)), iter(np.split(3 * ramp[:, :90], 9, axis=1))]
    np.testing.assert_array_equal(np.hstack(list(averaged(streams, 1))), 2 * ramp[:, :90])


def test_a_source_may_use_its_buffer_again(song):
    mix, buffer = song.mix[:, :88200], np.empty((2, 4410), np.float32)

    def blocks():
        for block in np.split(mix, 20, axis=1):
            buffer[:] = block
            yield buffer

    vocals = np.hstack([stems.vocals for stems in separate_blocks(blocks(), 44100, 2)])
    np.testing.assert_array_equal(vocals, separate(mix, 44100).vocals)
