import pytest
from hypothesis import given
from hypothesis import strategies as st

from streamsep.lyrics.english import english_share, pronunciations
from streamsep.lyrics.spelling import number_words, phones_by_rule
from streamsep.lyrics.sphinx_files import load_model


@pytest.mark.parametrize(
    ("typed", "phones"),
    [
        ("ooooh", "UW"),
        ("Mmmm...", "M"),
        ("looooove", "L AH V"),
        ("gooood", "G UH D"),
        ("runnin'", "R AH N IH N"),
        ("splashin", "S P L AE SH IH N"),
        ("heav'n", "HH EH V AH N"),
        ("moonpaper", "M UW N P EY P ER"),
        ("teapot's", "T IY P AA T Z"),
        ("Zorblake", "Z AO R B L EY K"),
        ("42", "F AO R T IY T UW"),
        ("R&B", "AA R AH N D B IY"),
        ("{boats}\\", "B OW T S"),
    ],
)
def test_words_outside_the_dictionary(typed, phones):
    assert tuple(phones.split()) in pronunciations(typed)


@pytest.mark.parametrize(
    "typed", ["DON'T", "don\u2019t", "don\xb4t", "\u201cDon`t,\u201d", "\u2018don't\u2019"]
)
def test_case_and_quotes_make_no_difference(typed):
    assert pronunciations(typed) == pronunciations("don't")


@pytest.mark.parametrize("typed", ["\u2014", "\u266a", "'"])
def test_marks_are_not_pronounced(typed):
    assert pronunciations(typed) == []


@pytest.mark.parametrize(
    ("digits", "ending", "said"),
    [
        ("0", "", "zero"),
        ("007", "", "oh oh seven"),
        ("1905", "", "nineteen oh five"),
        ("2001", "", "two thousand one"),
        ("3000000", "", "three million"),
        ("21", "st", "twenty first"),
        ("40", "th", "fortieth"),
        ("80", "s", "eighties"),
    ],
)
def test_numbers(digits, ending, said):
    assert number_words(digits, ending) == said.split()


@pytest.mark.parametrize(
    "word", ["night", "shake", "thing", "quick", "phone", "little", "church", "knee", "joy"]
)
def test_the_rules_agree_with_the_dictionary_on_regular_words(word):
    assert tuple(phones_by_rule(word)) in pronunciations(word)


@given(st.text() | st.from_regex(r"[a-z'0-9]{1,20}", fullmatch=True))
def test_any_text_gives_only_phones_that_the_model_has(typed):
    assert {phone for way in pronunciations(typed) for phone in way} <= set(load_model().phones.speech)


@pytest.mark.parametrize(
    "text",
    [
        "Los barcos de papel navegan hacia casa cuando la lluvia cae sobre el puente viejo y nadie los mira",
        "Die kleinen Boote aus Papier treiben nach Hause wenn der Regen auf die alte Br\xfccke f\xe4llt",
        "Les bateaux de papier rentrent \xe0 la maison quand la pluie tombe sur le vieux pont",
        "Le barche di carta tornano a casa quando la pioggia cade sul vecchio ponte e nessuno le guarda",
        "\u7d19\u306e\u821f\u304c \u5bb6\u306b\u5e30\u308b",
    ],
    ids=["es", "de", "fr", "it", "ja"],
)
def test_other_languages_are_told_from_english(text):
    english = "Ooooh the paper boats are runnin' home, yeahhh, past 21 bridges to Zorblake's door"
    assert english_share(text.split()) < 0.75 < 0.9 < english_share(english.split())
