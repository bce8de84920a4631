"""The singing detector's model: one Gaussian mixture over MFCCs for sung frames, and one for the others."""

import zipfile
from pathlib import Path
from typing import NamedTuple

import numpy as np
from scipy import fft
from scipy.special import logsumexp

from streamsep.audio import Floats
from streamsep.dsp.mfcc import mel_filters, mfcc, with_deltas
from streamsep.errors import FileError
from streamsep.papers.casa.frames import centred_spectra
from streamsep.papers.casa.settings import ANALYSIS_RATE_HZ, samples_in

SHIPPED_DETECTOR = Path(__file__).with_name("singing_detector.npz")
# Covers the features as well as the arrays: a change to either needs a new version and a new model.
FORMAT_VERSION = 1
FEATURE_HOP_SAMPLES = samples_in(10)

_WINDOW_SAMPLES = samples_in(32)
_COEFFICIENTS = 13
_MEL_FILTERS = mel_filters(fft.rfftfreq(_WINDOW_SAMPLES, 1 / ANALYSIS_RATE_HZ), 80, 7000, _COEFFICIENTS)
_FEATURES = 2 * _COEFFICIENTS


class Mixture(NamedTuple):
    """Gaussians with diagonal covariances."""

    weights: Floats  # (components,)
    means: Floats  # (components, features)
    variances: Floats  # (components, features)

    def log_likelihoods(self, features: Floats) -> Floats:
        """Of each row of `features`."""
        distances = ((features[:, None] - self.means) ** 2 / self.variances).sum(axis=2)
        log_volumes = np.log(2 * np.pi * self.variances).sum(axis=1)
        return logsumexp(np.log(self.weights) - (distances + log_volumes) / 2, axis=1)


class Detector(NamedTuple):
    sung: Mixture
    unsung: Mixture

    def log_ratios(self, features: Floats) -> Floats:
        """Above 0 where singing is the likelier."""
        return self.sung.log_likelihoods(features) - self.unsung.log_likelihoods(features)


def singing_features(rough_voice: Floats) -> Floats:
    """(frames, 26): 13 MFCCs and their deltas, every FEATURE_HOP_SAMPLES."""
    power = np.abs(centred_spectra(rough_voice, _WINDOW_SAMPLES, FEATURE_HOP_SAMPLES)) ** 2 / _WINDOW_SAMPLES
    return with_deltas(mfcc(power, _MEL_FILTERS, _COEFFICIENTS, floor=1e-6), spans=(2,))


def save_detector(path: Path, detector: Detector) -> None:
    """Each array holds the sung mixture, then the unsung one."""
    weights, means, variances = (np.array(both, np.float32) for both in zip(*detector, strict=True))
    with path.open("wb") as file:
        np.savez(file, version=FORMAT_VERSION, weights=weights, means=means, variances=variances)


def load_detector(path: Path) -> Detector:
    try:
        with np.load(path, allow_pickle=False) as stored:
            if (version := int(stored["version"])) != FORMAT_VERSION:
                raise FileError(f"{path}: has version {version}, but only {FORMAT_VERSION} can be read")
            weights, means, variances = (stored[name].astype(np.float32) for name in Mixture._fields)
        fitting = weights.ndim == len(weights) == 2 and means.shape == variances.shape
        if not (fitting and weights.size and means.shape == (*weights.shape, _FEATURES)):
            raise ValueError
        if not (np.isfinite(means).all() and (weights > 0).all() and (variances > 0).all()):
            raise ValueError
    except OSError as error:
        raise FileError(f"{path}: {error.strerror}") from None
    except (ValueError, KeyError, TypeError, EOFError, zipfile.BadZipFile):
        raise FileError(f"{path}: is not a singing detector") from None
    return Detector(*map(Mixture, weights, means, variances))
