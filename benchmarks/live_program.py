"""A program that uses LiveSeparator and is busy in Python, as one with a window is. For benchmarks.live."""

import argparse
import json
import time
from dataclasses import asdict
from pathlib import Path

import streamsep

CYCLE_S = 0.5


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--busy-ms", type=float, required=True, help=f"in every {CYCLE_S:g} s")
    parser.add_argument("--input", required=True)
    parser.add_argument("--seconds", type=float, required=True)
    parser.add_argument("--stats", type=Path, required=True)
    options = parser.parse_args()
    with streamsep.LiveSeparator(input_device=options.input) as live:
        print("Playing", flush=True)
        for _ in range(round(options.seconds / CYCLE_S)):
            started_s = time.perf_counter()
            while time.perf_counter() - started_s < options.busy_ms / 1000:
                sum(range(100))
            time.sleep(max(0, CYCLE_S - options.busy_ms / 1000))
    options.stats.write_text(json.dumps(asdict(live.stats)))


if __name__ == "__main__":
    main()
