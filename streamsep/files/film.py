"""A video whose picture is painted frame by frame and encoded as H.264, perhaps over that of another."""

import heapq
import math
from collections.abc import Callable, Iterable, Iterator
from contextlib import nullcontext, suppress
from fractions import Fraction
from itertools import repeat
from pathlib import Path
from typing import Any, NamedTuple

import av
from av.container import InputContainer, OutputContainer
from av.video.reformatter import ColorRange, Colorspace, VideoReformatter
from PIL import Image

from streamsep.audio import Floats
from streamsep.errors import FileError
from streamsep.files.atomic import PathLike
from streamsep.files.encoders import Shape, add_sound, sound_packets
from streamsep.files.formats import Encoding
from streamsep.files.tags import Tags
from streamsep.files.tracks import moving_pictures
from streamsep.files.video import open_source, open_video_muxer, packet_time_s, retimed_packets

_ENCODER = "libx264"
_USUAL_FPS = Fraction(30)
_LOWEST_FPS = 23  # under which a wipe would stutter
# Moving footage costs far more to encode than a still, so it gets the quicker settings.
_X264_FOR_STILL = {"preset": "veryfast", "crf": "20"}
_X264_FOR_FOOTAGE = {"preset": "superfast", "crf": "22"}
_BT709 = 1  # FFmpeg's number for HDTV's primaries, transfer and matrix alike
_UNSTATED = 2
_WIDEST_SD_PX = 1024


class Film(NamedTuple):
    """`paint` makes the RGB frame for a time in seconds. `format` is one of VIDEO_FORMATS.

    With `footage`, it is also given that video's frame, fitted to `size_px`, which it must leave unchanged.
    `origin_s` is the footage's timestamp for the first sample of the sound.
    """

    format: str
    size_px: tuple[int, int]
    paint: Callable[[float, Image.Image | None], Image.Image]
    footage: PathLike | None = None
    origin_s: float = 0.0

    def encode(
        self, path: Path, blocks: Iterable[Floats], shape: Shape, encoding: Encoding, tags: Tags, samples: int
    ) -> None:
        """Write it with the sound in `blocks`, for as long as their `samples` last."""
        with (
            open_source(self.footage) if self.footage else nullcontext() as source,
            open_video_muxer(path, self.format, shape.sample_rate, tags) as output,
        ):
            fps = _frame_rate(source) if source else _USUAL_FPS
            picture = _add_picture(
                output, self.size_px, fps, _X264_FOR_FOOTAGE if source else _X264_FOR_STILL
            )
            sound = add_sound(output, shape, encoding)
            sound.disposition = av.stream.Disposition.default
            times_s = (float(number / fps) for number in range(math.ceil(fps * samples / shape.sample_rate)))
            images = map(self.paint, times_s, _footage(source, self, fps) if source else repeat(None))
            for packet in heapq.merge(
                _picture_packets(picture, images, fps),
                sound_packets(sound, blocks, encoding),
                key=packet_time_s,
            ):
                output.mux(packet)


def check_encoder(output: PathLike) -> None:
    """PyAV's wheels hold it, but a distribution may build FFmpeg without."""
    if _ENCODER not in av.codecs_available:
        raise FileError(f"{output}: this PyAV cannot encode H.264; install its wheel with pip")


def _add_picture(
    output: OutputContainer, size_px: tuple[int, int], fps: Fraction, options: dict[str, str]
) -> av.VideoStream:
    stream = output.add_stream(_ENCODER, fps, dict(options))
    assert isinstance(stream, av.VideoStream)
    encoder = stream.codec_context
    encoder.thread_type = "FRAME"  # so that it encodes while the next frame is painted
    encoder.width, encoder.height = size_px
    encoder.pix_fmt, encoder.color_range = "yuv420p", ColorRange.MPEG
    encoder.colorspace = encoder.color_primaries = encoder.color_trc = _BT709
    return stream


def _frame_rate(source: InputContainer) -> Fraction:
    """The footage's own rate, or a whole multiple or part of it, so that its motion stays even."""
    own = Fraction(moving_pictures(source)[0].guessed_rate or _USUAL_FPS).limit_denominator(1001)
    rates = (rate for factor in (1, 2, 3, 4) for rate in (own / factor, own * factor))
    return next((rate for rate in rates if _LOWEST_FPS <= rate <= _USUAL_FPS), _USUAL_FPS)


def _picture_packets(
    stream: av.VideoStream, images: Iterable[Image.Image], fps: Fraction
) -> Iterator["av.Packet[Any]"]:
    converter = VideoReformatter()
    for number, image in enumerate(images):
        rgb = av.VideoFrame(image.width, image.height, "rgb0")
        rgb.planes[0].update(image.tobytes("raw", "RGBX", rgb.planes[0].line_size))
        frame = converter.reformat(
            rgb, format="yuv420p", dst_colorspace=Colorspace.ITU709, dst_color_range=ColorRange.MPEG
        )
        frame.pts, frame.time_base = number, 1 / fps
        yield from stream.encode(frame)
    yield from stream.encode(None)


def _footage(source: InputContainer, film: Film, fps: Fraction) -> Iterator[Image.Image]:
    """Its picture at each tick of `fps`, without end: the first and the last frame are held."""
    stream, converter = moving_pictures(source)[0], VideoReformatter()
    frames = _decoded(source, stream, film.origin_s)
    shown, tick = next(frames, None), 0
    if shown is None:
        raise FileError(f"{film.footage}: its picture cannot be decoded; make the video from its sound alone")
    aspect = stream.sample_aspect_ratio or Fraction(1)
    for following in frames:
        due = round((following.time or 0) * fps)
        if due > tick:
            yield from repeat(_fitted(shown, aspect, film.size_px, converter), due - tick)
            tick = due
        shown = following
    yield from repeat(_fitted(shown, aspect, film.size_px, converter))


def _decoded(source: InputContainer, stream: av.VideoStream, origin_s: float) -> Iterator[av.VideoFrame]:
    if stream.codec_context is None:
        return
    for packet in retimed_packets(source, {stream.index: stream}, origin_s, math.inf):
        with suppress(av.FFmpegError):  # a damaged frame gives way to the one before it
            yield from stream.decode(packet)
    with suppress(av.FFmpegError):
        for frame in stream.decode(None):
            frame.time_base = stream.time_base or frame.time_base
            yield frame


def _fitted(
    frame: av.VideoFrame, pixel_aspect: Fraction, size_px: tuple[int, int], converter: VideoReformatter
) -> Image.Image:
    """Upright, whole and in its true shape, between black bars."""
    quarter_turns = round(frame.rotation / 90)
    room_px = size_px[::-1] if quarter_turns % 2 else size_px
    scale = min(room_px[0] / (frame.width * pixel_aspect), Fraction(room_px[1], frame.height))
    width_px, height_px = (max(1, round(scale * side)) for side in (frame.width * pixel_aspect, frame.height))
    if frame.colorspace == _UNSTATED and frame.width > _WIDEST_SD_PX:  # as players assume
        frame.colorspace = _BT709
    plane = converter.reformat(frame, width_px, height_px, "rgb0").planes[0]
    image = Image.frombytes("RGB", (width_px, height_px), bytes(plane), "raw", "RGBX", plane.line_size)
    if quarter_turns:
        image = image.rotate(90 * quarter_turns, expand=True)
    if image.size == size_px:
        return image
    screen = Image.new("RGB", size_px)
    screen.paste(image, ((screen.width - image.width) // 2, (screen.height - image.height) // 2))
    return screen
