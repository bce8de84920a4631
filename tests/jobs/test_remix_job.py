"""Remixes of videos and of folders. A vocal level of 1 separates nothing, which keeps these quick."""

from fractions import Fraction
from functools import partial

import av
import numpy as np
import pytest

from streamsep.files.reading import read_audio
from streamsep.files.tags import Tags, read_tags
from streamsep.files.writing import write_audio
from tests.files.media_files import cut, encode, files_in, film, music, small_song

RATE = 8000
FIRST, SECOND = (music(9216 / RATE, 1, RATE, seed) for seed in (0, 1))


@pytest.fixture
def remix(cli):
    return partial(cli, "remix", "--vocal-level", 1)


def pictures(path):
    """Each frame's time after the first, and its content."""
    with av.open(path) as container:
        frames = list(container.decode(video=0))
        return [(round(frame.time - frames[0].time, 3), frame.to_ndarray().tobytes()) for frame in frames]


def heard_after_picture_s(path, piece):
    """Measured by FFmpeg's timestamps alone, for a sound without gaps."""
    with av.open(path) as container:
        picture_s = next(container.decode(video=0)).time
    with av.open(path) as container:
        frames = list(container.decode(audio=0))
    sound = np.hstack([frame.to_ndarray()[0] for frame in frames]).astype(float)
    return frames[0].time + np.correlate(sound, piece[0], "valid").argmax() / RATE - picture_s


@pytest.mark.parametrize("output", ["out.mp4", "out.mkv", "out.mkv --bit-rate 48k"])
@pytest.mark.parametrize(
    ("name", "codec", "start_s", "late_s"),
    [("a.mp4", "aac", 0, 0), ("a.mkv", "flac", 0, 0.04), ("a.mkv", "flac", 0, 1), ("a.ts", "aac", 70, 0.5)],
)
def test_the_picture_is_copied_and_the_sound_is_in_step(
    remix, tmp_path, output, name, codec, start_s, late_s
):
    source = film(tmp_path / name, {late_s: FIRST, 2.5: SECOND}, codec=codec, start_s=start_s)
    remix(source, "-o", *output.split())
    assert pictures(output[:7]) == pictures(source)
    assert heard_after_picture_s(output[:7], FIRST) == pytest.approx(late_s, abs=0.003)
    assert heard_after_picture_s(output[:7], SECOND) == pytest.approx(2.5, abs=0.003)


def test_a_picture_that_repeats_a_timestamp_is_still_copied(remix, tmp_path):
    with av.open(film(tmp_path / "a.mkv", {0: FIRST}, picture="mpeg4")) as old, av.open("b.mkv", "w") as new:
        copies = [new.add_stream_from_template(stream) for stream in old.streams]
        for packet in (packet for packet in old.demux() if packet.size):
            if packet.stream.type == "video" and packet.pts == 500:
                packet.pts = packet.dts = 400
            packet.stream = copies[packet.stream.index]
            new.mux(packet)
    remix("b.mkv", "-o", "out.mp4")
    assert [content for _, content in pictures("out.mp4")] == [content for _, content in pictures("a.mkv")]


def test_chapters_and_subtitles_carry_over_or_are_said_to_be_lost(remix, tmp_path):
    (tmp_path / "a.srt").write_text("1\n00:00:01,000 --> 00:00:02,000\nI walk alone\n")
    chapter = {"id": 1, "start": 0, "end": 3000, "time_base": Fraction(1, 1000), "metadata": {"title": "One"}}
    film(tmp_path / "a.mkv", {0: FIRST}, picture="mpeg4")
    with av.open("a.mkv") as video, av.open("a.srt") as words, av.open("b.mkv", "w") as both:
        copies = {
            stream.type: both.add_stream_from_template(stream) for stream in (*video.streams, *words.streams)
        }
        both.set_chapters([chapter])
        for packet in (packet for packet in (*video.demux(), *words.demux()) if packet.size):
            packet.stream = copies[packet.stream.type]
            both.mux(packet)
    remix("b.mkv", "-o", "out.mkv")
    with av.open("out.mkv") as result:
        assert [each["metadata"] for each in result.chapters()] == [{"title": "One"}]
        packet = next(result.demux(subtitles=0))
        assert (bytes(packet), packet.pts * packet.time_base) == (b"I walk alone", 1)
    assert "left out 1 subtitle track(s)" in remix("b.mkv", "-o", "out.mp4").stderr


