"""The range of `strength`. Imports nothing heavy, so the command line can use it."""

from numbers import Real

from streamsep.errors import SettingError

MIN_STRENGTH = 1.0
MAX_STRENGTH = 10.0
# Someone who sings along minds the original voice far more than a band that is a little thinner.
KARAOKE_STRENGTH = 3.0


def check_strength(strength: float) -> float:
    """Return `strength` as a float, or raise SettingError unless it is in range."""
    if not (isinstance(strength, Real) and MIN_STRENGTH <= float(strength) <= MAX_STRENGTH):
        raise SettingError(f"the strength must be {MIN_STRENGTH:g} to {MAX_STRENGTH:g}, not {strength!r}")
    return float(strength)
