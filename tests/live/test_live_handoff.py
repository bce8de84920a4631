"""Late and failed processing, with the worker run by hand so that nothing depends on timing."""

import numpy as np
import pytest

from streamsep.dsp.queue import SampleQueue
from streamsep.live.handoff import Handoff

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
    handoff = Handoff(processor, RATE, 1, block_size, buffer_s=0.03)
    count = seconds * RATE // block_size
    noise = np.random.default_rng(0).uniform(0.2, 1, (1, count * block_size)).astype(np.float32)
    output = []
    for index, block in enumerate(np.split(noise, count, axis=1)):
        time_s = index * block_size / RATE
        output.append(handoff.exchange(block, bypass(time_s)))
        processor.broken = broken(time_s)
        if not stalled(time_s):
            handoff.work()
    delay = handoff.latency_samples
    gain = np.concatenate(output, axis=1)[0, delay:] / noise[0, :-delay]
    return np.concatenate((np.full(delay, gain[0]), gain)), handoff, processor


def assert_gap_is_bridged(gain, dry_at_s, wet_again_s):
    np.testing.assert_allclose(gain[: RATE - 1000], WET_GAIN, atol=1e-5)
    np.testing.assert_allclose(gain[round(dry_at_s * RATE) :][:100], 1, atol=1e-5)
    np.testing.assert_allclose(gain[round(wet_again_s * RATE) :], WET_GAIN, atol=1e-5)
    assert np.abs(np.diff(gain)).max() < 0.02


def test_a_stall_shorter_than_the_buffer_is_not_heard():
    gain, handoff, _ = heard_gain(160, 2, stalled=lambda t: 0.995 < t < 1.015)
    np.testing.assert_allclose(gain, WET_GAIN, atol=1e-5)
    assert handoff.late_blocks == 0


@pytest.mark.parametrize("block_size", [32, 160, 500])
@pytest.mark.parametrize("stall_s", [0.2, 10])
def test_late_music_fades_to_the_aligned_input_and_back(block_size, stall_s):
    gain, handoff, _ = heard_gain(block_size, int(stall_s) + 2, stalled=lambda t: 1 <= t < 1 + stall_s)
    assert_gap_is_bridged(gain, 1.1, 1.25 + stall_s)
    assert handoff.late_blocks * block_size / RATE == pytest.approx(stall_s, abs=0.12)


def test_a_long_backlog_is_dropped():
    _, _, processor = heard_gain(160, 5, stalled=lambda t: 1 <= t < 4)
    assert processor.blocks == pytest.approx(200, abs=2)


def test_a_failure_is_counted_and_bridged():
    gain, handoff, _ = heard_gain(160, 2, broken=lambda t: 0.995 < t < 1.195)
    assert_gap_is_bridged(gain, 1.1, 1.35)
    assert (handoff.failed_blocks, handoff.last_failure) == (20, "out of order")
    assert handoff.late_blocks >= 20


def test_bypass_gives_the_aligned_input_and_is_not_late():
    gain, handoff, _ = heard_gain(160, 2, bypass=lambda t: 1 <= t < 1.5)
    assert_gap_is_bridged(gain, 1.1, 1.55)
    assert handoff.late_blocks == 0
