"""A vocal level of 1 separates nothing, which keeps these quick."""

import io
import resource
import subprocess
from fractions import Fraction
from functools import partial
from pathlib import Path

import av
import pytest
from PIL import Image

from benchmarks.lyrics_speech import RATE, speak
from streamsep.files import film as film_module
from streamsep.files.reading import read_audio
from streamsep.files.tags import Tags, read_tags
from streamsep.files.writing import write_audio
from streamsep.jobs.receipts import read_receipt
from streamsep.karaoke.video import fonts
from streamsep.karaoke.video.painter import Painter
from streamsep.karaoke.video.scenery import GOLD
from tests.files.media_files import files_in, film, music, small_song

DIMMED = 1 - 110 / 255  # by the title card


@pytest.fixture
def remix(cli, tmp_path, monkeypatch):
    monkeypatch.setattr(fonts, "system_fonts", lambda: ())
    small_song(tmp_path / "a.wav")
    Path("a.lrc").write_text("[00:00.20]Morning {\\an8} light\n[00:00.80]\n")
    return partial(cli, "remix", "--vocal-level", 1)


def frames_at(path, *times_s):
    with av.open(path) as container:
        frames = list(container.decode(video=0))
        nearest = (min(frames, key=lambda frame: abs(frame.time - time_s)) for time_s in times_s)
        return [frame.to_ndarray(format="rgb24").astype(int) for frame in nearest]


def gold_pixels(frame):
    return (abs(frame - GOLD).max(axis=2) < 30).sum()


def test_a_song_becomes_a_video_over_its_cover(remix):
    cover = io.BytesIO()
    Image.new("RGB", (40, 40), (200, 30, 30)).save(cover, "png")
    write_audio("b.flac", music(1, 2, 8000), 8000, tags=Tags({"title": "Sea"}, cover.getvalue()))
    remix("b.flac", "--lyrics", "a.lrc", "-o", "out.mp4")
    with av.open("out.mp4") as container:
        picture, sound = container.streams.video[0], container.streams.audio[0]
        codecs = picture.codec_context, sound.codec_context
        assert (codecs[0].name, codecs[0].format.name, codecs[1].name) == ("h264", "yuv420p", "aac")
        assert (codecs[0].width, codecs[0].height, picture.frames) == (1280, 720, 30)
    frames = frames_at("out.mp4", 0.1, 0.5, 0.9)
    before, during, after = (gold_pixels(frame[490:]) for frame in frames)
    assert 0 == before < 0.3 * after < during < 0.7 * after
    assert frames[0][235, 450] == pytest.approx((200, 30, 30), abs=5)
    assert (frames[0][150:320, 700:] > 240).all(axis=2).sum() > 1000  # the title
    assert read_tags("out.mp4").text["title"] == "Sea"
    assert read_audio("out.mp4")[0].shape == (2, pytest.approx(8000, abs=200))


@pytest.mark.parametrize(("name", "start_s"), [("b.mkv", 0), ("b.ts", 70)])
def test_the_own_picture_stays_in_step_and_in_shape(remix, tmp_path, name, start_s):
    film(tmp_path / name, {0: music(1, 1, 8000)}, codec="aac", seconds=1, start_s=start_s)
    with av.open(name) as source:  # AAC's priming may start the sound before the picture
        late_s = float(source.streams.video[0].start_time * source.streams.video[0].time_base)
        late_s -= source.start_time / av.time_base
    remix(name, "--lyrics", "a.lrc", "-o", "out.mkv")
    early, late = frames_at("out.mkv", late_s + 0.25, late_s + 0.85)
    assert [early[20, 640, 0], late[20, 640, 0]] == pytest.approx([10 * DIMMED, 40 * DIMMED], abs=4)
    assert late[20, 200].max() < 3


def test_a_phone_video_is_upright(remix, tmp_path):
    colours = "color=red:64x32:d=0.3,drawbox=w=32:h=32:c=blue:t=fill"
    subprocess.run(
        ["ffmpeg", "-v", "error", "-f", "lavfi", "-i", colours, "-i", "a.wav", "b.mp4"], check=True
    )
    with av.open("b.mp4") as old, av.open("c.mp4", "w") as new:
        copies = [new.add_stream_from_template(stream) for stream in old.streams]
        copies[0].set_display_rotation(90)  # anticlockwise, which puts the left at the bottom
        for packet in (packet for packet in old.demux() if packet.size):
            packet.stream = copies[packet.stream.index]
            new.mux(packet)
    remix("c.mp4", "--lyrics", "a.lrc", "-o", "out.mp4")
    (frame,) = frames_at("out.mp4", 0)
    assert (frame[20, 640].argmax(), frame[700, 640].argmax()) == (0, 2)
    assert frame[20, 400].max() < 3


