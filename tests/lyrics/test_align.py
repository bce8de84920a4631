import csv
from itertools import pairwise
from types import SimpleNamespace

import numpy as np
import pytest

import streamsep
from benchmarks.lyrics_speech import RATE, VERSES, speak, verse
from benchmarks.placements import PLACEMENTS
from streamsep.errors import FileError, SettingError
from streamsep.lyrics import sphinx_files
from streamsep.lyrics.alignment import MAX_WORDS, Aligner
from streamsep.lyrics.reading import read_lyrics
from streamsep.lyrics.timed import LyricsError
from tests.lyrics.spoken import LYRICS, spoken_lyrics

OTHER_LYRICS = """\
My old tractor coughs at half past five
Geese complain about the frozen pond
Coffee in a jar will see me through
Winter never learned to close a gate
"""


@pytest.fixture(scope="module")
def spoken():
    return spoken_lyrics()


@pytest.fixture(scope="module")
def clean(spoken):
    return streamsep.align(spoken.voice, RATE, LYRICS, method="none")


def words_of(alignment):
    return [word for line in alignment.lines for word in line.words]


def share_on_time(alignment, starts_s):
    return np.mean(np.abs([word.start_s for word in words_of(alignment)] - starts_s) <= 0.3)


@pytest.mark.parametrize("method", ["auto", "online-nmf", "sinusoidal"])
def test_words_are_found_over_a_band(spoken, method):
    fractions = []
    alignment = streamsep.align(spoken.mix, RATE, LYRICS, method=method, progress=fractions.append)
    assert share_on_time(alignment, spoken.starts_s) >= 0.9
    assert alignment.confidence > 0.5
    assert fractions == sorted(fractions)
    assert fractions[-1] == 1


def test_words_appear_as_typed_and_in_order(clean, spoken):
    assert [line.text for line in clean.lines] == LYRICS.splitlines()
    assert [word.text for word in words_of(clean)] == LYRICS.split()
    assert all(a.start_s < a.end_s <= b.start_s for a, b in pairwise(words_of(clean)))
    assert share_on_time(clean, spoken.starts_s) == 1
    assert min(line.confidence for line in clean.lines) > 0.9
    assert not clean.warnings


def test_pasted_lyrics_get_the_same_times(clean, spoken, tmp_path):
    pasted = "[Chorus]\n\n" + LYRICS.upper().replace("'", "\u2019")
    (tmp_path / "a.txt").write_bytes(pasted.replace("\n", "\r\n").encode("utf-16"))
    alignment = streamsep.align(spoken.voice, RATE, tmp_path / "a.txt", method="none")
    assert words_of(alignment)[3].text == "RUNNIN\u2019"
    assert [(w.start_s, w.end_s) for w in words_of(alignment)] == [
        (w.start_s, w.end_s) for w in words_of(clean)
    ]


def test_level_channels_and_bad_samples_do_not_matter(spoken):
    surround = np.tile(spoken.voice * 1e-3, (6, 1))
    surround[0, 100] = np.nan
    assert share_on_time(streamsep.align(surround, RATE, LYRICS, method="none"), spoken.starts_s) == 1


def test_a_line_that_is_not_sung_is_doubted_and_spoils_no_other(clean, spoken):
    lines = LYRICS.splitlines()
    lines.insert(2, "Coffee in a jar \u2014 will see me through")
    alignment = streamsep.align(spoken.voice, RATE, "\n".join(lines), method="none")
    assert [line.confidence > 0.5 for line in alignment.lines] == [True, True, False, True, True]
    assert "line 3" in alignment.warnings[0]
    assert alignment.lines[3].start_s == pytest.approx(clean.lines[2].start_s, abs=0.3)


def test_another_song_s_lyrics_get_a_warning_and_no_confidence(spoken):
    alignment = streamsep.align(spoken.voice, RATE, OTHER_LYRICS, method="none")
    assert "another song" in alignment.warnings[0]
    assert max(line.confidence for line in alignment.lines) < 0.5


def test_a_band_with_no_voice_is_called_so(song):
    try:
        message = streamsep.align(np.tile(song.accompaniment, 2), song.sample_rate, LYRICS).warnings[0]
    except LyricsError as error:
        message = str(error)
    assert "no voice" in message


