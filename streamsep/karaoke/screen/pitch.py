"""The original singer's pitch beside the microphone's, now and over the last seconds."""

from collections import deque
from itertools import groupby

from rich.text import Text

from streamsep.karaoke.screen.panels import BLUE, GOLD, GREEN, GREY, Panel
from streamsep.live.status import Status
from streamsep.live.wording import midi_note, note_name

_LONGEST_TRACE = 400
_SMALLEST_RANGE_SEMITONES = 8
_IN_TUNE_CENTS = 50


def semitones_apart(singer_hz: float, microphone_hz: float) -> float:
    """From -6 to 6. Singing the tune in another octave counts as singing the tune."""
    return (midi_note(microphone_hz) - midi_note(singer_hz) + 6) % 12 - 6


class Pitch(Panel):
    BORDER_TITLE = "Pitch"

    def __init__(self, status: Status) -> None:
        super().__init__(status)
        self._history: deque[tuple[float, float]] = deque(maxlen=_LONGEST_TRACE)

    def show(self, status: Status) -> None:
        if not status.controls.paused:
            self._history.append((status.singer_hz, status.microphone_hz))
        super().show(status)

    def render(self) -> Text:
        return Text("\n").join([self._readout(), *self._trace(self.size.width, self.size.height - 1)])

    def _readout(self) -> Text:
        singer_hz, microphone_hz = self.status.singer_hz, self.status.microphone_hz
        line = Text(f"━ Singer {_pitch(singer_hz)}", BLUE)
        if "mic" in self.status.peaks:
            line.append(f"● You {_pitch(microphone_hz)}", GOLD)
        if singer_hz and microphone_hz:
            cents = round(100 * semitones_apart(singer_hz, microphone_hz))
            if abs(cents) <= _IN_TUNE_CENTS:
                line.append(f"in tune ({cents:+} cents)", GREEN)
            else:
                line.append(f"{abs(cents)} cents {'sharp' if cents > 0 else 'flat'}", GREY)
        return line

    def _trace(self, width: int, height: int) -> list[Text]:
        if width < 1 or height < 1:
            return []
        history = list(self._history)[-width:]
        notes = sorted(midi_note(hz) for hz in ([s for s, _ in history if s] or [m for _, m in history if m]))
        if not notes:
            return []
        # A stray octave error must not flatten the rest of the tune.
        low, high = notes[len(notes) // 20], notes[-1 - len(notes) // 20]
        middle, span = (low + high) / 2, max(high - low + 1, _SMALLEST_RANGE_SEMITONES, height)
        cells = [[(" ", "")] * width for _ in range(height)]
        for column, (singer_hz, microphone_hz) in enumerate(history, start=width - len(history)):
            marks = [(midi_note(singer_hz), ("━", BLUE))] if singer_hz else []
            if microphone_hz:
                near, own = marks[0][0] if marks else middle, midi_note(microphone_hz)
                marks.append((own + 12 * round((near - own) / 12), ("●", GOLD)))
            for note, mark in marks:
                row = int((0.5 - (note - middle) / span) * height)
                cells[min(max(row, 0), height - 1)][column] = mark
        return [_joined(row) for row in cells]


def _joined(cells: list[tuple[str, str]]) -> Text:
    """One span for each run of like cells, which is far quicker to draw than one for each cell."""
    return Text.assemble(*((mark * len(list(run)), colour) for (mark, colour), run in groupby(cells)))


def _pitch(pitch_hz: float) -> str:
    return f"{note_name(pitch_hz):3} {pitch_hz:4.0f} Hz     " if pitch_hz else f"{'-':16}"
