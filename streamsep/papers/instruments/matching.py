"""Finding the note that each instrument plays in each frame, by reward."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from streamsep.audio import Floats
from streamsep.dsp.jit import kernel
from streamsep.papers.instruments.learning import nearest_instruments
from streamsep.papers.instruments.peaks import Candidates, Indices
from streamsep.papers.instruments.settings import Settings
from streamsep.papers.instruments.structures import Instrument, find_notes

_SWEEPS = 2
_SAME_NOTE_OCTAVES = 0.7 / 12
# The share of its value that a note keeps falls as a bell curve of this width around the usual pitch.
_REGISTER_OCTAVES = 2.0


class Part(NamedTuple):
    """What one instrument plays."""

    pitches_hz: Floats  # (frames,); 0 where it rests
    amplitudes: Floats  # (frames, harmonics), as its structure predicts them


def rewards(observed_db: Floats, expected_db: Floats, tolerance_db: float) -> Floats:
    """Equation 2: 1 for a harmonic at least as strong as expected, 0.5 if within the tolerance, else 0."""
    tolerable = observed_db >= expected_db - tolerance_db
    return np.where(observed_db >= expected_db, np.float32(1), np.float32(0.5) * tolerable)


def match(
    candidates: Candidates, instruments: Sequence[Instrument], hop_s: float, settings: Settings
) -> list[Part]:
    """Give each instrument in turn its most valuable path through the peaks that the others leave."""
    frames = np.arange(len(candidates.pitches_hz))
    # Square roots of amplitudes, so that the loudest harmonic does not decide alone.
    sizes = np.sqrt(candidates.peaks.amplitudes)
    frame_sizes = sizes.sum(axis=1, keepdims=True) + np.float32(1e-20)
    octaves = np.log2(np.maximum(candidates.pitches_hz, 1))
    expected_db = [_expected_db(candidates.harmonics_db, instrument) for instrument in instruments]
    earned = [rewards(candidates.harmonics_db, each, settings.tolerance_db) for each in expected_db]
    expected_sizes = [10 ** (each / 40) for each in expected_db]
    change_cost = settings.note_change_ms / 1000 / hop_s

    def part(index: int, path: Indices) -> Part:
        playing = (path >= 0) & (candidates.pitches_hz[frames, path] > 0)
        amplitudes = np.square(expected_sizes[index][frames, path] * playing[:, None], dtype=np.float32)
        return Part(candidates.pitches_hz[frames, path] * playing, amplitudes)

    def claimed(index: int, path: Indices) -> Floats:
        claims = np.zeros_like(sizes)
        claims[frames[:, None], candidates.harmonic_peaks[frames, path]] = np.sqrt(
            part(index, path).amplitudes
        )
        return claims

    # Two instruments that start on each other's notes never swap back, so begin as the learning does.
    notes = find_notes(candidates, len(instruments))
    labels = nearest_instruments(notes, instruments, settings)
    paths = [np.where(labels == index, notes.candidates, -1).max(axis=1) for index in range(len(instruments))]
    claims = np.stack([claimed(index, path) for index, path in enumerate(paths)])
    for _ in range(_SWEEPS):
        for index, instrument in enumerate(instruments):
            left = np.maximum(sizes - claims.sum(axis=0) + claims[index], 0)
            claimable = np.minimum(candidates.at_harmonics(left), expected_sizes[index])
            distances = (octaves - np.log2(instrument.pitch_hz)) / _REGISTER_OCTAVES
            values = (earned[index] * claimable).sum(axis=2) / frame_sizes
            values *= np.exp(-settings.register_weight * distances**2 / 2)
            paths[index] = best_path((values - settings.min_value).astype(np.float32), octaves, change_cost)
            claims[index] = claimed(index, paths[index])
    return [part(index, path) for index, path in enumerate(paths)]


def _expected_db(observed_db: Floats, instrument: Instrument) -> Floats:
    """The structure at the level that fits each candidate best, going mostly by its strong harmonics."""
    weights = 10 ** (instrument.harmonics_db / 40)
    levels_db = (observed_db - instrument.harmonics_db) @ (weights / weights.sum())
    return levels_db[..., None] + instrument.harmonics_db


@kernel
def best_path(values: Floats, octaves: Floats, change_cost: float) -> Indices:
    """The candidate in each frame, or -1 for a rest, with the largest sum of `values` (frames, candidates).

    A rest has value 0, and each start, stop or change of note costs `change_cost`.
    """
    frames, rest = values.shape
    totals = np.zeros(rest + 1)
    totals[:rest] = values[0]
    origins = np.zeros((frames, rest + 1), np.intp)
    for frame in range(1, frames):
        before = totals.copy()
        leader = before.argmax()
        for state in range(rest + 1):
            origin, total = int(leader), before[leader] - change_cost
            for earlier in range(rest + 1):
                if state == rest or earlier == rest:
                    held = state == earlier
                else:
                    held = abs(octaves[frame, state] - octaves[frame - 1, earlier]) < _SAME_NOTE_OCTAVES
                if held and before[earlier] > total:
                    origin, total = earlier, before[earlier]
            origins[frame, state] = origin
            totals[state] = total if state == rest else total + values[frame, state]
    path = np.empty(frames, np.intp)
    place = totals.argmax()
    for frame in range(frames - 1, -1, -1):
        path[frame] = -1 if place == rest else place
        place = origins[frame, place]
    return path
