"""What a file says about its song, and reading that from any format.

FFmpeg finds the tags of every container, but only one value of each, so mutagen overrules it where it can.
"""

# mypy: disable-error-code="no-untyped-call"

import io
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field
from typing import Any

import av
import mutagen
from av.container import InputContainer
from mutagen import aiff, apev2, asf, dsf, flac, id3, mp4, oggflac, oggopus, oggvorbis, wave

from streamsep.errors import FileError
from streamsep.files.atomic import PathLike
from streamsep.files.containers import open_container, open_local
from streamsep.files.tag_names import NAMES, SONG_NAMES, TOTALS

_OGG_KINDS = (oggvorbis.OggVorbis, oggopus.OggOpus, oggflac.OggFLAC)
# By FFmpeg's name for the container: mutagen itself would go by the extension.
_MUTAGEN_READERS: dict[str, Callable[[io.BufferedReader], Any]] = {
    **dict.fromkeys(("mp3", "aac", "tta"), lambda file: id3.ID3(file, load_v1=False)),
    **dict.fromkeys(("ape", "wv", "mpc", "mpc8", "tak"), apev2.APEv2),
    "aiff": lambda file: aiff.AIFF(file).tags,
    "asf": lambda file: asf.ASF(file).tags,
    "dsf": lambda file: dsf.DSF(file).tags,
    "flac": lambda file: flac.FLAC(file).tags,
    "mov": lambda file: mp4.MP4(file).tags,
    "ogg": lambda file: getattr(mutagen.File(file, options=_OGG_KINDS), "tags", None),
    "wav": lambda file: wave.WAVE(file).tags,
}
_SINGLE_VALUED = ("date", "track", "disc", "bpm", "key", "compilation", "lyrics", "maker")
_SYLT_IN_MPEG_FRAMES, _SYLT_KINDS_OF_WORDS = 1, (0, 1, 2)  # other, lyrics and transcription; not chords

_Found = dict[str, list[str]]  # by a scheme's own names, in lower case


@dataclass(frozen=True)
class Tags:
    """`fields` has keys from SONG_NAMES, and a tuple where there are several values, as for a duet's artists.

    `cover` is an image file's content. `maker` is written as the "encoded by" tag; it describes one file, so
    `read_tags` leaves it empty. `timed_lyrics` holds ID3's SYLT, as (start_s, text).
    """

    fields: Mapping[str, str | tuple[str, ...]] = field(default_factory=dict)
    cover: bytes | None = None
    maker: str = ""
    timed_lyrics: tuple[tuple[float, str], ...] = ()

    @property
    def text(self) -> dict[str, str]:
        """Each field as one string."""
        return {
            name: text if isinstance(text, str) else "; ".join(text) for name, text in self.fields.items()
        }


def read_tags(path: PathLike) -> Tags:
    tags = _read_all(path)
    return Tags(tags.fields, tags.cover, timed_lyrics=tags.timed_lyrics)


def read_maker(path: PathLike) -> str:
    return _read_all(path).maker


def _read_all(path: PathLike) -> Tags:
    with open_local(path) as file:
        try:
            with open_container(file, str(path)) as container:
                kind, found, cover = (
                    container.format.name.split(",")[0],
                    _by_ffmpeg(container),
                    _cover(container),
                )
                rates = [
                    stream.codec_context.rate for stream in container.streams.audio if stream.codec_context
                ]
        except FileError:
            return Tags()  # rare forms of WAV can be read, though not by FFmpeg
        native = _native_tags(file, kind)
    values = _by_our_names(found) | _by_our_names(_by_mutagen(native))
    fields = {
        name: each[0] if len(each) == 1 else each for name, each in values.items() if name in SONG_NAMES
    }
    timed_lyrics = _timed_lyrics(native, rates[0]) if isinstance(native, id3.ID3) and any(rates[:1]) else ()
    return Tags(fields, cover, values.get("maker", ("",))[0], timed_lyrics)


