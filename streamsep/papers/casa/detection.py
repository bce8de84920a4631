"""Singing voice detection: the evidence of single frames, pooled between spectral changes."""

import numpy as np
from numpy.typing import NDArray

from streamsep.audio import Floats
from streamsep.papers.casa.detector import FEATURE_HOP_SAMPLES, Detector, singing_features
from streamsep.papers.casa.settings import Settings
from streamsep.papers.casa.spectral_change import change_instants
from streamsep.papers.casa.viterbi import viterbi

# Far from all its training frames a mixture is sure for no good reason, and one such frame must not decide.
_MAX_LOG_RATIO = 5


def sung_frames(rough_voice: Floats, detector: Detector, settings: Settings) -> NDArray[np.bool_]:
    """Whether each frame of the enhanced signal holds singing."""
    changes = change_instants(rough_voice, settings)
    log_ratios = np.clip(detector.log_ratios(singing_features(rough_voice)), -_MAX_LOG_RATIO, _MAX_LOG_RATIO)
    hop_ratio = settings.hop_samples / FEATURE_HOP_SAMPLES
    log_ratios = np.interp(np.arange(len(changes)) * hop_ratio, np.arange(len(log_ratios)), log_ratios)
    return decide(log_ratios, changes, settings)


def decide(
    log_ratios: NDArray[np.floating], changes: NDArray[np.bool_], settings: Settings
) -> NDArray[np.bool_]:
    """The likeliest labelling of the frames, when each start or stop of the singing has a cost.

    If that is 0 at the spectral `changes` and huge elsewhere, each portion between two of them goes by the
    sum of its own frames, as in the paper.
    """
    evidence = (log_ratios + settings.singing_bias) * settings.hop_ms / 10
    switch_costs = np.where(changes, settings.switch_cost_at_change, settings.switch_cost_elsewhere)
    scores = np.column_stack([np.zeros_like(evidence), evidence])
    return viterbi(scores, switch_costs[:, None, None] * (1 - np.eye(2))) == 1
