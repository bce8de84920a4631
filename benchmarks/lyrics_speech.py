"""Lyrics spoken by eSpeak NG, word by word, so that the true start of each is known."""

import ctypes
from collections.abc import Sequence

import numpy as np
import soxr

from benchmarks import material
from streamsep.lyrics import espeak

RATE = 22_050

# By language: the voice, and the lines. A bar parts words that have no space, and = gives a word's sound.
VERSES = {
    "es": ("es", """Los barcos de papel bajan por la calle
        Siete faroles amarillos tiemblan arriba
        Mi abuela guarda 40 paraguas
        Nadie nos mira desde el puente"""),
    "fr": ("fr", """Les bateaux de papier descendent la rue
        Sept lanternes jaunes tremblent là-haut
        J'attends toujours sous mon parapluie
        Personne ne regarde depuis le pont"""),
    "de": ("de", """Die Schiffe aus Papier treiben durch die Gasse
        Sieben gelbe Laternen zittern über uns
        Großmutter hütet vierzig Regenschirme
        Niemand schaut von der Brücke herab"""),
    "it": ("it", """Le barche di carta scendono lungo la strada
        Sette lanterne gialle tremano lassù
        Mia nonna conserva quaranta ombrelli
        Nessuno ci guarda dal vecchio ponte"""),
    "pt": ("pt-br", """Os barcos de papel descem pela rua
        Sete lanternas amarelas tremem lá em cima
        Minha avó não empresta o seu chapéu
        Ninguém nos olha da velha ponte"""),
    "pl": ("pl", """Papierowe łódki płyną wzdłuż ulicy
        Siedem żółtych latarni drży nad nami
        Babcia trzyma czterdzieści parasoli
        Nikt nie patrzy ze starego mostu"""),
    "ru": ("ru", """Бумажные кораблики плывут по улице
        Семь жёлтых фонарей дрожат над нами
        Бабушка хранит сорок зонтиков
        Никто не смотрит со старого моста"""),
    "ko": ("ko", """종이배가 골목을 따라 흘러가요
        노란 등불 일곱 개가 흔들려요
        할머니는 우산을 모아 두었어요
        아무도 다리 위에서 보지 않아요"""),
    "ja": ("ja", """紙=かみ|の|船=ふね|が|川=かわ|を=お|下る=くだる
        黄色い=きいろい|月=つき|が|空=そら|に|光る=ひかる
        私=わたし|は=わ|傘=かさ|と|ギター=ぎたあ|を=お|探す=さがす
        誰も=だれも|橋=はし|に|来る=くる"""),
    "zh": ("cmn", """纸|船|顺|着|小|河|漂|流
        七|盏|黄|色|的|灯|在|摇
        奶|奶|收|藏|四|十|把|伞
        没|有|人|站|在|桥|上|看"""),
}  # fmt: skip

_RESTS_S = (2, 0.4, 3, 0.4)
_WORDS_A_MINUTE = 150
_RATE_PARAMETER = 1
_Callback = ctypes.CFUNCTYPE(ctypes.c_int, ctypes.POINTER(ctypes.c_short), ctypes.c_int, ctypes.c_void_p)
_heard: list[np.ndarray] = []


@_Callback
def _hear(samples, count, _events):
    _heard.append(np.array(samples[:count] if samples else [], np.float32) / 32768)
    return 0


def speak(lines: Sequence[tuple[str, str]]) -> tuple[str, np.ndarray, np.ndarray]:
    """From (voice, line): the lyrics, their sound with an introduction and a break, and each word's start."""
    pieces, starts_s, typed = [], [], []
    for number, (voice, line) in enumerate(lines):
        pieces.append(np.zeros(round(_RESTS_S[number % len(_RESTS_S)] * RATE), np.float32))
        words = [word.split("=") for word in line.replace("|", " ").split()]
        typed.append(("" if "|" in line else " ").join(word[0] for word in words))
        for word in words:
            starts_s.append(sum(map(len, pieces)) / RATE)
            pieces.append(_spoken(word[-1], voice))
    return "\n".join(typed), np.concatenate([*pieces, np.zeros(RATE, np.float32)]), np.array(starts_s)


def verse(language: str) -> list[tuple[str, str]]:
    voice, text = VERSES[language]
    return [(voice, line.strip()) for line in text.splitlines()]


def over_band(voice: np.ndarray) -> np.ndarray:
    """A real band is looped, 6 dB under the voice."""
    band = soxr.resample(material.true_stems().accompaniment.mean(axis=0), material.SAMPLE_RATE, RATE)
    looped = np.resize(band, len(voice))
    return voice + looped * (0.5 * voice.std() / looped.std())


def _spoken(word: str, voice: str) -> np.ndarray:
    library, text = espeak.with_voice(voice), word.encode()
    library.espeak_SetSynthCallback(_hear)
    library.espeak_SetParameter(_RATE_PARAMETER, _WORDS_A_MINUTE, 0)
    _heard.clear()
    library.espeak_Synth(text, ctypes.c_size_t(len(text) + 1), 0, 1, 0, 1, None, None)
    return np.trim_zeros(np.concatenate(_heard))
