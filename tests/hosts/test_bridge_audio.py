"""Audio crosses the bridge unchanged and aligned, whatever the host does with it."""

import threading
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from pedalboard import Chain, Gain, Invert, Mix, Pedalboard

from streamsep.hosts.bridge.slots import MAX_SPARES
from tests.hosts.toy_effects import RATE, LateGain, in_chunks, noise


@pytest.mark.parametrize("buffer_size", [1, 100, 441, 512, 8192])
@pytest.mark.parametrize("sample_rate", [8000, 44100, 47999.5, 192000])
@pytest.mark.parametrize("shape", [(2500,), (1, 2500), (2, 2500), (2500, 2)])
def test_whole_array_is_aligned(shape, sample_rate, buffer_size):
    audio, effect = noise(*shape), LateGain(2.0)
    assert_array_equal(effect(audio, sample_rate, buffer_size), 2 * audio)
    assert effect.reported_latency_samples == round(sample_rate / 100)


@pytest.mark.parametrize("samples", [0, 1, 3, 440, 441, 442])
def test_arrays_shorter_than_the_latency(samples):
    audio = noise(samples)
    assert_array_equal(LateGain()(audio, RATE), audio)


CONTAINERS = {
    "board": lambda: Pedalboard([Invert(), LateGain(-2.0), Gain(0)]),
    "series": lambda: Pedalboard([LateGain(4.0), LateGain(0.5)]),
    "nested": lambda: Pedalboard([Chain([Chain([LateGain(2.0)])])]),
    "mix": lambda: Mix([LateGain(3.0), Chain([LateGain(), Invert()])]),
}


@pytest.mark.parametrize("buffer_size", [64, 300, 512, 8192])
@pytest.mark.parametrize("make", [*CONTAINERS.values(), lambda: Mix([LateGain(), Gain(0)])])
def test_containers(make, buffer_size):
    audio = noise(2, 10000)
    assert_allclose(make()(audio, RATE, buffer_size), 2 * audio, atol=1e-6)


@pytest.mark.parametrize("sizes", [[512] * 8, [100, 200, 1000, 10, 9000], [441, 0, 441], [3, 1, 1]])
@pytest.mark.parametrize("name", CONTAINERS)
def test_chunks_join_up_even_when_they_grow(name, sizes):
    audio = noise(2, 12000)
    assert_allclose(in_chunks(CONTAINERS[name](), audio, sizes), 2 * audio, atol=1e-6)


def test_first_chunks_are_short_by_the_latency():
    # So many that some are newly loaded, whatever ran before.
    for effect in [LateGain() for _ in range(MAX_SPARES + 1)]:
        assert [effect(noise(300), RATE, reset=False).size for _ in range(3)] == [0, 159, 300]


def test_reset_forgets_the_stream():
    effect, audio = LateGain(), noise(2, 1000)
    effect(audio, RATE, reset=False)
    used_queue = effect._processor.queue
    effect.reset()
    assert_array_equal(in_chunks(effect, audio, [500]), audio)
    assert effect._processor.queue is not used_queue


def test_one_effect_follows_changes_of_format():
    effect = LateGain()
    for channels, sample_rate in [(2, 44100), (1, 44100), (1, 8000), (6, 96000), (2, 44100)]:
        audio = noise(channels, 2000)
        assert_array_equal(effect(audio, sample_rate), audio)


def test_the_hosts_probing_never_reaches_the_effect():
    blocks = []
    audio = noise(2, 1000)
    LateGain(on_block=lambda block: blocks.append(block.copy()))(audio, RATE, reset=False)
    assert_array_equal(np.concatenate(blocks, axis=1), audio)


def test_a_kept_block_outlives_the_call():
    blocks = []
    LateGain(0.0, on_block=blocks.append)(noise(2, 5000), RATE, reset=False)
    assert_array_equal(blocks[0], np.zeros((2, 5000)))


def test_threads_run_at_once_with_their_own_state():
    everyone_is_inside = threading.Barrier(4, timeout=30)
    on_this_thread = LateGain()

    def run(seed):
        audio = noise(2, 4096, seed=seed)
        board = Pedalboard([LateGain(seed, on_block=lambda _: everyone_is_inside.wait())])
        assert_array_equal(board(audio, RATE, 256), seed * audio)
        assert_array_equal(on_this_thread(audio, RATE), audio)

    with ThreadPoolExecutor(4) as pool:
        list(pool.map(run, range(1, 5)))
