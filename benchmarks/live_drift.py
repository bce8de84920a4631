"""Two simulated devices whose clocks disagree, joined by the bridge that carries a microphone."""

from typing import NamedTuple

import numpy as np

from streamsep.hosts.exchange.library import native
from streamsep.live.inlet import Inlet

_JITTER_S = 0.002
_READINGS = 100
_TURN_S = 2


class DriftRun(NamedTuple):
    times_s: np.ndarray
    delays_ms: np.ndarray  # from a sample's capture to the callback that plays it, through the run
    reported_ms: np.ndarray
    worst_noise_db: float  # everything that is not the tone, in the worst block examined
    dropouts: int


class Bridge(Inlet):
    """Called by hand, with (samples, 2), as two devices' threads would call it."""

    def __init__(self, input_rate, output_rate):
        super().__init__(input_rate, output_rate, in_step=False)

    def write(self, frames, now_s):
        frames = np.ascontiguousarray(frames, np.float32)
        native().inlet_write(self, frames.ctypes.data, len(frames), now_s)

    def read(self, count, now_s):
        frames = np.empty((count, 2), np.float32)
        native().inlet_read(self, frames.ctypes.data, count, now_s)
        return frames


def simulate(input_rate, output_rate, ppm, seconds, blocks):
    """The input runs `ppm` fast. It carries a sawtooth, whose height tells the time, and a high tone."""
    input_block, output_block = blocks
    bridge = Bridge(input_rate, output_rate)
    true_rate = input_rate * (1 + ppm / 1e6)
    turn = _TURN_S * input_rate  # the signal repeats after this many samples
    heights = np.arange(2 * turn) % turn / turn
    loop = np.stack((heights, np.sin(2 * np.pi * heights * (turn // 48))), axis=1).astype(np.float32)

    count = int(seconds * output_rate / output_block)
    jitter_s = np.random.default_rng(0).uniform(0, _JITTER_S, 10007).tolist()
    written, readings = 0, []
    for index in range(1, count):
        ideal_s = index * output_block / output_rate
        now_s = ideal_s + jitter_s[index % len(jitter_s)]
        while (write_s := (written + input_block) / true_rate + jitter_s[written % len(jitter_s)]) <= now_s:
            bridge.write(loop[written % turn :][:input_block], write_s)
            written += input_block
        block = bridge.read(output_block, now_s)
        is_clear_of_the_edge = 0.1 < block[0, 0] < block[2, 0] < 0.9
        if ideal_s >= seconds * (len(readings) + 1) / _READINGS and is_clear_of_the_edge:
            delay_s = (ideal_s * true_rate - float(block[0, 0]) * turn) % turn / true_rate
            reported_s = bridge.latency_s + input_block / input_rate  # a device counts its own block
            readings.append(
                (ideal_s, 1000 * delay_s, 1000 * reported_s, _noise_db(block[:, 1].astype(float)))
            )
    times_s, delays_ms, reported_ms, noise_db = np.array(readings).T
    return DriftRun(times_s, delays_ms, reported_ms, noise_db.max(), bridge.dropouts)


def _noise_db(tone):
    """A pure tone of any frequency obeys x[n-1] + x[n+1] = c x[n]. Returns the level of what does not."""
    middle, sides = tone[1:-1], tone[:-2] + tone[2:]
    residue = sides - middle * (middle @ sides) / (middle @ middle)
    return 10 * np.log10((residue @ residue) / (middle @ middle))
