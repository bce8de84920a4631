"""The pitch that the three methods follow: the user's track, or one found in the clip."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from streamsep.audio import Floats
from streamsep.offline.settings import Rule, count, number, setting
from streamsep.offline.voice_pitch import track_voice_pitch
from streamsep.papers import multistage_nmf
from streamsep.papers.masking import SpectrogramSettings

# From one frame to the next, a change larger than this is a leap to another note, not a glide.
LARGEST_GLIDE_OCTAVES = 1 / 6
_LOWEST_PITCH_HZ = 20.0
# The tracker judges pitch by the partials below 3.3 kHz.
_STEADY_NOTE_REMOVAL = multistage_nmf.Settings(highest_hz=4000)


def _is_track(value: Any) -> bool:
    if value is None:
        return True
    try:
        times_s, f0_hz = (np.asarray(value[column], np.float64) for column in range(2))
    except (TypeError, ValueError, LookupError):
        return False
    is_transposed = len(value) > 3
    is_table = times_s.ndim == 1 and times_s.shape == f0_hz.shape and not is_transposed
    return is_table and bool(np.isfinite(times_s).all() and (np.diff(times_s) > 0).all())


def _refuse_text(text: str) -> None:
    raise ValueError(text)


_PITCH_TRACK = Rule(
    "the voice's pitch, 0 where nobody sings; tracked in the music if not given",
    "(times_s, f0_hz), two arrays of one length with rising times (on the command line: --pitch FILE.csv)",
    _is_track,
    _refuse_text,
)


@dataclass(frozen=True, kw_only=True)
class MelodySettings(SpectrogramSettings):
    segment_s: float = SpectrogramSettings.with_default("segment_s", 30)
    # Long enough for the tracker, which starts afresh in each segment, to settle.
    overlap_s: float = SpectrogramSettings.with_default("overlap_s", 2)
    window_shape: str = SpectrogramSettings.with_default("window_shape", "sine")
    window_ms: float = number(40, 10, 500, "length of the analysis window")
    partials: int = count(60, 1, 1000, "harmonics of the pitch that belong to the voice")
    steady_note_cut: float = number(0.85, 0, 1, "share of steady notes removed before the melody is tracked")
    pitch_track: tuple[ArrayLike, ArrayLike] | None = setting(None, _PITCH_TRACK)


def melody_hz(
    clip: Floats, sample_rate: float, start_s: float, times_s: Floats, settings: MelodySettings
) -> Floats:
    """The pitch at `times_s` within a clip that begins `start_s` into the song; 0 where nobody sings."""
    if settings.pitch_track is not None:
        track_times_s, f0_hz = (np.asarray(column, np.float64) for column in settings.pitch_track[:2])
        return pitch_at(times_s, track_times_s - start_s, f0_hz)
    if settings.steady_note_cut:
        # A loud instrument's notes would lure the tracker away from the voice.
        wavering = multistage_nmf.remove_pitched(clip, sample_rate, _STEADY_NOTE_REMOVAL)
        clip = clip + settings.steady_note_cut * (wavering - clip)
    track = track_voice_pitch([clip], sample_rate, len(clip), method="online-nmf")
    return pitch_at(times_s, track.times_s, track.f0_hz)


def pitch_at(times_s: Floats, track_times_s: NDArray[np.floating], f0_hz: NDArray[np.floating]) -> Floats:
    """Read a track at other times: along a glide by interpolation, and else from the nearest point.

    Trackers mark silence by 0, a negative pitch, NaN, or leaving the rows out, and all four give 0.
    """
    if len(f0_hz) < 2:
        return np.zeros(len(times_s), np.float32)
    f0_hz = np.where(np.isfinite(f0_hz) & (f0_hz >= _LOWEST_PITCH_HZ), f0_hz, 0)
    after = np.clip(np.searchsorted(track_times_s, times_s), 1, len(f0_hz) - 1)
    before = after - 1
    nearest = np.where(times_s - track_times_s[before] <= track_times_s[after] - times_s, before, after)
    pitch_hz = np.where(
        is_glide(f0_hz[before], f0_hz[after]), np.interp(times_s, track_times_s, f0_hz), f0_hz[nearest]
    )
    is_covered = np.abs(times_s - track_times_s[nearest]) <= np.median(np.diff(track_times_s))
    return np.where(is_covered, pitch_hz, 0).astype(np.float32)


def is_glide(from_hz: NDArray[np.floating], to_hz: NDArray[np.floating]) -> NDArray[np.bool_]:
    """Whether both pitches are voiced, and near enough to be one note."""
    return np.maximum(from_hz, to_hz) < np.minimum(from_hz, to_hz) * 2**LARGEST_GLIDE_OCTAVES
