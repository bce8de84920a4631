import os
import sqlite3
from contextlib import closing
from pathlib import Path

import numpy as np
import pytest

from streamsep.errors import FileError
from streamsep.files.tags import Tags
from streamsep.files.writing import write_audio
from streamsep.karaoke.party import indexing
from streamsep.karaoke.party.indexing import read_track, update_index
from streamsep.karaoke.party.library import PAGE_SONGS, Library, Track
from streamsep.karaoke.party.storage import party_folder
from tests.files.media_files import small_song

NAMES = [
    ("Déjà Vu", "Les Éclairs"),
    ("Straße", "Øresund Kor"),
    ("Don't Go", "Up/Down"),
    ("Go", "Jay Bird"),
    ("Going Home", "A Choir"),
    ("Ёлка", "ХОР"),  # noqa: RUF001
    ("夜の歌", "合唱団"),
    ("100% Sure_Thing", "IŞIK"),
]


@pytest.fixture
def library(tmp_path):
    with closing(Library(tmp_path / "index")) as library:
        yield library


def titles(library, text="", offset=0):
    return [track.title for track in library.search(text, offset)]


@pytest.mark.parametrize(
    ("text", "found"),
    [
        ("deja vu", ["Déjà Vu"]),
        ("DE\u0301JA\u0300", ["Déjà Vu"]),
        ("  eclairs   vu ", ["Déjà Vu"]),
        ("ｄｅｊａ", ["Déjà Vu"]),  # noqa: RUF001
        ("strasse oresund", ["Straße"]),
        ("dont", ["Don't Go"]),
        ("don\u2019t updown", ["Don't Go"]),
        ("jay-bird", ["Go"]),
        ("елка", ["Ёлка"]),
        ("の歌", ["夜の歌"]),
        ("\u0131ş\u0131k 100%", ["100% Sure_Thing"]),
        ("go", ["Go", "Going Home", "Don't Go"]),
        ("vu home", []),
        ("x' OR 1=1 --", []),
    ],
)
def test_search_ignores_case_accents_and_punctuation(library, text, found):
    library.put((Track(Path(title), title, artist), "") for title, artist in NAMES)
    assert titles(library, text) == found


def test_a_search_sees_what_the_indexer_has_just_changed(library, tmp_path):
    old, new = Track(Path("old"), "Old Song", ""), Track(Path("new"), "New Song", "")
    library.put([(old, "")])
    assert titles(library, "song") == ["Old Song"]
    with closing(Library(tmp_path / "index")) as indexers:
        indexers.put([(new, "")])
    assert titles(library, "song") == ["New Song", "Old Song"]
    library.drop([old.id])
    assert (titles(library, "song"), len(library)) == (["New Song"], 1)


def test_pages_of_an_empty_search_list_every_song_once(library):
    wanted = [f"Song {number:03}" for number in range(PAGE_SONGS + 5)]
    library.put((Track(Path(title), title, ""), "") for title in reversed(wanted))
    assert titles(library) + titles(library, offset=PAGE_SONGS) == wanted


@pytest.mark.parametrize(
    ("name", "tags", "title", "artist"),
    [
        ("03 The Band - A Tune - Live", {}, "A Tune - Live", "The Band"),
        ("12. a_tune", {"artist": "Tagged"}, "a tune", "Tagged"),
        ("99 Balloons", {}, "99 Balloons", ""),
        ("x - y", {"title": "Two\nlines\x1b", "artist": ("One", "Two")}, "Two lines\ufffd", "One; Two"),
    ],
)
def test_tags_name_a_song_and_else_its_file_does(tmp_path, name, tags, title, artist):
    write_audio(path := tmp_path / f"{name}.flac", np.zeros((1, 400), np.float32), 8000, tags=Tags(tags))
    assert read_track(path) == Track(path, title, artist)


def test_only_new_and_changed_files_are_read_again(library, tmp_path, monkeypatch):
    music = tmp_path / "music"
    _, changed, gone = (small_song(music / f"{name}.wav") for name in ("kept", "changed", "gone"))
    assert update_index(library, [music]) == []
    small_song(changed, seconds=0.1)
    gone.unlink()
    odd = small_song(music / "deep" / os.fsdecode(b"new \xff.wav"))
    (music / "empty.mp3").touch()
    read = []
    monkeypatch.setattr(indexing, "read_track", lambda path: read.append(path.name) or read_track(path))
    assert update_index(library, [music, odd]) == [f"{music / 'empty.mp3'}: is empty"]
    assert set(read) == {"changed.wav", odd.name, "empty.mp3"}
    assert titles(library) == ["changed", "kept", "new \ufffd"]
    assert library.get(library.search("new")[0].id).path == odd


def test_a_folder_without_songs_is_reported(library, tmp_path):
    (music := tmp_path / "music").mkdir()
    for number in range(13):
        (music / f"{number}.mp3").touch()
    assert update_index(library, [music])[10:] == [
        "3 more were left out of the library.",
        f"No songs were found in {music}",
    ]


def test_the_same_music_has_the_same_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert party_folder([Path("a"), Path("b")]) == party_folder([tmp_path / "b", tmp_path / "a"])
    assert party_folder([Path("a")]) != party_folder([Path("b")])


def test_a_damaged_index_is_set_aside(tmp_path):
    (tmp_path / "library.sqlite").write_bytes(b"no database" * 100)
    with closing(Library(tmp_path)) as library:
        assert len(library) == 0
    assert (tmp_path / "library.damaged").read_bytes() == b"no database" * 100


def test_a_newer_index_is_left_alone(tmp_path):
    Library(tmp_path).close()
    with closing(sqlite3.connect(path := tmp_path / "library.sqlite")) as database:
        assert database.execute("PRAGMA user_version").fetchone() == (1,)
        database.execute("PRAGMA user_version = 2")
    before = path.read_bytes()
    with pytest.raises(FileError, match="is from a newer streamsep"):
        Library(tmp_path)
    assert path.read_bytes() == before
