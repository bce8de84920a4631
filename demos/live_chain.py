"""Remove the voice between two sound devices, and run a Pedalboard chain on what is left.

python demos/live_chain.py --input BlackHole --output Speakers --seconds 30
"""

import argparse
import contextlib
import sys

from pedalboard import Compressor, HighpassFilter, Pedalboard, Reverb

import streamsep

parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
parser.add_argument("--input", help="a number, or part of a name, from `streamsep devices`")
parser.add_argument("--output")
parser.add_argument("--seconds", type=float, help="default: until Ctrl-C")
parser.add_argument("--buffer-ms", type=float, default=20, help="raise it if blocks are late")
options = parser.parse_args()

chain = Pedalboard(
    [
        HighpassFilter(cutoff_frequency_hz=120),
        Compressor(threshold_db=-12, ratio=2),
        Reverb(room_size=0.4, wet_level=0.1, dry_level=0.5),
    ]
)
live = streamsep.LiveSeparator(
    input_device=options.input, output_device=options.output, chain=chain, buffer_ms=options.buffer_ms
)
try:
    with live, contextlib.suppress(KeyboardInterrupt):
        print(f"Playing, {live.stats.latency_ms:.0f} ms behind the input", file=sys.stderr)
        live.wait(options.seconds)
except streamsep.StreamsepError as error:
    sys.exit(str(error))
print(f"{live.stats.blocks} blocks, {live.stats.late_blocks} late")
