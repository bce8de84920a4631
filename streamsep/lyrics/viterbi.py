"""The best path through a left-to-right graph of HMM states. Nothing is pruned, so it always ends."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from streamsep.audio import Floats
from streamsep.dsp.jit import kernel
from streamsep.lyrics.acoustic_model import Indices

Numbers = NDArray[np.int32]

IMPOSSIBLE = -1e30
_FRAMES_BETWEEN_CHECKPOINTS = 512


class Graph(NamedTuple):
    """Paths run from the first state to the last. All weights are log probabilities."""

    column: Numbers  # for each state, where a frame's scores hold its own
    stay: Floats
    advance: Floats  # into each state from the one before it
    jump_source: Numbers
    jump_target: Numbers  # in rising order, and beyond the source
    jump: Floats


def best_path(graph: Graph, scores: Floats, frames_per_row: int) -> Numbers:
    """The state at each frame, given log likelihoods shaped (frames / frames_per_row, columns).

    The forward pass keeps only checkpoints and the way back recomputes the rest, so memory stays small.
    """
    states, span = len(graph.column), _FRAMES_BETWEEN_CHECKPOINTS
    rows = np.arange(len(scores)).repeat(frames_per_row)
    first_arcs = np.searchsorted(graph.jump_target, np.arange(states + 1))
    totals = np.full((span + 1, states), IMPOSSIBLE, np.float32)
    totals[0, 0] = 0
    checkpoints = {0: totals[0].copy()}
    for first in range(span, len(rows), span):
        totals[0] = checkpoints[first - span]
        _forward(graph, scores, rows[first - span : first], totals[:2], states, first_arcs[states])
        checkpoints[first] = totals[span % 2] - totals[span % 2].max()

    path, state = np.empty(len(rows), np.int32), states - 1
    for first, checkpoint in reversed(checkpoints.items()):
        totals[0] = checkpoint
        _forward(graph, scores, rows[first : first + span], totals, state + 1, first_arcs[state + 1])
        state = _trace_back(graph, totals, first_arcs, state, path[first : first + span])
    return path


@kernel
def _forward(graph: Graph, scores: Floats, rows: Indices, totals: Floats, states: int, arcs: int) -> None:
    """Carry the best totals of the first `states` states through `rows`, going round `totals` as a ring."""
    column, stay, advance, jump_source, jump_target, jump = graph
    for frame in range(len(rows)):
        before, after, own = (
            totals[frame % len(totals)],
            totals[(frame + 1) % len(totals)],
            scores[rows[frame]],
        )
        after[0] = before[0] + stay[0]
        for state in range(states - 1):
            after[state + 1] = max(before[state + 1] + stay[state + 1], before[state] + advance[state + 1])
        # Unsigned indices spare the check for negative ones.
        for arc in range(arcs):
            source, target = np.uint32(jump_source[arc]), np.uint32(jump_target[arc])
            after[target] = max(after[target], before[source] + jump[arc])
        for state in range(states):
            after[state] += own[np.uint32(column[state])]


@kernel
def _trace_back(graph: Graph, totals: Floats, first_arcs: Indices, state: int, path: Numbers) -> int:
    """Fill `path`, which ends in `state`. Returns the state before it."""
    for frame in range(len(path) - 1, -1, -1):
        path[frame], before = state, totals[frame]
        source, best = state, before[state] + graph.stay[state]
        if state > 0 and before[state - 1] + graph.advance[state] > best:
            source, best = state - 1, before[state - 1] + graph.advance[state]
        for arc in range(first_arcs[state], first_arcs[state + 1]):
            if before[graph.jump_source[arc]] + graph.jump[arc] > best:
                source, best = graph.jump_source[arc], before[graph.jump_source[arc]] + graph.jump[arc]
        state = source
    return state
