"""The plain panels: position, meters, faders and health."""

import math

from rich.text import Text
from textual.widget import Widget

from streamsep.live.settings import FADER_RANGES, KaraokeControls
from streamsep.live.status import Status
from streamsep.live.wording import clock, health, peak_db, waiting
from streamsep.text import printable

BLUE, GOLD, GREEN, RED, GREY, TRACK = "#61afef", "#ffc857", "#7ec97a", "#f0717a", "#8b93a5", "#3b4252"

_METER_FLOOR_DB = -60
_HOT_DB = -1
_MESSAGE_S = 10


class Panel(Widget):
    """Draws one part of the latest status."""

    def __init__(self, status: Status) -> None:
        super().__init__()
        self.status = status

    def show(self, status: Status) -> None:
        self.status = status
        self.refresh()

    def fader(self, keys: str, label: str, name: str, reading: str) -> Text:
        low, high = FADER_RANGES[name]
        travel = max(0, self.size.width - 22)
        knob = round(min(1, (getattr(self.status.controls, name) - low) / (high - low)) * travel)
        slider = Text.assemble(("─" * knob, TRACK), ("●", BLUE), ("─" * (travel - knob), TRACK))
        return Text.assemble((keys, f"bold {GOLD}"), f" {label:12}", slider, f"{reading:>5}")


def bar(fraction: float, width: int, colour: str) -> Text:
    filled = round(min(max(fraction, 0), 1) * max(width, 0))
    return Text.assemble(("━" * filled, colour), ("─" * (width - filled), TRACK))


class Transport(Panel):
    def render(self) -> Text:
        status, song, width = self.status, self.status.song, self.size.width
        badges = Text()
        for label, is_on, colour in (
            ("PAUSED", status.controls.paused, GOLD),
            ("BYPASS", status.controls.bypass, GOLD),
            ("REC", status.recording, RED),
        ):
            if is_on:
                badges.append(" ").append(f" {label} ", f"bold reverse {colour}")
        if song and song.place:
            badges.append("  song {} of {}".format(*song.place), GREY)
        title = printable(song.title) if song else "live"
        heading = Text.assemble(("streamsep  ", f"bold {BLUE}"), (title, "bold"))
        heading.truncate(max(1, width - len(badges)), overflow="ellipsis", pad=True)
        if not song:
            return Text.assemble(
                heading, badges, f"\n{clock(status.elapsed_s)}  ", (printable(status.route), GREY)
            )
        played, length = f"{clock(song.position_s)} ", f" {clock(song.duration_s)}"
        fraction = song.position_s / song.duration_s if song.duration_s else 0
        progress = bar(fraction, width - len(played + length), BLUE)
        return Text.assemble(heading, badges, "\n", played, progress, length)


class Meters(Panel):
    BORDER_TITLE = "Levels"

    def render(self) -> Text:
        rows = []
        for name, peak in self.status.peaks.items():
            level_db = peak_db(peak)
            meter = bar(
                1 - level_db / _METER_FLOOR_DB, self.size.width - 14, RED if level_db > _HOT_DB else GREEN
            )
            reading = f"{round(level_db):4} dB" if level_db > _METER_FLOOR_DB else ""
            rows.append(Text.assemble(f"{name.capitalize():7}", meter, (reading, GREY)))
        if isinstance(controls := self.status.controls, KaraokeControls):
            rows.append(self.fader("9 0", "Volume", "volume", f"{controls.volume:.0%}"))
        return Text("\n").join(rows)


class Faders(Panel):
    BORDER_TITLE = "Controls"

    def render(self) -> Text:
        controls = self.status.controls
        rows = [
            self.fader("↓ ↑", "Guide vocal", "vocal_level", f"{controls.vocal_level:.0%}"),
            self.fader("s d", "Strength", "strength", f"{controls.strength:g}"),
            self.fader("- +", "Key", "key", f"{controls.key:+g}" if controls.key else "0"),
        ]
        if "mic" in self.status.peaks:
            rows.append(self.fader("[ ]", "Mic", "microphone_level", f"{controls.microphone_level:.0%}"))
            rows.append(self.fader(", .", "Reverb", "reverb", f"{controls.reverb:.0%}"))
        else:
            rows.append(Text("    --mic DEV adds a microphone", GREY))
        return Text("\n").join(rows)


class Health(Panel):
    def __init__(self, status: Status) -> None:
        super().__init__(status)
        self._first_seen_s: dict[str, float] = {}

    def render(self) -> Text:
        stats = self.status.stats
        line = Text(
            health(stats, self.status.recent_load), GOLD if stats.late_blocks or stats.xruns else GREY
        )
        if stats.last_failure:
            line.append(f"  failed: {printable(stats.last_failure)}", RED)
        return Text("\n").join([line, *self._latest_message()])

    def show(self, status: Status) -> None:
        super().show(status)
        self.styles.height = 1 + len(self._latest_message())

    def _latest_message(self) -> list[Text]:
        """There is room for one row, so the gravest kind wins."""
        if self.status.lost:
            return [Text(printable(waiting(self.status.lost)), f"bold {RED}")]
        problems, notes = self._current(self.status.problems), self._current(self.status.notes)
        lines, colour = (problems, RED) if problems else (notes, GOLD)
        return [Text(printable(line), colour) for line in lines[-1:]]

    def _current(self, lines: tuple[str, ...]) -> list[str]:
        """In karaoke, a message is about one song among many, so it goes away."""
        now_s, lasts_s = self.status.elapsed_s, _MESSAGE_S if self.status.song else math.inf
        return [line for line in lines if now_s - self._first_seen_s.setdefault(line, now_s) < lasts_s]
