import numpy as np
import pytest

from streamsep.pitch.candidates import PITCH_HZ
from streamsep.pitch.notes import Melody

HOP_S = 0.02


def melody_of(pitches):
    """From a MIDI number for each frame, or NaN where nobody sings."""
    distance = np.array(pitches, float)[:, None] - (69 + 12 * np.log2(PITCH_HZ / 440))
    melody = Melody()
    for part in np.array_split(distance, 3):
        melody.push(np.nan_to_num(-8 * part**2).astype(np.float32), 1.0 - np.isnan(part[:, 0]), HOP_S, 1.0)
    return melody


@pytest.mark.parametrize("detuning", [0, 0.4, -0.4])
def test_vibrato_a_slip_and_the_tuning_make_no_notes_of_their_own(detuning):
    sung = np.repeat([60.0, 64, 62, 67], 40) + detuning + 0.5 * np.sin(0.7 * np.arange(160))
    sung[60:62] += 12
    (notes,) = melody_of(sung).notes([(0, 3.2)])
    assert [note.pitch for note in notes] == [60, 64, 62, 67]
    assert [note.end_s for note in notes] == pytest.approx([0.8, 1.6, 2.4, 3.2], abs=0.1)


def test_notes_are_found_without_words():
    melody = melody_of(np.repeat([np.nan, 57, np.nan, 69], 25))
    assert melody.notes(melody.sung_spans_s()) == [[(0.5, 1.0, 57)], [(1.5, 2.0, 69)]]
