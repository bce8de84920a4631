"""The lyrics, with the word being sung lit."""

import math

from rich.text import Text

from streamsep.karaoke.screen.panels import GOLD, GREY, Panel
from streamsep.live.status import LyricsView, Status
from streamsep.text import printable

LIT = f"#14161c on {GOLD}"


class Lyrics(Panel):
    BORDER_TITLE = "Lyrics"

    def show(self, status: Status) -> None:
        if status.song and self.status.song and status.song.lyrics != self.status.song.lyrics:
            super().show(status)

    def render(self) -> Text:
        view = self.status.song.lyrics if self.status.song else LyricsView()
        progress = "" if view.timing_progress is None else f" {view.timing_progress:.0%}"
        remark = [Text(printable(view.remark) + progress, f"italic {GREY}")] if view.remark else []
        remark_rows = sum(math.ceil(len(text) / max(1, self.size.width)) for text in remark)
        rows = max(1, self.size.height - remark_rows - len(view.current_translations))
        spacing = 2 if rows >= 7 else 1
        shown = (rows + spacing - 1) // spacing
        first = view.current_line - (shown - 1) // 2 if view.current_line >= 0 else 0
        # Blank rows stand in for missing lines, so the current one keeps its place.
        lines = [_line(view, index) for index in range(first, first + shown)] if view.lines else []
        return Text("\n").join([*remark, Text("\n" * spacing).join(lines)] if lines else remark)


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
