"""The plain panels: position, meters, faders and health."""

from rich.text import Text
from textual.widget import Widget

from streamsep.live.settings import FADER_RANGES
from streamsep.live.status import Status
from streamsep.live.wording import clock, health, peak_db, waiting
from streamsep.text import printable

BLUE, GOLD, GREEN, RED, GREY, TRACK = "#61afef", "#ffc857", "#7ec97a", "#f0717a", "#8b93a5", "#3b4252"

_METER_FLOOR_DB = -60
_HOT_DB = -1


class Panel(Widget):
    """Draws one part of the latest status."""

    def __init__(self, status: Status) -> None:
        super().__init__()
        self.status = status

    def show(self, status: Status) -> None:
        self.status = status
        self.refresh()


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
        if song:
            badges.append(f"  song {song.number} of {song.count}", GREY)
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
        return Text("\n").join(rows)


class Faders(Panel):
    BORDER_TITLE = "Controls"

    def render(self) -> Text:
        controls = self.status.controls
        rows = [
            self._fader("↓ ↑", "Guide vocal", "vocal_level", f"{controls.vocal_level:.0%}"),
            self._fader("s d", "Strength", "strength", f"{controls.strength:g}"),
            self._fader("- +", "Key", "key", f"{controls.key:+g}" if controls.key else "0"),
        ]
        if "mic" in self.status.peaks:
            rows.append(self._fader("[ ]", "Mic", "microphone_level", f"{controls.microphone_level:.0%}"))
            rows.append(self._fader(", .", "Reverb", "reverb", f"{controls.reverb:.0%}"))
        else:
            rows.append(Text("    --mic DEV adds a microphone", GREY))
        return Text("\n").join(rows)

    def _fader(self, keys: str, label: str, name: str, reading: str) -> Text:
        low, high = FADER_RANGES[name]
        travel = max(0, self.size.width - 22)
        knob = round(min(1, (getattr(self.status.controls, name) - low) / (high - low)) * travel)
        slider = Text.assemble(("─" * knob, TRACK), ("●", BLUE), ("─" * (travel - knob), TRACK))
        return Text.assemble((keys, f"bold {GOLD}"), f" {label:12}", slider, f"{reading:>5}")


class Health(Panel):
    def render(self) -> Text:
        stats = self.status.stats
        line = Text(
            health(stats, self.status.recent_load), GOLD if stats.late_blocks or stats.xruns else GREY
        )
        if stats.last_failure:
            line.append(f"  failed: {printable(stats.last_failure)}", RED)
        return Text("\n").join([line, *_latest_message(self.status)])

    def show(self, status: Status) -> None:
        self.styles.height = 1 + len(_latest_message(status))
        super().show(status)


def _latest_message(status: Status) -> list[Text]:
    """There is room for one row, so the gravest kind wins."""
    if status.lost:
        return [Text(printable(waiting(status.lost)), f"bold {RED}")]
    lines, colour = (status.problems, RED) if status.problems else (status.notes, GOLD)
    return [Text(printable(line), colour) for line in lines[-1:]]
