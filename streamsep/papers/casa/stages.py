"""The paper's three stages in order, over a recording of any length."""

from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Any

import numpy as np

from streamsep.audio import Floats, silence_bad_samples
from streamsep.offline.segments import in_segments
from streamsep.papers.casa.correlogram import correlogram, summary_correlogram
from streamsep.papers.casa.detection import sung_frames
from streamsep.papers.casa.detector import SHIPPED_DETECTOR, Detector, load_detector
from streamsep.papers.casa.enhancement import enhance_voice
from streamsep.papers.casa.frames import analysis_signal, frame_count
from streamsep.papers.casa.grouping import voice_mask
from streamsep.papers.casa.pitch import estimate_trend, track_pitch
from streamsep.papers.casa.resynthesis import resynthesise
from streamsep.papers.casa.settings import Settings, samples_in


def vocals(
    blocks: Iterable[Floats], sample_rate: float, channels: int, settings: Settings
) -> Iterator[Floats]:
    """The voice in `blocks`, aligned with them. One mask, found in their mean, serves all the channels."""
    detector = _detector(settings)

    def voice_of_clip(clip: Floats, _start_s: float) -> Floats:
        signal = analysis_signal(clip, sample_rate)
        if not _is_worth_analysing(signal, settings):
            return np.zeros_like(clip)
        rough_voice = enhance_voice(signal)
        if settings.detect_singing:
            sung = sung_frames(rough_voice, detector, settings)
        else:
            sung = np.ones(frame_count(signal, settings.hop_samples), bool)
        if not sung.any():
            return np.zeros_like(clip)
        trend_hz = estimate_trend(rough_voice, settings)
        pitches_hz = track_pitch(summary_correlogram(rough_voice, settings), trend_hz, sung, settings)
        mask = voice_mask(correlogram(signal, settings), pitches_hz, settings)
        return resynthesise(clip, sample_rate, mask, settings)

    return in_segments(blocks, sample_rate, channels, voice_of_clip, settings.segment_s)


def sung_stretches(
    blocks: Iterable[Floats], sample_rate: float, channels: int, **settings: Any
) -> list[tuple[float, float]]:
    """The start and end, in seconds, of each stretch in which the singing detector hears a voice."""
    checked = Settings.checked(settings)
    detector = _detector(checked)

    def sung_samples(clip: Floats, _start_s: float) -> Floats:
        signal = analysis_signal(clip, sample_rate)
        if not _is_worth_analysing(signal, checked):
            return np.zeros_like(clip[0])
        sung = sung_frames(enhance_voice(signal), detector, checked)
        places = np.arange(clip.shape[1]) / (sample_rate * checked.hop_s)
        return np.interp(places, np.arange(len(sung)), sung).astype(np.float32)

    edges: list[int] = []
    done = 0
    good_blocks = map(silence_bad_samples, blocks)
    for block in in_segments(good_blocks, sample_rate, channels, sung_samples, checked.segment_s):
        edges += (done + np.flatnonzero(np.diff(block > 0.5, prepend=len(edges) % 2 == 1))).tolist()
        done += len(block)
    times_s = [edge / sample_rate for edge in (*edges, done)]
    return list(zip(times_s[:-1:2], times_s[1::2], strict=True))


def _detector(settings: Settings) -> Detector:
    return load_detector(Path(settings.detector_file or SHIPPED_DETECTOR))


def _is_worth_analysing(signal: Floats, settings: Settings) -> bool:
    return len(signal) >= samples_in(settings.correlation_ms) and bool(signal.any())
