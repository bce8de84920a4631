"""The pitch of the voice through a whole song, decoded with Viterbi's algorithm."""

from collections.abc import Iterable, Iterator
from typing import NamedTuple

import numpy as np
from scipy import ndimage

from streamsep.audio import Floats, check_format, silence_bad_samples
from streamsep.dsp.cells import HOP_S
from streamsep.dsp.downmix import to_stereo
from streamsep.methods import STREAMING_METHODS, check_method
from streamsep.offline.estimates import estimated_chunks
from streamsep.pitch.tracking import best_path, frequency_hz
from streamsep.stream.frames import FrameCodec

# Paths merge well within this, so decoding a song in stretches gives the path that decoding it whole would.
_SETTLING_FRAMES = round(4 / HOP_S)
_GLIDE_COST = 0.35
_LEAP_COST = 6.0
_VOICED_ABOVE = 0.3
_VOICING_FRAMES = 5


class PitchTrack(NamedTuple):
    """Arrays over frames, about 24 ms apart."""

    times_s: np.ndarray
    f0_hz: Floats  # 0 where nobody sings
    activity: Floats  # the probability of a voice


def track_voice_pitch(
    blocks: Iterable[Floats], sample_rate: float, channels: int, method: str = "auto"
) -> PitchTrack:
    """Follow the voice through successive (channels, samples) blocks. `online-nmf` needs no weights."""
    check_format(sample_rate, channels)
    check_method(method, STREAMING_METHODS)
    codec = FrameCodec(sample_rate, min(channels, 2))
    fronts = (to_stereo(silence_bad_samples(block)) for block in blocks)
    activities: list[Floats] = []

    def log_likelihoods() -> Iterator[Floats]:
        for _, estimate in estimated_chunks(fronts, codec, method):
            activities.append(estimate.activity)
            yield estimate.pitch_log_likelihood

    f0_hz = np.fromiter(_decode(log_likelihoods()), np.float32) * np.float32(codec.pitch_correction)
    activity = np.concatenate(activities)
    voiced = ndimage.median_filter(activity, _VOICING_FRAMES, mode="nearest") > _VOICED_ABOVE
    # Frame t is centred on sample t * hop, since the windows overlap by half.
    times_s = np.arange(len(f0_hz)) * codec.framing.hop_samples / sample_rate
    return PitchTrack(times_s, f0_hz * voiced, activity)


def _decode(chunks: Iterable[Floats]) -> Iterator[float]:
    """The pitch of each frame in Hz, keeping only a few seconds of likelihoods on either side of it."""
    held: list[Floats] = []
    decided = 0

    def pitches(stop: int) -> Iterator[float]:
        path = best_path(np.array(held), _GLIDE_COST, _LEAP_COST)
        return (frequency_hz(np.exp(held[frame]), int(path[frame])) for frame in range(decided, stop))

    for chunk in chunks:
        held.extend(chunk)
        if len(held) > 8 * _SETTLING_FRAMES:
            yield from pitches(len(held) - _SETTLING_FRAMES)
            held, decided = held[-2 * _SETTLING_FRAMES :], _SETTLING_FRAMES
    yield from pitches(len(held))
