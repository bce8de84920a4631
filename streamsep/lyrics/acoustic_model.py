"""Phone HMMs with tied mixtures: every state (senone) weighs the Gaussians of its phone's codebook."""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from streamsep.audio import Floats

Indices = NDArray[np.intp]
Phones = tuple[str, ...]

STATES_PER_PHONE = 3
# Cepstra, deltas and accelerations are modelled apart.
STREAMS = 3
SILENCE = "SIL"
NOISES = (SILENCE, "+NSN+", "+SPN+")

# Small enough for the densities to stay in the processor's cache.
_FRAMES_AT_ONCE = 128
# Scaled by this many bits and kept within as many of 1, densities stay clear of the limits of float32.
_DENSITY_BITS = 58


def is_vowel(phone: str) -> bool:
    return phone[0] in "AEIOU"


def moments(features: Floats) -> Floats:
    """x squared, x and 1, joined on the last axis. The log density of a Gaussian is linear in these."""
    return np.concatenate([features**2, features, np.ones_like(features[..., :1])], axis=-1)


@dataclass(frozen=True)
class PhoneSet:
    index_of: dict[str, int]
    without_context: NDArray[np.uint16]  # (phones, states)
    in_context: NDArray[np.uint16]  # (places in a word, phones, left phones, right phones, states)

    def senones(self, left: str, phone: str, right: str, starts_word: bool, ends_word: bool) -> list[int]:
        index_of = self.index_of
        place = starts_word + 2 * ends_word
        return self.in_context[place, index_of[phone], index_of[left], index_of[right]].tolist()

    def plain_senones(self, phones: Iterable[str]) -> Indices:
        """The senones of `phones` without regard to their neighbours, shaped (phones, states)."""
        return self.without_context[[self.index_of[phone] for phone in phones]].astype(np.intp)

    @property
    def speech(self) -> list[str]:
        return [phone for phone in self.index_of if phone not in NOISES]


@dataclass(frozen=True)
class AcousticModel:
    phones: PhoneSet
    codebook_of_senone: Indices
    means: Floats  # (codebooks, streams, Gaussians, coefficients)
    variances: Floats  # likewise
    weights: Floats  # (senones, streams, Gaussians)

    @cached_property
    def log2_density_terms(self) -> Floats:
        """What `moments` are multiplied by, shaped (codebooks, streams, moments, Gaussians).

        All log densities are off by the same constant.
        """
        means, variances = self.means, self.variances
        constant = -0.5 * np.sum(means**2 / variances + np.log(variances), axis=-1, keepdims=True)
        terms = np.concatenate([-0.5 / variances, means / variances, constant], axis=-1) / np.log(2)
        terms[..., -1] += _DENSITY_BITS
        return np.ascontiguousarray(terms.swapaxes(-1, -2), np.float32)

    def densities(self, frame_moments: Floats, codebook: int) -> Floats:
        """(streams, frames, moments) in, (streams, frames, Gaussians) out."""
        bits = frame_moments @ self.log2_density_terms[codebook]
        return np.exp2(bits.clip(-_DENSITY_BITS, _DENSITY_BITS, out=bits), out=bits)

    def log_likelihoods(self, features: Floats, senones: Indices, out: Floats) -> None:
        """Fill `out` (frames, senones) from `features` (streams, frames, coefficients).

        `senones` must be in the order of their codebooks.
        """
        frame_moments = moments(features)
        edges = np.searchsorted(self.codebook_of_senone[senones], np.arange(len(self.means) + 1))
        for codebook, columns in enumerate(map(slice, edges, edges[1:])):
            weights = np.ascontiguousarray(self.weights[senones[columns]].transpose(1, 2, 0))
            for start in range(0, len(out), _FRAMES_AT_ONCE):
                frames = slice(start, start + _FRAMES_AT_ONCE)
                mixtures = self.densities(frame_moments[:, frames], codebook) @ weights
                out[frames, columns] = np.log(mixtures, out=mixtures).sum(axis=0)
