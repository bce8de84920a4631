"""The network's layers, on float32 arrays of (frames, rows, features)."""

from collections.abc import Mapping

import numpy as np

from streamsep.audio import Floats
from streamsep.dsp.jit import kernel
from streamsep.dsp.matmul import TILE_COLUMNS, laid_out, product

Weights = Mapping[str, Floats]
_Layer = tuple[Floats, Floats]  # a laid-out weight, and its bias

_ONE, _HALF = np.float32(1), np.float32(0.5)
_ROWS_AT_ONCE = 32
_NORM_EPSILON = np.float32(1e-5)
_TANH_LIMIT = np.float32(6.5)
_TANH_ODD = tuple(np.float32(term / 34459425) for term in (34459425, 4729725, 135135, 990, 1))
_TANH_EVEN = tuple(np.float32(term / 34459425) for term in (34459425, 16216200, 945945, 13860, 45))


class Dense:
    def __init__(self, weight: Floats, bias: Floats, *, rectified: bool = False) -> None:
        """`weight` is (outputs, inputs), as PyTorch keeps it. A `rectified` layer gives nothing below 0."""
        self._weight, self._outputs = laid_out(weight.T), len(bias)
        self._bias = np.pad(bias, (0, -len(bias) % TILE_COLUMNS))
        self._is_rectified = rectified

    @classmethod
    def named(cls, weights: Weights, name: str, *, rectified: bool = False) -> "Dense":
        return cls(weights[f"{name}.weight"], weights[f"{name}.bias"], rectified=rectified)

    def __call__(self, inputs: Floats) -> Floats:
        outputs = np.empty((*inputs.shape[:2], len(self._bias)), np.float32)
        _dense(np.ascontiguousarray(inputs), self._weight, self._bias, self._is_rectified, outputs)
        return outputs if self._outputs == len(self._bias) else outputs[..., : self._outputs]


