"""What each format can hold, and the encoding of a stream of blocks into it."""

import io
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import NamedTuple

import av
import numpy as np
from av.container import OutputContainer

from streamsep.audio import Floats
from streamsep.files.formats import Encoding
from streamsep.files.layouts import mask_of_layout
from streamsep.files.wav_writing import to_integers

# FFmpeg's muxer and encoder, and the default bit rate of a channel in kbit/s.
_FFMPEG_CODECS = {
    "flac": ("flac", "flac", 0),
    "mp3": ("mp3", "libmp3lame", 128),
    "m4a": ("ipod", "aac", 128),
    "opus": ("opus", "libopus", 80),
}
_HIGHEST_CHANNEL_KBPS = {"opus": 256}
_HIGHEST_VORBIS_RATE_HZ = 192_000  # libvorbis crashes above 200 kHz
_MOST_FLAC_CHANNELS = 8

# The layouts that Vorbis and Opus define. Vorbis orders the speakers differently from WAV.
_VORBIS_ORDERS = {
    "mono": [0],
    "stereo": [0, 1],
    "3.0": [0, 2, 1],
    "quad": [0, 1, 2, 3],
    "5.0": [0, 2, 1, 3, 4],
    "5.1": [0, 2, 1, 4, 5, 3],
    "6.1": [0, 2, 1, 5, 6, 4, 3],
    "7.1": [0, 2, 1, 6, 7, 4, 5, 3],
}
_LOSSY_LAYOUTS = {
    "mp3": ("mono", "stereo"),
    "m4a": ("mono", "stereo", "3.0", "4.0", "5.0", "5.1", "7.1"),
    "ogg": tuple(_VORBIS_ORDERS),
    "opus": tuple(_VORBIS_ORDERS),
}
# The nominal stereo bit rates of the Vorbis qualities 0 to 10.
_VORBIS_QUALITY_KBPS = (64, 80, 96, 112, 128, 160, 192, 224, 256, 320, 500)
_DEFAULT_VORBIS_QUALITY = 6


class Shape(NamedTuple):
    sample_rate: int
    channels: int
    layout: str


def storable_shape(shape: Shape, format: str) -> Shape:
    """The nearest shape that `format` can hold: stereo, if it lacks the layout."""
    if format == "wav" or (format == "flac" and shape.channels <= _MOST_FLAC_CHANNELS):
        return shape
    if format == "flac":
        return Shape(shape.sample_rate, 2, "stereo")
    layouts = _LOSSY_LAYOUTS[format]
    if mask_of_layout(shape.layout):
        # Lossy formats have one pair of surround speakers, whether they stand at the side or behind.
        layout = shape.layout.removesuffix("(side)")
    else:
        layout = next((n for n in layouts if av.AudioLayout(n).nb_channels == shape.channels), shape.layout)
    if layout not in layouts:
        return storable_shape(Shape(shape.sample_rate, 2, "stereo"), format)
    if format == "ogg":
        return Shape(min(shape.sample_rate, _HIGHEST_VORBIS_RATE_HZ), shape.channels, layout)
    rates = [48_000] if format == "opus" else av.Codec(_FFMPEG_CODECS[format][1], "w").audio_rates or []
    rate = min((rate for rate in rates if rate >= shape.sample_rate), default=max(rates))
    return Shape(rate, shape.channels, layout)


def encode(path: Path, blocks: Iterable[Floats], shape: Shape, encoding: Encoding) -> None:
    """Write any format but WAV. `shape` comes from `storable_shape`."""
    if encoding.format == "ogg":
        _encode_vorbis(path, blocks, shape, encoding.bit_rate_kbps)
    else:
        _encode_with_ffmpeg(path, blocks, shape, encoding)


def _encode_with_ffmpeg(path: Path, blocks: Iterable[Floats], shape: Shape, encoding: Encoding) -> None:
    with open_muxer(path, _FFMPEG_CODECS[encoding.format][0], shape.sample_rate) as container:
        stream = add_sound(container, shape, encoding)
        for packet in sound_packets(stream, blocks, encoding):
            container.mux(packet)


@contextmanager
def open_muxer(path: Path, muxer: str, sample_rate: int) -> Iterator[OutputContainer]:
    options = {"fflags": "+bitexact"}  # leaves out random serial numbers
    if muxer in ("ipod", "mp4"):  # whose length is exact only if its clock counts samples
        options["movie_timescale"] = str(sample_rate)
    with path.open("wb") as file, av.open(file, "w", muxer, container_options=options) as container:
        try:
            yield container
        except OSError:
            with suppress(OSError, av.FFmpegError):  # on a full disk this fails too, and names no cause
                container.close()
            raise


def add_sound(container: OutputContainer, shape: Shape, encoding: Encoding) -> av.AudioStream:
    _, codec, channel_kbps = _FFMPEG_CODECS[encoding.format]
    layout = shape.layout if mask_of_layout(shape.layout) else f"{shape.channels}c"
    stream = container.add_stream(codec, shape.sample_rate, layout=layout)
    assert isinstance(stream, av.AudioStream)
    encoder = stream.codec_context
    if encoding.bit_depth:
        encoder.format = av.AudioFormat("s16" if encoding.bit_depth == 16 else "s32")
    else:
        kbps = encoding.bit_rate_kbps or channel_kbps * shape.channels
        encoder.bit_rate = 1000 * min(kbps, _HIGHEST_CHANNEL_KBPS.get(encoding.format, kbps) * shape.channels)
    if codec == "libopus" and shape.channels > 2:
        encoder.options = {"mapping_family": "1"}  # without it, 5.0 and 6.1 come out in the wrong order
    return stream


def sound_packets(
    stream: av.AudioStream, blocks: Iterable[Floats], encoding: Encoding, position: int = 0
) -> Iterator["av.Packet[av.AudioStream]"]:
    """Encode `blocks`, whose first sample is due `position` samples into the file."""
    layout, sample_rate = stream.codec_context.layout.name, stream.codec_context.sample_rate
    for block in blocks:
        samples, kind = (
            (to_integers(block, encoding.bit_depth), "s32") if encoding.bit_depth else (block.T, "flt")
        )
        frame = av.AudioFrame.from_ndarray(np.ascontiguousarray(samples).reshape(1, -1), kind, layout)
        frame.sample_rate, frame.pts = sample_rate, position
        position += frame.samples
        yield from stream.encode(frame)
    yield from stream.encode(None)


def _encode_vorbis(path: Path, blocks: Iterable[Floats], shape: Shape, bit_rate_kbps: int | None) -> None:
    import soundfile  # PyAV's wheels come without libvorbis

    quality: float = _DEFAULT_VORBIS_QUALITY
    if bit_rate_kbps:
        quality = float(np.interp(2 * bit_rate_kbps / shape.channels, _VORBIS_QUALITY_KBPS, range(11)))
    # libsndfile passes over failed writes, so it writes to memory, and the file is written from here.
    pages = io.BytesIO()

    def drain() -> bytes:
        written = pages.getvalue()
        pages.truncate(pages.seek(0))
        return written

    with path.open("wb") as file:
        with soundfile.SoundFile(
            pages,
            "w",
            shape.sample_rate,
            shape.channels,
            "VORBIS",
            format="OGG",
            compression_level=1 - quality / 10,
        ) as encoder:
            for block in blocks:
                encoder.write(block[_VORBIS_ORDERS[shape.layout]].T)
                file.write(drain())
        file.write(drain())