def test_the_chosen_track_becomes_the_only_one(remix, tmp_path):
    remix(film(tmp_path / "a.mkv", {0: FIRST}, {0: SECOND}), "-o", "out.mkv", "--audio-track", 2)
    np.testing.assert_allclose(read_audio("out.mkv")[0], SECOND, atol=1e-4)
    with av.open("out.mkv") as container:
        assert [stream.type for stream in container.streams] == ["video", "audio"]


@pytest.mark.parametrize("output", ["out.mp4", "out.mkv"])
def test_a_video_keeps_its_tags(remix, tmp_path, output):
    tags = {"title": "Été", "artist": "Zoë", "track": "3/12", "key": "Am"}
    remix(encode(tmp_path / "a.mkv", music(0.5), "matroska", "flac", video=True, tags=tags), "-o", output)
    assert read_tags(output).text == tags


def test_a_picture_that_cannot_be_copied_gets_one_line(remix, tmp_path):
    film(tmp_path / "a.mkv", {0: FIRST}, picture="libvpx")
    write_audio("b.mp3", FIRST, RATE)
    assert remix("a.mkv", "-o", "out.mp4", status=1).stderr.endswith("its picture; write .mkv instead\n")
    assert "b.mp3: has no picture" in remix("b.mp3", "-o", "out.mp4", status=1).stderr
    assert files_in(tmp_path) == ["a.mkv", "b.mp3"]


def test_the_whole_part_of_a_cut_off_video_can_be_taken(remix, tmp_path):
    cut(film(tmp_path / "a.mkv", {0: music(8, 1, RATE)}, seconds=8), 0.6)
    assert "--duration" in remix("a.mkv", "-o", "out.mkv", status=1).stderr
    remix("a.mkv", "-o", "out.mkv", "--duration", "0:02")
    assert read_audio("out.mkv")[0].shape == (1, 2 * RATE)
    assert len(pictures("out.mkv")) == pytest.approx(20, abs=3)


@pytest.mark.parametrize(("options", "key"), [("", "Am"), ("--key 2", "Bm"), ("--key 0.5", None)])
def test_the_key_tag_is_never_left_wrong(remix, options, key):
    write_audio("a.mp3", FIRST, RATE, tags=Tags({"key": "Am", "bpm": "124"}))
    remix("a.mp3", "-o", "out.mp3", *options.split())
    assert (read_tags("out.mp3").text.get("key"), read_tags("out.mp3").text["bpm"]) == (key, "124")


def test_a_folder_is_mirrored_in_its_own_formats_and_a_rerun_skips(remix, tmp_path):
    small_song(tmp_path / "music/a.wav")
    write_audio("music/album/b.mp3", FIRST, RATE)
    film(tmp_path / "music/c.mp4", {0: FIRST}, codec="aac")
    film(tmp_path / "music/d.flv", {0: FIRST}, codec="aac")
    encode(tmp_path / "music/e.wma", music(0.3), "asf", "wmav2")
    (tmp_path / "music/empty.mp3").touch()
    run = partial(remix, "music", "-o", "out", "--bit-rate", 48, status=1)
    assert "5 remixed, 0 skipped as finished, 1 failed" in run("-j", 2).stderr
    assert files_in(tmp_path / "out") == ["a.wav", "album/b.mp3", "c.mp4", "d.mkv", "e.flac"]
    cut(tmp_path / "out/a.wav", 0)
    cut(tmp_path / "out/e.flac", 0.95)
    assert "2 remixed, 3 skipped as finished, 1 failed" in run().stderr
    assert run("--key", 1).stderr.count("was made with other settings") == 5


def test_remixes_among_the_songs_are_not_taken_for_songs(remix, tmp_path):
    before = small_song(tmp_path / "a.wav").read_bytes()
    assert "a.wav is an input" in remix(".", "-o", ".", "--overwrite", status=1).stderr
    remix(".", "-o", ".", "--format", "flac")
    assert "skipped" in remix(".", "-o", ".", "--format", "flac").stderr
    assert (files_in(tmp_path), (tmp_path / "a.wav").read_bytes()) == (["a.flac", "a.wav"], before)


@pytest.mark.parametrize(
    "arguments",
    [
        ". -o out.mp3",
        "a.wav -o out.aiff",
        "a.wav -o out.mp3 --format wav",
        ". -o out --format mp4 --bit-depth 16",
    ],
)
def test_an_output_that_does_not_suit_the_inputs_is_wrong_usage(remix, tmp_path, arguments):
    small_song(tmp_path / "a.wav")
    remix(*arguments.split(), status=2)
    assert files_in(tmp_path) == ["a.wav"]
