"""Segmentation of the time-frequency units, and grouping of the segments that follow the pitch."""

import numpy as np
from numpy.typing import NDArray
from scipy import ndimage

from streamsep.audio import Floats
from streamsep.papers.casa.correlogram import Correlogram, neighbour_correlations
from streamsep.papers.casa.gammatone import Doubles
from streamsep.papers.casa.pitch import at_lags
from streamsep.papers.casa.settings import ANALYSIS_RATE_HZ, Settings

Mask = NDArray[np.bool_]
Numbers = NDArray[np.int32]


def voice_mask(units: Correlogram, pitches_hz: Doubles, settings: Settings) -> Mask:
    """The estimate of the ideal binary mask, shaped (filters, frames)."""
    across_channels, across_frames = neighbour_correlations(units.correlations)
    loud = units.energies > np.percentile(units.energies, 99) * 10 ** (-settings.unit_range_db / 10)
    segments = form_segments(
        loud,
        across_channels > settings.min_cross_channel,
        across_frames > settings.min_cross_frame,
        round(settings.min_segment_ms / settings.hop_ms),
    )
    sung = sung_units(units.correlations, pitches_hz, settings)
    stream = group_segments(segments, sung) & (pitches_hz > 0)
    if settings.grow_stream:
        stream = ndimage.binary_propagation(stream, mask=stream | (sung & loud & (segments == 0)))
    return stream


def sung_units(correlations: Floats, pitches_hz: Doubles, settings: Settings) -> Mask:
    """The units that correlate at their frame's pitch period nearly as well as at any possible period."""
    periods = ANALYSIS_RATE_HZ / np.maximum(pitches_hz, settings.min_pitch_hz)
    at_pitch = at_lags(correlations, periods[None, :, None])[..., 0]
    best = correlations[..., int(ANALYSIS_RATE_HZ / settings.max_pitch_hz) :].max(axis=2)
    return (at_pitch > settings.pitch_agreement * np.maximum(best, 0)) & (pitches_hz > 0)


def form_segments(loud: Mask, like_next_channel: Mask, like_next_frame: Mask, min_frames: int) -> Numbers:
    """Number the regions of `loud` units that are joined to each other; 0 marks a unit in no segment.

    Only a unit that is like one in a neighbouring channel takes part.
    """
    members = loud & (
        np.pad(like_next_channel, ((0, 1), (0, 0))) | np.pad(like_next_channel, ((1, 0), (0, 0)))
    )
    # On a grid twice as fine the units lie at even places, and the joints between them.
    grid = np.zeros(2 * np.array(loud.shape) - 1, bool)
    grid[::2, ::2] = members
    grid[1::2, ::2] = like_next_channel & members[:-1] & members[1:]
    grid[::2, 1::2] = like_next_frame & members[:, :-1] & members[:, 1:]
    segments = ndimage.label(grid)[0][::2, ::2]
    lengths = np.array([0] + [frames.stop - frames.start for _, frames in ndimage.find_objects(segments)])
    return np.where(lengths[segments] >= min_frames, segments, 0)


def group_segments(segments: Numbers, sung: Mask) -> Mask:
    """The units of each segment, in those frames where most of its units are `sung`."""
    frames = np.arange(segments.shape[1])
    slices = np.unique(segments.astype(np.int64) * len(frames) + frames, return_inverse=True)[1].ravel()
    shares = np.bincount(slices, sung.ravel()) / np.bincount(slices)
    return (shares[slices] > 0.5).reshape(segments.shape) & (segments > 0)
