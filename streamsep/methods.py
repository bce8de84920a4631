"""The names of the separation methods. Imports nothing heavy, so the command line can list them."""

from collections.abc import Sequence

from streamsep.errors import SettingError

STREAMING_METHODS = ("auto", "hybrid", "online-nmf")
PAPER_METHODS = ("pitch-nmf", "sinusoidal", "binary-mask", "multistage-nmf", "component-nmf", "casa")
WHOLE_FILE_METHODS = ("demucs", *PAPER_METHODS)
METHODS = STREAMING_METHODS + WHOLE_FILE_METHODS


def check_method(method: str, choices: Sequence[str] = METHODS) -> None:
    """Raise SettingError unless `method` is one of `choices`."""
    if method not in choices:
        problem = "needs the whole song and cannot stream" if method in METHODS else "is unknown"
        raise SettingError(f"method {method!r} {problem}; choose from {', '.join(choices)}")
