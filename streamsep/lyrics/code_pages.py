"""Finds the code page of a text that is not Unicode, by which reading of it looks most like a language."""

import re

from streamsep.lyrics.languages import language_scores

_WESTERN = "en fr es de pt it nl sv da no fi is ca ga"
_CENTRAL = "pl cs sk hu hr sl ro"
# Each with the languages that it was made for. Of two that fit alike, the earlier is taken.
_LATIN = {
    "cp1252": _WESTERN, "cp1250": _CENTRAL, "cp1254": "tr", "cp1257": "lt lv et", "iso8859-2": _CENTRAL,
    "mac-roman": _WESTERN, "cp1258": "vi",
}  # fmt: skip
_OTHER_ALPHABETS = {
    "cp1251": "ru uk bg sr be mk", "koi8-r": "ru", "cp1253": "el", "cp1255": "he", "cp1256": "ar fa ur",
    "cp874": "th",
}  # fmt: skip
_EAST_ASIAN = {"cp932": "ja", "euc_jis_2004": "ja", "gb18030": "zh", "big5hkscs": "zh yue", "cp949": "ko"}
_LANGUAGES = _LATIN | _OTHER_ALPHABETS | _EAST_ASIAN

# English typed on these systems gives itself away by little but its apostrophes.
_KNOWN_BY_APOSTROPHE = ("cp932", "gb18030", "big5hkscs", "mac-roman")
# "café" as a Chinese system saves it, which would otherwise be read as "caf¨¦".
_CHINESE_ACCENT = re.compile(rb"(?<![\x80-\xff])[a-z]\xa8[\xa1-\xba]")
_WORD_OF_ANOTHER_SCRIPT = re.compile(rb"[\xa1-\xff]{3}")
# What the Macintosh's page makes of the apostrophes and small letters of Windows.
_NOT_MACINTOSH = re.compile(rb"[a-z](?:\x92(?:s|t|ll|re|ve|m|d)\b|[\xe0-\xff])")
_SAMPLE_BYTES = 4000
_SCANT_BYTES = 16
_SHORTLIST_SHARE = 0.5
_PRIOR_FOR_EACH_PLACE = 0.99
# For English with a borrowed accent or two, which says too little about itself.
_USUAL = "cp1252"
_HEAD_START_NATS = 10.0
_CLOSE_SHARE = 0.9


def likely_code_pages(data: bytes) -> list[str]:
    """The likeliest code page and, if it is a close call, another that gives a different text."""
    for page in _KNOWN_BY_APOSTROPHE:
        if re.search(
            b"[a-z]%b(?:(?:s|t|ll|re|ve)\\b|(?<=in%b)\\s)" % ((re.escape("’".encode(page)),) * 2), data
        ):
            return [page]
    if _CHINESE_ACCENT.search(data) and data.decode("gb18030", errors="ignore").encode("gb18030") == data:
        return ["gb18030"]
    sample = b"\n".join(row for row in dict.fromkeys(data.splitlines()) if not row.isascii())[:_SAMPLE_BYTES]
    # A word or two of another script may well be a word or two of a third.
    is_scant = sum(byte > 0x7F for byte in sample) < _SCANT_BYTES and _WORD_OF_ANOTHER_SCRIPT.search(sample)
    fits = _byte_pair_fits(sample, 0 if is_scant else _SHORTLIST_SHARE)
    readings: dict[str, str] = {}
    for page in fits:
        readings.setdefault(sample.decode(page, errors="replace"), page)
    if len(readings) < 2:
        return list(readings.values()) or [_USUAL]
    # Pairs of bytes tell scripts apart, but it takes words to tell Turkish from Icelandic.
    nats, weights = {}, {}
    for place, (text, page) in enumerate(readings.items()):
        nats[page] = max(1.0, *map(language_scores(text).__getitem__, _LANGUAGES[page].split()))
        weights[page] = fits[page] ** 2 * _PRIOR_FOR_EACH_PLACE**place
    best = max(nats, key=lambda page: (nats[page] + _HEAD_START_NATS * (page == _USUAL)) * weights[page])
    merits = {page: nats[page] * weights[page] for page in nats}
    rival = max((page for page in merits if page != best), key=merits.__getitem__)
    return [best, rival] if is_scant or merits[rival] > _CLOSE_SHARE * merits[best] else [best]


def _byte_pair_fits(sample: bytes, share: float) -> dict[str, float]:
    """The code pages whose fit is over `share` of the best one, with that fit, in the order of our table."""
    import chardet

    pages = list(_LANGUAGES if _WORD_OF_ANOTHER_SCRIPT.search(sample) else _LATIN | _EAST_ASIAN)
    if _NOT_MACINTOSH.search(sample):
        pages.remove("mac-roman")
    guesses = chardet.detect_all(
        sample, ignore_threshold=True, include_encodings=pages, compat_names=False, prefer_superset=False
    )
    fits = {guess["encoding"]: guess["confidence"] for guess in guesses}
    least = share * max(fits.values())
    return {page: fits[page] for page in pages if fits.get(page, 0) > least}
