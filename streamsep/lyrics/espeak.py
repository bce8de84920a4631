"""eSpeak NG, from the wheel of `espeakng-loader`, as a reader of words into the phonetic alphabet (IPA)."""

import ctypes
import re
import sys
import threading
from functools import cache, lru_cache

from streamsep.lyrics.timed import LyricsError, needing_extra

_NO_SOUND_DEVICE = 2
_RETURN_ON_ERROR = 0x8000
_UTF8 = 1
_IPA_PARTED_BY_SPACES = 2 | ord(" ") << 8
# It marks a word that it read in another language, as in "(en)", and writes the third tone as a vowel.
_NOT_A_SOUND = re.compile(r"\([^()]*\)|(?<=[^ ˈˌ])ɜ")
_RETROFLEX = re.compile(r"s\.")

# The library has one current voice and one output buffer.
_lock = threading.Lock()


def phonemes(word: str, voice: str) -> list[str]:
    """The phonemes of `word`, with their marks of stress, length and tone."""
    text, clauses = ctypes.c_char_p(word.encode()), []
    with _lock:
        library = with_voice(voice)
        while text.value:
            clauses.append(library.espeak_TextToPhonemes(ctypes.byref(text), _UTF8, _IPA_PARTED_BY_SPACES))
    written = b" ".join(filter(None, clauses)).decode(errors="ignore")
    return _RETROFLEX.sub("ʂ", _NOT_A_SOUND.sub(" ", written)).split()


@lru_cache(maxsize=1)
def with_voice(voice: str) -> ctypes.CDLL:
    """The library, set to speak with `voice`."""
    library = _library()
    if library.espeak_SetVoiceByName(voice.encode()):
        raise LyricsError(f"eSpeak NG cannot load its voice {voice}; reinstall espeakng-loader")
    return library


@cache
def _library() -> ctypes.CDLL:
    with needing_extra():
        import espeakng_loader

    library = ctypes.CDLL(espeakng_loader.get_library_path())
    library.espeak_TextToPhonemes.restype = ctypes.c_char_p
    folder = espeakng_loader.get_data_path()
    name = folder.encode("mbcs" if sys.platform == "win32" else "utf-8", errors="replace")
    if library.espeak_Initialize(_NO_SOUND_DEVICE, 0, name, _RETURN_ON_ERROR) <= 0:
        raise LyricsError(f"{folder}: eSpeak NG cannot read its data there; install it under a shorter path")
    return library
