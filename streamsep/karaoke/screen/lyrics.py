"""The lyrics, with the word being sung lit."""

from rich.text import Text

from streamsep.karaoke.screen.panels import GOLD, GREY, Panel
from streamsep.live.settings import KaraokeControls
from streamsep.live.status import LyricsView, Status
from streamsep.text import printable

LIT = f"#14161c on {GOLD}"


class Lyrics(Panel):
    BORDER_TITLE = "Lyrics"

    def show(self, status: Status) -> None:
        if isinstance(controls := status.controls, KaraokeControls):
            delay_s = controls.lyrics_delay_s
            timing = f"{abs(delay_s):g} s {'later' if delay_s > 0 else 'earlier'}" if delay_s else "Timing"
            if (subtitle := f"[bold {GOLD}]z x[/] {timing}") != self.border_subtitle:
                self.border_subtitle = subtitle
        if status.song and self.status.song and status.song.lyrics != self.status.song.lyrics:
            super().show(status)

    def render(self) -> Text:
        """Room goes first to the line being sung and the next, then to the remark, then to other lines."""
        view = self.status.song.lyrics if self.status.song else LyricsView()
        progress = "" if view.timing_progress is None else f" {view.timing_progress:.0%}"
        remark = (
            self._wrapped(Text(printable(view.remark) + progress, f"italic {GREY}")) if view.remark else []
        )
        if not view.lines:
            return Text("\n").join(remark)
        middle = max(0, view.current_line)
        current = self._wrapped(_line(view, middle))
        remark = remark[: max(0, self.size.height - len(current) - 1)]
        spare_rows = max(0, self.size.height - len(remark) - len(current))
        gap = [Text(" ")] if spare_rows >= 6 else []
        above = spare_rows // 2 if view.current_line >= 0 else 0
        # Blank rows stand in for missing lines, so the current one keeps its place.
        before: list[Text] = []
        after: list[Text] = []
        for distance in range(1, spare_rows + 1):
            before = [*self._wrapped(_line(view, middle - distance)), *gap, *before]
            after += [*gap, *self._wrapped(_line(view, middle + distance))]
        return Text("\n").join(
            [*remark, *before[len(before) - above :], *current, *after[: spare_rows - above]]
        )

    def _wrapped(self, text: Text) -> list[Text]:
        return list(text.wrap(self.app.console, max(1, self.size.width)))


def _line(view: LyricsView, index: int) -> Text:
    if not 0 <= index < len(view.lines):
        return Text(" ")
    words = [printable(word) for word in view.lines[index]]
    if index != view.current_line:
        return Text("".join(words), GREY)
    line, sung = Text("".join(words), "bold #ffffff"), "".join(words[: view.words_sung])
    line.stylize(GOLD, 0, len(sung))
    if view.word_is_lit:
        line.stylize(LIT, len(sung) - len(words[view.words_sung - 1]), len(sung.rstrip()))
    under = (Text(printable(row), f"italic {GREY}") for row in view.current_translations)
    return Text("\n").join([line, *under])
