"""One pass over a song that separates the voice and keeps only what the aligner needs."""

from collections.abc import Iterable, Iterator

import numpy as np

from streamsep.audio import Floats, silence_bad_samples
from streamsep.dsp.downmix import to_stereo
from streamsep.lyrics.features import FRAME_S, MelBands, Recording
from streamsep.methods import STREAMING_METHODS
from streamsep.offline.estimates import estimated_chunks
from streamsep.offline.two_pass import Chunk
from streamsep.pitch.notes import Melody
from streamsep.separation import separate_blocks
from streamsep.stream.frames import FrameCodec

# The method for a recording that holds only the voice.
NO_SEPARATION = "none"


def listen(
    blocks: Iterable[Floats], sample_rate: float, channels: int, method: str, melody: Melody | None = None
) -> Recording:
    """The same pass fills `melody`, if there is one."""
    kept_channels = min(channels, 2)
    mix_bands, vocal_bands = MelBands(sample_rate, kept_channels), MelBands(sample_rate, kept_channels)
    codec = FrameCodec(sample_rate, kept_channels)
    hop_s = codec.framing.hop_samples / sample_rate

    def estimated(sound: Iterable[Floats], method: str) -> Iterator[Chunk]:
        for frames, estimate in estimated_chunks(sound, codec, method):
            if melody is not None:
                melody.push(estimate.pitch_log_likelihood, estimate.activity, hop_s, codec.pitch_correction)
            yield Chunk(frames, estimate)

    song = _through(mix_bands, (to_stereo(silence_bad_samples(block)) for block in blocks))
    if method not in STREAMING_METHODS:
        separates, voice = method != NO_SEPARATION, song
        if separates:
            separated = separate_blocks(song, sample_rate, kept_channels, method)
            voice = _through(vocal_bands, (stems.vocals for stems in separated))
        # These methods tell no pitch, so the engine follows the voice as they give it.
        for _ in voice if melody is None else estimated(voice, "auto"):
            pass
        return Recording(vocal_bands.finish() if separates else None, mix_bands.finish(), None)

    activities = []
    for frames, estimate in estimated(song, method):
        vocal_bands.push(codec.synthesise(frames, estimate))
        activities.append(estimate.activity)
    mix, activity = mix_bands.finish(), np.concatenate(activities)
    engine_frames = np.arange(len(mix)) * FRAME_S / hop_s
    activity = np.interp(engine_frames, np.arange(len(activity)), activity).astype(np.float32)
    return Recording(vocal_bands.finish()[: len(mix)], mix, activity)


def _through(bands: MelBands, blocks: Iterable[Floats]) -> Iterator[Floats]:
    for block in blocks:
        bands.push(block)
        yield block
