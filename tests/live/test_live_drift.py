import numpy as np
import pytest

from benchmarks.live_drift import simulate
from streamsep.live.drift import ClockBridge


@pytest.mark.parametrize(("input_rate", "output_rate", "ppm"), [(48000, 44100, 200), (44100, 48000, -200)])
def test_drifting_clocks_keep_the_delay_and_the_sound(input_rate, output_rate, ppm):
    run = simulate(input_rate, output_rate, ppm, seconds=90, blocks=(256, 512))
    assert run.dropouts == 0
    assert np.ptp(run.delays_ms) < 2  # uncorrected, it would be 18
    assert run.delays_ms.max() < 25
    assert run.worst_noise_db < -60


@pytest.mark.parametrize("ppm", [200, -200])
def test_an_hour_builds_up_no_delay(ppm):
    # Low rates and long blocks keep this quick; the benchmark runs the hour at full size.
    run = simulate(1000, 1100, ppm, seconds=3600, blocks=(200, 256))
    assert run.dropouts == 0
    assert np.ptp(run.delays_ms) < 3  # uncorrected, it would be 720


@pytest.mark.parametrize("stalled", ["input", "output"])
def test_a_stall_leaves_no_click_and_no_extra_delay(stalled):
    bridge, blocks = ClockBridge(8000, 8000, 1, 80), []
    for step in range(300):
        times_s = (step * 80 + np.arange(80)) / 8000
        in_stall = 100 <= step < 150
        if not (in_stall and stalled == "input"):
            bridge.write(1 + times_s[None].astype(np.float32), times_s[-1])
        if not (in_stall and stalled == "output"):
            blocks.append(bridge.read(80, times_s[-1] + 0.001))
    heard = np.concatenate(blocks, axis=1)[0]
    assert bridge.dropouts == 1
    assert 0 < 1 + times_s[-1] - heard[-1] < 0.03
    assert np.abs(np.diff(heard)).max() < 0.15


def test_the_margin_grows_for_an_uneven_input_and_shrinks_after():
    bridge, written, dropouts, latencies_s = ClockBridge(2000, 2000, 1, 20), 0, [], []
    for step in range(1, 10001):  # of 10 ms; for the first 30 s, blocks arrive six at a time
        while written < (step - step % 6 if step < 3000 else step):
            bridge.write(np.ones((1, 20), np.float32), step / 100)
            written += 1
        bridge.read(20, step / 100)
        dropouts.append(bridge.dropouts)
        latencies_s.append(bridge.latency_s)
    assert 0 < dropouts[100] == dropouts[-1]
    assert latencies_s[2900] > 0.05
    assert latencies_s[-1] < 0.03
