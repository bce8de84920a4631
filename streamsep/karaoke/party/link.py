"""The audio process's end of the party. It starts the other two processes, and obeys the server."""

import gc
import time
from collections.abc import Sequence
from contextlib import ExitStack
from multiprocessing.connection import Connection
from pathlib import Path
from typing import Self

from streamsep.errors import StreamsepError
from streamsep.karaoke.background import BackgroundProcess
from streamsep.karaoke.machine import Machine
from streamsep.karaoke.party.indexing import keep_indexing
from streamsep.karaoke.party.messages import Order, Plan, Report
from streamsep.karaoke.song import Sheet, Song

_SERVER_NICENESS, _INDEXER_NICENESS = 5, 10
_CLOSING_S = 3.0


class PartyLink:
    def __init__(self, machine: Machine, plan: Plan, sources: Sequence[Path]) -> None:
        self._machine, self._plan, self._sources = machine, plan, sources
        self._coming: list[Song] = []
        self._sent_sheet: Sheet | None = None
        self._is_indexing = self._has_indexer = True

    def __enter__(self) -> Self:
        with ExitStack() as stack:
            self._server = BackgroundProcess(_serve, self._plan, niceness=_SERVER_NICENESS)
            stack.callback(self._server.close, _CLOSING_S)
            self._indexer = BackgroundProcess(
                keep_indexing, self._plan.folder, self._sources, niceness=_INDEXER_NICENESS
            )
            stack.callback(self._indexer.close)
            self._processes = stack.pop_all()
        return self

    def __exit__(self, *exception: object) -> None:
        self._processes.close()

    def attend(self, wait_s: float) -> None:
        """Wait for the server's orders, carry them out, and report."""
        self._hear_indexer()
        connection = self._server.connection
        try:
            if connection.poll(wait_s):
                for order in connection.recv():
                    self._obey(order)
                connection.send(self._report())
        except (EOFError, ConnectionError):
            raise StreamsepError(
                "the server stopped unexpectedly; start again to go on with the queue"
            ) from None

    def _obey(self, order: Order) -> None:
        machine = self._machine
        match order:
            case ("prepare", songs):
                self._coming = songs
                machine.prepare(songs)
            case ("play", song):
                key = machine.controls.key  # the singer may have chosen it during the call
                machine.play(song)
                machine.controls.key, self._sent_sheet = key, None
            case ("end",):
                machine.end_song()
            case ("lyrics", text):
                machine.set_lyrics(text)
            case ("set", name, value):
                setattr(machine.controls, name, value)
            case ("warn", line):
                machine.notes[line] = None

    def _report(self) -> Report:
        machine = self._machine
        earlier_sheet, self._sent_sheet = self._sent_sheet, machine.sheet
        return Report(
            controls=machine.controls,
            position_s=machine.position_s,
            at_s=time.perf_counter(),
            duration_s=machine.duration_s,
            microphone_hz=machine.microphone_hz,
            microphone_lag_s=machine.microphone_lag_s,
            readiness=machine.readiness(self._coming[0]) if self._coming else 0.0,
            sheet=None if self._sent_sheet is earlier_sheet else self._sent_sheet,
            endings=tuple(machine.take_endings()),
            is_device_lost=machine.lost is not None,
            is_indexing=self._is_indexing,
        )

    def _hear_indexer(self) -> None:
        try:
            if not (self._has_indexer and self._indexer.connection.poll()):
                return
            remarks = self._indexer.connection.recv()
        except (EOFError, ConnectionError):
            remarks, self._has_indexer = ["Indexing stopped unexpectedly, so songs may be missing."], False
        self._machine.notes |= dict.fromkeys(remarks)
        self._is_indexing = False


def _serve(connection: Connection, plan: Plan) -> None:
    import asyncio

    from streamsep.karaoke.party.server import serve

    gc.freeze()  # a full collection of all that was imported would keep every page waiting
    asyncio.run(serve(connection, plan))
