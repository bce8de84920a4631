"""The screen itself: lays out the panels, and turns keys into requests."""

from multiprocessing.connection import Connection
from typing import ClassVar

from textual.app import App, ComposeResult
from textual.binding import Binding, BindingType
from textual.containers import Horizontal
from textual.widgets import Footer

from streamsep.karaoke.screen.lyrics import Lyrics
from streamsep.karaoke.screen.panels import Faders, Health, Meters, Panel, Transport
from streamsep.karaoke.screen.pitch import Pitch
from streamsep.live.status import Status

_FRAMES_PER_S = 15


class Screen(App[None]):
    CSS_PATH = "screen.tcss"
    TITLE = "streamsep"
    ENABLE_COMMAND_PALETTE = False
    # In a small terminal, the style sheet gives up the other panels for the sake of the lyrics.
    HORIZONTAL_BREAKPOINTS = [(0, "narrow"), (64, "wide")]  # noqa: RUF012
    VERTICAL_BREAKPOINTS = [(0, "tiny"), (10, "low"), (18, "middling"), (24, "tall")]  # noqa: RUF012
    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("space", "switch('paused')", "Pause"),
        Binding("left", "seek(-5)", "-5 s"),
        Binding("right", "seek(5)", "+5 s"),
        Binding("p", "skip(-1)", "Previous"),
        Binding("n", "skip(1)", "Next"),
        Binding("b", "switch('bypass')", "Bypass"),
        Binding("q", "quit", "Quit"),
        Binding("ctrl+c,ctrl+q", "quit", show=False, priority=True),
        # The faders show these keys themselves.
        Binding("down", "nudge('vocal_level', -0.1)", show=False),
        Binding("up", "nudge('vocal_level', 0.1)", show=False),
        Binding("s", "nudge('strength', -0.5)", show=False),
        Binding("d", "nudge('strength', 0.5)", show=False),
        Binding("minus", "nudge('key', -1)", show=False),
        Binding("plus,equals_sign", "nudge('key', 1)", show=False),
        Binding("left_square_bracket", "nudge('microphone_level', -0.1)", show=False),
        Binding("right_square_bracket", "nudge('microphone_level', 0.1)", show=False),
        Binding("comma", "nudge('reverb', -0.1)", show=False),
        Binding("full_stop", "nudge('reverb', 0.1)", show=False),
        Binding("9", "nudge('volume', -0.1)", show=False),
        Binding("0", "nudge('volume', 0.1)", show=False),
        Binding("z", "nudge('lyrics_delay_s', -0.1)", show=False),
        Binding("x", "nudge('lyrics_delay_s', 0.1)", show=False),
    ]

    def __init__(self, connection: Connection, status: Status) -> None:
        super().__init__()
        self._connection = connection
        self.status = status

    def compose(self) -> ComposeResult:
        yield Transport(self.status)
        if self.status.song:
            yield Lyrics(self.status)
        yield Pitch(self.status)
        with Horizontal(id="desk"):
            yield Meters(self.status)
            yield Faders(self.status)
        yield Health(self.status)
        yield Footer()

    def on_mount(self) -> None:
        self.set_class(self.status.song is not None, "karaoke")
        self._ask("status")
        self.set_interval(1 / _FRAMES_PER_S, self._next_frame)

    def check_action(self, action: str, parameters: tuple[object, ...]) -> bool:
        if action == "nudge":
            return hasattr(self.status.controls, str(parameters[0]))
        return action not in ("seek", "skip") or self.status.song is not None

    def action_nudge(self, control: str, step: float) -> None:
        self._ask("nudge", control, step)

    def action_switch(self, control: str) -> None:
        self._ask("toggle", control)

    def action_seek(self, change_s: float) -> None:
        self._ask("seek", change_s)

    def action_skip(self, step: int) -> None:
        self._ask("skip", step)

    async def action_quit(self) -> None:
        """The screen closes when the audio process hangs up."""
        self._ask("quit")

    def _ask(self, *request: object) -> None:
        try:
            self._connection.send(request)
        except OSError:
            self.exit()

    def _next_frame(self) -> None:
        try:
            if not self._connection.poll():
                return
            self.status = self._connection.recv()
        except (EOFError, OSError):  # the audio process has finished
            self.exit()
            return
        self._ask("status")
        for panel in self.query(Panel):
            panel.show(self.status)
