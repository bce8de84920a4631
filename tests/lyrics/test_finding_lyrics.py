import pytest

from streamsep.files.tags import Tags
from streamsep.karaoke.lyric_sheet import read_sheet, view
from streamsep.karaoke.song import Song
from streamsep.lyrics.finding import lyrics_beside


@pytest.mark.parametrize(
    ("names", "found"),
    [
        ("a[1].txt a[1].srt a[1].lrc", "a[1].lrc"),
        ("a[1].TXT a[1].vtt", "a[1].vtt"),
        ("a[1].en-GB.vtt a[1].info.json", "a[1].en-GB.vtt"),
        ("a[1].en.vtt a[1].es.vtt", None),
        ("a[1].live.lrc a1.lrc", None),
    ],
)
def test_the_file_beside_a_song(tmp_path, names, found):
    for name in names.split():
        (tmp_path / name).touch()
    assert lyrics_beside(tmp_path / "a[1].mp3") == (found and tmp_path / found)


def test_karaoke_shows_a_file_s_times_translations_and_notes(tmp_path):
    text = "[00:00.00]www.example.org\n[00:01.00]紙船漂\n[00:01.00]Paper boats\n[00:03.00]\n"
    (tmp_path / "a.lrc").write_bytes(text.encode("big5"))
    shown = view(read_sheet(Song(tmp_path / "a.mp3"), "big5")[0], 2, 10, readiness=0)
    assert (shown.lines, shown.translations) == ((("紙", "船", "漂"),), (("Paper boats",),))
    assert shown.words_sung == 2
    assert shown.remark == 'Left out text that is not sung: "www.example.org".'


def test_karaoke_prefers_the_timed_tag(tmp_path, monkeypatch):
    tags = Tags({"lyrics": "plain words"}, timed_lyrics=((1, "I walk"), (3, "The moon")))
    monkeypatch.setattr("streamsep.karaoke.song.read_tags", lambda path: tags)
    shown = view(read_sheet(Song(tmp_path / "a.mp3"), None)[0], 3.1, 10, readiness=0)
    assert shown.lines[shown.current_line] == ("The ", "moon")
    assert shown.timing_progress is None
