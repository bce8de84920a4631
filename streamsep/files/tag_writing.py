"""Tags in each output format's own form, written with mutagen."""

# mypy: disable-error-code="no-untyped-call"

import base64
import io
import re
from pathlib import Path

from mutagen import flac, id3, mp4, oggopus, oggvorbis

from streamsep.files.tags import Tags
from streamsep.files.wav_writing import chunk

# Each tag's name in ID3, MP4, Vorbis comments and RIFF INFO.
_NAMES = {
    "title": ("TIT2", "©nam", "TITLE", "INAM"),
    "artist": ("TPE1", "©ART", "ARTIST", "IART"),
    "album": ("TALB", "©alb", "ALBUM", "IPRD"),
    "album_artist": ("TPE2", "aART", "ALBUMARTIST", ""),
    "composer": ("TCOM", "©wrt", "COMPOSER", ""),
    "genre": ("TCON", "©gen", "GENRE", "IGNR"),
    "date": ("TDRC", "©day", "DATE", "ICRD"),
    "track": ("TRCK", "trkn", "TRACKNUMBER", "IPRT"),
    "disc": ("TPOS", "disk", "DISCNUMBER", ""),
    "copyright": ("TCOP", "cprt", "COPYRIGHT", "ICOP"),
    "comment": ("COMM", "©cmt", "COMMENT", "ICMT"),
    "lyrics": ("USLT", "©lyr", "LYRICS", ""),
    "maker": ("TENC", "----:com.apple.iTunes:encoded_by", "ENCODED_BY", "ITCH"),
}
_ID3, _MP4, _VORBIS, _INFO = range(4)
_IMAGE_TYPES = {b"\x89PNG": "image/png", b"GIF8": "image/gif", b"RIFF": "image/webp", b"BM": "image/bmp"}
_LARGEST_FLAC_COVER_BYTES = 2**24 - 1024  # a metadata block's length has 24 bits


def add_tags(path: Path, format: str, tags: Tags) -> None:
    """Tag a finished file of any format but WAV."""
    if format == "mp3":
        _id3(tags).save(path, v2_version=3)
    elif format == "m4a":
        _tag_mp4(path, tags)
    else:
        _tag_xiph(path, format, tags)


def wav_chunks(tags: Tags) -> tuple[bytes, bytes]:
    """The chunks for before and after a WAV's samples: INFO, and ID3, which holds lyrics and a cover too."""
    fields = b"".join(
        chunk(name.encode(), text.encode() + b"\0") for name, text in _named(tags, _INFO).items()
    )
    info = chunk(b"LIST", b"INFO" + fields) if fields else b""
    if not (tags.text or tags.cover):
        return info, b""
    buffer = io.BytesIO()
    _id3(tags).save(buffer, v2_version=3, padding=lambda _: 0)
    return info, chunk(b"id3 ", buffer.getvalue())


def _named(tags: Tags, scheme: int) -> dict[str, str]:
    texts = tags.text | {"maker": tags.maker}
    return {names[scheme]: texts[tag] for tag, names in _NAMES.items() if texts.get(tag) and names[scheme]}


def _image_type(image: bytes) -> str:
    return next((kind for magic, kind in _IMAGE_TYPES.items() if image.startswith(magic)), "image/jpeg")


def _id3(tags: Tags) -> id3.ID3:
    frames = id3.ID3()
    for name, text in _named(tags, _ID3).items():
        language = {"lang": "XXX"} if name in ("COMM", "USLT") else {}
        frames.add(id3.Frames[name](encoding=id3.Encoding.UTF16, text=text, **language))
    if tags.cover:
        kind = id3.PictureType.COVER_FRONT
        frames.add(id3.APIC(id3.Encoding.LATIN1, _image_type(tags.cover), kind, "", tags.cover))
    frames.update_to_v23()  # the version that car stereos and Windows read
    return frames


def _tag_mp4(path: Path, tags: Tags) -> None:
    file = mp4.MP4(path)
    for name, text in _named(tags, _MP4).items():
        if name in ("trkn", "disk"):
            if position := re.fullmatch(r"(\d{1,4})(?:/(\d{1,4}))?", text.strip()):
                file[name] = [(int(position[1]), int(position[2] or 0))]
        else:
            file[name] = [text.encode() if name.startswith("----") else text]
    if tags.cover:
        is_png = _image_type(tags.cover) == "image/png"
        file["covr"] = [
            mp4.MP4Cover(tags.cover, mp4.MP4Cover.FORMAT_PNG if is_png else mp4.MP4Cover.FORMAT_JPEG)
        ]
    file.save()


def _tag_xiph(path: Path, format: str, tags: Tags) -> None:
    file = {"flac": flac.FLAC, "ogg": oggvorbis.OggVorbis, "opus": oggopus.OggOpus}[format](path)
    file.update(_named(tags, _VORBIS))
    if tags.cover:
        picture = flac.Picture()
        picture.data, picture.mime = tags.cover, _image_type(tags.cover)
        picture.type = id3.PictureType.COVER_FRONT
        if not isinstance(file, flac.FLAC):
            file["METADATA_BLOCK_PICTURE"] = base64.b64encode(picture.write()).decode()
        elif len(tags.cover) <= _LARGEST_FLAC_COVER_BYTES:
            file.add_picture(picture)
    file.save()
