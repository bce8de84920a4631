"""What the listener contributes: how many instruments play in the whole song, or in excerpts of it."""

from collections.abc import Iterable, Mapping
from numbers import Integral, Real
from typing import Protocol

import numpy as np

from streamsep.audio import Floats
from streamsep.dsp.queue import SampleQueue
from streamsep.errors import SettingError
from streamsep.offline.settings import within
from streamsep.papers.instruments.learning import add_new, learn_instruments
from streamsep.papers.instruments.settings import Settings
from streamsep.papers.instruments.structures import MAX_INSTRUMENTS, Instrument, sample_notes

_QUIET_EXCERPT_DB = 20


class Song(Protocol):
    """A recording that can be read any number of times."""

    sample_rate: float
    channels: int

    def blocks(self, start_s: float = 0.0, duration_s: float | None = None) -> Iterable[Floats]: ...


def learn_from_count(song: Song, count: int, settings: Settings) -> list[Instrument]:
    """At most `count` instruments, from the whole song."""
    if not within(Integral, 1, MAX_INSTRUMENTS)(count):
        raise SettingError(f"count must be a whole number from 1 to {MAX_INSTRUMENTS}, not {count!r}")
    notes = sample_notes(song.blocks(), song.sample_rate, song.channels, count, settings)
    return learn_instruments(notes, count, settings)


def learn_from_answers(song: Song, answers: Mapping[float, int], settings: Settings) -> list[Instrument]:
    """The distinct instruments in some excerpts. `answers` maps each start, in seconds, to a count."""
    instruments: list[Instrument] = []
    for start_s, count in answers.items():
        if not (within(Real, 0, 1e9)(start_s) and within(Integral, 0, MAX_INSTRUMENTS)(count)):
            raise SettingError(
                f"an answer is a time in seconds and a count from 0 to {MAX_INSTRUMENTS}, "
                f"not {start_s!r} and {count!r}"
            )
        excerpt = list(song.blocks(start_s, settings.excerpt_s))
        if start_s and not excerpt:
            raise SettingError(f"there is an answer for {start_s:g} s, but the song ends before that")
        if count:
            notes = sample_notes(excerpt, song.sample_rate, song.channels, count, settings)
            instruments = add_new(instruments, learn_instruments(notes, count, settings), settings)
    return instruments


def choose_excerpts(song: Song, settings: Settings) -> list[float]:
    """The starts, in seconds, of the excerpts worth asking about, in a seeded random order. At least one."""
    excerpt_samples = round(settings.excerpt_s * song.sample_rate)
    waiting = SampleQueue(song.channels)
    powers = []
    for block in song.blocks():
        waiting.push(block)
        while len(waiting) >= excerpt_samples:
            powers.append(np.mean(np.square(waiting.pop(excerpt_samples), dtype=np.float64)))
    if not powers:
        return [0.0]
    audible = np.flatnonzero(np.array(powers) >= max(powers) * 10 ** (-_QUIET_EXCERPT_DB / 10))
    shuffled = np.random.default_rng(settings.seed).permutation(audible).tolist()
    return [round(place * settings.excerpt_s, 2) for place in shuffled]
