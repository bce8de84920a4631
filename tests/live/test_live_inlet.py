"""The clock bridge, between simulated devices."""

import numpy as np
import pytest

from benchmarks.live_drift import Bridge, simulate

SETTLED_S = 50


@pytest.mark.parametrize(("input_rate", "output_rate", "ppm"), [(48000, 44100, 200), (44100, 48000, -200)])
def test_drifting_clocks_keep_the_delay_and_the_sound(input_rate, output_rate, ppm):
    run = simulate(input_rate, output_rate, ppm, seconds=SETTLED_S + 90, blocks=(256, 512))
    settled_ms = run.delays_ms[run.times_s > SETTLED_S]
    assert run.dropouts == 0
    assert np.ptp(settled_ms) < 2  # uncorrected, it would be 18
    assert settled_ms.max() < 25
    assert run.worst_noise_db < -60
    np.testing.assert_allclose(run.reported_ms, run.delays_ms, atol=2)


@pytest.mark.parametrize("ppm", [200, -200])
def test_an_hour_builds_up_no_delay(ppm):
    # Low rates and long blocks keep this quick; the benchmark runs the hour at full size.
    run = simulate(1000, 1100, ppm, seconds=3600, blocks=(200, 256))
    assert run.dropouts == 0
    assert np.ptp(run.delays_ms[run.times_s > SETTLED_S]) < 3  # uncorrected, it would be 720


@pytest.mark.parametrize("stalled", ["input", "output"])
def test_a_stall_leaves_no_click_and_no_lasting_delay(stalled):
    bridge, blocks, stall = Bridge(8000, 8000), [], range(5000, 5050)
    for step in range(9000):  # of 10 ms
        times_s = (step * 80 + np.arange(80)) / 8000
        if not (step in stall and stalled == "input"):
            bridge.write(np.stack((times_s, 1 + np.sin(times_s) / 2), axis=1), times_s[-1])
        if not (step in stall and stalled == "output"):
            blocks.append(bridge.read(80, times_s[-1] + 0.001))
    clock_s, wave = np.concatenate(blocks).T
    assert bridge.dropouts == 1
    assert 0 < times_s[-1] - clock_s[-1] < 0.03
    assert np.abs(np.diff(wave)).max() < 0.15


def play_in_bursts(input_burst, output_burst):
    """Each side moves that many blocks of 10 ms at a time for 30 s, and is even after. Returns, by step,
    the dropouts and the latency."""
    bridge, written, read, history = Bridge(2000, 2000), 0, 0, []
    for step in range(1, 12001):
        while written < (step - step % input_burst if step < 3000 else step):
            bridge.write(np.ones((20, 2)), step / 100)
            written += 1
        while read < (step - step % output_burst if step < 3000 else step):
            bridge.read(20, step / 100)
            read += 1
        history.append((bridge.dropouts, bridge.latency_s))
    return np.array(history).T


@pytest.mark.parametrize("bursts", [(4, 1), (1, 4), (3, 2)])
def test_a_sound_servers_bursts_cost_no_dropout_at_the_start(bursts):
    dropouts, latencies_s = play_in_bursts(*bursts)
    assert dropouts[-1] == 0
    assert latencies_s[-1] < 0.03 < latencies_s[100]


def test_the_margin_grows_for_a_very_uneven_input_and_shrinks_after():
    dropouts, latencies_s = play_in_bursts(12, 1)
    assert 0 < dropouts[100] == dropouts[-1]
    assert latencies_s[2900] > 0.06
    assert latencies_s[-1] < 0.03
