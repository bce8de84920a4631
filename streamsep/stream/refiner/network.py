"""The refiner network at run time. training/network.py is its twin in PyTorch.

The cells are grouped into bands, which all share their weights. Hidden arrays are (frames, bands, width).
"""

from functools import lru_cache
from typing import NamedTuple

import numpy as np

from streamsep.audio import Floats
from streamsep.dsp.cells import CELLS, SINGLE_BIN_CELLS
from streamsep.dsp.jit import kernel
from streamsep.pitch.candidates import CANDIDATES, harmonic_combs
from streamsep.stream.online_nmf import Estimate
from streamsep.stream.refiner.features import BANDS, CELLS_PER_BAND, GATED_FEATURES, PITCH_FEATURES
from streamsep.stream.refiner.layers import Dense, Recurrence, Weights, log_softmax, normalised, sigmoid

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


class Encoder:
    def __init__(self, weights: Weights) -> None:
        self._encode = Dense.named(weights, "encode")
        self._band_bias = weights["band_bias"]
        self._compress = Dense.named(weights, "compress")

    def __call__(self, features: Floats, tracked: Floats, position_radians: Floats) -> Signals:
        hidden = self._compress(np.maximum(self._encode(_by_band(features)) + self._band_bias, 0))
        return Signals(hidden, features, tracked, position_radians)


@lru_cache(64)
def _orders(frames: int) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The order of the rows for a recurrence up the bands, down them, and over time."""
    rows = np.arange(frames * BANDS).reshape(frames, BANDS)
    return rows.T.copy(), rows.T[::-1].copy(), rows


class _Block:
    """A recurrence up and down the bands of each frame, then one over time."""

    def __init__(self, weights: Weights, name: str) -> None:
        across, over = f"{name}.across_bands", f"{name}.over_time"
        # One stored layer reads both directions, so each takes its half.
        up_weight, down_weight = np.hsplit(weights[f"{name}.bands_out.weight"], 2)
        half_bias = weights[f"{name}.bands_out.bias"] / np.float32(2)
        self._upward = Recurrence(weights, across, "", up_weight, half_bias)
        self._downward = Recurrence(weights, across, "_reverse", down_weight, half_bias)
        time_out = weights[f"{name}.time_out.weight"], weights[f"{name}.time_out.bias"]
        self._over_time = Recurrence(weights, over, "", *time_out)
        self._memory = self._over_time.empty_memory(BANDS)

    def forget(self) -> None:
        self._memory.fill(0)

    def __call__(self, hidden: Floats) -> Floats:
        upward, downward, over_time = _orders(len(hidden))
        hidden = hidden.copy()
        inputs = normalised(hidden)
        self._upward.add_to(hidden, inputs, upward)
        self._downward.add_to(hidden, inputs, downward)
        self._over_time.add_to(hidden, normalised(hidden), over_time, self._memory)
        return hidden


class _PitchHead:
    """Picks out the cells that sound like a voice, and sums them over each candidate's partials."""

    def __init__(self, weights: Weights, name: str) -> None:
        self._gates = Dense.named(weights, f"{name}.gates")
        self._salience = Dense.named(weights, f"{name}.salience")
        self._voicing = Dense.named(weights, f"{name}.voicing")

    def __call__(self, hidden: Floats, signals: Signals) -> tuple[Floats, Floats]:
        """The logarithm of the pitch posterior, and the probability of a voice."""
        low = normalised(hidden[:, : SINGLE_BIN_CELLS // CELLS_PER_BAND])
        evidence = np.empty((len(low), 1, PITCH_FEATURES * SINGLE_BIN_CELLS + CANDIDATES), np.float32)
        _gather_evidence(evidence, self._gates(low), signals.features, signals.tracked)
        return log_softmax(self._salience(evidence)[:, 0]), sigmoid(self._voicing(low).mean(axis=(1, 2)))


class Pass:
    """One sweep through time, continued from call to call: blocks, the pitch, one more block, the masks."""

    def __init__(self, weights: Weights, name: str, blocks: int) -> None:
        *self._blocks, self._last_block = (_Block(weights, f"{name}.blocks.{i}") for i in range(blocks))
        self._pitch = _PitchHead(weights, f"{name}.pitch")
        self._comb_in = Dense.named(weights, f"{name}.comb_in")
        self._expand = Dense.named(weights, f"{name}.expand", rectified=True)
        self._decode = Dense.named(weights, f"{name}.decode")

    def forget(self) -> None:
        """Start a new sweep."""
        for block in (*self._blocks, self._last_block):
            block.forget()

    def listen(self, signals: Signals) -> Heard:
        """Go on through these frames."""
        hidden, features = signals.hidden, signals.features
        for block in self._blocks:
            hidden = block(hidden)
        log_posterior, activity = self._pitch(hidden, signals)
        posterior = np.exp(log_posterior)
        comb = _COMB_OF_POSTERIOR(posterior[:, None])
        hidden = hidden + self._comb_in(_by_band(np.concatenate([comb, comb * features[:, -1:]], axis=1)))
        signals = signals._replace(hidden=self._last_block(hidden))
        return Heard(signals, comb, posterior, activity, log_posterior)

    def __call__(self, signals: Signals) -> Estimate:
        """Listen, and make the masks."""
        signals, comb, *pitch = self.listen(signals)
        decoded = self._decode(self._expand(normalised(signals.hidden)))
        masks = np.empty((2, len(comb), CELLS), np.float32)
        _fill_masks(masks, decoded, comb, signals.features)
        return Estimate(masks, signals.position_radians, *pitch)


@kernel
def _gather_evidence(evidence: Floats, gates: Floats, features: Floats, tracked: Floats) -> None:
    """The pitch features, each cell by the softplus of its gate, and then the tracked pitch."""
    for frame in range(len(evidence)):
        row = evidence[frame, 0]
        for kind in range(PITCH_FEATURES):
            for cell in range(SINGLE_BIN_CELLS):
                gate = gates[frame, cell // CELLS_PER_BAND, kind * CELLS_PER_BAND + cell % CELLS_PER_BAND]
                softplus = max(gate, 0) + np.log(1 + np.exp(-min(abs(gate), 30)))
                row[kind * SINGLE_BIN_CELLS + cell] = softplus * features[frame, kind - PITCH_FEATURES, cell]
        for candidate in range(CANDIDATES):
            row[candidate - CANDIDATES] = tracked[frame, candidate]


@kernel
def _fill_masks(masks: Floats, decoded: Floats, comb: Floats, features: Floats) -> None:
    """A cell has logits for the mid and the side, and gains that add the comb and features to both."""
    for frame in range(len(decoded)):
        for cell in range(CELLS):
            own = decoded[frame, cell // CELLS_PER_BAND, cell % CELLS_PER_BAND :: CELLS_PER_BAND]
            shared = own[2] * comb[frame, 0, cell]
            for kind in range(GATED_FEATURES):
                shared += own[3 + kind] * features[frame, kind, cell]
            for channel in range(2):
                masks[channel, frame, cell] = 1 / (1 + np.exp(min(-own[channel] - shared, 30)))
