"""Guesses the phones of an English word from its letters, and spells out numbers."""

import re

_CONSONANT = "[b-df-hj-np-tv-z]"
# One consonant and a silent e, or an ending that replaces that e, make the vowel before them long.
_LENGTHENED = "(?=[bcdfgklmnpstvz](?:e[sdr]?|ely|ing?)$)"

# At each letter the first pattern that matches gives the phones.
_RULES = {
    "^kn|^gn|gn$": "N", "^wr": "R", "^ps|^x": "S", "mb$|mn$": "M", "tion": "SH AH N", "sion": "ZH AH N",
    "ture": "CH ER", "tch|ch(?!r)": "CH", "sch": "SH", "sh": "SH", "th": "TH", "ph": "F", "wh": "W",
    "ck|ch": "K", "qu": "K W", "ng": "NG", "n(?=k)": "NG", "dg|g(?=[ey])": "JH", "^gh": "G", "gh": "",
    "s?c(?=[eiy])": "S", "x": "K S", "(?<=[aeiou])s(?=[aeiouy])|(?<=[bdglmnrvwy])s$": "Z",
    f"(?<={_CONSONANT})le$": "AH L", "(?<=[td])ed$": "IH D", "(?<=[szxh])es$": "IH Z",
    f"(?<=..{_CONSONANT})e(?=[sd]?$)": "",
    "eigh|a[iy]": "EY", "igh": "AY", "[ao]ugh|a[uw]h*": "AO", "e[ae]h*|ie|ey$": "IY", "e[iy]": "EY",
    "ooh*|e[uw]|u[ei]": "UW", "oah*|oe|oh+|ow$": "OW", "o[uw]": "AW", "o[iy]": "OY",
    "[eiu]r+(?![aeiouy])": "ER", "ar(?![aeiouyr])": "AA R", "or": "AO R", "a(?=ll)": "AO",
    "ah+(?![aeiou])|aa+h*": "AA", "eh+(?![aeiou])": "EH", "uh+(?![aeiou])": "AH",
    f"a{_LENGTHENED}": "EY", f"e{_LENGTHENED}": "IY", f"[iy]{_LENGTHENED}": "AY",
    f"o{_LENGTHENED}": "OW", f"u{_LENGTHENED}": "UW",
    "^y|y(?=[aeiou])": "Y", "a$": "AA", "[eiy]$|i(?=[aou])": "IY", "o$": "OW", "u$": "UW",
    "a": "AE", "e": "EH", "[iy]": "IH", "o": "AA", "u": "AH", "[ckq]+": "K", "h+": "HH", "j+": "JH",
} | {f"{letter}+": letter.upper() for letter in "bdfglmnprstvwz"}  # fmt: skip
_ANY_RULE = re.compile("|".join(f"({pattern})" for pattern in _RULES))
_PHONES_OF_RULE = list(_RULES.values())

_SMALL_NUMBERS = (
    *("zero", "one", "two", "three", "four", "five", "six", "seven", "eight", "nine", "ten", "eleven"),
    *("twelve", "thirteen", "fourteen", "fifteen", "sixteen", "seventeen", "eighteen", "nineteen"),
)
_TENS = ("twenty", "thirty", "forty", "fifty", "sixty", "seventy", "eighty", "ninety")
_POWERS = {10**9: "billion", 10**6: "million", 1000: "thousand", 100: "hundred"}
_ORDINALS = {"one": "first", "two": "second", "three": "third", "five": "fifth", "eight": "eighth"}
_ORDINALS |= {"nine": "ninth", "twelve": "twelfth"}


def phones_by_rule(letters: str) -> list[str]:
    """The phones of a word of the letters a to z."""
    rules = (match.groups().index(match[0]) for match in _ANY_RULE.finditer(letters))
    return " ".join(_PHONES_OF_RULE[rule] for rule in rules).split()


def number_words(digits: str, ending: str = "") -> list[str]:
    """How a number is said. `ending` is "s" for a plural, or "st", "nd", "rd" or "th" for an ordinal."""
    if digits.startswith("0") or (len(digits) > 6 and not digits.endswith("000")) or len(digits) > 12:
        words = ["oh" if digit == "0" and digits != "0" else _SMALL_NUMBERS[int(digit)] for digit in digits]
    elif 1100 <= int(digits) < 2000 or 2010 <= int(digits) < 2100:
        century, year = divmod(int(digits), 100)
        words = _counted(century) + (["hundred"] if year == 0 else ["oh"] * (year < 10) + _counted(year))
    else:
        words = _counted(int(digits))
    stem = re.sub("y$", "ie", words[-1])
    if ending:
        words[-1] = stem + "s" if ending == "s" else _ORDINALS.get(stem, stem + "th")
    return words


def _counted(number: int) -> list[str]:
    if number == 0:
        return []
    if number < 20:
        return [_SMALL_NUMBERS[number]]
    if number < 100:
        return [_TENS[number // 10 - 2], *_counted(number % 10)]
    power = next(power for power in _POWERS if power <= number)
    return [*_counted(number // power), _POWERS[power], *_counted(number % power)]
