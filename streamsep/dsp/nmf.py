"""Non-negative matrix factorisation under a weighted Kullback-Leibler divergence.

    magnitudes (frames, bins)  ~  gains (frames, components) @ bases (components, bins)

Weights have the shape of the magnitudes, and a bin of weight 0 has no say in the fit. Equation numbers are
those of Virtanen, Mesaros and Ryynänen (2008), whose matrices are the transposes of these.
"""

import numpy as np
from scipy.special import kl_div

from streamsep.audio import Floats

# Keeps divisions finite, and keeps factors clear of zero, which a multiplicative update could never leave.
TINY = np.float32(1e-12)
_STRETCH_ENTRIES = 2**16


def update_gains(magnitudes: Floats, weights: Floats, gains: Floats, bases: Floats) -> Floats:
    """The gains after one multiplicative update (equation 6)."""
    misfit = weights * magnitudes / (gains @ bases + TINY)
    return np.maximum(gains * (misfit @ bases.T) / (weights @ bases.T + TINY), TINY)


def basis_statistics(
    magnitudes: Floats, weights: Floats, gains: Floats, bases: Floats
) -> tuple[Floats, Floats]:
    """The numerator and denominator of the updated bases (equation 5).

    Both are sums over frames, so an online model can accumulate them as frames arrive.
    """
    misfit = weights * magnitudes / (gains @ bases + TINY)
    return bases * (gains.T @ misfit), gains.T @ weights


def divergence(magnitudes: Floats, weights: Floats, gains: Floats, bases: Floats) -> float:
    """The weighted divergence (equation 3), which neither update raises."""
    return float(np.sum(weights * kl_div(magnitudes, gains @ bases + TINY), dtype=np.float64))


def factorise(
    magnitudes: Floats, components: int, iterations: int, weights: Floats | None = None, seed: int = 0
) -> tuple[Floats, Floats]:
    """Fit (gains, bases) from a seeded random start. Each basis sums to 1."""
    # Fitting at unit level makes TINY negligible however quiet the input is.
    level = magnitudes.mean() + TINY
    magnitudes = magnitudes / level
    random = np.random.default_rng(seed)
    bases = random.uniform(0.1, 1, (components, magnitudes.shape[1])).astype(np.float32)
    gains = random.uniform(0.1, 1, (len(magnitudes), components)).astype(np.float32)
    # Stretches that fit the processor's cache cost the same however long the clip is.
    step = max(_STRETCH_ENTRIES // magnitudes.shape[1], components)
    stretches = [slice(start, start + step) for start in range(0, len(magnitudes), step)]
    for _ in range(iterations):
        if weights is None:
            bases = _iterate_unweighted(magnitudes, gains, bases, stretches)
        else:
            bases = _iterate_weighted(magnitudes, weights, gains, bases, stretches)
    sums = bases.sum(axis=1)
    return gains * (sums * level), bases / sums[:, None]


def _iterate_weighted(
    magnitudes: Floats, weights: Floats, gains: Floats, bases: Floats, stretches: list[slice]
) -> Floats:
    """Return the updated bases, and update the gains in place to suit them."""
    statistics = [basis_statistics(magnitudes[part], weights[part], gains[part], bases) for part in stretches]
    numerator, denominator = np.sum(statistics, axis=0)
    bases = np.maximum(numerator / (denominator + TINY), TINY)
    for part in stretches:
        gains[part] = update_gains(magnitudes[part], weights[part], gains[part], bases)
    return bases


def _iterate_unweighted(magnitudes: Floats, gains: Floats, bases: Floats, stretches: list[slice]) -> Floats:
    """The same with every weight 1, which turns the denominators into plain sums."""

    def misfit(part: slice, bases: Floats) -> Floats:
        model = gains[part] @ bases  # never zero, since both factors are at least TINY
        return np.divide(magnitudes[part], model, out=model)

    numerator = bases * sum(gains[part].T @ misfit(part, bases) for part in stretches)
    bases = np.maximum(numerator / gains.sum(axis=0)[:, None], TINY)
    sums = bases.sum(axis=1)
    for part in stretches:
        gains[part] = np.maximum(gains[part] * (misfit(part, bases) @ bases.T) / sums, TINY)
    return bases
