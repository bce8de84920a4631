import contextlib
import os
import re
import socket

import av
import numpy as np
import pytest

from streamsep.errors import FileError, SettingError
from streamsep.files.reading import open_audio, read_audio
from streamsep.files.tags import read_tags
from tests.files.media_files import RATE, cut, encode, music, notes_on, save, snr_db

MUSIC = music(2)
CODECS = {
    "wav": "pcm_s16le",
    "w64": "pcm_s16le",
    "aiff": "pcm_s16be",
    "caf": "pcm_s16be",
    "flac": "flac",
    "mp3": "libmp3lame",
    "ipod": "alac",
    "ogg": "flac",
    "matroska": "flac",
    "asf": "wmav2",
    "avi": "pcm_s16le",
    "flv": "libmp3lame",
}


def assert_refused(path, cause):
    with pytest.raises(FileError, match=f"^{re.escape(str(path))}: .*{cause}[^\n]*$"):
        read_audio(path)


@pytest.fixture
def listener():
    """A loopback socket of the test's own, which nothing may connect to."""
    with socket.create_server(("127.0.0.1", 0)) as server:
        server.setblocking(False)
        yield f"http://127.0.0.1:{server.getsockname()[1]}/song.mp3"
        with pytest.raises(BlockingIOError):
            server.accept()


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (b"", "is empty"),
        (b"These are my notes.\n" * 200, "not audio"),
        (np.random.default_rng(0).bytes(50_000), "not audio"),
        (b"RIFF\x10\0\0\0WAVEfmt ", "header is cut off"),
    ],
    ids=["empty", "text", "noise", "header"],
)
def test_what_is_not_audio_gets_one_line(tmp_path, content, cause):
    (tmp_path / "song.mp3").write_bytes(content)
    assert_refused(tmp_path / "song.mp3", cause)


def test_what_holds_no_sound_gets_one_line(tmp_path):
    assert_refused(encode(tmp_path / "film.mp4", None, "mp4", None, video=True), "no sound track")
    assert_refused(save(tmp_path / "nothing.wav", MUSIC[:, :0]), "no samples")
    assert_refused(tmp_path / "missing.wav", "No such file")
    assert_refused(tmp_path, "is a folder")
    os.mkfifo(tmp_path / "pipe")
    assert_refused(tmp_path / "pipe", "is a pipe")


@pytest.mark.parametrize(
    ("rate", "channels", "cause"), [(4000, 1, "rate"), (2_000_000, 1, "rate"), (8000, 33, "channel")]
)
def test_limits_are_enforced_on_opening(tmp_path, rate, channels, cause):
    path = save(tmp_path / "odd.wav", np.zeros((channels, 100)), rate)
    with (
        pytest.raises(FileError, match=f"odd.wav: the {cause}|odd.wav: the sample {cause}"),
        open_audio(path),
    ):
        pass


@pytest.mark.parametrize("muxer", [muxer for muxer in CODECS if muxer != "ipod"])
def test_a_small_loss_at_the_end_gets_a_warning(tmp_path, muxer):
    path = encode(tmp_path / "song", music(6), muxer, CODECS[muxer])
    whole, _ = read_audio(path)
    assert notes_on(path) == []
    (note,) = notes_on(cut(path, 0.95))
    assert note.startswith(f"{path}: is cut off after ")
    np.testing.assert_array_equal(read_audio(path)[0][:, : 4 * RATE], whole[:, : 4 * RATE])


@pytest.mark.parametrize("muxer", [muxer for muxer in CODECS if muxer not in ("ipod", "ogg")])
def test_a_large_loss_is_refused_with_advice_that_works(tmp_path, muxer):
    path = cut(encode(tmp_path / "song", music(6), muxer, CODECS[muxer]), 0.5)
    with pytest.raises(
        FileError, match=r"song: is cut off after [23]\.\d s of [56]\.\d; .* --duration"
    ) as caught:
        read_audio(path)
    advised_s = float(str(caught.value).split()[-1])
    assert read_audio(path, duration_s=advised_s)[0].shape[1] == round(advised_s * RATE) > 2 * RATE


def test_an_mp4_that_has_lost_its_index_is_refused(tmp_path):
    assert_refused(cut(encode(tmp_path / "song", MUSIC, "ipod", "alac"), 0.95), "cut off.*get a whole copy")


@pytest.mark.parametrize(
    ("muxer", "codec"), [("mp3", "libmp3lame"), ("adts", "aac"), ("ac3", "ac3"), ("mpegts", "mp2")]
)
def test_a_stream_that_states_no_length_gets_a_warning_when_cut(tmp_path, muxer, codec):
    path = encode(tmp_path / "song", MUSIC, muxer, codec, **({"write_xing": "0"} if muxer == "mp3" else {}))
    assert notes_on(path) == []
    assert notes_on(cut(path, 0.61)) == [f"{path}: has no proper ending, so it may be cut off"]


