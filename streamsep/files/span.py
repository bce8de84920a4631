"""The part of a recording to use."""

from numbers import Integral, Real

from streamsep.errors import SettingError

_LONGEST_S = 1e9


def check_span(start_s: float, duration_s: float | None, audio_track: int | None = None) -> None:
    """Raise SettingError unless the start is 0 or more, and the others are positive or None."""
    if not (isinstance(start_s, Real) and 0 <= start_s <= _LONGEST_S):
        raise SettingError(f"the start must be a number of seconds, 0 or more, not {start_s!r}")
    if duration_s is not None and not (isinstance(duration_s, Real) and 0 < duration_s <= _LONGEST_S):
        raise SettingError(f"the duration must be a number of seconds above 0, not {duration_s!r}")
    if audio_track is not None and not (isinstance(audio_track, Integral) and audio_track >= 1):
        raise SettingError(f"the audio track must be a whole number, counting from 1, not {audio_track!r}")