def _by_our_names(found: _Found) -> dict[str, tuple[str, ...]]:
    def first_of(names: Iterable[str]) -> tuple[str, ...]:
        candidates = (tuple(dict.fromkeys(filter(None, found.get(name.lower(), ())))) for name in names)
        return next(filter(None, candidates), ())

    values = {}
    for name, names in NAMES.items():
        if texts := first_of((names.id3, names.mp4, names.vorbis, name, *names.others)):
            values[name] = texts[:1] if name in _SINGLE_VALUED else texts
    for name, total_names in TOTALS.items():
        if name in values and "/" not in values[name][0] and (total := first_of(total_names)):
            values[name] = (f"{values[name][0]}/{total[0]}",)
    return values


def _by_ffmpeg(container: InputContainer) -> _Found:
    # Ogg keeps the song's tags on the stream. Elsewhere a stream's title names a track: "Stereo".
    is_ogg = container.format.name == "ogg" and container.streams.audio
    metadata = container.streams.audio[0].metadata if is_ogg else container.metadata
    # ID3 lyrics come with their description and language, as in "lyrics-eng".
    return {
        "lyrics" if name.lower().startswith("lyrics-") else name.lower(): [_decoded(text)]
        for name, text in metadata.items()
    }


def _decoded(text: str) -> str:
    """ID3v1 and RIFF INFO name no encoding. What is not UTF-8 is taken as the Windows one for the West."""
    octets = text.encode(errors="surrogateescape")
    try:
        return octets.decode()
    except UnicodeDecodeError:
        return octets.decode("cp1252", errors="replace")


def _cover(container: InputContainer) -> bytes | None:
    pictures = [s for s in container.streams.video if s.disposition & av.stream.Disposition.attached_pic]
    if not pictures:
        return None
    front = next((s for s in pictures if s.metadata.get("comment") == "Cover (front)"), pictures[0])
    try:
        return bytes(next(container.demux(front))) or None
    except av.FFmpegError:
        return None


def _native_tags(file: io.BufferedReader, kind: str) -> Any:
    file.seek(0)
    try:
        return _MUTAGEN_READERS[kind](file) if kind in _MUTAGEN_READERS else None
    except Exception:  # damaged tags raise more than MutagenError, and must not cost the song
        return None


def _by_mutagen(tags: Any) -> _Found:
    if not isinstance(tags, id3.ID3):
        return {name.lower(): _texts(value) for name, value in (tags.items() if tags else ())}
    found: _Found = {}
    for frame in tags.values():
        if isinstance(frame, id3.USLT):
            found.setdefault("uslt", []).append(frame.text)  # type: ignore[attr-defined]
        elif isinstance(frame, id3.TextFrame):
            # Programs keep their own data in described comments, such as "iTunNORM".
            name = getattr(frame, "desc", "") or frame.FrameID
            found.setdefault(name.lower(), []).extend(map(str, frame))
    return found


def _texts(value: Any) -> list[str]:
    """From the values of Vorbis comments, MP4, ASF and APEv2."""
    if isinstance(value, list | apev2.APETextValue):
        return [text for each in value for text in _texts(each)]
    if hasattr(value, "value"):  # ASF wraps each in a class of its type
        return _texts(value.value)
    if isinstance(value, mp4.MP4FreeForm):
        return [value.decode(errors="replace")]
    if isinstance(value, tuple):  # MP4's track or disc, with its total; it writes 0 for what is unknown
        return ["/".join(str(number) for number in value if number)] if value[0] else []
    if isinstance(value, int):
        return [str(int(value))] if value else []
    return [value] if isinstance(value, str) else []


def _timed_lyrics(tags: id3.ID3, sample_rate: int) -> tuple[tuple[float, str], ...]:
    frame = next((each for each in tags.getall("SYLT") if each.type in _SYLT_KINDS_OF_WORDS), None)
    if frame is None:
        return ()
    mpeg_frames_per_s = sample_rate / (1152 if sample_rate >= 32_000 else 576)
    ticks_per_s = mpeg_frames_per_s if frame.format == _SYLT_IN_MPEG_FRAMES else 1000
    return tuple((ticks / ticks_per_s, text) for text, ticks in frame.text)
