"""The one way to run the engine's estimators over a whole recording."""

from collections.abc import Iterable, Iterator

from streamsep.audio import Floats
from streamsep.offline.two_pass import CHUNK_FRAMES, Chunk, two_pass_chunks
from streamsep.stream.cues import CueTracker
from streamsep.stream.engine import MAX_FRAMES_AT_ONCE, estimator_for
from streamsep.stream.frames import FrameCodec


def estimated_chunks(blocks: Iterable[Floats], codec: FrameCodec, method: str) -> Iterator[Chunk]:
    """Every frame that touches the mono or stereo `blocks`, with what a streaming method makes of it.

    `codec.synthesise(*chunk)` gives the vocals, aligned with `blocks` and up to one window longer. `auto`
    looks some seconds ahead, here through one window; the other methods answer each block as it comes.
    """
    if method == "auto":
        return two_pass_chunks(codec.analyse_all(blocks, CHUNK_FRAMES, CHUNK_FRAMES))
    tracker, estimator = CueTracker(), estimator_for(method)
    return (
        Chunk(frames, estimator.estimate(tracker.track(*frames.spectra)))
        for frames in codec.analyse_all(blocks, 1, MAX_FRAMES_AT_ONCE)
    )
