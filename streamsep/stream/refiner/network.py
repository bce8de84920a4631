"""The refiner network at run time. training/network.py is its twin in PyTorch.

The cells are grouped into bands, which all share their weights. Hidden arrays are (frames, bands, width).
"""

from typing import NamedTuple

import numpy as np

from streamsep.audio import Floats
from streamsep.dsp.cells import SINGLE_BIN_CELLS
from streamsep.pitch.candidates import harmonic_combs
from streamsep.stream.online_nmf import Estimate
from streamsep.stream.refiner.features import BANDS, CELLS_PER_BAND, GATED_FEATURES, PITCH_FEATURES
from streamsep.stream.refiner.layers import Dense, Lstm, Weights, log_softmax, normalised, sigmoid, softplus

FORWARD_BLOCKS = 3
BACKWARD_BLOCKS = 2

_COMBS = harmonic_combs(sharp=True)
_COMB_OF_POSTERIOR = Dense(_COMBS.T, np.zeros_like(_COMBS[0]))


class Signals(NamedTuple):
    """What a pass reads, frame by frame."""

    hidden: Floats
    features: Floats  # (frames, features, cells)
    tracked: Floats  # (frames, candidates)
    position_radians: Floats  # (frames,)

    def reversed(self, frames: int | None = None) -> "Signals":
        """The first `frames`, or all of them, from last to first."""
        return Signals(*(part[:frames][::-1] for part in self))


class Heard(NamedTuple):
    """What a pass knows before it makes the masks."""

    signals: Signals  # with its own hidden bands in place, for a further pass
    comb: Floats  # (frames, 1, cells)
    pitch_posterior: Floats
    activity: Floats
    pitch_log_posterior: Floats


def _by_band(cells: Floats) -> Floats:
    """(frames, kinds, cells) to (frames, bands, kinds * cells of a band)."""
    frames, kinds, _ = cells.shape
    return cells.reshape(frames, kinds, -1, CELLS_PER_BAND).swapaxes(1, 2).reshape(frames, BANDS, -1)


def _by_cell(bands: Floats) -> Floats:
    """The inverse of `_by_band`."""
    frames, count, _ = bands.shape
    return (
        bands.reshape(frames, count, -1, CELLS_PER_BAND)
        .swapaxes(1, 2)
        .reshape(frames, -1, count * CELLS_PER_BAND)
    )


class Encoder:
    def __init__(self, weights: Weights) -> None:
        self._encode = Dense.named(weights, "encode")
        self._band_bias = weights["band_bias"]
        self._compress = Dense.named(weights, "compress")

    def __call__(self, features: Floats, tracked: Floats, position_radians: Floats) -> Signals:
        hidden = self._compress(np.maximum(self._encode(_by_band(features)) + self._band_bias, 0))
        return Signals(hidden, features, tracked, position_radians)


class _Block:
    """A recurrence up and down the bands of each frame, then one over time."""

    def __init__(self, weights: Weights, name: str) -> None:
        self._upward = Lstm(weights, f"{name}.across_bands")
        self._downward = Lstm(weights, f"{name}.across_bands", "_reverse")
        self._bands_out = Dense.named(weights, f"{name}.bands_out")
        self._over_time = Lstm(weights, f"{name}.over_time")
        self._time_out = Dense.named(weights, f"{name}.time_out")
        self._memory = self._over_time.empty_memory(BANDS)

    def __call__(self, hidden: Floats) -> Floats:
        bands = normalised(hidden).swapaxes(0, 1)
        upward = self._upward(bands, self._upward.empty_memory(len(hidden)))
        downward = self._downward(bands[::-1], self._downward.empty_memory(len(hidden)))[::-1]
        hidden = hidden + self._bands_out(np.concatenate([upward, downward], axis=2)).swapaxes(0, 1)
        return hidden + self._time_out(self._over_time(normalised(hidden), self._memory))


class _PitchHead:
    """Picks out the cells that sound like a voice, and sums them over each candidate's partials."""

    def __init__(self, weights: Weights, name: str) -> None:
        self._gates = Dense.named(weights, f"{name}.gates")
        self._salience = Dense.named(weights, f"{name}.salience")
        self._voicing = Dense.named(weights, f"{name}.voicing")

    def __call__(self, hidden: Floats, signals: Signals) -> tuple[Floats, Floats]:
        """The logarithm of the pitch posterior, and the probability of a voice."""
        low = normalised(hidden[:, : SINGLE_BIN_CELLS // CELLS_PER_BAND])
        gates = softplus(_by_cell(self._gates(low)))
        evidence = gates * signals.features[:, -PITCH_FEATURES:, :SINGLE_BIN_CELLS]
        logits = self._salience(np.concatenate([evidence.reshape(len(low), -1), signals.tracked], axis=1))
        return log_softmax(logits), sigmoid(self._voicing(low).mean(axis=(1, 2)))


class Pass:
    """One sweep through time, continued from call to call: blocks, the pitch, one more block, the masks."""

    def __init__(self, weights: Weights, name: str, blocks: int) -> None:
        *self._blocks, self._last_block = (_Block(weights, f"{name}.blocks.{i}") for i in range(blocks))
        self._pitch = _PitchHead(weights, f"{name}.pitch")
        self._comb_in = Dense.named(weights, f"{name}.comb_in")
        self._expand = Dense.named(weights, f"{name}.expand")
        self._decode = Dense.named(weights, f"{name}.decode")

    def listen(self, signals: Signals) -> Heard:
        """Go on through these frames."""
        hidden, features = signals.hidden, signals.features
        for block in self._blocks:
            hidden = block(hidden)
        log_posterior, activity = self._pitch(hidden, signals)
        posterior = np.exp(log_posterior)
        comb = _COMB_OF_POSTERIOR(posterior)[:, None]
        hidden = hidden + self._comb_in(_by_band(np.concatenate([comb, comb * features[:, -1:]], axis=1)))
        signals = signals._replace(hidden=self._last_block(hidden))
        return Heard(signals, comb, posterior, activity, log_posterior)

    def __call__(self, signals: Signals) -> Estimate:
        """Listen, and make the masks."""
        signals, comb, *pitch = self.listen(signals)
        decoded = _by_cell(self._decode(np.maximum(self._expand(normalised(signals.hidden)), 0)))
        cues = np.concatenate([comb, signals.features[:, :GATED_FEATURES]], axis=1)
        masks = sigmoid(decoded[:, :2] + (decoded[:, 2:] * cues).sum(axis=1, keepdims=True))
        return Estimate(masks.swapaxes(0, 1), signals.position_radians, *pitch)
