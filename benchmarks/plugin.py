"""The plugin in other programs: late blocks in Ardour on JACK, and its cost over the bare engine.

python -m benchmarks.plugin [--seconds N] [--render-seconds N]

Needs Ardour 7 and JACK, a quiet machine, and the right to real-time priority.
"""

import argparse
import os
import statistics
import tempfile
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
import pedalboard
import psutil

import streamsep
from benchmarks.ardour_rig import ENGINE_RUNNING, Ardour
from benchmarks.live_rig import PATIENCE_S, PERIOD, SAMPLE_RATE, JackServer, wait_until
from benchmarks.material import song
from streamsep.hosts.plugin.installation import install
from streamsep.hosts.plugin.splitter import compile_kernels

BLOCKS_PER_TURN = 172  # two seconds
STARTS_ALLOWED = 4


def engine_process():
    children = psutil.Process().children(recursive=True)
    return next((child for child in children if any("start.py" in word for word in child.cmdline())), None)


def processor_time_s(process):
    """To the nanosecond, where psutil counts in ticks."""
    tasks = Path(f"/proc/{process.pid}/task").iterdir()
    return sum(int((task / "schedstat").read_text().split()[0]) for task in tasks) / 1e9


def turns_of(music):
    turn_samples = BLOCKS_PER_TURN * PERIOD
    for start in range(0, music.shape[1] - turn_samples + 1, turn_samples):
        audio = music[:, start : start + turn_samples].copy()
        yield audio, [block.copy() for block in np.split(audio, BLOCKS_PER_TURN, axis=1)]


def time_bare(engine, blocks, paced=False):
    """Processor seconds. Blocks that are `paced` come in real time, and find the caches as cold."""
    began_s, spent_s = time.monotonic(), 0
    for index, block in enumerate(blocks):
        if paced:
            time.sleep(max(0, began_s + index * PERIOD / SAMPLE_RATE - time.monotonic()))
        before_s = time.thread_time()
        engine.process(block)
        spent_s += time.thread_time() - before_s
    return spent_s


def rendering_cost(bundle, seconds):
    """The median over turns, of the host's and the engine's processor time over the bare engine's."""
    plugin, bare = pedalboard.load_plugin(str(bundle)), streamsep.StreamSeparator(SAMPLE_RATE, 2)
    plugin(song(1), SAMPLE_RATE, PERIOD)
    engine, ratios = engine_process(), []
    # Two cores can differ in speed by more than this cost, so both engines get the same one.
    cores = os.sched_getaffinity(0)
    engines_core, hosts_core = {min(cores)}, {max(cores)}
    os.sched_setaffinity(engine.pid, engines_core)
    for audio, blocks in turns_of(song(seconds)):
        os.sched_setaffinity(0, hosts_core)
        before_s = time.process_time() + processor_time_s(engine)
        plugin(audio, SAMPLE_RATE, PERIOD, reset=False)
        spent_s = time.process_time() + processor_time_s(engine) - before_s
        os.sched_setaffinity(0, engines_core)
        ratios.append(spent_s / time_bare(bare, blocks))
    os.sched_setaffinity(0, cores)
    return statistics.median(ratios) - 1


def start_playing(pool, ardour, script, started, timeout_s):
    """As it loads a project, Ardour 7.3 at times garbles a request to JACK, and is thrown out."""
    for _ in range(STARTS_ALLOWED):
        reports = pool.submit(ardour.open_project, script, "JACK", timeout_s=timeout_s)
        wait_until(lambda reports=reports: started.exists() or reports.done(), "Ardour to play")
        if started.exists():
            return reports
    raise reports.exception()


def playing(home, seconds):
    """Returns Ardour's reports, and the load of the engine's process and of a bare engine beside it."""
    music, started, bare = song(seconds), home / "started", streamsep.StreamSeparator(SAMPLE_RATE, 2)
    script = f"""
        while get("engine") ~= {ENGINE_RUNNING} do
            if not AudioEngine:running() then os.exit(1) end
            sleep(0.05)
        end
        Session:request_roll(ARDOUR.TransportRequestSource.TRS_UI)
        io.open("{started}", "w"):close()
        while Session:transport_sample() < {music.shape[1]} + {SAMPLE_RATE} do sleep(0.5) end
        report("late blocks", get("late blocks"))
        report("latency", plugin():signal_latency())
    """
    with JackServer() as server, ThreadPoolExecutor() as pool:
        ardour = Ardour(home, server.environment)
        ardour.scan()
        ardour.create_project(music)
        reports = start_playing(pool, ardour, script, started, timeout_s=seconds + PATIENCE_S)
        engine = engine_process()
        began_s, before_s = time.monotonic(), processor_time_s(engine)
        bare_s = [time_bare(bare, blocks, paced=True) for _, blocks in turns_of(music)]
        load = (processor_time_s(engine) - before_s) / (time.monotonic() - began_s)
        return reports.result(), load, statistics.mean(bare_s) * SAMPLE_RATE / (BLOCKS_PER_TURN * PERIOD)


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--seconds", type=float, default=600, help="of playing")
    parser.add_argument("--render-seconds", type=float, default=120)
    options = parser.parse_args()
    if min(options.seconds, options.render_seconds) < 2:
        parser.error("each run needs at least 2 seconds")

    compile_kernels()
    with tempfile.TemporaryDirectory() as folder:
        bundle = install(Path(folder, ".vst3"))
        reports, load, bare_load = playing(Path(folder), options.seconds)
        added = rendering_cost(bundle, options.render_seconds)
    blocks = options.seconds * SAMPLE_RATE / PERIOD
    print("| measure | figure |\n|---|---|")
    print(f"| late blocks in Ardour on JACK, of {blocks:,.0f} | {reports['late blocks']:.0f} |")
    print(f"| latency | {1000 * reports['latency'] / SAMPLE_RATE:.0f} ms |")
    print(f"| playing: load of the engine's process | {load:.1%} of a core |")
    print(f"| playing: that process over the bare engine | {load / bare_load - 1:+.1%} |")
    print(f"| rendering: host and engine over the bare engine | {added:+.1%} |")


if __name__ == "__main__":
    main()
