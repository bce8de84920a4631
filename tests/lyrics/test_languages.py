import sys

import pytest
from hypothesis import given
from hypothesis import strategies as st

from streamsep.errors import SettingError
from streamsep.lyrics import espeak
from streamsep.lyrics.languages import LANGUAGES, named_languages
from streamsep.lyrics.pronunciation import VOICES, pronunciations
from streamsep.lyrics.sphinx_files import load_model
from streamsep.lyrics.timed import LyricsError
from streamsep.lyrics.words import sung_words

SPANISH = ["No te vayas de aquí, mi corazón", "Bailando en la noche contigo", "La luna duerme sobre el mar"]
ENGLISH = ["I want to dance with you all night", "Don't you ever let me walk away"]


def line_languages(lines, named=()):
    return [{word.language for word in line} for line in sung_words(lines, named)]


@pytest.mark.parametrize(
    ("typed", "language", "phones"),
    [
        ("¡NIÑO!", "es", "N IY N Y OW"),
        ("40", "es", "K W AA R EH N T AA"),
        ("amooooor", "es", "AA M OW R"),
        ("j’aime", "fr", "ZH EH M"),
        ("une", "fr", "UW N AH"),
        ("l'", "fr", "L"),
        ("schön", "de", "SH UH N"),
        ("w", "pl", "V"),
        ("ночь", "ru", "N OW CH"),
        ("나무", "ko", "N AH M UW"),
        ("shashin", "ja", "SH AA SH IY N"),
        ("shang3", "zh", "SH AA NG"),
    ],
)
def test_words_get_the_nearest_english_phones(typed, language, phones):
    assert tuple(phones.split()) in pronunciations(typed, [language])


def test_french_words_are_linked_to_a_following_vowel():
    assert pronunciations("les", ["fr"], "Amis") == (("L", "EY"), ("L", "EY", "Z"))
    assert pronunciations("une", ["fr"], "heure") == (("UW", "N"),)


def test_every_language_has_its_voices():
    for language in LANGUAGES:
        for voice in VOICES.get(language, [language]):
            assert espeak.phonemes("12", voice)


def test_each_line_of_a_mixed_song_gets_its_own_language():
    assert line_languages([*SPANISH, *ENGLISH, "1 2 3"]) == [{"es"}] * 3 + [{"en"}] * 3


def test_a_few_odd_words_do_not_add_a_language():
    assert line_languages([*SPANISH, "ooh ooh ah", "kawasaki"]) == [{"es"}] * 5


def test_a_borrowed_word_may_be_sung_in_english():
    *_, (_, baby) = sung_words([*SPANISH, "Mi baby"])
    assert ("B", "EY", "B", "IY") in baby.ways


def test_words_follow_their_script():
    assert line_languages(["Я тебе кохаю, її немає oh yeah", "사랑해 baby"]) == [{"uk", "en"}, {"ko", "en"}]


def test_a_named_language_overrules_in_its_script_only():
    assert line_languages([*SPANISH[:1], "사랑해"], ["it"]) == [{"it"}, {"ko"}]
    assert line_languages(["我一個人"], ["yue"]) == [{"yue"}]
    assert line_languages(["東京"], ["ja"]) == [{"ja"}]


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("「纸船」，漂 3次OK", ["「纸", "船」，", "漂", "3", "次", "OK"]),
        ("今日はきっとラーメン、love", ["今日は", "きっ", "と", "ラーメン、", "love"]),
    ],
    ids=["zh", "ja"],
)
def test_scripts_with_no_spaces_are_cut(line, words):
    (found,) = sung_words([line])
    assert [word.text for word in found] == words
    assert all(word.ways for word in found)


def test_codes_are_taken_as_people_write_them():
    assert named_languages("pt-BR") == named_languages("PT_br") == ("pt",)
    assert named_languages("ko, en") == named_languages("ko+en") == ("ko", "en")
    with pytest.raises(SettingError, match=r"unknown language 'Spanish'; the codes are .* es, "):
        named_languages("Spanish")


def test_a_missing_package_names_the_extra(monkeypatch):
    monkeypatch.setitem(sys.modules, "pypinyin", None)
    with pytest.raises(LyricsError, match=r"needs pypinyin: .* `lyrics` extra"):
        sung_words(["纸船"])


@given(
    st.text() | st.text("aé'1 -ñяв가紙のッー々𠮷、ｶﾞ"), st.sampled_from([(), ("fr",), ("ja",), ("ru", "zh")])
)
def test_any_line_is_spelled_out_by_its_words_in_phones_of_the_model(text, named):
    (words,) = sung_words([text], named)
    assert "".join(word.text for word in words) == "".join(text.split())
    assert {phone for word in words for way in word.ways for phone in way} <= set(load_model().phones.speech)
