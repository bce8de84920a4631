"""The nearest English phones to the sounds of any language, so that one acoustic model serves them all."""

import re
import unicodedata
from collections.abc import Iterable

from streamsep.lyrics.acoustic_model import Phones

_SOUNDS_OF_PHONES = {
    "AA": "a ɑ ɒ ɶ", "AE": "æ", "AH": "ə ɐ ʌ ɜ ɘ ɤ œ ɞ", "AO": "ɔ", "EH": "ɛ", "EY": "e eɪ ei ɛɪ ɛi",
    "ER": "ɚ ɝ", "IH": "ɪ ɨ ᵻ", "IY": "i", "OW": "o oʊ ou əʊ", "UH": "ʊ ø ɵ ʏ ɯ", "UW": "u y ʉ",
    "AY": "aɪ ai ɑɪ ɑi", "AW": "aʊ au ɑʊ ɑu ʌʊ", "OY": "ɔɪ oɪ oi ɔi ɔø ɔy",
    "P": "p", "B": "b β ɓ", "T": "t ʈ", "D": "d ɖ ɗ", "K": "k q c", "G": "ɡ g ɣ ɢ ɟ ɠ",
    "F": "f ɸ", "V": "v ʋ", "TH": "θ", "DH": "ð", "S": "s", "Z": "z", "SH": "ʃ ʂ ɕ ç ɬ ɧ", "ZH": "ʒ ʐ ʑ",
    "HH": "h x χ ħ ɦ ʁ ʀ", "CH": "tʃ tɕ ʈʂ tʂ", "JH": "dʒ dʑ ɖʐ dʐ",
    "M": "m ɱ", "N": "n ɳ ɴ", "NG": "ŋ", "N Y": "ɲ",
    "L": "l ɫ ɭ", "R": "r ɹ ɻ ɾ ɽ ɺ", "W": "w ɥ ʍ ɰ", "Y": "j ʝ ʎ",
}  # fmt: skip
_PHONES = {sound: phones for phones, sounds in _SOUNDS_OF_PHONES.items() for sound in sounds.split()}
_SOUND = re.compile("|".join(sorted(_PHONES, key=len, reverse=True)))


def nearest_phones(phonemes: Iterable[str]) -> Phones:
    """Stress, length, tone and the like are passed over, and a doubled sound counts once."""
    phones: list[str] = []
    for phoneme in phonemes:
        letters = (
            letter if letter in _PHONES else unicodedata.normalize("NFD", letter)[0] for letter in phoneme
        )
        for sound in _SOUND.findall("".join(letter for letter in letters if letter in _PHONES)):
            phones += [phone for phone in _PHONES[sound].split() if [phone] != phones[-1:]]
    return tuple(phones)
