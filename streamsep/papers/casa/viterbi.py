"""The Viterbi algorithm, for the singing detector, the pitch trend and the pitch."""

import numpy as np
from numpy.typing import NDArray


def viterbi(scores: NDArray[np.floating], costs: NDArray[np.floating]) -> NDArray[np.intp]:
    """The states with the largest sum of `scores` (frames, states), less the costs of the steps between them.

    `costs` is (to, from), or (frames, to, from) for the step into each frame.
    """
    frames, states = scores.shape
    costs = np.broadcast_to(costs, (frames, states, states))
    origins = np.zeros(scores.shape, np.intp)
    totals = scores[0].astype(np.float64)
    for frame in range(1, frames):
        arrivals = totals - costs[frame]
        origins[frame] = arrivals.argmax(axis=1)
        totals = arrivals[np.arange(states), origins[frame]] + scores[frame]
    path = [totals.argmax()]
    for frame_origins in origins[:0:-1]:
        path.append(frame_origins[path[-1]])
    return np.array(path[::-1])
