"""How figures are written, on the screen and in status lines alike."""

import math

from streamsep.live.status import Stats

_NOTES = ("C", "C#", "D", "D#", "E", "F", "F#", "G", "G#", "A", "A#", "B")


def clock(seconds: float | None) -> str:
    return "?:??" if seconds is None else f"{int(seconds) // 60}:{int(seconds) % 60:02}"


def midi_note(pitch_hz: float) -> float:
    return 69 + 12 * math.log2(pitch_hz / 440)


def note_name(pitch_hz: float) -> str:
    if pitch_hz <= 0:
        return "-"
    octave, degree = divmod(round(midi_note(pitch_hz)), 12)
    return f"{_NOTES[degree]}{octave - 1}"


def peak_db(peak: float) -> float:
    return 20 * math.log10(max(peak, 1e-5))


def health(stats: Stats, load: float) -> str:
    return (
        f"load {load:.0%}  latency {stats.latency_ms:.0f} ms  "
        f"late blocks {stats.late_blocks}  dropouts {stats.xruns}"
    )


def waiting(lost: str) -> str:
    return f"Waiting: {lost}"