def test_flac_of_unknown_length_gets_a_warning_when_cut(tmp_path):
    data = encode(tmp_path / "song", MUSIC, "flac", "flac").read_bytes()
    (tmp_path / "song").write_bytes(data[:22] + bytes(4) + data[26:])  # the sample count in STREAMINFO
    assert notes_on(tmp_path / "song") == []
    assert "may be cut off" in notes_on(cut(tmp_path / "song", 0.61))[0]


def test_ogg_cut_between_pages_gets_a_warning(tmp_path):
    data = encode(tmp_path / "song", MUSIC, "opus", "libopus", 48000).read_bytes()
    (tmp_path / "song").write_bytes(data[: data.rindex(b"OggS")])
    assert "may be cut off" in notes_on(tmp_path / "song")[0]


@pytest.mark.parametrize("muxer", ["wav", "flac", "matroska"])
def test_the_part_before_a_cut_can_be_asked_for(tmp_path, muxer):
    path = cut(encode(tmp_path / "song", music(4), muxer, CODECS[muxer]), 0.7)
    assert snr_db(music(1), read_audio(path, duration_s=1)[0]) > 70
    with pytest.raises(FileError, match="cut off"):
        read_audio(path, duration_s=3.9)


def test_flac_with_one_wrong_byte_gets_a_warning_and_shifts_nothing(tmp_path):
    data = bytearray(encode(tmp_path / "song", MUSIC, "flac", "flac").read_bytes())
    data[len(data) // 2] ^= 0xFF
    (tmp_path / "song").write_bytes(data)
    audio, _ = read_audio(tmp_path / "song")
    assert audio.shape == MUSIC.shape
    assert snr_db(MUSIC[:, -RATE // 2 :], audio[:, -RATE // 2 :]) > 70
    assert "became silence" in notes_on(tmp_path / "song")[0]


def test_an_unreadable_frame_becomes_silence_and_shifts_nothing(tmp_path):
    data = encode(tmp_path / "song", MUSIC, "ipod", "alac").read_bytes()
    with av.open(tmp_path / "song") as container:
        frame = bytes(list(container.demux())[5])
    (tmp_path / "song").write_bytes(data.replace(frame, b"\xaa" * len(frame)))
    audio, _ = read_audio(tmp_path / "song")
    assert snr_db(MUSIC[:, -RATE:], audio[:, -RATE:]) > 70
    assert "1 frame(s) became silence" in notes_on(tmp_path / "song")[0]


@pytest.mark.parametrize("muxer", ["wav", "aiff", "flac", "mp3", "ipod", "ogg", "matroska", "asf"])
def test_damaged_headers_raise_nothing_but_file_errors(tmp_path, muxer):
    original = encode(tmp_path / "song", MUSIC[:, :9000], muxer, CODECS[muxer]).read_bytes()
    random = np.random.default_rng(0)
    for _ in range(25):
        data = np.frombuffer(original, np.uint8).copy()
        data[random.integers(-200, 200, 4)] = random.integers(0, 256, 4)
        (tmp_path / "song").write_bytes(data.tobytes())
        with contextlib.suppress(FileError):
            assert read_audio(tmp_path / "song")[0].dtype == np.float32
            read_tags(tmp_path / "song")


@pytest.mark.parametrize("name", ["list.mp3", "list.m3u8", "list.ffconcat"])
@pytest.mark.parametrize(
    "playlist",
    [
        "#EXTM3U\n#EXT-X-TARGETDURATION:2\n#EXT-X-MEDIA-SEQUENCE:0\n#EXTINF:2,\n{}\n#EXT-X-ENDLIST\n",
        "ffconcat version 1.0\nfile '{}'\n",
    ],
    ids=["hls", "concat"],
)
def test_a_playlist_opens_nothing_else(tmp_path, monkeypatch, listener, playlist, name):
    monkeypatch.chdir(tmp_path)
    other = encode(tmp_path / "other.mp3", MUSIC[:, :9000], "mp3", "libmp3lame", tags={"title": "Private"})
    for target in (other.name, other, listener):
        (tmp_path / name).write_text(playlist.format(target))
        assert_refused(name, "not audio")
        assert read_tags(name).text == {}


def test_a_url_or_protocol_is_only_ever_a_file_name(tmp_path, monkeypatch, listener):
    monkeypatch.chdir(tmp_path)
    save(tmp_path / "song.wav", MUSIC)
    assert_refused(listener, "local files")
    assert_refused("concat:song.wav|song.wav", "No such file")
    encode(tmp_path / "cache:song.wav", MUSIC[:, :5000], "flac", "flac")
    assert read_audio("cache:song.wav")[0].shape == (2, 5000)


@pytest.mark.parametrize(
    "span", [{"start_s": -1}, {"start_s": float("nan")}, {"duration_s": 0}, {"duration_s": float("inf")}]
)
def test_a_senseless_span_is_refused(tmp_path, span):
    with pytest.raises(SettingError, match="seconds"):
        read_audio(save(tmp_path / "song.wav", MUSIC), **span)
