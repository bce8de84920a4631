"""Keeps up with the stream that a plugin shares."""

import gc
import itertools
from typing import NoReturn

import numpy as np

from streamsep.audio import Stems
from streamsep.hosts.exchange.link import Link, LinkState
from streamsep.hosts.plugin.connection import Connection
from streamsep.hosts.plugin.priority import Priority
from streamsep.hosts.plugin.splitter import Splitter

# A quarter of the shortest buffer. Each look costs about the same, however little has come in.
_LOOK_EVERY_S = 0.015
# This far past its deadline, a backlog is given up. A render never gets there, since it waits.
_HOPELESS_S = 0.25
# An engine that takes over in mid-stream first listens to this much, so that it goes on with no gap.
_RUN_UP_S = 1.0


def serve(connection: Connection, priority: Priority) -> NoReturn:
    worker = Worker(Link(connection.memory))
    gc.freeze()  # a full collection of all that was imported would make a block late
    while True:
        host_waits = connection.wait(_LOOK_EVERY_S)
        priority.follow(playing=not host_waits)
        worker.work()
        if host_waits:
            connection.ring()


class Worker:
    def __init__(self, link: Link) -> None:
        self._link = link
        self._start: int | None = None
        self._heard_end = 0
        self._splitter = self._new_splitter(link.poll())

    def work(self) -> None:
        """Process all that has come in."""
        while (state := self._link.poll()).start != self._start:
            self._take_up(state)
        backlog = state.dry_end - self._heard_end
        if backlog > state.buffer_samples + _HOPELESS_S * state.sample_rate:
            self._link.skip(state.dry_end - state.wet_end)
            self._heard_end = state.dry_end
        else:
            self._advance(backlog)

    def _new_splitter(self, state: LinkState) -> Splitter:
        self._link.set_ready(False)
        return Splitter(state.sample_rate, state.channels, state.processing_latency_samples)

    def _take_up(self, state: LinkState) -> None:
        if state.channels != self._splitter.channels:
            self._splitter = self._new_splitter(state)
        self._splitter.reset()
        self._start = state.start
        self._link.resume()
        answered_end = max(state.start, min(state.wet_end, state.dry_end))
        self._heard_end = max(state.start, answered_end - round(_RUN_UP_S * state.sample_rate))
        self._advance(answered_end - self._heard_end)
        self._link.set_ready(True)

    def _advance(self, count: int) -> None:
        """Hear that many more samples, and give the plugin all that is final and that it lacks."""
        if count <= 0:
            return
        # What is given ahead of time lets a render wait less often, and a player bear a longer stall.
        pieces = [*self._process(self._heard_end, count), self._splitter.upcoming()]
        given = self._link.accompaniment.end - self._heard_end
        vocals, accompaniment = (np.hstack(stem)[:, given:] for stem in zip(*pieces, strict=True))
        self._link.vocals.write(vocals)
        self._link.accompaniment.write(accompaniment)  # last, since its end publishes both
        self._heard_end += count

    def _process(self, first: int, count: int) -> list[Stems]:
        """Cuts only where a setting changes, so the result does not depend on when the worker looked."""
        link, splitter = self._link, self._splitter
        music = link.music.read(first, count, splitter.channels)
        # The settings that came with the samples that now leave the separator.
        settings = link.settings.read(first - splitter.separation_latency_samples, count)
        changed = settings[:, 1:] != settings[:, :-1]
        cuts = np.flatnonzero(changed.any(axis=0)) + 1 if changed.any() else ()
        return [
            splitter.process(music[:, start:stop], *settings[:, start].tolist())
            for start, stop in itertools.pairwise((0, *cuts, count))
        ]
