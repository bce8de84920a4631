"""One device's callback, called by hand."""

import numpy as np
import pytest

from streamsep.hosts.exchange.exchange import Exchange
from streamsep.hosts.exchange.library import native
from streamsep.live.devices import Device
from streamsep.live.feed import Feed
from streamsep.live.streams import Stream

RATE, BLOCK = 8000, 80


def output_stream(channels=2):
    exchange, feed, stream = Exchange(RATE, 0.02, BLOCK), Feed(RATE, 10 * RATE), Stream(RATE)
    feed.tape.write(np.tile(np.float32([[0.2], [0.4]]), 10 * RATE))
    stream.set_output(Device(0, "pulse", "ALSA", 0, channels, RATE), exchange, {}, feed)
    return stream, exchange


def play_burst(stream, exchange, blocks, after_gap=False):
    """The worker, which changes nothing, runs only between bursts. Returns the last block."""
    now_s, output = exchange.dry.end / RATE, np.zeros(2 * BLOCK, np.float32)
    for index in range(blocks):
        native().stream_process(stream, None, output.ctypes.data, BLOCK, after_gap and not index, now_s)
    exchange.wet.write(exchange.dry.read(exchange.wet.end, blocks * BLOCK))
    return output


def test_the_buffer_grows_for_a_device_that_always_asks_in_long_bursts():
    stream, exchange = output_stream()
    late_blocks = []
    for _ in range(50):
        play_burst(stream, exchange, 5)
        late_blocks.append(exchange.counts().late_blocks)
    assert 0 < late_blocks[10] == late_blocks[-1]
    assert exchange.counts().buffer_samples == 5 * BLOCK


def test_catching_up_after_a_gap_is_counted_and_adds_no_delay():
    stream, exchange = output_stream()
    for _ in range(20):
        play_burst(stream, exchange, 1)
        play_burst(stream, exchange, 5, after_gap=True)
    assert (stream.counts().xruns, exchange.counts().buffer_samples) == (20, 2 * BLOCK)


def test_a_mono_output_gets_the_mean_of_the_sides():
    stream, exchange = output_stream(channels=1)
    blocks = [play_burst(stream, exchange, 1) for _ in range(10)]
    np.testing.assert_allclose(blocks[-1], np.repeat([0.3, 0], BLOCK), atol=1e-6)


def test_on_alsa_the_latency_is_the_mean_of_what_the_driver_says():
    stream, exchange = output_stream()
    for latency_s in (0.02, 0.04) * 10:
        native().stream_note_latencies(stream, 0, latency_s, BLOCK)
        play_burst(stream, exchange, 1)
    assert stream.latency_s("output") == pytest.approx(0.03)