class Recurrence:
    """An LSTM with a dense layer after it, whose results are added to the hidden bands."""

    def __init__(self, weights: Weights, name: str, direction: str, weight: Floats, bias: Floats) -> None:
        """`weight` and `bias` are the dense layer's."""

        def gates(source: str) -> tuple[Floats, Floats]:
            weight, bias = (weights[f"{name}.{kind}_{source}_l0{direction}"] for kind in ("weight", "bias"))
            # A sigmoid is a tanh of half the input. With that half folded in here, one tanh serves all gates.
            halves = np.repeat([_HALF, _HALF, _ONE, _HALF], len(bias) // 4)
            return laid_out(weight.T * halves), bias * halves

        self._layers = gates("ih"), gates("hh"), (laid_out(weight.T), bias)
        self._width = weight.shape[1]

    def empty_memory(self, sequences: int) -> Floats:
        return np.zeros((2, sequences, self._width), np.float32)

    def add_to(self, hidden: Floats, inputs: Floats, order: np.ndarray, memory: Floats | None = None) -> None:
        """`order` is (steps, sequences): which row of `inputs` each takes. `memory` is read and updated."""
        memory = self.empty_memory(order.shape[1]) if memory is None else memory
        _recur(hidden.reshape(order.size, -1), inputs.reshape(order.size, -1), order, memory, *self._layers)


def normalised(hidden: Floats) -> Floats:
    """Zero mean and unit variance along the last axis."""
    result = np.empty(hidden.shape, np.float32)
    _normalise(np.ascontiguousarray(hidden), result)
    return result


def sigmoid(logits: Floats) -> Floats:
    return _HALF + _HALF * np.tanh(_HALF * logits)


def log_softmax(logits: Floats) -> Floats:
    """Along the last axis, and no lower than about -30, so that the probabilities are never denormal."""
    shifted = np.maximum(logits - logits.max(axis=-1, keepdims=True), -30)
    return shifted - np.log(np.exp(shifted).sum(axis=-1, keepdims=True))


@kernel
def _tanh(x: np.float32) -> np.float32:
    """Lambert's continued fraction, good to 2e-5. Unlike the library's tanh, it vectorises."""
    x = min(max(x, -_TANH_LIMIT), _TANH_LIMIT)
    s, odd, even = x * x, _TANH_ODD, _TANH_EVEN
    numerator = x * (odd[0] + s * (odd[1] + s * (odd[2] + s * (odd[3] + s * odd[4]))))
    ratio = numerator / (even[0] + s * (even[1] + s * (even[2] + s * (even[3] + s * even[4]))))
    return min(max(ratio, -_ONE), _ONE)


@kernel
def _dense(inputs: Floats, weight: Floats, bias: Floats, rectified: bool, outputs: Floats) -> None:
    product(inputs.reshape(-1, len(weight)), weight, bias, outputs.reshape(-1, len(bias)))
    if rectified:
        flat = outputs.reshape(-1)
        for index in range(len(flat)):
            flat[index] = max(flat[index], np.float32(0))


@kernel
def _recur(
    totals: Floats,
    rows: Floats,
    order: np.ndarray,
    memory: Floats,
    of_inputs: _Layer,
    of_outputs: _Layer,
    last: _Layer,
) -> None:
    sequences, width = memory[0].shape
    # A few steps at a time, so that what they need stays in the processor's nearest cache.
    steps = min(max(_ROWS_AT_ONCE // sequences, 1), len(order))
    picked = np.empty((steps * sequences, rows.shape[1]), np.float32)
    from_inputs = np.empty((len(picked), 4 * width), np.float32)
    outputs = np.empty((len(picked), width), np.float32)
    for first in range(0, len(order), steps):
        places = order[first : first + steps].reshape(-1)
        for row, place in enumerate(places):
            for column in range(rows.shape[1]):
                picked[row, column] = rows[place, column]
        product(picked[: len(places)], *of_inputs, from_inputs)
        _steps(from_inputs[: len(places)], of_outputs, memory, outputs)
        product(outputs[: len(places)], *last, picked)
        for row, place in enumerate(places):
            for column in range(rows.shape[1]):
                totals[place, column] += picked[row, column]


@kernel
def _steps(from_inputs: Floats, of_outputs: _Layer, memory: Floats, outputs: Floats) -> None:
    """The LSTM itself. The loops with a tanh run over all sequences at once, which fills the vectors."""
    output, cell = memory[0], memory[1]
    sequences, width = output.shape
    gates = np.empty((sequences, 4 * width), np.float32)
    gate = gates.reshape(sequences, 4, width)
    all_gates, all_outputs, all_cells = gates.reshape(-1), output.reshape(-1), cell.reshape(-1)
    inputs_by_step, outputs_by_step = from_inputs.reshape(-1, gates.size), outputs.reshape(-1, output.size)
    for step in range(len(inputs_by_step)):
        product(output, *of_outputs, gates)
        for index in range(gates.size):
            all_gates[index] = _tanh(all_gates[index] + inputs_by_step[step, index])
        for sequence in range(sequences):
            for unit in range(width):
                admit, keep, new = gate[sequence, 0, unit], gate[sequence, 1, unit], gate[sequence, 2, unit]
                cell[sequence, unit] = _HALF * ((_ONE + keep) * cell[sequence, unit] + (_ONE + admit) * new)
                output[sequence, unit] = _HALF * (_ONE + gate[sequence, 3, unit])
        for index in range(output.size):
            all_outputs[index] *= _tanh(all_cells[index])
            outputs_by_step[step, index] = all_outputs[index]


@kernel
def _normalise(hidden: Floats, result: Floats) -> None:
    frames, rows, width = hidden.shape
    for frame in range(frames):
        for row in range(rows):
            mean = variance = np.float32(0)
            for j in range(width):
                mean += hidden[frame, row, j]
            mean /= np.float32(width)
            for j in range(width):
                variance += (hidden[frame, row, j] - mean) * (hidden[frame, row, j] - mean)
            scale = _ONE / np.sqrt(variance / np.float32(width) + _NORM_EPSILON)
            for j in range(width):
                result[frame, row, j] = (hidden[frame, row, j] - mean) * scale
