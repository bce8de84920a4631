"""One pass over a song that separates the voice and keeps only what the aligner needs."""

from collections.abc import Iterable, Iterator

import numpy as np

from streamsep.audio import Floats, silence_bad_samples
from streamsep.dsp.downmix import to_stereo
from streamsep.lyrics.features import FRAME_S, MelBands, Recording
from streamsep.methods import STREAMING_METHODS
from streamsep.offline.estimates import estimated_chunks
from streamsep.separation import separate_blocks
from streamsep.stream.frames import FrameCodec

# The method for a recording that holds only the voice.
NO_SEPARATION = "none"


def listen(blocks: Iterable[Floats], sample_rate: float, channels: int, method: str) -> Recording:
    kept_channels = min(channels, 2)
    mix_bands, vocal_bands = MelBands(sample_rate, kept_channels), MelBands(sample_rate, kept_channels)

    def mono_or_stereo() -> Iterator[Floats]:
        for block in blocks:
            folded = to_stereo(silence_bad_samples(block))
            mix_bands.push(folded)
            yield folded

    if method == NO_SEPARATION:
        for _ in mono_or_stereo():
            pass
        return Recording(None, mix_bands.finish(), None)
    if method not in STREAMING_METHODS:
        for stems in separate_blocks(mono_or_stereo(), sample_rate, kept_channels, method):
            vocal_bands.push(stems.vocals)
        return Recording(vocal_bands.finish(), mix_bands.finish(), None)

    codec, activities = FrameCodec(sample_rate, kept_channels), []
    for spectra, estimate in estimated_chunks(mono_or_stereo(), codec, method):
        vocal_bands.push(codec.synthesise(spectra, estimate))
        activities.append(estimate.activity)
    mix, activity = mix_bands.finish(), np.concatenate(activities)
    engine_frames = np.arange(len(mix)) * FRAME_S * sample_rate / codec.framing.hop_samples
    activity = np.interp(engine_frames, np.arange(len(activity)), activity).astype(np.float32)
    return Recording(vocal_bands.finish()[: len(mix)], mix, activity)
