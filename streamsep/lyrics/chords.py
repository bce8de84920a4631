"""Takes the chords out of a chord sheet. Some chords are words too, so the sheet as a whole decides."""

import re
from collections.abc import Sequence

from streamsep.lyrics.headings import is_sung, without_leading_heading

_ROOT = r"(?:[A-H]|D[oO]|Dó|R[eéE]|M[iI]|F[aáA]|Sol|SOL|L[aáA]|S[iI])[#b♯♭]?"
_CHORD = (
    rf"{_ROOT}(?:maj|min|dim|aug|sus|add|[mM+°º]|\(?[#b+-]?(?:11|13|[245679])\)?){{0,6}}(?:/(?:{_ROOT}|9))?"
)
_CHORD_TOKEN = re.compile(rf"[(\[]?({_CHORD})\*?[)\],]?")
_BAR_MARK = re.compile(r"[-|:/%.–>()\[\]]+|\(?N\.?C\.?\)?|\(?(?:[x×]\d\d?|\d\d?[x×])\)?")
_ALSO_A_WORD = re.compile(r"[AE][mMb]?|Hm?|(?:Do|Dó|Re|Ré|Mi|Fa|Fá|Sol|La|Lá|Si)b?m?", re.IGNORECASE)
_BRACKETED = {
    kind: re.compile(rf"\{kind[0]}({_CHORD}|N\.?C\.?)\{kind[1]}") for kind in ("[]", "()", "{}", "<>")
}
_WIDE_GAP = re.compile(r"\S\s\s")
# Tablature, fingerings, ChordPro's directives, and what a guitarist sets up first.
_INSTRUCTION = re.compile(
    r"[A-Ga-g]?[#b]? ?[|:]{1,2}(?=.*---)[-\d|hpbrsxv/\\~()^*. ]+|\S{1,10}:? +[x\d]{6}"
    r"|\{(?:[a-z_]+ ?:[^{}]*|[se]o[cvbt]|(?:start|end)_of_[a-z]+)\}"
    r"|(?i:[(\[]?(?:no capo|capo:?(?: on)?(?: fret)? ?(?:\d+\w{0,2}|[ivx]+|none|no capo)(?: fret)?"
    r"|standard tuning)[)\]]?"
    r"|(?:tuning|strumming(?: pattern)?|chords(?: used)?|difficulty|tempo): .*)"
    rf"|(?i:key|tom|tonalidad): ?{_CHORD}(?: major| minor)?"
)
# Without other proof, chords must stand over this share of the lines.
_SHEET_SHARE = 0.25
_EVERY_LINE_SHARE = 0.75


def without_chords(rows: Sequence[str]) -> list[str | None]:
    """`rows`, spaced as typed, without their inline chords, and with None for each row of chords."""
    dropped = _chord_row_places(rows)
    kept: list[str | None] = []
    for place, (row, bare) in enumerate(zip(rows, _without_inline_chords(rows), strict=True)):
        is_instruction = _INSTRUCTION.fullmatch(" ".join(row.split()))
        kept.append(
            None if place in dropped or is_instruction or (bare != row and not is_sung(bare)) else bare
        )
    return kept


def _chord_row_places(rows: Sequence[str]) -> set[int]:
    chords = [_chords_of(row) for row in rows]
    sung = [is_sung(row) and not own for row, own in zip(rows, chords, strict=True)]
    over_words = [place for place, own in enumerate(chords[:-1]) if own and sung[place + 1]]
    share = len(over_words) / max(1, sum(sung))
    is_varied = len({tuple(chords[place]) for place in over_words}) > 1
    places = {place for place, own in enumerate(chords) if own and not _reads_as_words(rows[place], own)}
    is_proved = any(_is_unmistakable(rows[place], chords[place]) for place in places)
    if not (is_proved or (places and share >= (_SHEET_SHARE if is_varied else _EVERY_LINE_SHARE))):
        return set()
    known = {chord for place in places for chord in chords[place]}
    # "Am" is a word under a row of chords, and a chord over words if the sheet bears that out.
    for place in over_words:
        is_expected = share >= _EVERY_LINE_SHARE and chords[place] != ["A"]
        if place - 1 not in places and (
            is_expected or known.issuperset(chords[place]) or rows[place][0] == " "
        ):
            places.add(place)
    return places


def _chords_of(row: str) -> list[str]:
    """The chords of a row that holds nothing else."""
    typed = without_leading_heading(" ".join(row.split()), marked=False).replace("|", " ").replace("-", " ")
    tokens = [_CHORD_TOKEN.fullmatch(token) for token in typed.split() if not _BAR_MARK.fullmatch(token)]
    return [token[1] for token in tokens if token] if all(tokens) else []


def _reads_as_words(row: str, chords: Sequence[str]) -> bool:
    return all(map(_ALSO_A_WORD.fullmatch, chords)) and not _is_laid_out(row, chords)


def _is_laid_out(row: str, chords: Sequence[str]) -> bool:
    return len(set(chords)) > 1 and bool(_WIDE_GAP.search(row.strip()) or "|" in row)


def _is_only_a_chord(chord: str) -> bool:
    """A single letter may be sung, where a song spells a word."""
    return len(chord) > 1 and not _ALSO_A_WORD.fullmatch(chord)


def _is_unmistakable(row: str, chords: Sequence[str]) -> bool:
    """For a row that does not read as words: whether it is more than letters, or than one name repeated."""
    return _is_laid_out(row, chords) or (len(set(chords)) > 1 and max(map(len, chords)) > 1)


def _without_inline_chords(rows: Sequence[str]) -> Sequence[str]:
    for kind, pattern in _BRACKETED.items():
        found = {chord for row in rows for chord in pattern.findall(row)}
        if kind == "[]":
            are_chords = len(found) > 1 or not all(map(_ALSO_A_WORD.fullmatch, found))
        else:  # these also hold what the backing singers answer
            are_chords = len(found) > 1 and any(map(_is_only_a_chord, found))
        if are_chords:
            rows = [pattern.sub("", row) for row in rows]
    return rows
