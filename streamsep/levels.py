"""The one range of a stem's level, for the commands, the effects and the live controls."""

from numbers import Real

from streamsep.errors import SettingError

MAX_LEVEL = 100.0


def check_level(level: float, name: str = "the vocal level") -> float:
    """Return `level` as a float, or raise SettingError unless it is a linear gain from 0 to MAX_LEVEL."""
    if not (isinstance(level, Real) and 0 <= float(level) <= MAX_LEVEL):
        raise SettingError(f"{name} must be a linear gain from 0 to {MAX_LEVEL:g}, not {level!r}")
    return float(level)
