"""Maximum-likelihood linear regression (MLLR): moves the speech model to one singer and one recording."""

from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from streamsep.audio import Floats
from streamsep.lyrics.acoustic_model import NOISES, AcousticModel, Indices, is_vowel, moments

Doubles = NDArray[np.floating]

_SONORANTS = ("L", "M", "N", "NG", "R", "W", "Y")
# Each estimate leans on its prior as on this many frames, so that a short song cannot bend it far.
_SHARED_PRIOR_FRAMES = 100
_CLASS_PRIOR_FRAMES = 300
_SMALLEST_VARIANCE_SCALE = 0.3


def gather_moments(model: AcousticModel, features: Floats, senones: Indices) -> Doubles:
    """For every Gaussian, the sum of `moments` over frames, weighted by its share in the frame's senone."""
    frame_moments, codebooks = moments(features), model.codebook_of_senone[senones]
    sums = np.zeros((*model.means.shape[:-1], frame_moments.shape[-1]))
    for codebook in np.unique(codebooks):
        frames = codebooks == codebook
        shares = model.densities(frame_moments[:, frames], codebook)
        shares *= model.weights[senones[frames]].swapaxes(0, 1)
        shares /= shares.sum(axis=-1, keepdims=True)
        sums[codebook] = shares.swapaxes(1, 2) @ frame_moments[:, frames]
    return sums


def adapted(model: AcousticModel, sums: Doubles) -> AcousticModel:
    """`model` with the means A mu + b, and the scaled variances, that best explain the gathered `sums`.

    Vowels, sonorants and other consonants each get a transform that leans on one shared by all three.
    The noises get their own, which makes them a model of the song's instruments.
    """
    phones = model.phones.index_of
    noise, sonorant = np.isin(list(phones), NOISES), np.isin(list(phones), _SONORANTS)
    vowel = np.array(list(map(is_vowel, phones)))
    classes = (noise, vowel, sonorant, ~(noise | vowel | sonorant))
    coefficients = model.means.shape[-1]
    squares, totals, counts = np.split(sums, [coefficients, -1], axis=-1)
    extended = np.concatenate([model.means, np.ones_like(counts)], axis=-1)
    equations = [
        _normal_equations(extended[members], model.variances[members], totals[members], counts[members])
        for members in classes
    ]
    identity = np.eye(coefficients, coefficients + 1)
    scatter, target, spread = (np.sum(parts, axis=0) for parts in zip(*equations[1:], strict=True))
    shared = _solve(scatter, target, _SHARED_PRIOR_FRAMES * spread / 3, identity)

    means, variances = np.empty_like(model.means), np.empty_like(model.variances)
    for members, (scatter, target, spread) in zip(classes, equations, strict=True):
        transform = _solve(
            scatter, target, _CLASS_PRIOR_FRAMES * spread, identity if members is noise else shared
        )
        means[members] = extended[members] @ transform.swapaxes(1, 2)
    errors = (squares - 2 * means * totals + counts * means**2) / model.variances
    for members in (noise, ~noise):
        error, frames = (part[members].sum(axis=(0, 2), keepdims=True) for part in (errors, counts))
        scale = (error + _SHARED_PRIOR_FRAMES) / (frames + _SHARED_PRIOR_FRAMES)
        variances[members] = model.variances[members] * np.maximum(scale, _SMALLEST_VARIANCE_SCALE)
    return replace(model, means=means, variances=variances)


def _normal_equations(
    extended: Doubles, variances: Floats, totals: Doubles, counts: Doubles
) -> tuple[Doubles, Doubles, Doubles]:
    """G and k of G w = k for each stream and each row w of [A b], and the diagonal of G for a typical frame.

    With xi = [mu 1], G sums count xi xi' / variance and k sums total xi / variance, over the Gaussians.
    """

    def by_row(values: Doubles) -> Doubles:
        return np.concatenate(list(values), axis=1).swapaxes(1, 2)

    xi = np.concatenate(extended, axis=1)
    scatter = (by_row(counts / variances)[:, :, None] * by_row(extended)[:, None]) @ xi[:, None]
    return scatter, by_row(totals / variances) @ xi, by_row(1 / variances) @ xi**2 / xi.shape[1]


def _solve(scatter: Doubles, target: Doubles, pull: Doubles, prior: Doubles) -> Doubles:
    damped = scatter + pull[..., None] * np.eye(pull.shape[-1])
    return np.linalg.solve(damped, (target + pull * prior)[..., None])[..., 0]
