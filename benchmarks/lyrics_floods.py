"""Texts that would be slow to parse if any pattern or loop took more than linear time."""

# By a start that picks the parser: what is then repeated.
_UNITS = {
    "": (
        *("[", "(", "<a ", "<i x=", "{", " ", "\r", "-", "1", "x2 ", "(x2)", "&a", "é", "あ", "Am7 ", "[G]"),
        *("[a:", "Verse 1", "[Chorus]\n", "la\n\n(x2)\n", "|: la :|\n", "G\nla\n", "You might also like"),
        *("See ", "1 Contributors", " Lyrics", "[0:01]", "[0:01]la\n", "[a]\n", "[a]\n\n"),
    ),
    "e|": ("-",),
    "Written by ": ("Ab ",),
    "Verse ": ("1",),
    "[0:01]": ("<0:01>la", " ", "la (x9)"),
    "0:01 --> 0:02\n": ("<a", "{\\", "<0:01>", "<rt>", " ", "la\n", "\n0:01 --> 0:02\nla"),
    "Dialogue: 0,0:00:01.00,0:00:02.00,,,0,0,0,,": ("{", "{\\k1}la", "la\\N", "{}a", "\\"),
    "#BPM:1\n: 0 1 0 la": ("\n: 0 1 0 ~", "\n: 0 1 0 la\n- 1", " ", "\n:    "),
    '{"lines": ': ("[",),
}
FLOODS = [(start, unit) for start, units in _UNITS.items() for unit in units]


def flood(start: str, unit: str, characters: int) -> str:
    return start + unit * (characters // len(unit)) + "!"