def test_an_hd_video_that_states_no_colour_space_keeps_its_colours(remix):
    green = "color=0x20c030:1280x720:d=0.1,format=rgb24,scale=out_color_matrix=bt709,format=yuv420p"
    inputs = ["-f", "lavfi", "-i", f"{green},setparams=colorspace=unknown", "-i", "a.wav"]
    subprocess.run(["ffmpeg", "-v", "error", *inputs, "b.mp4"], check=True)
    remix("b.mp4", "--lyrics", "a.lrc", "-o", "out.mp4")
    assert frames_at("out.mp4", 0)[0][20, 20] / DIMMED == pytest.approx((0x20, 0xC0, 0x30), abs=6)


def test_plain_lyrics_are_aligned_with_the_whole_song_even_for_an_excerpt(remix, monkeypatch):
    monkeypatch.setattr(film_module, "_USUAL_FPS", Fraction(4))
    text, voice, starts_s = speak([("en-us", "Seven yellow lanterns shake above")])
    write_audio("b.wav", voice[None], RATE)
    Path("b.txt").write_text(text)
    remix("b.wav", "--lyrics", "b.txt", "-o", "out.mp4", "--duration", starts_s[3])
    before, last = (frame[295:] for frame in frames_at("out.mp4", starts_s[0] - 0.3, 99))
    sung, unsung = gold_pixels(last), (last > 225).all(axis=2).sum()
    assert gold_pixels(before) == 0
    assert sung / (sung + unsung) == pytest.approx(0.6, abs=0.15)


def test_an_interrupt_while_painting_leaves_the_old_video_and_nothing_else(remix, tmp_path, monkeypatch):
    paint = Painter.paint

    def interrupted(self, time_s, picture):
        if time_s > 0.2:
            raise KeyboardInterrupt
        return paint(self, time_s, picture)

    monkeypatch.setattr(Painter, "paint", interrupted)
    Path("out.mp4").write_text("old")
    remix("a.wav", "--lyrics", "a.lrc", "-o", "out.mp4", "--overwrite", status=130)
    assert files_in(tmp_path) == ["a.lrc", "a.wav", "out.mp4"]
    assert Path("out.mp4").read_text() == "old"


@pytest.mark.parametrize("options", [(), ("--lyrics", "a.lrc")], ids=["copied", "painted"])
def test_a_disk_that_fills_with_the_picture_is_named_as_the_cause(remix, tmp_path, options):
    inputs = ["-f", "lavfi", "-i", "color=gray:640x360:d=0.3,noise=alls=90:allf=t", "-i", "a.wav"]
    subprocess.run(["ffmpeg", "-v", "error", *inputs, "-preset", "ultrafast", "b.mp4"], check=True)
    limits = resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(resource.RLIMIT_FSIZE, (100_000, limits[1]))
    try:
        result = remix("b.mp4", *options, "-o", "out.mp4", status=1)
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, limits)
    assert "out.mp4: cannot be written: File too large" in result.stderr
    assert files_in(tmp_path) == ["a.lrc", "a.wav", "b.mp4"]


def test_a_missing_encoder_is_reported(remix, monkeypatch):
    monkeypatch.setattr(av, "codecs_available", av.codecs_available - {"libx264"})
    assert "cannot encode H.264" in remix("a.wav", "--lyrics", "a.lrc", "-o", "out.mp4", status=1).stderr


def test_a_rerun_skips_the_video_until_its_lyrics_change(remix):
    command = ("a.wav", "--lyrics", "a.lrc", "-o", "out/")
    remix(*command)
    written = Path("out/a.mp4").stat().st_mtime_ns
    remix(*command)
    Path("a.lrc").write_text("[00:00.10]Evening light 月 on the silver sea")
    assert "with other settings" in remix(*command, status=1).stderr
    assert Path("out/a.mp4").stat().st_mtime_ns == written
    assert "left out some characters" in remix(*command, "--overwrite").stderr


def test_the_receipt_of_a_remix_without_lyrics_does_not_change(remix):
    remix("a.wav", "-o", "b.wav")
    assert read_receipt("b.wav").settings == "66e6573274842bac82fd"


@pytest.mark.parametrize(
    ("arguments", "status", "message"),
    [
        ("a.wav --lyrics a.lrc -o out.mp3", 2, "must be mp4 or mkv"),
        ("a.wav -o out.mp4", 1, "add --lyrics"),
        (". --lyrics a.lrc -o out", 2, "one song"),
        ("a.wav --language es -o out.mp4", 2, "--lyrics, which is missing"),
        ("a.wav --lyrics none.lrc -o out.mp4", 1, "none.lrc: No such file"),
        ("a.wav --lyrics zh.mp4 -o zh.mp4 --overwrite", 1, "is an input"),
        ("a.wav --lyrics zh.mp4 -o out.mp4", 1, "zh.mp4: this computer has no font for Chinese or Japanese"),
    ],
)
def test_bad_input_gets_one_line_and_writes_nothing(remix, tmp_path, arguments, status, message):
    Path("zh.mp4").write_text("月亮代表我的心", "utf-8")
    assert message in remix(*arguments.split(), status=status).stderr
    assert files_in(tmp_path) == ["a.lrc", "a.wav", "zh.mp4"]
