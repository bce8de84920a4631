"""The karaoke machine: a real-time session that plays the song that it is given, and prepares those to come.

It keeps no queue. The terminal's is in playlist.py, and the party has its own.
"""

from collections.abc import Iterable
from dataclasses import replace
from functools import partial

from streamsep.karaoke.lyric_sheet import completed, read_sheet, view
from streamsep.karaoke.player import Player, Record
from streamsep.karaoke.preparer import Preparer
from streamsep.karaoke.song import Ending, Sheet, Song, SongOptions
from streamsep.karaoke.splitter import SongSplitter
from streamsep.live.devices import list_devices
from streamsep.live.microphone import PITCH_WINDOW_S
from streamsep.live.route import Route, choose_route
from streamsep.live.session import Session
from streamsep.live.settings import KaraokeControls, Setup
from streamsep.live.signal_path import SignalPath
from streamsep.live.status import SongStatus, Status

_DECK_PATIENCE_S = 2.0


class Machine(Session):
    """Call it from one thread, and `start` first.

    Between songs, `song` and `sheet` are None, and the microphone stays on.
    `sheet` is the same object for as long as nothing in it changes.
    """

    controls: KaraokeControls

    def __init__(self, setup: Setup, controls: KaraokeControls, options: SongOptions) -> None:
        super().__init__(setup, controls)
        self._options, self._starting_controls = options, replace(controls)
        self._player = Player(self.sample_rate, setup.method, options)
        self._feed = self._player.feed
        self._preparer = Preparer(options)
        self._coming: list[Song] = []
        self._endings: list[Ending] = []
        self._problems: dict[str, None] = {}  # an ordered set
        self._awaits_preparation = False
        self.song: Song | None = None
        self.sheet: Sheet | None = None

    def start(self) -> None:
        self._player.warm_up()
        self._player.feed.set_volume(self.controls.volume)
        super().start()
        self._deck = self._player.cue(None)
        self._preparer.start()

    def stop(self) -> None:
        super().stop()
        self._player.stop(_DECK_PATIENCE_S)
        self._preparer.stop()

    def keep_going(self) -> bool:
        """Call it often: it also passes the volume on, collects what has been prepared, and ends the song."""
        super().keep_going()
        self._player.feed.set_volume(self.controls.volume)
        if (deck := self._deck).record:
            self._collect_preparation()
            has_ended = self._heard_s >= deck.length_s
            self.notes |= dict.fromkeys(deck.record.notes)
            if has_ended:
                self._end(was_finished=deck.start_s + deck.length_s > 0, problem=deck.problem)
        return True

    def prepare(self, songs: Iterable[Song]) -> None:
        """Say which songs are to come, soonest first."""
        self._coming = list(songs)
        self._tell_preparer()

    def readiness(self, song: Song) -> float:
        """From 0 to 1, which means that nothing is left to do. A song plays whether it is ready or not."""
        return self._preparer.readiness(song)

    def play(self, song: Song) -> None:
        """Start it now. If it cannot be played, its `Ending` says why."""
        if self.song:
            self._endings.append(Ending(self.song, was_finished=False))
        self._deck = self._player.cue(Record(song.path))
        self.controls.key = self._starting_controls.key
        self.controls.lyrics_delay_s = self._starting_controls.lyrics_delay_s
        self._open_sheet(song)

    def end_song(self) -> None:
        self._end(was_finished=False)

    def take_endings(self) -> list[Ending]:
        """Those since the last call."""
        endings, self._endings = self._endings, []
        return endings

    def seek(self, change_s: float) -> None:
        if record := self._deck.record:
            target_s = max(0.0, self.position_s + change_s)
            if record.duration_s is not None and target_s >= record.duration_s:
                self.end_song()
            else:
                self._deck = self._player.cue(record, target_s)

    def set_lyrics(self, text: str) -> None:
        """For the song that is playing."""
        if self.song:
            self._open_sheet(replace(self.song, lyrics_text=text))

    def report(self, problem: str) -> None:
        self._problems[problem] = None

    @property
    def problems(self) -> tuple[str, ...]:
        return (*self._problems, *super().problems)

    @property
    def position_s(self) -> float:
        """Of what is being heard, which is behind what is being read."""
        return self._deck.start_s + min(self._heard_s, self._deck.length_s) if self.song else 0.0

    @property
    def duration_s(self) -> float | None:
        return self._deck.record.duration_s if self._deck.record else None

    @property
    def microphone_lag_s(self) -> float:
        """How long ago `microphone_hz` was sung."""
        assert self._streams
        return self._streams.latency_s("microphone") - self._streams.latency_s("music") + PITCH_WINDOW_S / 2

    def status(self) -> Status:
        if not (self.song and self.sheet):
            return super().status()
        position_s, duration_s, delay_s = self.position_s, self.duration_s, self.controls.lyrics_delay_s
        song = SongStatus(
            title=" - ".join(filter(None, [self.sheet.artist, self.sheet.title])),
            position_s=position_s,
            duration_s=duration_s,
            lyrics=view(self.sheet, position_s - delay_s, duration_s, self.readiness(self.song)),
        )
        return replace(super().status(), song=song)

    @property
    def _heard_s(self) -> float:
        return self._deck.played_s(round(self.latency_s * self.sample_rate))

    def _choose_route(self) -> Route:
        return choose_route(list_devices(), self._setup, takes_music=False)

    def _make_path(self) -> SignalPath:
        make_splitter = partial(SongSplitter, self._player, self.channels, self.controls.strength)
        return SignalPath(self._setup, self.controls, self.sample_rate, self.channels, make_splitter)

    def _open_sheet(self, song: Song) -> None:
        self.song = song
        self.sheet, lyrics = read_sheet(song, self._options.encoding)
        self._preparer.check_lyrics(song, lyrics)
        self._tell_preparer()
        self._awaits_preparation = True
        self._collect_preparation()

    def _collect_preparation(self) -> None:
        if not (self._awaits_preparation and self.song and self.sheet):
            return
        if prepared := self._preparer.prepared(self.song):
            self.sheet, self._awaits_preparation = completed(self.sheet, prepared), False
            if prepared.warning:
                self.notes[prepared.warning] = None

    def _tell_preparer(self) -> None:
        self._preparer.want([self.song, *self._coming] if self.song else self._coming)

    def _end(self, was_finished: bool, problem: str | None = None) -> None:
        if self.song:
            self._endings.append(Ending(self.song, was_finished, problem))
            self.song = self.sheet = None
            self._deck = self._player.cue(None)
            self._tell_preparer()
        if problem:
            self.report(problem)
