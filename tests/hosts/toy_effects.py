"""Effects with known answers, for testing the bridge without the engine."""

import subprocess
import sys
import textwrap
from pathlib import Path

import numpy as np

from streamsep.dsp.queue import SampleQueue
from streamsep.hosts.bridge import BridgedEffect

RATE = 44100


class DelayLine:
    def __init__(self, sample_rate, channels):
        self.channels = channels
        self.latency_samples = round(sample_rate / 100)
        self.gain, self.on_block = 1.0, None

    def reset(self):
        self.queue = SampleQueue(self.channels, self.latency_samples)

    def process(self, block):
        if self.on_block:
            self.on_block(block)
        self.queue.push(block)
        return self.gain * self.queue.pop(block.shape[1])


class LateGain(BridgedEffect):
    """A gain with 10 ms of latency, which shows each block to `on_block`."""

    _parameter_names = ("gain",)
    gain = 1.0
    on_block = None

    def __init__(self, gain=1.0, on_block=None):
        self.gain, self.on_block = gain, on_block

    def _prepare(self, sample_rate, channels):
        return DelayLine(sample_rate, channels)

    def _update(self, processor):
        processor.gain, processor.on_block = self.gain, self.on_block


def noise(*shape, seed=0):
    return np.random.default_rng(seed).uniform(-0.5, 0.5, shape).astype(np.float32)


def in_chunks(effect, audio, sizes, sample_rate=RATE):
    """Run `audio` through with reset=False, in chunks of `sizes` and then the rest, and drain the tail."""
    silence = np.zeros((*audio.shape[:-1], sample_rate // 4), np.float32)
    chunks = [*np.split(audio, np.cumsum(sizes), axis=-1), silence]
    output = [effect(chunk, sample_rate, reset=False) for chunk in chunks]
    return np.concatenate(output, axis=-1)[..., : audio.shape[-1]]


def run_python(script):
    """Run `script` in a new interpreter that has imported this module's names."""
    source = "from pedalboard import *\nfrom toy_effects import *\n" + textwrap.dedent(script)
    return subprocess.run(
        [sys.executable, "-W", "ignore::DeprecationWarning", "-c", source],
        cwd=Path(__file__).parent,
        capture_output=True,
        text=True,
        timeout=60,
        check=False,
    )
