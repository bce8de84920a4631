import socket

import pytest

from streamsep.jobs.finding import find_songs
from tests.files.media_files import small_song


def test_titles_that_start_with_a_dot_are_found_and_hidden_things_are_not(tmp_path):
    songs = ["...And So On/01.mp3", ".38 Calibre/01.mp3", ".hack Sign/01.mp3", "a/...Baby.mp3", "a/.45.mp3"]
    hidden = [".Trash/1.mp3", ".Trash 2/1.mp3", ".Trash-1000/1.mp3", ".git/1.wav", "._x.mp3", "a/._1 2.mp3"]
    hidden += ["a/.01 Song.mp3.Xy12ab", "a/.trashed-17-A Song.mp3", "a/.partial-0a-1b.wav"]
    for name in songs + hidden:
        small_song(tmp_path / name)
    assert [path.relative_to(tmp_path).as_posix() for path in find_songs(tmp_path)] == songs


def test_a_playlist_may_list_folders_and_playlists_even_in_a_ring(tmp_path):
    z, a, b = (small_song(tmp_path / name) for name in ("z.wav", "lists/a.wav", "album/b.wav"))
    (tmp_path / "all.m3u").write_text("z.wav\nlists/inner.M3U8\nalbum\nlost.m3u\nz.wav\n")
    (tmp_path / "lists/inner.M3U8").write_text("a.wav\n../all.m3u\n")
    refused = []
    assert list(find_songs(tmp_path / "all.m3u", refuse=refused.append)) == [z, a, b, z]
    assert refused == [f"{tmp_path}/lost.m3u: No such file or directory"]


@pytest.mark.parametrize("command", ["separate --method online-nmf", "remix --vocal-level 1 -o out"])
def test_a_playlist_gives_its_local_files_in_order_and_never_a_url(cli, tmp_path, command):
    for name in ("lists/b.wav", "a.wav"):
        small_song(tmp_path / name)
    with socket.create_server(("127.0.0.1", 0)) as server:
        server.setblocking(False)
        url = f"http://127.0.0.1:{server.getsockname()[1]}/c.mp3"
        (tmp_path / "lists/party.m3u").write_text(f"b.wav\n{url}\nlost.mp3\n..\\a.wav\n")
        lines = cli(*command.split(), "lists/party.m3u", status=1).stderr.splitlines()
        with pytest.raises(BlockingIOError):
            server.accept()
    assert [line.split(" -> ")[0] for line in lines[:2]] == ["lists/b.wav", "lists/../a.wav"]
    assert lines[3:] == [
        f"Error: lists/party.m3u: {url} is a URL or a network share; inputs must be local files",
        "Error: lists/lost.mp3: No such file or directory",
    ]
