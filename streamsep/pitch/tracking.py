"""A hidden Markov model of the melody: filtered frame by frame when live, decoded whole when offline."""

import numpy as np

from streamsep.audio import Floats
from streamsep.dsp.jit import kernel
from streamsep.pitch.candidates import CANDIDATES, CENTS_PER_CANDIDATE, LOWEST_PITCH_HZ, PITCH_HZ

_MAX_GLIDE = 12  # candidates in one hop; anything further is a leap
_GLIDES = np.exp(-np.abs(np.arange(-_MAX_GLIDE, _MAX_GLIDE + 1)) / 2).astype(np.float32)
_GLIDES /= _GLIDES.sum()
_LEAP_ODDS = 0.13
_SALIENCE_WEIGHT = 4.7
_USUAL_PITCH_HZ = 270
_COST_OF_AN_OCTAVE_AWAY = 0.08
_LOG_PRIOR = -_COST_OF_AN_OCTAVE_AWAY * np.log2(PITCH_HZ / _USUAL_PITCH_HZ) ** 2
_LEAST_LOG_LIKELIHOOD = -20.0
_PEAK_REACH = 2  # candidates on either side that belong to a peak


@kernel
def log_likelihoods(salience: Floats) -> Floats:
    """Of each candidate, given one frame's salience, relative to the best."""
    best, result = salience.max(), _LOG_PRIOR.copy()
    for candidate in range(CANDIDATES):
        result[candidate] += max(_SALIENCE_WEIGHT * (salience[candidate] - best), _LEAST_LOG_LIKELIHOOD)
    return result


class PitchFilter:
    """The forward algorithm: the probability of each candidate, given the frames so far."""

    def __init__(self) -> None:
        self._posterior = np.full(CANDIDATES, 1 / CANDIDATES, np.float32)

    def update(self, log_likelihood: Floats) -> Floats:
        self._posterior = _advanced(self._posterior, log_likelihood)
        return self._posterior


@kernel
def _advanced(before: Floats, log_likelihood: Floats) -> Floats:
    posterior = np.empty(CANDIDATES, np.float32)
    total = 0.0
    for candidate in range(CANDIDATES):
        predicted = _LEAP_ODDS / CANDIDATES
        for other in range(max(candidate - _MAX_GLIDE, 0), min(candidate + _MAX_GLIDE + 1, CANDIDATES)):
            predicted += _GLIDES[other - candidate + _MAX_GLIDE] * before[other]
        posterior[candidate] = predicted * np.exp(log_likelihood[candidate])
        total += posterior[candidate]
    for candidate in range(CANDIDATES):
        posterior[candidate] /= total
    return posterior


def peak_around(probabilities: Floats, candidate: int) -> tuple[float, float]:
    """The centre of the peak at `candidate`, as a fractional candidate, and the probability that it holds."""
    first = max(candidate - _PEAK_REACH, 0)
    peak = probabilities[first : candidate + _PEAK_REACH + 1].tolist()
    mass = sum(peak)
    moment = sum(neighbour * probability for neighbour, probability in enumerate(peak, first))
    return (moment / mass if mass > 0 else candidate), mass


def frequency_hz(probabilities: Floats, candidate: int) -> float:
    """The pitch of the peak at `candidate`, finer than the candidates' spacing."""
    return LOWEST_PITCH_HZ * 2 ** (peak_around(probabilities, candidate)[0] * CENTS_PER_CANDIDATE / 1200)


@kernel
def best_path(log_likelihood: Floats, glide_cost: float, leap_cost: float) -> np.ndarray:
    """The Viterbi path through (frames, candidates). Moves cost `glide_cost` a step, up to `leap_cost`."""
    frames = len(log_likelihood)
    came_from = np.empty((frames, CANDIDATES), np.uint8)
    scores = np.zeros(CANDIDATES)
    for frame in range(frames):
        before = scores.copy()
        leader = int(before.argmax())
        for candidate in range(CANDIDATES):
            origin, score = leader, before[leader] - leap_cost
            for other in range(max(candidate - _MAX_GLIDE, 0), min(candidate + _MAX_GLIDE + 1, CANDIDATES)):
                glided = before[other] - glide_cost * abs(candidate - other)
                if glided > score:
                    origin, score = other, glided
            came_from[frame, candidate] = origin
            scores[candidate] = score + log_likelihood[frame, candidate]
    path = np.empty(frames, np.int64)
    candidate = int(scores.argmax())
    for frame in range(frames - 1, -1, -1):
        path[frame] = candidate
        candidate = came_from[frame, candidate]
    return path
