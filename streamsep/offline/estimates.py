"""Runs the engine's estimators over a whole recording, by the method's name."""

from collections.abc import Iterable, Iterator

from streamsep.audio import Floats
from streamsep.offline.two_pass import CHUNK_FRAMES, Chunk, two_pass_chunks
from streamsep.offline.two_windows import Hearing, two_hearings
from streamsep.stream.cues import CueTracker
from streamsep.stream.engine import MAX_FRAMES_AT_ONCE, codec_for, estimator_for
from streamsep.stream.frames import FrameCodec
from streamsep.stream.refiner.weights import current_weights


def estimated_chunks(blocks: Iterable[Floats], codec: FrameCodec, method: str) -> Iterator[Chunk]:
    """Every frame that touches the mono or stereo `blocks`, with what a streaming method makes of it.

    `codec.synthesise(*chunk)` gives the vocals, aligned with `blocks` and up to one window longer. `auto`
    looks some seconds ahead, here through one window; the other methods answer each block as it comes.
    """
    if method == "auto":
        return two_pass_chunks(codec.analyse_all(blocks, CHUNK_FRAMES, CHUNK_FRAMES), current_weights())
    tracker, estimator = CueTracker(), estimator_for(method)
    return (
        Chunk(frames, estimator.estimate(tracker.track(*frames.spectra)))
        for frames in codec.analyse_all(blocks, 1, MAX_FRAMES_AT_ONCE)
    )


def hearings_of(
    blocks: Iterable[Floats],
    sample_rate: float,
    channels: int,
    method: str,
    live_strength: float = 1.0,
    *,
    chunk_each_block: bool = False,
) -> list[Hearing]:
    """Those whose mean is the method's voice: two for `auto`, else one. The shorter window is first."""
    if method == "auto":
        return two_hearings(blocks, sample_rate, channels, chunk_each_block=chunk_each_block)
    codec = codec_for(method, sample_rate, channels, live_strength)
    return [Hearing(codec, estimated_chunks(blocks, codec, method))]
