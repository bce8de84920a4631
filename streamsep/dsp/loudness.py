"""How loud a recording sounds, by ITU-R BS.1770, as measured by FFmpeg's `ebur128` filter."""

from collections.abc import Iterable
from contextlib import suppress

import av
import numpy as np

from streamsep.audio import Floats

_SILENCE_LUFS = -70.0  # the standard's gate, and the filter's answer when nothing passes it


def integrated_lufs(blocks: Iterable[Floats], sample_rate: int) -> float | None:
    """Of stereo, or of mono as it sounds from two speakers. None for silence, or for less than 0.4 s."""
    graph = av.filter.Graph()
    source = graph.add_abuffer(sample_rate=sample_rate, format="fltp", layout="stereo")
    graph.link_nodes(source, graph.add("ebur128", "metadata=1"), graph.add("abuffersink")).configure()
    lufs = _SILENCE_LUFS
    for block in blocks:
        stereo = np.ascontiguousarray(np.broadcast_to(block, (2, block.shape[1])))
        frame = av.AudioFrame.from_ndarray(stereo, "fltp", "stereo")
        frame.sample_rate = sample_rate
        graph.push(frame)
        with suppress(av.BlockingIOError):  # it has given all that it can
            while True:
                lufs = float(graph.pull().metadata.get("lavfi.r128.I", lufs))
    return lufs if lufs > _SILENCE_LUFS else None
