"""A video with new sound. Its picture, subtitles and chapters are copied, not encoded again."""

import heapq
import io
import math
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from fractions import Fraction
from pathlib import Path
from typing import Any, NamedTuple

import av
from av.container import InputContainer, OutputContainer
from av.stream import Stream

from streamsep.audio import Floats
from streamsep.errors import FileError
from streamsep.files.atomic import PathLike
from streamsep.files.clock import longest_gap_s, may_restart
from streamsep.files.containers import open_container, open_local
from streamsep.files.encoders import Shape, add_sound, open_muxer, sound_packets
from streamsep.files.formats import Encoding
from streamsep.files.tag_writing import add_tags, matroska_tags
from streamsep.files.tags import Tags
from streamsep.files.tracks import moving_pictures

_MUXERS = {"mp4": "mp4", "mkv": "matroska"}
_SOUND_ALONE = "write the sound alone, as .m4a or .mp3"
_ROUNDING_S = 0.02


class Picture(NamedTuple):
    """What to put with a sound: that of `source`, in a file of `format`, which is one of VIDEO_FORMATS.

    `origin_s` is the source's timestamp for the first sample. With `duration_s`, the picture ends there too.
    """

    source: PathLike
    format: str
    origin_s: float
    duration_s: float | None = None


def has_picture(path: PathLike) -> bool:
    try:
        with open_source(path) as source:
            return bool(moving_pictures(source))
    except FileError:
        return False


def check_picture(picture: Picture) -> list[str]:
    """Before any work, raise FileError if the picture cannot be copied. Return notes on what else cannot."""
    if not has_picture(picture.source):
        advice = f"add --lyrics for a karaoke video, or {_SOUND_ALONE}"
        raise FileError(f"{picture.source}: has no picture for an {picture.format}; {advice}")
    with open_source(picture.source) as source:
        for stream in moving_pictures(source):
            if not _fits(stream, picture.format):
                advice = "write .mkv instead" if _fits(stream, "mkv") else _SOUND_ALONE
                raise FileError(f"{picture.source}: {picture.format} cannot hold its picture; {advice}")
        lost = sum(not _fits(stream, picture.format) for stream in source.streams.subtitles)
    return [f"left out {lost} subtitle track(s) that {picture.format} cannot hold"] if lost else []


def encode_video(
    path: Path, blocks: Iterable[Floats], shape: Shape, encoding: Encoding, tags: Tags, picture: Picture
) -> None:
    with (
        open_source(picture.source) as source,
        open_video_muxer(path, picture.format, shape.sample_rate, tags) as output,
    ):
        zero_s = min((source.start_time or 0) / av.time_base, picture.origin_s)
        end_s = picture.origin_s - zero_s + (picture.duration_s or math.inf)
        copies = {stream.index: _add_copy(output, stream) for stream in moving_pictures(source)}
        sound = add_sound(output, shape, encoding)
        sound.disposition = av.stream.Disposition.default
        for stream in source.streams.subtitles:
            if _fits(stream, picture.format):
                copies[stream.index] = _add_copy(output, stream)
        output.set_chapters(_chapters(source, zero_s, end_s))
        if picture.format == "mkv":
            for font in source.streams.attachments:
                output.add_stream_from_template(font)
        first_sample = round((picture.origin_s - zero_s) * shape.sample_rate)
        # In the order of their times, so that the muxer need not hold either in memory.
        for packet in heapq.merge(
            retimed_packets(source, copies, zero_s, end_s),
            sound_packets(sound, blocks, encoding, first_sample),
            key=packet_time_s,
        ):
            try:
                output.mux(packet)
            except (av.error.ArgumentError, av.error.InvalidDataError, av.error.PatchWelcomeError):
                raise FileError(
                    f"{picture.source}: its picture is too damaged to copy; {_SOUND_ALONE}"
                ) from None


@contextmanager
def open_video_muxer(path: Path, format: str, sample_rate: int, tags: Tags) -> Iterator[OutputContainer]:
    with open_muxer(path, _MUXERS[format], sample_rate) as output:
        if format == "mkv":
            output.metadata.update(matroska_tags(tags))
        yield output
    if format == "mp4":
        add_tags(path, "m4a", tags)


@contextmanager
def open_source(path: PathLike) -> Iterator[InputContainer]:
    """With the timestamps that AVI and MPEG leave out filled in."""
    with open_local(path) as file, open_container(file, str(path), fflags="+genpts") as container:
        yield container


def _fits(stream: Stream, format: str) -> bool:
    """Only writing a header tells: the muxers' own lists of codecs are wrong both ways."""
    try:
        with av.open(io.BytesIO(), "w", _MUXERS[format]) as trial:
            _add_copy(trial, stream)
            trial.start_encoding()
    except (av.FFmpegError, ValueError):
        return False
    return True


def _add_copy(output: OutputContainer, stream: Stream) -> Stream:
    copy = output.add_stream_from_template(stream, opaque=True)
    copy.metadata.update(
        {name: text for name, text in stream.metadata.items() if name in ("language", "title")}
    )
    copy.disposition = stream.disposition
    if (
        output.format.name == "mp4"
        and isinstance(stream, av.VideoStream)
        and stream.codec_context.name == "hevc"
    ):
        copy.codec_context.codec_tag = "hvc1"  # Apple's players refuse the muxer's own choice
    return copy


def _chapters(source: InputContainer, zero_s: float, end_s: float) -> list[Any]:
    chapters = []
    for chapter in source.chapters():
        tick_s = chapter["time_base"] or Fraction(1)
        start, end = (max(0, ticks - round(zero_s / tick_s)) for ticks in (chapter["start"], chapter["end"]))
        if start * tick_s < end_s:
            chapters.append(chapter | {"start": start, "end": round(min(end, end_s / tick_s))})
    return chapters


def retimed_packets(
    source: InputContainer, copies: dict[int, Stream], zero_s: float, end_s: float
) -> Iterator["av.Packet[Any]"]:
    """Timed from `zero_s`. Where a broadcast's clock restarts, they carry on, as its sound does."""
    main_picture, due_s = moving_pictures(source)[0].index, None
    last_dts: dict[int, int] = {}
    for packet in _readable_packets(source, copies):
        index = packet.stream.index
        if may_restart(source) and index == main_picture and packet.dts is not None:
            time_s = packet_time_s(packet)
            if due_s is not None and not -_ROUNDING_S <= time_s - due_s <= longest_gap_s(source):
                zero_s += time_s - due_s
            due_s = time_s + float((packet.duration or 1) * packet.time_base)
        shift = round(zero_s / packet.time_base)
        if packet.pts is not None:
            packet.pts -= shift
        if packet.dts is not None:
            # Recorders repeat timestamps, which players forgive and muxers do not.
            dts = packet.dts - shift
            packet.dts = last_dts[index] = max(dts, last_dts.get(index, dts - 1) + 1)
            packet.pts = packet.dts if packet.pts is None else max(packet.pts, packet.dts)
        if packet_time_s(packet) < end_s:
            packet.stream = copies[index]
            yield packet


def _readable_packets(source: InputContainer, indices: Iterable[int]) -> Iterator["av.Packet[Any]"]:
    with suppress(av.FFmpegError):  # the file is cut off, which reading its sound has reported
        for packet in source.demux([source.streams[index] for index in indices]):
            if packet.size:
                yield packet
            elif packet.dts is None:  # the end; past it, PyAV fails on streams that began mid-file
                return


def packet_time_s(packet: "av.Packet[Any]") -> float:
    return float(((packet.pts or 0) if packet.dts is None else packet.dts) * packet.time_base)
