import zipfile

import pytest

from streamsep.errors import FileError
from streamsep.files.reading import read_audio
from tests.files.media_files import cover, encode, music

CUE = 'REM GENRE Pop\r\nFILE "The Album.flac" WAVE\r\n  TRACK 01 AUDIO\r\n    INDEX 01 00:00:00\r\n'


@pytest.mark.parametrize("compression", [zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED])
@pytest.mark.parametrize(("other", "kind"), [("SONG.CDG", r"of MP3\+G karaoke"), ("notes.txt", "not audio")])
def test_an_archive_is_to_be_unpacked(tmp_path, compression, other, kind):
    with zipfile.ZipFile(tmp_path / "a.zip", "w", compression) as archive:
        archive.write(encode(tmp_path / "song.mp3", music(0.5), "mp3", "libmp3lame"), "song.mp3")
        archive.writestr(other, bytes(96))
    with pytest.raises(FileError, match=f"a.zip: is a ZIP archive,? {kind}.*; unpack it"):
        read_audio(tmp_path / "a.zip")


@pytest.mark.parametrize(
    ("content", "words"),
    [
        (CUE.encode(), r'is a cue sheet.*\("The Album.flac"\).*--start'),
        (CUE.encode("utf-16"), r'is a cue sheet.*\("The Album.flac"\)'),
        ((b"\x09\x01" + bytes(22)) * 300, r"graphics of MP3\+G"),
        (b"MThd\0\0\0\6\0\0\0\1\0\x60", "is MIDI"),
        (b"Rar!\x1a\x07\0" + bytes(99), "is an archive"),
        (b"#EXTM3U\nsong.mp3\n", "is a playlist"),
        (b'<?xml version="1.0"?><playlist version="1">', "save it as .m3u"),
        (b"<!DOCTYPE html><title>404</title>", "is a web page"),
        (b"[ti:Night]\n[00:01.00]I walk alone\n", "holds lyrics"),
        (cover("jpeg"), "is an image"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_file_that_is_no_song_is_named_for_what_it_is(tmp_path, content, words):
    (tmp_path / "song.mp3").write_bytes(content)
    with pytest.raises(FileError, match=words):
        read_audio(tmp_path / "song.mp3")
