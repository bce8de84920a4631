"""Keeps what users supply (names, tags, lyrics) from acting on the terminal that shows it."""

import re

_BREAKS = re.compile("[\t\n\v\f\r\x85\u2028\u2029]")
# Control codes, the overrides that reorder a line, and the stand-ins for bytes that are not UTF-8.
_UNPRINTABLE = re.compile("[\0-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069\ud800-\udfff]")


def printable(text: str) -> str:
    """`text` as one line of the same length: tabs and line breaks become spaces, and control codes U+FFFD.

    Joiners, direction marks and wide spaces stay, since many scripts are spelt with them.
    """
    return _UNPRINTABLE.sub("\ufffd", _BREAKS.sub(" ", text))
