"""What the pages are told, as JSON. No path and no machine's message is among it."""

import math
from typing import Any

from streamsep.karaoke.party.library import Track
from streamsep.karaoke.party.queue import Entry
from streamsep.karaoke.party.scoring import accuracy
from streamsep.karaoke.party.show import CALL_S, Show
from streamsep.karaoke.song import Sheet
from streamsep.lyrics.timed import Line
from streamsep.text import printable

View = dict[str, Any]

GUEST_CONTROLS = ("key", "vocal_level", "volume")
HOST_CONTROLS = ("lyrics_delay_s",)


def track_view(track: Track) -> View:
    return {"song": track.id, "title": track.title, "artist": track.artist}


def party_view(show: Show, song_count: int) -> View:
    """All that changes seldom. A page that has this knows the whole state of the party."""
    report, result = show.report, show.result if show.phase == "applause" else None
    is_calling = show.phase == "calling"
    return {
        "phase": show.phase,
        "queue": [_entry_view(entry, show) for entry in show.queue.entries],
        "result": result
        and _entry_view(result.entry, show) | {"score": result.score, "has_failed": result.has_failed},
        "starts_in_s": max(0, math.ceil(CALL_S - show.phase_s)) if is_calling else None,
        "readiness": round(report.readiness, 2) if is_calling else None,
        "controls": {name: getattr(report.controls, name) for name in (*GUEST_CONTROLS, *HOST_CONTROLS)},
        "is_paused": report.controls.paused,
        "is_device_lost": report.is_device_lost,
        "song_count": song_count,
        "is_indexing": report.is_indexing,
    }


def clock_view(show: Show) -> View:
    """Where the song was at one moment, and what the microphone last heard, in the song's own key."""
    report, is_singing = show.report, show.phase == "singing" and show.sheet is not None
    voice = None
    if show.sheet and show.readings and not show.is_held:
        voice = show.readings[-1]._asdict() | {"accuracy": accuracy(show.readings[-1], show.sheet.melody)}
    return {
        "at_s": report.at_s,
        "position_s": report.position_s if is_singing else 0.0,
        "duration_s": report.duration_s if is_singing else None,
        "is_running": is_singing and not show.is_held and report.position_s > 0,
        "voice": voice,
    }


def sheet_view(sheet: Sheet | None) -> View | None:
    if sheet is None:
        return None
    return {
        "lines": [_line_view(line) for line in sheet.lines],
        "is_timed": sheet.is_timed,
        "is_being_timed": sheet.is_being_timed,
        "melody": [note._asdict() for note in sheet.melody],
    }


def _entry_view(entry: Entry, show: Show) -> View:
    is_pasted = entry.track.id in show.queue.pasted
    return track_view(entry.track) | {
        "id": entry.id,
        "singer": entry.singer,
        "owner": entry.owner,
        "lyrics": "own" if entry.has_lyrics else "pasted" if is_pasted else None,
    }


def _line_view(line: Line) -> View:
    texts = line.spaced_words() if line.words else ()
    return {
        "text": printable(line.text),
        "translations": list(map(printable, line.translations)),
        "words": [
            {"text": printable(text), "start_s": word.start_s, "end_s": word.end_s}
            for text, word in zip(texts, line.words, strict=True)
        ],
    }
