"""Runs slow or failing processing on the music in an exchange."""

import time
from typing import Protocol

from streamsep.audio import Floats
from streamsep.hosts.exchange.exchange import Exchange
from streamsep.live.chain import one_line

# A worker this far past its deadline gives up on the backlog.
_HOPELESS_S = 0.25


class Processor(Protocol):
    @property
    def latency_samples(self) -> int: ...

    def process(self, block: Floats) -> Floats: ...


class Handoff:
    """Gives `processor` whatever has come in, at most `block_size` at a time."""

    def __init__(self, exchange: Exchange, processor: Processor, channels: int, block_size: int) -> None:
        self._exchange, self._processor = exchange, processor
        self._channels, self._block_size = channels, block_size
        self._hopeless_samples = round(_HOPELESS_S * exchange.sample_rate) + block_size
        self.failed_blocks = 0
        self.last_failure: str | None = None
        self.busy_s = 0.0
        exchange.set_processing_latency(processor.latency_samples)

    def work(self) -> bool:
        """Process one block. Returns False if none was waiting."""
        exchange = self._exchange
        backlog = exchange.dry.end - exchange.wet.end
        if not backlog:
            return False
        count = min(backlog, self._block_size)
        if backlog > exchange.counts().buffer_samples + self._hopeless_samples:
            exchange.skip(backlog - count)
        started_s = time.perf_counter()
        try:
            exchange.wet.write(
                self._processor.process(exchange.dry.read(exchange.wet.end, count, self._channels))
            )
        except Exception as error:
            self.failed_blocks += 1
            self.last_failure = one_line(error)
            exchange.skip(count)
        exchange.set_processing_latency(self._processor.latency_samples)
        self.busy_s += time.perf_counter() - started_s
        return True
