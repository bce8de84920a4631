"""Keeps up with the stream that a plugin shares."""

import gc
import itertools
from typing import NoReturn

import numpy as np

from streamsep.audio import Floats
from streamsep.hosts.exchange.link import Link, LinkState
from streamsep.hosts.plugin.connection import Connection
from streamsep.hosts.plugin.mixer import Mixer

# A quarter of the shortest buffer. Each look costs about the same, however little has come in.
_LOOK_EVERY_S = 0.015
# This far past its deadline, a backlog is given up. A render never gets there, since it waits.
_HOPELESS_S = 0.25
# An engine that takes over in mid-stream first listens to this much, so that it goes on with no gap.
_RUN_UP_S = 1.0


def serve(connection: Connection) -> NoReturn:
    worker = Worker(Link(connection.memory))
    gc.freeze()  # a full collection of all that was imported would make a block late
    while True:
        host_waits = connection.wait(_LOOK_EVERY_S)
        worker.work()
        if host_waits:
            connection.ring()


class Worker:
    def __init__(self, link: Link) -> None:
        self._link = link
        self._start: int | None = None
        self._mixer = self._new_mixer(link.poll())

    def work(self) -> None:
        """Process all that has come in."""
        while (state := self._link.poll()).start != self._start:
            self._take_up(state)
        backlog = state.dry_end - state.wet_end
        if backlog > state.buffer_samples + _HOPELESS_S * state.sample_rate:
            self._link.skip(backlog)
        elif backlog > 0:
            for output, vocals in self._process(state.wet_end, backlog):
                self._link.stem.write(vocals)
                self._link.wet.write(output)

    def _new_mixer(self, state: LinkState) -> Mixer:
        self._link.set_ready(False)
        return Mixer(state.sample_rate, state.channels, state.processing_latency_samples)

    def _take_up(self, state: LinkState) -> None:
        if state.channels != self._mixer.channels:
            self._mixer = self._new_mixer(state)
        self._mixer.reset()
        self._start = state.start
        self._link.resume()
        first = max(state.start, state.wet_end - round(_RUN_UP_S * state.sample_rate))
        if first < state.wet_end:
            self._process(first, state.wet_end - first)
        self._link.set_ready(True)

    def _process(self, first: int, count: int) -> list[tuple[Floats, Floats]]:
        """Cuts only where a setting changes, so the result does not depend on when the worker looked."""
        link, mixer = self._link, self._mixer
        music = link.dry.read(first, count, mixer.channels)
        # The controls that came with the samples that now leave the separator.
        levels = link.levels.read(first - mixer.separation_latency_samples, count)
        settings = link.settings.read(first - mixer.separation_latency_samples, count)
        changed = settings[:, 1:] != settings[:, :-1]
        cuts = np.flatnonzero(changed.any(axis=0)) + 1 if changed.any() else ()
        return [
            mixer.process(music[:, start:stop], levels[:, start:stop], *settings[:, start].tolist())
            for start, stop in itertools.pairwise((0, *cuts, count))
        ]
