"""The notes of a sung melody, from the likelihood of each pitch in each frame."""

from collections.abc import Iterable
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from scipy import ndimage

from streamsep.audio import Floats
from streamsep.pitch.candidates import CANDIDATES, CENTS_PER_CANDIDATE, PITCH_HZ
from streamsep.pitch.tracking import best_path
from streamsep.pitch.voicing import SUNG_ABOVE

_A4_HZ, _A4_MIDI = 440, 69
# A note is held with vibrato and scoops, so pitches this far away still speak for it.
_SPREAD_CENTS = 60
# The most that one frame counts against a note: a consonant or a drum must not end it.
_LEAST_LIKELIHOOD = 0.02
_CHANGE_COST = 7.0
# A singer slides into a note, and reaches its pitch about this long after its start.
_SLIDE_S = 0.07
_SHORTEST_NOTE_S = 0.1


class Note(NamedTuple):
    start_s: float
    end_s: float
    pitch: int  # a MIDI number: 60 is middle C


class Melody:
    """Collects what an estimator hears, frame by frame from the start of a song, and finds its notes."""

    def __init__(self) -> None:
        self._scores = [np.empty((0, CANDIDATES), np.float16)]
        self._activities = [np.empty(0, np.float32)]
        self._hop_s, self._pitch_correction = 1.0, 1.0

    def push(self, log_likelihood: Floats, activity: Floats, hop_s: float, pitch_correction: float) -> None:
        """Add (frames, candidates) and (frames,) of an `Estimate`. The other two come from its codec."""
        self._hop_s, self._pitch_correction = hop_s, pitch_correction
        likelihood = np.exp(log_likelihood - log_likelihood.max(axis=1, keepdims=True))
        near = ndimage.gaussian_filter1d(likelihood, _SPREAD_CENTS / CENTS_PER_CANDIDATE, axis=1)
        scores = np.log(near / near.sum(axis=1, keepdims=True) + _LEAST_LIKELIHOOD)
        self._scores.append(scores.astype(np.float16))
        self._activities.append(activity)

    def sung_spans_s(self) -> list[tuple[float, float]]:
        """Where a voice is heard, to find notes in if there are no timed words."""
        voiced = np.concatenate(self._activities) > SUNG_ABOVE
        edges_s = np.flatnonzero(np.diff(voiced, prepend=False, append=False)).reshape(-1, 2) * self._hop_s
        return [
            (start_s, end_s) for start_s, end_s in edges_s.tolist() if end_s - start_s >= _SHORTEST_NOTE_S
        ]

    def notes(self, spans_s: Iterable[tuple[float, float]]) -> list[list[Note]]:
        """For each (start, end), such as a word's, the one or more notes that fill it."""
        scores = np.concatenate(self._scores)
        settled = scores[min(round(_SLIDE_S / self._hop_s), len(scores) - 1) :]
        found = [self._steps(settled, *span_s) for span_s in spans_s]
        midi = _A4_MIDI + 12 * np.log2(PITCH_HZ * self._pitch_correction / _A4_HZ)
        # A record may be tuned between two semitones, where plain rounding would scatter its notes.
        turns = sum((end - start) * np.exp(2j * np.pi * midi[at]) for own in found for start, end, at in own)
        semitones = np.round(midi - np.angle(turns) / (2 * np.pi)).astype(int).tolist()
        return [_joined(Note(start, end, semitones[at]) for start, end, at in own) for own in found]

    def _steps(self, scores: np.ndarray, start_s: float, end_s: float) -> list[tuple[float, float, int]]:
        """The start, end and candidate of each level stretch of the likeliest path."""
        first = min(round(start_s / self._hop_s), len(scores) - 1)
        own = scores[first : max(first + 1, round(end_s / self._hop_s))].astype(np.float32)
        path = best_path(own, _CHANGE_COST, _CHANGE_COST)
        starts = np.flatnonzero(np.diff(path, prepend=-1))
        edges_s = [start_s, *((first + starts[1:]) * self._hop_s).tolist(), end_s]
        return [(*span_s, at) for span_s, at in zip(pairwise(edges_s), path[starts].tolist(), strict=True)]


def _joined(steps: Iterable[Note]) -> list[Note]:
    """Neighbours become one note if they share a pitch, or if one is too short to sing. The longer wins."""
    notes: list[Note] = []
    for step in steps:
        if notes and (
            notes[-1].pitch == step.pitch or min(map(_length_s, (notes[-1], step))) < _SHORTEST_NOTE_S
        ):
            notes[-1] = Note(notes[-1].start_s, step.end_s, max(notes[-1], step, key=_length_s).pitch)
        else:
            notes.append(step)
    return notes


def _length_s(note: Note) -> float:
    return note.end_s - note.start_s
