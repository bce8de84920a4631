"""Harmonic structures: the timbre of single notes, and its average for an instrument."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from streamsep.audio import Floats
from streamsep.dsp.stft import RollingStft
from streamsep.papers.instruments.peaks import NO_PEAK, Candidates, Indices, find_candidates
from streamsep.papers.instruments.settings import Settings

MAX_INSTRUMENTS = 16
FLOOR_DB = -60.0
_MAX_FRAMES = 1500
_BATCH_FRAMES = 128
_MIN_NOTE_SHARE = 0.1
_QUIET_FRAME_DB = 40


class Instrument(NamedTuple):
    """An average harmonic structure, and the register it was heard in."""

    harmonics_db: Floats  # (harmonics,), relative to the strongest
    pitch_hz: float


class Notes(NamedTuple):
    """Up to `polyphony` notes in each frame."""

    pitches_hz: Floats  # (frames, polyphony); 0 in unused places
    candidates: Indices  # (frames, polyphony): which of its frame's candidates each note is
    structures_db: Floats  # (frames, polyphony, harmonics), relative to the strongest harmonic
    clean: NDArray[np.bool_]  # like `structures_db`: whether no other note shares the harmonic
    frame_amplitudes: Floats  # (frames,): the strongest peak

    def of_frames(self, frames: slice | NDArray[np.bool_]) -> "Notes":
        return Notes(*(field[frames] for field in self))  # type: ignore[arg-type]


def find_notes(candidates: Candidates, polyphony: int) -> Notes:
    """Choose, one after another, the candidates that explain most of the peaks still unexplained."""
    frames = np.arange(len(candidates.pitches_hz))
    unexplained = np.sqrt(candidates.peaks.amplitudes)
    numbers = np.arange(1, candidates.harmonics_db.shape[2] + 1)
    # High harmonics count for less, or a low peak would win by meeting other notes' peaks by chance.
    pitches_hz = candidates.pitches_hz[..., None]
    weights = np.sqrt((pitches_hz + 50) / (pitches_hz * numbers + 300))
    owners = np.zeros(unexplained.shape, int)
    least_explained = _MIN_NOTE_SHARE * unexplained.sum(axis=1) * min(1, 2 / polyphony)
    chosen, heard = [], []
    for _ in range(polyphony):
        explained = candidates.at_harmonics(unexplained)
        best = (explained * weights).sum(axis=2).argmax(axis=1)
        is_heard = explained[frames, best].sum(axis=1) > least_explained
        its_peaks = frames[is_heard, None], candidates.harmonic_peaks[frames, best][is_heard]
        unexplained[its_peaks] = 0
        owners[its_peaks] += 1
        chosen.append(best)
        heard.append(is_heard)
    owners[:, NO_PEAK] = 0

    notes = frames[:, None], np.stack(chosen, axis=1)
    levels_db = candidates.harmonics_db[notes]
    return Notes(
        candidates.pitches_hz[notes] * np.stack(heard, axis=1),
        notes[1],
        np.maximum(levels_db - levels_db.max(axis=2, keepdims=True), FLOOR_DB),
        owners[frames[:, None, None], candidates.harmonic_peaks[notes]] <= 1,
        candidates.peaks.amplitudes[:, 0],
    )


def sample_notes(
    blocks: Iterable[Floats], sample_rate: float, channels: int, polyphony: int, settings: Settings
) -> Notes:
    """The notes of a bounded number of frames, spread evenly over `blocks`. Near-silent ones are left out."""
    framing = settings.framing(sample_rate)
    transform = RollingStft(framing, channels)
    waiting = [np.zeros((channels, 0, framing.bins), np.complex64)]
    batches: list[Notes] = []

    def analyse_waiting() -> Notes:
        candidates = find_candidates(np.hstack(waiting), sample_rate / framing.window_samples, settings)
        del waiting[1:]
        return Notes(*map(np.concatenate, zip(*batches, find_notes(candidates, polyphony), strict=True)))

    frames_seen, stride = 0, 1
    for block in blocks:
        for spectrum in transform.push(block).swapaxes(0, 1):
            if frames_seen % stride == 0:
                waiting.append(spectrum[:, None].copy())
            frames_seen += 1
            if len(waiting) > _BATCH_FRAMES:
                batches = [analyse_waiting()]
                if len(batches[0].pitches_hz) > _MAX_FRAMES:
                    batches, stride = [batches[0].of_frames(slice(None, None, 2))], 2 * stride
    notes = analyse_waiting()
    quiet = notes.frame_amplitudes.max(initial=0) * 10 ** (-_QUIET_FRAME_DB / 20)
    return notes.of_frames((notes.frame_amplitudes > quiet) & notes.pitches_hz.any(axis=1))
