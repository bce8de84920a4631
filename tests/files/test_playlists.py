import os
import unicodedata
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st

from streamsep.errors import FileError
from streamsep.files.playlists import read_playlist

PIECES = [b"\n", b"\r", b"\0", b"#", b"[playlist]", b"File1=", b"file://", b"%00", b"%ff", b"\\", b"/", b".."]
PIECES += [b'"', b"\xff\xfe", b"\xef\xbb\xbf", b"\xe9", b"a.mp3", b"a" * 300, b"C:", b" "]
NAMES = st.text(st.characters(categories=["L", "Nd"]), min_size=1, max_size=12).map("{} 1.mp3".format)


def entries(folder, content):
    (folder / "list.m3u").write_bytes(content if isinstance(content, bytes) else content.encode())
    return read_playlist(folder / "list.m3u")


def song(path):
    path.parent.mkdir(exist_ok=True)
    path.touch()
    return path


@pytest.mark.parametrize(
    "entry",
    [
        "CD 1/Été #1.mp3",
        ".\\CD 1\\Été #1.mp3",
        '  "CD 1/Été #1.mp3"\t',
        "cd 1\\ÉTÉ #1.MP3",
        unicodedata.normalize("NFD", "CD 1/Été #1.mp3"),
        "CD%201/%C3%89t%C3%A9%20%231.mp3",
        "{folder}/CD 1/Été #1.mp3",
        "file://{folder}/CD%201/%C3%89t%C3%A9%20%231.mp3",
        "FILE://localhost{folder}/CD 1/Été #1.mp3",
    ],
)
def test_a_song_is_found_however_players_write_its_path(tmp_path, entry):
    path = song(tmp_path / "CD 1/Été #1.mp3")
    (found,) = entries(tmp_path, f"#EXTM3U\n#EXTINF:1,A title\n{entry.format(folder=tmp_path)}\n")
    assert found.samefile(path)


@pytest.mark.parametrize(
    ("name", "code_page"),
    [("Été", "cp1252"), ("Żółć", "cp1250"), ("Ночь", "cp1251"), ("表の夜", "cp932"), ("밤길", "cp949")],
)
def test_the_code_page_is_the_one_that_names_a_file(tmp_path, name, code_page):
    path = song(tmp_path / f"{name}.mp3")
    assert entries(tmp_path, f"{name}.mp3".encode(code_page) + b"\r\n") == [path]


def test_pls_goes_by_its_numbers(tmp_path):
    content = "[playlist]\nFile10=c.mp3\nTitle10=C\nfile2 = b.mp3\nFile1=a.mp3\nNumberOfEntries=3\n"
    assert entries(tmp_path, content) == [tmp_path / f"{name}.mp3" for name in "abc"]


@pytest.mark.parametrize(
    "entry", ["http://a.invalid/a.mp3", "RTSP://a.invalid", "file://a.invalid/a.mp3", r"\\a.invalid\s\a.mp3"]
)
def test_what_is_not_local_stays_text_and_is_not_looked_for(tmp_path, monkeypatch, entry):
    with monkeypatch.context() as patch:
        patch.setattr(os.path, "exists", pytest.fail)
        found = entries(tmp_path, entry)
    assert found == [entry]


@pytest.mark.parametrize(
    ("content", "cause"),
    [(b"ID3\0\0\1a", "not a playlist"), (b"#EXT-X-VERSION:3\n0.ts", "manifest of a stream")],
)
def test_what_is_no_list_of_songs_is_refused(tmp_path, content, cause):
    with pytest.raises(FileError, match=f"list.m3u: .*{cause}"):
        entries(tmp_path, content)


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return tmp_path_factory.mktemp("lists")


@given(
    names=st.lists(NAMES, min_size=1, max_size=6),
    encoding=st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "utf-32"]),
    newline=st.sampled_from(["\n", "\r\n", "\r", "\n\n", "\n#EXTINF:1,x\n"]),
)
def test_any_names_come_back_in_order(folder, names, encoding, newline):
    assert entries(folder, newline.join(names).encode(encoding)) == [folder / name for name in names]


@given(content=st.binary(max_size=200) | st.lists(st.sampled_from(PIECES), max_size=30).map(b"".join))
def test_any_bytes_give_entries_or_one_clear_error(folder, content):
    try:
        found = entries(folder, content)
    except FileError as error:
        found = [str(error).removeprefix(f"{folder}/list.m3u: is ")]
        assert found[0].startswith(("empty", "not a playlist"))
    assert len(found) <= 1 + content.count(b"\n") + content.count(b"\r")
    assert all(isinstance(entry, Path | str) and "\0" not in str(entry) for entry in found)
