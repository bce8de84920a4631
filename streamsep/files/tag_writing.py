"""Tags in each output format's own form, written with mutagen."""

# mypy: disable-error-code="no-untyped-call"

import base64
import io
import re
from pathlib import Path

from mutagen import flac, id3, mp4, oggopus, oggvorbis

from streamsep.files.tag_names import NAMES, TOTALS
from streamsep.files.tags import Tags
from streamsep.files.wav_writing import chunk

_IMAGE_TYPES = {b"\x89PNG": "image/png", b"GIF8": "image/gif", b"RIFF": "image/webp", b"BM": "image/bmp"}
_SYLT_IN_MS, _SYLT_LYRICS = 2, 1
_LARGEST_FLAC_COVER_BYTES = 2**24 - 1024  # a metadata block's length has 24 bits


def add_tags(path: Path, format: str, tags: Tags) -> None:
    """Tag a finished file of any format but WAV."""
    if format == "mp3":
        _save_id3(path, tags)
    elif format == "m4a":
        _tag_mp4(path, tags)
    else:
        _tag_xiph(path, format, tags)


def wav_chunks(tags: Tags) -> tuple[bytes, bytes]:
    """The chunks for before and after a WAV's samples: INFO, and ID3, which holds lyrics and a cover too."""
    fields = b"".join(
        chunk(name.encode(), "; ".join(texts).encode() + b"\0")
        for name, texts in _named(tags, "riff").items()
    )
    info = chunk(b"LIST", b"INFO" + fields) if fields else b""
    if not (tags.fields or tags.cover or tags.timed_lyrics):
        return info, b""
    buffer = io.BytesIO()
    _save_id3(buffer, tags)
    return info, chunk(b"id3 ", buffer.getvalue())


def matroska_tags(tags: Tags) -> dict[str, str]:
    """For FFmpeg's muxer, which translates these names. mutagen does not write Matroska."""
    texts = tags.text | {"encoded_by": tags.maker}
    return {name: text for name, text in texts.items() if text}


def _named(tags: Tags, scheme: str) -> dict[str, list[str]]:
    """The values of each tag, under its name in `scheme`, which is a field of Names."""
    return {
        name: [texts] if isinstance(texts, str) else list(texts)
        for tag, texts in {**tags.fields, "maker": tags.maker}.items()
        if texts and (name := getattr(NAMES[tag], scheme))
    }


def _image_type(image: bytes) -> str:
    return next((kind for magic, kind in _IMAGE_TYPES.items() if image.startswith(magic)), "image/jpeg")


def _save_id3(target: Path | io.BytesIO, tags: Tags) -> None:
    frames = id3.ID3()
    named = _named(tags, "id3")
    for name, texts in named.items():
        text = texts[0] if name == "USLT" else texts
        language = {"lang": "XXX"} if name in ("COMM", "USLT") else {}
        frames.add(id3.Frames[name](encoding=id3.Encoding.UTF16, text=text, **language))
    if tags.cover:
        kind = id3.PictureType.COVER_FRONT
        frames.add(id3.APIC(id3.Encoding.LATIN1, _image_type(tags.cover), kind, "", tags.cover))
    if tags.timed_lyrics:
        entries = [(text, round(1000 * start_s)) for start_s, text in tags.timed_lyrics]
        frames.add(id3.SYLT(id3.Encoding.UTF16, "XXX", format=_SYLT_IN_MS, type=_SYLT_LYRICS, text=entries))
    # Car stereos read version 2.3 best, but only 2.4 can keep several values apart.
    version = 4 if any(len(texts) > 1 for texts in named.values()) else 3
    if version == 3:
        frames.update_to_v23()
    frames.save(target, v2_version=version, padding=None if isinstance(target, Path) else lambda _: 0)


def _tag_mp4(path: Path, tags: Tags) -> None:
    file = mp4.MP4(path)
    for name, texts in _named(tags, "mp4").items():
        if name in ("trkn", "disk"):
            if position := re.fullmatch(r"(\d{1,4})(?:/(\d{1,4}))?", texts[0].strip()):
                file[name] = [(int(position[1]), int(position[2] or 0))]
        elif name == "tmpo":  # a whole number
            if re.fullmatch(r"\d{1,4}(\.\d*)?", texts[0].strip()):
                file[name] = [round(float(texts[0]))]
        elif name == "cpil":
            file[name] = texts[0] != "0"
        else:
            file[name] = [text.encode() if name.startswith("----") else text for text in texts]
    if tags.cover:
        is_png = _image_type(tags.cover) == "image/png"
        file["covr"] = [
            mp4.MP4Cover(tags.cover, mp4.MP4Cover.FORMAT_PNG if is_png else mp4.MP4Cover.FORMAT_JPEG)
        ]
    file.save()


def _tag_xiph(path: Path, format: str, tags: Tags) -> None:
    file = {"flac": flac.FLAC, "ogg": oggvorbis.OggVorbis, "opus": oggopus.OggOpus}[format](path)
    file.update(_named(tags, "vorbis"))
    for tag, (total_name, _) in TOTALS.items():
        number, _, total = tags.text.get(tag, "").partition("/")
        if number and total:
            file.update({NAMES[tag].vorbis: number, total_name: total})
    if tags.cover:
        picture = flac.Picture()
        picture.data, picture.mime = tags.cover, _image_type(tags.cover)
        picture.type = id3.PictureType.COVER_FRONT
        if not isinstance(file, flac.FLAC):
            file["METADATA_BLOCK_PICTURE"] = base64.b64encode(picture.write()).decode()
        elif len(tags.cover) <= _LARGEST_FLAC_COVER_BYTES:
            file.add_picture(picture)
    file.save()
