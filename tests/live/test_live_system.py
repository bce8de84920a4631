"""`streamsep live --system`, on real PulseAudio and PipeWire servers."""

import shutil
import signal
import subprocess
import sys

import pytest

from benchmarks.live_rig import PATIENCE_S, wait_until
from benchmarks.pulse_rig import PROGRAMS, PulseServer
from streamsep.live.virtual_sink import NAME

LIVE = ("-m", "streamsep", "live")
pytestmark = pytest.mark.real_host

# What has been through streamsep comes out upside down.
SYSTEM = (
    *LIVE,
    "--system",
    "--method",
    "online-nmf",
    "--vocal-level",
    1,
    "--chain",
    "Invert()",
    "--buffer-ms",
    300,
)


@pytest.fixture(params=PROGRAMS)
def server(request):
    if missing := [name for name in (*PROGRAMS[request.param], "pactl") if not shutil.which(name)]:
        pytest.skip(f"needs {', '.join(missing)}")
    with PulseServer(request.param) as server:
        yield server


def refusal(server, *arguments):
    command = [sys.executable, *map(str, arguments)]
    result = subprocess.run(
        command, env=server.environment, capture_output=True, text=True, timeout=PATIENCE_S
    )
    assert (result.returncode, result.stderr.count("\n")) == (1, 1), result.stderr
    return result.stderr


def stop(process):
    process.send_signal(signal.SIGINT)
    assert process.wait(PATIENCE_S) == 0, process.printed()


def assert_all_is_back(server, playing_on):
    assert sorted(server.sinks().values()) == ["headphones", "speakers"]
    assert server.default_sink() == "speakers"
    wait_until(lambda: server.playing_on() == playing_on, "the streams to go home")


def test_all_that_plays_goes_through_and_is_put_back_even_after_a_kill(server, launch):
    server.play_level(0.1)
    server.play_level(0.2, "--device=headphones")
    process = launch(server, *SYSTEM)
    server.play_level(0.4)
    server.wait_for_level("speakers", -0.7)
    assert "running already" in refusal(server, *SYSTEM)
    process.kill()
    process.wait(PATIENCE_S)
    assert server.default_sink() == NAME

    process = launch(server, *SYSTEM, "--output", "HEADph")
    server.wait_for_level("headphones", -0.7)
    stop(process)
    assert_all_is_back(server, ["speakers", "headphones", "speakers"])


def test_it_waits_for_a_lost_output_and_for_a_lost_server(server, launch):
    def wait_for(word, times):
        wait_until(lambda: process.printed().count(word) >= times or process.poll() is not None, word)
        assert process.poll() is None, process.printed()

    server.play_level(0.1)
    process = launch(server, *SYSTEM, "--output", "headphones")
    server.unplug("headphones")
    wait_for("Waiting", 1)
    server.wait_for_level("speakers", 0.1)
    server.plug_in("headphones")
    server.wait_for_level("headphones", -0.1)

    server.stop()
    wait_for("Waiting", process.printed().rsplit("Playing", 1)[0].count("Waiting") + 1)
    server.start()
    server.play_level(0.2)
    server.wait_for_level("headphones", -0.2)
    stop(process)
    assert NAME not in server.sinks().values()


def test_a_route_from_an_output_to_its_own_monitor_is_refused(server):
    server.environment["PULSE_SOURCE"] = "speakers.monitor"
    assert "round for ever" in refusal(server, *LIVE, "--input", "pulse", "--output", "pulse")
