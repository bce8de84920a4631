"""Late and failed processing, with the worker run by hand so that nothing depends on timing."""

import numpy as np
import pytest

from streamsep.dsp.queue import SampleQueue
from streamsep.hosts.exchange.exchange import Exchange
from streamsep.live.handoff import Handoff
from tests.live.studio import exchange_block

RATE = 16000
WET_GAIN = -0.5


class Inverter:
    latency_samples = 700
    broken = False

    def __init__(self):
        self.held = SampleQueue(1, self.latency_samples)
        self.blocks = 0

    def process(self, block):
        if self.broken:
            raise RuntimeError("out of\norder")
        self.blocks += 1
        self.held.push(block)
        return WET_GAIN * self.held.pop(block.shape[1])


def heard_gain(block_size, seconds, stalled=lambda t: False, broken=lambda t: False, bypass=lambda t: False):
    """Output over the input of one latency earlier, by time. The input is noise, so any slip would show."""
    processor = Inverter()
    exchange = Exchange(RATE, 0.03, block_size)
    handoff = Handoff(exchange, processor, 1, block_size)
    count = seconds * RATE // block_size
    noise = np.random.default_rng(0).uniform(0.2, 0.9, (1, count * block_size)).astype(np.float32)
    output = []
    for index, block in enumerate(np.split(noise, count, axis=1)):
        time_s = index * block_size / RATE
        exchange.control(bypass(time_s), False, 1, 0)
        output.append(exchange_block(exchange, block))
        processor.broken = broken(time_s)
        while not stalled(time_s) and handoff.work():
            pass
    delay = exchange.counts().latency_samples
    gain = np.concatenate(output, axis=1)[0, delay:] / noise[0, :-delay]
    return np.concatenate((np.full(delay, gain[0]), gain)), exchange.counts().late_blocks, handoff, processor


def assert_gap_is_bridged(gain, dry_at_s, wet_again_s):
    np.testing.assert_allclose(gain[: RATE - 1000], WET_GAIN, atol=1e-5)
    np.testing.assert_allclose(gain[round(dry_at_s * RATE) :][:100], 1, atol=1e-5)
    np.testing.assert_allclose(gain[round(wet_again_s * RATE) :], WET_GAIN, atol=1e-5)
    assert np.abs(np.diff(gain)).max() < 0.02


def test_a_stall_shorter_than_the_buffer_is_not_heard():
    gain, late_blocks, *_ = heard_gain(160, 2, stalled=lambda t: 0.995 < t < 1.015)
    np.testing.assert_allclose(gain, WET_GAIN, atol=1e-5)
    assert late_blocks == 0


@pytest.mark.parametrize("block_size", [32, 160, 500])
@pytest.mark.parametrize("stall_s", [0.2, 10])
def test_late_music_fades_to_the_aligned_input_and_back(block_size, stall_s):
    gain, late_blocks, *_ = heard_gain(block_size, int(stall_s) + 2, stalled=lambda t: 1 <= t < 1 + stall_s)
    assert_gap_is_bridged(gain, 1.1, 1.25 + stall_s)
    assert late_blocks * block_size / RATE == pytest.approx(stall_s, abs=0.12)


def test_a_long_backlog_is_dropped():
    *_, processor = heard_gain(160, 5, stalled=lambda t: 1 <= t < 4)
    assert processor.blocks == pytest.approx(200, abs=2)


def test_a_failure_is_counted_and_bridged():
    gain, late_blocks, handoff, _ = heard_gain(160, 2, broken=lambda t: 0.995 < t < 1.195)
    assert_gap_is_bridged(gain, 1.1, 1.35)
    assert (handoff.failed_blocks, handoff.last_failure) == (20, "out of order")
    assert late_blocks >= 20


def test_bypass_gives_the_aligned_input_and_is_not_late():
    gain, late_blocks, *_ = heard_gain(160, 2, bypass=lambda t: 1 <= t < 1.5)
    assert_gap_is_bridged(gain, 1.1, 1.55)
    assert late_blocks == 0


def test_blocks_of_any_size_keep_one_delay():
    rng, exchange = np.random.default_rng(0), Exchange(RATE, 0.03, 1)
    handoff = Handoff(exchange, Inverter(), 1, 100)
    noise, output = rng.uniform(-1, 1, (1, RATE)).astype(np.float32), []
    for block in np.split(noise, np.cumsum(rng.integers(0, 300, 150)), axis=1):
        output.append(exchange_block(exchange, block))
        while handoff.work():
            pass
    delay = exchange.counts().latency_samples
    assert (delay, exchange.counts().late_blocks) == (700 + 0.035 * RATE, 0)
    np.testing.assert_array_equal(np.hstack(output)[:1, delay:], WET_GAIN * noise[:, :-delay])


def test_an_exchange_works_at_another_address():
    first, second = Exchange(RATE, 0.03, 160), Exchange(RATE, 0.5, 160)
    noise = np.random.default_rng(0).uniform(-0.9, 0.9, (2, 2, 4000)).astype(np.float32)
    exchange_block(first, noise[0])
    np.copyto(*(np.ctypeslib.as_array(exchange._as_parameter_) for exchange in (second, first)))
    expected = exchange_block(first, noise[1])
    np.ctypeslib.as_array(first._as_parameter_)[:] = 0
    np.testing.assert_array_equal(exchange_block(second, noise[1]), expected)
    assert expected.all()
