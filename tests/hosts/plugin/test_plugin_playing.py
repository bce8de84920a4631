"""The host waits for the engine between blocks, or stops it, so nothing depends on the machine's speed.

.ci/sanitize-plugin shows that the audio thread makes no system call and allocates nothing.
"""

import numpy as np
import psutil
import pytest

from benchmarks.live_rig import wait_until
from tests.hosts.engine_reference import engine_stems
from tests.hosts.plugin.vst3_host import PLAYING, Plugin

BLOCK = 2048


def play_until_running(plugin, music):
    catch_up = plugin.pacer()

    def is_running():
        plugin.process(music[:, : plugin.block])
        catch_up()
        return plugin.shown("engine") == "Running"

    wait_until(is_running, "the engine to be heard")


def assert_passes_through(plugin, music, after_samples=0):
    output, vocals = plugin.aligned(music)[..., after_samples:]
    np.testing.assert_array_equal(output, music[:, after_samples:])
    assert not vocals.any()


def assert_separates(plugin, music):
    output, vocals = plugin.aligned(music, after_block=plugin.pacer())
    np.testing.assert_allclose(output + vocals, music, atol=1e-5)
    assert vocals.std() > 0.2 * music.std()


def test_the_track_passes_through_while_the_engine_starts(with_python, music):
    with Plugin(with_python("exec sleep 100")) as plugin:
        assert_passes_through(plugin.start(PLAYING, vocal_level=30, key=2), music)
        assert (plugin.status, plugin.shown("engine"), plugin.shown("late blocks")) == (0, "Starting", "0")


def test_with_its_python_gone_it_passes_sound_through_and_says_so_until_that_is_back(
    with_python, tmp_path, music
):
    with Plugin(with_python()) as plugin:
        assert plugin.shown("engine") == "No engine"
        assert_passes_through(plugin.start(PLAYING), music)
        assert plugin.shown("engine") == "No engine"
        with_python(f"touch {tmp_path}/started; exec sleep 100")
        wait_until((tmp_path / "started").exists, "the engine to be started")
        plugin.process(music[:, :512])
        assert plugin.shown("engine") == "Starting"


@pytest.mark.parametrize("block", [BLOCK, 8192])
def test_an_engine_that_takes_a_whole_block_is_never_late(plugin, music, block):
    play_until_running(plugin.start(PLAYING, block=block), music)
    late_blocks = plugin.shown("late blocks")
    output, vocals = plugin.start(PLAYING, block=block).aligned(music, after_block=plugin.pacer())
    np.testing.assert_allclose([vocals, output], engine_stems(music), atol=1e-5)
    assert plugin.shown("late blocks") == late_blocks


@pytest.mark.parametrize(("key", "blocks_in_hand"), [(1, 1), (0, 3)])
def test_a_late_engine_is_bridged_with_no_click_and_comes_back(plugin, key, blocks_in_hand):
    tone = np.tile(0.3 * np.sin(2 * np.pi * np.arange(20 * BLOCK) / 256), (2, 1)).astype(np.float32)
    play_until_running(plugin.start(PLAYING, block=BLOCK, accompaniment_level=0, key=key), tone)
    before = plugin.stream(tone[:, : 6 * BLOCK], after_block=plugin.pacer((blocks_in_hand - 1) * BLOCK))[0]
    late_blocks, engine = int(plugin.shown("late blocks")), plugin.engine()
    engine.suspend()
    wait_until(lambda: engine.status() == psutil.STATUS_STOPPED, "the engine to stop")
    during = plugin.stream(tone)[0]
    assert plugin.shown("engine") == "Late"
    assert int(plugin.shown("late blocks")) == late_blocks + 20 - blocks_in_hand
    engine.resume()
    after = plugin.stream(tone[:, : 8 * BLOCK], after_block=plugin.pacer())[0]

    bridged = slice((blocks_in_hand + 1) * BLOCK, None)
    np.testing.assert_allclose(during[:, bridged], np.roll(tone, plugin.latency)[:, bridged], atol=1e-6)
    assert not before[:, -BLOCK:].any()
    assert not after[:, -BLOCK:].any()
    assert np.abs(np.diff(np.hstack([before, during, after]))).max() < 1.5 * np.abs(np.diff(tone)).max()


@pytest.mark.parametrize("mishap", ["kill", pytest.param("suspend", marks=pytest.mark.real_host)])
def test_an_engine_that_dies_or_hangs_is_started_again(plugin, music, mishap):
    play_until_running(plugin.start(PLAYING, block=BLOCK), music)
    engine = plugin.engine()
    getattr(engine, mishap)()
    assert_passes_through(plugin, music, after_samples=BLOCK)
    play_until_running(plugin, music)
    assert not engine.is_running()
    assert_separates(plugin, music)


def test_several_instances_work_at_once(bundle, plugin, music):
    with Plugin(bundle) as other:
        plugin.start(PLAYING, block=BLOCK)
        other.start(PLAYING, 48000, channels=1, block=BLOCK, strength=5)
        streams = {plugin: music, other: music[:1, ::-1]}
        for instance, audio in streams.items():
            play_until_running(instance, audio)
        plugin.start(PLAYING, block=BLOCK)
        other.start(PLAYING, 48000, channels=1, block=BLOCK, strength=5)
        heard = {instance: [] for instance in streams}
        for start in range(0, music.shape[1], BLOCK):
            for instance, audio in streams.items():
                heard[instance].append(instance.process(audio[:, start : start + BLOCK])[0])
            for instance in streams:
                instance.pacer()()
        for instance, rate, strength in [(plugin, 44100, 1), (other, 48000, 5)]:
            output = np.hstack(heard[instance])[:, instance.latency :]
            expected = engine_stems(streams[instance], rate, strength=strength)[1]
            np.testing.assert_allclose(output, expected[:, : output.shape[1]], atol=1e-5)
