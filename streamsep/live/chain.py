"""Runs a Pedalboard chain on a live stream."""

import numpy as np
from pedalboard import PitchShift, Plugin, PluginContainer

from streamsep.audio import Floats
from streamsep.dsp.queue import SampleQueue
from streamsep.errors import SettingError

_WARM_UP_S = 0.5
_LONGEST_LATENCY_S = 2.0


class SteadyChain:
    """Gives a block for every block. Pedalboard itself holds samples back to make up a chain's latency.

    Silence is run through first, so that plugins allocate and show their latency before the music starts.
    """

    def __init__(self, chain: Plugin, sample_rate: int, channels: int, block_size: int) -> None:
        self._chain, self._sample_rate, self._block_size = chain, sample_rate, block_size
        self._ready = SampleQueue(channels)
        self.latency_samples = 0
        if _holds_pitch_shift(chain):
            raise SettingError("the chain cannot run live: PitchShift gives silence; use --key, or KeyShift")
        try:
            chain.reset()
            self._warm_up(np.zeros((channels, block_size), np.float32))
        except Exception as error:
            raise SettingError(f"the chain cannot run live: {one_line(error)}") from error

    def process(self, block: Floats) -> Floats:
        processed = self._chain(block, self._sample_rate, buffer_size=self._block_size, reset=False)
        if processed.size:
            self._ready.push(processed)
        shortfall = max(0, block.shape[1] - len(self._ready))
        self.latency_samples += shortfall
        ready = self._ready.pop(block.shape[1])
        return np.pad(ready, ((0, 0), (shortfall, 0))) if shortfall else ready

    def _warm_up(self, silence: Floats) -> None:
        fed_samples = 0
        while fed_samples < self.latency_samples + _WARM_UP_S * self._sample_rate:
            self.process(silence)
            fed_samples += self._block_size
            if self.latency_samples > _LONGEST_LATENCY_S * self._sample_rate:
                raise ValueError(f"it gives no sound within {_LONGEST_LATENCY_S:g} seconds")


def _holds_pitch_shift(plugin: Plugin | None) -> bool:
    if isinstance(plugin, PluginContainer):
        return any(_holds_pitch_shift(inner) for inner in plugin)
    return isinstance(plugin, PitchShift)


def one_line(error: BaseException) -> str:
    return " ".join(str(error).split()) or type(error).__name__
