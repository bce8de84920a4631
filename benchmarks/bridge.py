"""What running inside Pedalboard adds to the engine's time, at 512-sample blocks.

python -m benchmarks.bridge [--seconds N] [--method M]
"""

import argparse
import statistics
import time

import numpy as np
from pedalboard import Invert, Pedalboard

import streamsep
from benchmarks.material import song
from streamsep.methods import STREAMING_METHODS

SAMPLE_RATE = 44100
BLOCK_SAMPLES = 512
BLOCKS_PER_TURN = 40


def contenders(method):
    """Ways to take a turn's audio through an engine of its own, the bare engine first."""
    engine, engine_beside_board = (streamsep.StreamSeparator(SAMPLE_RATE, 2, method) for _ in range(2))
    no_bridge = Pedalboard([Invert()])
    by_turn, by_block = (Pedalboard([streamsep.VocalRemover(method=method)]) for _ in range(2))
    return {
        "`StreamSeparator.process`": lambda audio, blocks: [engine.process(block) for block in blocks],
        "`Pedalboard`, long calls with `buffer_size=512`": lambda audio, blocks: by_turn(
            audio, SAMPLE_RATE, BLOCK_SAMPLES, reset=False
        ),
        "`Pedalboard`, one call for each block": lambda audio, blocks: [
            by_block(block, SAMPLE_RATE, reset=False) for block in blocks
        ],
        "for comparison, the engine and a call of `Pedalboard([Invert()])` for each block": (
            lambda audio, blocks: [
                no_bridge(engine_beside_board.process(block).accompaniment, SAMPLE_RATE, reset=False)
                for block in blocks
            ]
        ),
    }


def time_turns(music, method):
    """CPU seconds for each contender and turn. Short turns let them all meet the same machine."""
    runs = contenders(method)
    times_s = {name: [] for name in runs}
    turn_samples = BLOCKS_PER_TURN * BLOCK_SAMPLES
    for turn in range(music.shape[1] // turn_samples):
        audio = music[:, turn * turn_samples : (turn + 1) * turn_samples].copy()
        blocks = [block.copy() for block in np.split(audio, BLOCKS_PER_TURN, axis=1)]
        for name in np.roll(list(runs), turn):
            start_s = time.process_time()
            runs[name](audio, blocks)
            times_s[name].append(time.process_time() - start_s)
    # The first turn includes building the boards' engines.
    return {name: np.array(times[1:]) for name, times in times_s.items()}


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--seconds", type=float, default=120)
    parser.add_argument("--method", choices=STREAMING_METHODS, default="auto")
    options = parser.parse_args()
    if options.seconds < 1:
        parser.error("--seconds must be at least 1")

    (engine_name, engine_s), *boards = time_turns(song(options.seconds), options.method).items()
    print("| route | µs a block | added |\n|---|---|---|")
    print(f"| {engine_name} | {statistics.median(engine_s) / BLOCKS_PER_TURN * 1e6:.0f} | |")
    for name, board_s in boards:
        block_us = statistics.median(board_s) / BLOCKS_PER_TURN * 1e6
        added = statistics.median(board_s / engine_s) - 1
        print(f"| {name} | {block_us:.0f} | {added:.1%} |")


if __name__ == "__main__":
    main()
