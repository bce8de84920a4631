import subprocess
import sys

import numpy as np
import pytest

from streamsep.audio import MAX_SAMPLE_RATE_HZ, MIN_SAMPLE_RATE_HZ
from streamsep.dsp.cells import engine_framing
from streamsep.hosts.plugin.splitter import Splitter
from streamsep.stream.vocoder import PhaseVocoder

COUNT_KERNELS = """
import gc, sys, numba, numpy as np
from streamsep.hosts.plugin.splitter import Splitter

def versions():
    kernels = [each for each in gc.get_objects() if type(each) is numba.core.registry.CPUDispatcher]
    return sum(len(kernel.signatures) for kernel in kernels)

music, rng = np.load(sys.argv[1]), np.random.default_rng(0)
for audio in (music[:1], music, music * np.float32([[1], [-1]])):
    splitter = Splitter(44100, len(audio), 6615)
    before = versions()
    for block in np.split(audio, np.cumsum(rng.integers(1, 4000, 15)), axis=1):
        splitter.process(block.copy(), 3.0, -2.0)
    assert versions() == before > 0
"""


@pytest.mark.parametrize("rate", np.geomspace(MIN_SAMPLE_RATE_HZ, MAX_SAMPLE_RATE_HZ, 25).round(1).tolist())
def test_the_separator_and_the_key_change_fit_the_delay_that_the_plugin_reports(rate):
    assert engine_framing(rate).window_samples - 1 + PhaseVocoder(rate, 1).latency_samples <= 0.15 * rate


def test_what_is_given_ahead_of_time_is_what_comes_whatever_the_key_does_next(music):
    splitter, stream, promises = Splitter(44100, 2, 6615), np.empty((2, 2, 0), np.float32), []
    keys = [0] * 4 + [3] * 2 + [0] * 6 + [-2] * 4
    for block, key in zip(np.split(music[:, : len(keys) * 2000], len(keys), axis=1), keys, strict=True):
        stream = np.dstack([stream, splitter.process(block, 1.0, key)])
        promises.append((stream.shape[2], np.array(splitter.upcoming())))
    assert promises[3][1].any()
    assert promises[11][1].any()
    for start, promised in promises:
        np.testing.assert_array_equal(promised, stream[..., start : start + promised.shape[2]])


def test_nothing_is_compiled_once_the_engine_is_ready(music, tmp_path):
    """The plugin would take that wait for a hang. A new process has loaded no kernel for another test."""
    np.save(tmp_path / "music.npy", music)
    result = subprocess.run(
        [sys.executable, "-c", COUNT_KERNELS, tmp_path / "music.npy"], capture_output=True
    )
    assert result.returncode == 0, result.stderr.decode()
