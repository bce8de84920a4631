"""Make a karaoke track from a file of any length, a second at a time.

python demos/karaoke_chain.py song.mp3 karaoke.wav
"""

import argparse
import sys
from pathlib import Path

import numpy as np
from pedalboard import HighpassFilter, Pedalboard, Reverb
from pedalboard.io import AudioFile

import streamsep


def make_karaoke(song_path, output_path, vocal_level, strength):
    board = Pedalboard(
        [
            HighpassFilter(cutoff_frequency_hz=30),
            streamsep.VocalRemover(vocal_level=vocal_level, strength=strength),
            Reverb(room_size=0.3, wet_level=0.05, dry_level=0.4),
        ]
    )
    with AudioFile(str(song_path)) as song:
        rate, channels, chunk_samples = song.samplerate, song.num_channels, int(song.samplerate)
        # Before the output exists, find out whether the board can take this format.
        silence = np.zeros((channels, chunk_samples), np.float32)
        board(silence, rate)
        board.reset()
        with AudioFile(str(output_path), "w", rate, channels) as output:
            while song.tell() < song.frames:
                output.write(board(song.read(chunk_samples), rate, reset=False))
            # The end of the song is still inside the board, and silence pushes it out.
            output.write(board(silence, rate, reset=False)[:, : song.frames - output.frames])


parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
parser.add_argument("song", type=Path)
parser.add_argument("output", type=Path)
parser.add_argument("--vocal-level", type=float, default=0.0, help="try 0.2 for a guide vocal")
parser.add_argument("--strength", type=float, default=1.0, help="try 3 to sing along")
options = parser.parse_args()
if options.output.exists():
    parser.error(f"{options.output} already exists")
try:
    make_karaoke(options.song, options.output, options.vocal_level, options.strength)
except (streamsep.StreamsepError, ValueError, RuntimeError) as error:
    sys.exit(f"{options.song}: {error}")
