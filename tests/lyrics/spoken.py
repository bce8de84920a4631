from functools import cache
from typing import NamedTuple

import numpy as np

from benchmarks.lyrics_speech import over_band, speak

LYRICS = """\
Paper boats are runnin' down the gutter
Seven yellow lanterns shake above
Zorblake keeps 42 umbrellas
Nobody is watching from the bridge
"""


class Spoken(NamedTuple):
    voice: np.ndarray
    mix: np.ndarray
    starts_s: np.ndarray


@cache
def spoken_lyrics():
    _, voice, starts_s = speak([("en-us", line) for line in LYRICS.splitlines()])
    return Spoken(voice, over_band(voice), starts_s)
