"""The course of the evening: a singer is called, sings, and is applauded; then the next."""

from dataclasses import dataclass
from typing import Literal

from streamsep.karaoke.party.messages import Order, Report
from streamsep.karaoke.party.queue import Entry, Queue
from streamsep.karaoke.party.scoring import Reading, score
from streamsep.karaoke.song import Sheet, Song
from streamsep.live.settings import KaraokeControls
from streamsep.live.wording import midi_note

CALL_S = 5.0
LONGEST_CALL_S = 15.0  # while the song is still being prepared
APPLAUSE_S = 7.0
_SONGS_PREPARED = 8

Phase = Literal["waiting", "calling", "singing", "applause"]


@dataclass(frozen=True)
class Result:
    entry: Entry
    score: int | None
    has_failed: bool


class Show:
    """Follows the machine's reports, and answers with `orders`. While `calling` or `singing`, the first entry
    of the queue is on stage.
    """

    def __init__(
        self, queue: Queue, orders: list[Order], controls: KaraokeControls, has_microphone: bool
    ) -> None:
        self.queue, self._orders, self._has_microphone = queue, orders, has_microphone
        self._starting_key = controls.key
        self._prepared: list[Song] = []
        self.report = Report(controls=controls)
        self.result: Result | None = None
        self._enter("waiting")

    @property
    def on_stage(self) -> Entry | None:
        return self.queue.entries[0] if self.phase in ("calling", "singing") else None

    @property
    def is_held(self) -> bool:
        return self.report.controls.paused or self.report.is_device_lost

    def follow(self, report: Report) -> None:
        earlier, self.report = self.report, report
        if not self.is_held and earlier.at_s:
            self.phase_s += report.at_s - earlier.at_s
        if self.phase == "singing":
            self._listen(report)
        elif self.phase == "calling":
            if self.phase_s >= (CALL_S if report.readiness >= 1 else LONGEST_CALL_S):
                self._orders.append(("play", self._song(self.queue.entries[0])))
                self._enter("singing")
        elif self.phase == "waiting" or self.phase_s >= APPLAUSE_S:
            self._enter("calling" if self.queue.entries else "waiting")
        self._prepare()

    def hurry(self) -> None:
        """Cut the call or the applause short."""
        self.phase_s = max(LONGEST_CALL_S, APPLAUSE_S)

    def set_control(self, name: str, value: float) -> None:
        self._orders.append(("set", name, value))

    def remove(self, entry: Entry) -> None:
        if entry == self.on_stage:
            self._orders.append(("end",))
            self._leave_stage("waiting")
        else:
            self.queue.remove(entry)

    def move(self, entry: Entry, place: int) -> None:
        """A song that is playing stays first. One that was only called may give way."""
        first = int(self.phase == "singing")
        if self.queue.entries.index(entry) >= first:
            called = self.on_stage
            self.queue.move(entry, min(max(place, first), len(self.queue.entries) - 1))
            if self.on_stage != called:
                self._enter("calling")

    def paste(self, entry: Entry, lyrics: str) -> None:
        self.queue.paste(entry.track, lyrics)
        if self.phase == "singing" and self.queue.entries[0].track.id == entry.track.id:
            self._orders.append(("lyrics", lyrics))

    def _enter(self, phase: Phase) -> None:
        self.phase, self.phase_s = phase, 0.0
        self.sheet: Sheet | None = None
        self.readings: list[Reading] = []

    def _listen(self, report: Report) -> None:
        self.sheet = report.sheet or self.sheet
        if report.endings:
            marks = score(self.readings, self.sheet.melody) if self.sheet else None
            self.result = Result(self.queue.entries[0], marks, has_failed=bool(report.endings[-1].problem))
            self._leave_stage("applause")
        elif self._has_microphone and not self.is_held:
            pitch = midi_note(report.microphone_hz) - report.controls.key if report.microphone_hz else None
            self.readings.append(Reading(report.position_s - report.microphone_lag_s, pitch))

    def _leave_stage(self, phase: Phase) -> None:
        self.queue.finish()
        self.set_control("key", self._starting_key)
        self._enter(phase)

    def _prepare(self) -> None:
        coming = self.queue.entries[self.phase == "singing" :][:_SONGS_PREPARED]
        if (songs := [self._song(entry) for entry in coming]) != self._prepared:
            self._prepared = songs
            self._orders.append(("prepare", songs))

    def _song(self, entry: Entry) -> Song:
        pasted = None if entry.has_lyrics else self.queue.pasted.get(entry.track.id)
        return Song(entry.track.path, lyrics_text=pasted)
