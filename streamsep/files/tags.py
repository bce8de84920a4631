"""What a file says about its song, and reading that from any format."""

from dataclasses import dataclass, field

import av

from streamsep.errors import FileError
from streamsep.files.atomic import PathLike
from streamsep.files.containers import open_container, open_local

# Those that stay true of a stem. Replay gain, gapless data and the encoder's name would not.
TAG_NAMES = (
    *("title", "artist", "album", "album_artist", "composer", "genre"),
    *("date", "track", "disc", "copyright", "comment", "lyrics"),
)
_SYNONYMS = {
    "albumartist": "album_artist",
    "unsyncedlyrics": "lyrics",
    "unsynced lyrics": "lyrics",
    "uslt": "lyrics",
    "wm/lyrics": "lyrics",
    "wm/year": "date",
    "year": "date",
}


@dataclass(frozen=True)
class Tags:
    """`text` has keys from TAG_NAMES. `cover` is an image file's content.

    `maker` is written as the "encoded by" tag. It describes one file, so `read_tags` leaves it empty.
    """

    text: dict[str, str] = field(default_factory=dict)
    cover: bytes | None = None
    maker: str = ""


def read_tags(path: PathLike) -> Tags:
    found, cover = _read_all(path)
    return Tags({name: found[name] for name in TAG_NAMES if name in found}, cover)


def read_maker(path: PathLike) -> str:
    return _read_all(path)[0].get("encoded_by", "")


def _read_all(path: PathLike) -> tuple[dict[str, str], bytes | None]:
    with open_local(path) as file:
        try:
            with open_container(file, str(path)) as container:
                # Ogg keeps the song's tags on the stream. Elsewhere a stream's title names a track: "Stereo".
                is_ogg = container.format.name == "ogg" and container.streams.audio
                metadata = container.streams.audio[0].metadata if is_ogg else container.metadata
                texts = {_usual_name(name): _decoded(text) for name, text in metadata.items() if text}
                return texts, _cover(container)
        except FileError:
            return {}, None  # rare forms of WAV can be read, though not by FFmpeg


def _usual_name(name: str) -> str:
    name = name.lower()
    # ID3 lyrics come with their description and language, as in "lyrics-eng".
    return "lyrics" if name.startswith("lyrics-") else _SYNONYMS.get(name, name)


def _decoded(text: str) -> str:
    """ID3v1 and RIFF INFO name no encoding. What is not UTF-8 is taken as the Windows one for the West."""
    octets = text.encode(errors="surrogateescape")
    try:
        return octets.decode()
    except UnicodeDecodeError:
        return octets.decode("cp1252", errors="replace")


def _cover(container: av.container.InputContainer) -> bytes | None:
    pictures = [s for s in container.streams.video if s.disposition & av.stream.Disposition.attached_pic]
    if not pictures:
        return None
    front = next((s for s in pictures if s.metadata.get("comment") == "Cover (front)"), pictures[0])
    try:
        return bytes(next(container.demux(front))) or None
    except av.FFmpegError:
        return None
