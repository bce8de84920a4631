"""Learning instruments: k-means over the structures of notes, and the test for repeats."""

from collections.abc import Sequence
from itertools import compress

import numpy as np
from scipy.optimize import linear_sum_assignment

from streamsep.audio import Floats
from streamsep.papers.instruments.peaks import Indices
from streamsep.papers.instruments.settings import Settings
from streamsep.papers.instruments.structures import FLOOR_DB, MAX_INSTRUMENTS, Instrument, Notes

_MAX_ITERATIONS = 20
# At a register weight of 1, an octave sets two notes as far apart as this difference in every harmonic.
_DB_PER_OCTAVE = 15


def learn_instruments(notes: Notes, count: int, settings: Settings) -> list[Instrument]:
    """The centres of `count` clusters of `notes`, highest register first; fewer if the notes are too few."""
    heard = notes.pitches_hz > 0
    count = min(count, int(heard.sum()))
    if count == 0:
        return []
    points, weights, frames = _as_points(notes, settings)
    random = np.random.default_rng(settings.seed)
    starts = (points[random.choice(len(points), count, replace=False)] for _ in range(settings.restarts))
    _, labels = min((k_means(points, weights, frames, start) for start in starts), key=lambda fit: fit[0])
    instruments = []
    for members in (labels == label for label in np.unique(labels)):
        harmonics_db = _weighted_mean(points[members], weights[members])[:-1]
        harmonics_db = np.maximum(harmonics_db - harmonics_db.max(), FLOOR_DB).astype(np.float32)
        instruments.append(
            Instrument(harmonics_db, float(2 ** np.median(np.log2(notes.pitches_hz[heard][members]))))
        )
    return sorted(instruments, key=lambda instrument: -instrument.pitch_hz)


def nearest_instruments(notes: Notes, instruments: Sequence[Instrument], settings: Settings) -> Indices:
    """(frames, polyphony): the instrument that each note resembles, each once in a frame; -1 for no note."""
    centres = np.array(
        [[*each.harmonics_db, _DB_PER_OCTAVE * np.log2(each.pitch_hz)] for each in instruments]
    )
    labels = np.full(notes.pitches_hz.shape, -1)
    labels[notes.pitches_hz > 0] = _assign(*_as_points(notes, settings), centres)[1]
    return labels


def k_means(points: Floats, weights: Floats, frames: Indices, centres: Floats) -> tuple[float, Indices]:
    """Lloyd's algorithm from `centres`, with the points of one frame kept in different clusters.

    `points` and `weights` are (points, dimensions), and `frames` ascends. Returns the weighted sum of squared
    distances, and each point's cluster.
    """
    centres = centres.copy()
    cost, labels = _assign(points, weights, frames, centres)
    for _ in range(_MAX_ITERATIONS):
        for label in np.unique(labels):
            centres[label] = _weighted_mean(points[labels == label], weights[labels == label])
        previous = labels
        cost, labels = _assign(points, weights, frames, centres)
        if np.array_equal(labels, previous):
            break
    return cost, labels


def condition_number(first: Instrument, second: Instrument) -> float:
    """The larger singular value of the two structures over the smaller: 1 or more, and large if alike."""
    structures = np.array([first.harmonics_db, second.harmonics_db], np.float64)
    return float(np.linalg.cond(structures / (np.linalg.norm(structures, axis=1, keepdims=True) + 1e-12)))


def add_new(known: Sequence[Instrument], heard: Sequence[Instrument], settings: Settings) -> list[Instrument]:
    """`known`, followed by those of the instruments `heard` in one excerpt that repeat none of them."""
    conditions = [max((condition_number(old, new) for old in known), default=0) for new in heard]
    # The listener has told those apart, so there are at least as many instruments as were heard.
    certain = np.argsort(conditions)[: max(len(heard) - len(known), 0)]
    is_new = [index in certain or each < settings.max_condition for index, each in enumerate(conditions)]
    return [*known, *compress(heard, is_new)][:MAX_INSTRUMENTS]


def _as_points(notes: Notes, settings: Settings) -> tuple[Floats, Floats, Indices]:
    """Each note's structure and pitch as a point, the weights of its dimensions, and its frame."""
    heard = notes.pitches_hz > 0
    points = np.column_stack([notes.structures_db[heard], _DB_PER_OCTAVE * np.log2(notes.pitches_hz[heard])])
    register_weights = np.full(len(points), settings.register_weight * settings.harmonics)
    return points, np.column_stack([notes.clean[heard], register_weights]), np.nonzero(heard)[0]


def _assign(points: Floats, weights: Floats, frames: Indices, centres: Floats) -> tuple[float, Indices]:
    distances = np.column_stack([np.sum(weights * (points - centre) ** 2, axis=1) for centre in centres])
    labels = distances.argmin(axis=1)
    clashing = np.flatnonzero(np.bincount(frames * len(centres) + labels) > 1) // len(centres)
    for start, stop in np.searchsorted(frames, np.unique(clashing)[:, None] + [0, 1]):
        labels[start:stop] = linear_sum_assignment(distances[start:stop])[1]
    return float(distances[np.arange(len(points)), labels].sum()), labels


def _weighted_mean(points: Floats, weights: Floats) -> Floats:
    """A dimension that has no weight at all gets its plain mean."""
    return np.average(points, axis=0, weights=weights + 1e-6)
