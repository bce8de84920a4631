"""Two simulated devices whose clocks disagree, joined by the bridge that carries a microphone."""

from typing import NamedTuple

import numpy as np

from streamsep.live.drift import ClockBridge

_JITTER_S = 0.002
_READINGS = 100


class DriftRun(NamedTuple):
    delays_ms: np.ndarray  # from a sample's capture to the callback that plays it, through the run
    worst_noise_db: float  # everything that is not the tone, in the worst block examined
    dropouts: int


def simulate(input_rate, output_rate, ppm, seconds, blocks):
    """The input runs `ppm` fast. It carries a slow rotation, whose phase tells the time, and a high tone."""
    input_block, output_block = blocks
    bridge = ClockBridge(input_rate, output_rate, 3, input_block)
    true_rate = input_rate * (1 + ppm / 1e6)
    turn_s = 2  # the signal repeats after this, on the input's own clock
    angles = 2 * np.pi * np.arange(turn_s * input_rate) / (turn_s * input_rate)
    loop = np.array(
        [np.cos(angles), np.sin(angles), np.sin(angles * (turn_s * input_rate // 48))], np.float32
    )
    loop = np.hstack((loop, loop))

    count = int(seconds * output_rate / output_block)
    jitter_s = np.random.default_rng(0).uniform(0, _JITTER_S, 10007).tolist()
    written, delays_ms, noise_db = 0, [], []
    for index in range(1, count):
        ideal_s = index * output_block / output_rate
        now_s = ideal_s + jitter_s[index % len(jitter_s)]
        while (write_s := (written + input_block) / true_rate + jitter_s[written % len(jitter_s)]) <= now_s:
            start = written % len(angles)
            bridge.write(loop[:, start : start + input_block], write_s)
            written += input_block
        block = bridge.read(output_block, now_s)
        if index % (count // _READINGS) == 0:
            captured = np.arctan2(block[1, 0], block[0, 0]) / (2 * np.pi) * len(angles)
            delays_ms.append(1000 * ((ideal_s * true_rate - float(captured)) % len(angles)) / true_rate)
            noise_db.append(_noise_db(block[2].astype(np.float64)))
    return DriftRun(np.array(delays_ms), max(noise_db), bridge.dropouts)


def _noise_db(tone):
    """A pure tone of any frequency obeys x[n-1] + x[n+1] = c x[n]. Returns the level of what does not."""
    middle, sides = tone[1:-1], tone[:-2] + tone[2:]
    residue = sides - middle * (middle @ sides) / (middle @ middle)
    return 10 * np.log10((residue @ residue) / (middle @ middle))