@pytest.mark.parametrize(
    ("seconds", "lyrics", "cause"),
    [
        (5, "paper boats", "no voice"),
        (0, "paper boats", "too long for the song"),
        (1, LYRICS, "too long for the song"),
        (1801, LYRICS, "song is too long"),
        (5, "", "empty"),
        (5, "เรือกระดาษ ลอยกลับบ้าน", "script that cannot be aligned .Thai"),
        (1000, "la " * (MAX_WORDS + 1), "too long for a song"),
        (5, ["paper boats"], "string or a path"),
    ],
    ids=range(8),
)
def test_hopeless_input_is_refused(seconds, lyrics, cause):
    with pytest.raises(LyricsError, match=cause):
        streamsep.align(np.zeros(seconds * 8000, np.float32), 8000, lyrics)


def test_an_unknown_method_is_refused():
    with pytest.raises(SettingError, match="magic"):
        streamsep.align(np.zeros(RATE), RATE, "boats", method="magic")


def test_the_model_is_found_in_either_package_or_else_asked_for(monkeypatch, tmp_path):
    found = {"speech_recognition": SimpleNamespace(origin=tmp_path / "__init__.py")}
    monkeypatch.setattr(sphinx_files.importlib.util, "find_spec", found.get)
    assert sphinx_files.model_paths()[0] == tmp_path / "pocketsphinx-data/en-US/acoustic-model"
    found.clear()
    with pytest.raises(FileError, match="`lyrics` extra"):
        sphinx_files.model_paths()


def test_a_file_name_in_a_string_is_not_taken_for_lyrics():
    with pytest.raises(LyricsError, match=r"pass Path\('my song.txt'\)"):
        streamsep.align(np.zeros(RATE, np.float32), RATE, "my song.txt")


@pytest.mark.parametrize("placement", PLACEMENTS)
def test_any_stereo_will_do(spoken, placement):
    voice, band = PLACEMENTS[placement](
        np.tile(spoken.voice, (2, 1)), np.tile(spoken.mix - spoken.voice, (2, 1))
    )
    alignment = streamsep.align(voice + band, RATE, LYRICS, method="online-nmf")
    assert share_on_time(alignment, spoken.starts_s) >= 0.9


@pytest.mark.parametrize("language", VERSES)
def test_other_languages_are_detected_and_timed(language):
    text, voice, starts_s = speak(verse(language))
    alignment = streamsep.align(voice, RATE, text, method="none")
    assert alignment.languages == (language,)
    assert [line.text for line in alignment.lines] == text.splitlines()
    assert share_on_time(alignment, starts_s) >= 0.95
    assert not alignment.warnings


def test_a_song_may_mix_languages():
    english = [("en-us", line) for line in LYRICS.splitlines()]
    text, voice, starts_s = speak([*verse("fr")[:3], *english[:2], verse("ko")[0], english[3]])
    alignment = streamsep.align(voice, RATE, text, method="none")
    assert set(alignment.languages) == {"fr", "en", "ko"}
    assert share_on_time(alignment, starts_s) >= 0.95


def test_notes_and_translations_reach_the_caller(spoken):
    rows = [f"[00:0{n}.00][G]{line}\n[00:0{n}.00]Línea {n}" for n, line in enumerate(LYRICS.splitlines())]
    alignment = streamsep.align(spoken.voice, RATE, "\n".join([*rows, "[00:09.00]สวัสดี"]), method="none")
    assert alignment.lines[1].translations == ("Línea 1",)
    assert alignment.languages == ("en",)
    assert "สวัสดี cannot be pronounced" in alignment.warnings[-2]
    assert alignment.warnings[-1] == "left out the chords within 4 lines"


@pytest.mark.parametrize("song", ["lyrics/jonathan-coulton-monkey-shines", "languages/fr-de-bonne-humeur"])
def test_real_singing_is_timed(shared_data, song):
    folder = shared_data / song
    alignment = Aligner(read_lyrics(folder / "lyrics.txt")).run_on_file(folder / "audio.mp3")
    rows = csv.DictReader((folder / "words.csv").read_text("utf-8").splitlines())
    assert share_on_time(alignment, np.array([float(row["start_s"]) for row in rows])) >= 0.95
    assert alignment.confidence > 0.9
