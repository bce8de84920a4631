"""The streams of a container: which sound track to take, and whether there is a picture."""

import av
from av.container import InputContainer
from av.stream import Disposition

from streamsep.errors import FileError


def choose_track(
    container: InputContainer, name: str, number: int | None
) -> tuple[av.AudioStream, list[str]]:
    """Sound track `number`, counting from 1, or else the default one, with a note if there was a choice."""
    streams = container.streams.audio
    if not streams:
        raise FileError(f"{name}: has no sound track")
    listing = ", ".join(f"{index} ({_describe(stream)})" for index, stream in enumerate(streams, 1))
    notes = []
    if number is None:
        number = next(
            (n for n, stream in enumerate(streams, 1) if stream.disposition & Disposition.default), 1
        )
        if len(streams) > 1:
            notes = [
                f"{name}: has the sound tracks {listing}; took {number}, and --audio-track takes another"
            ]
    elif number > len(streams):
        raise FileError(f"{name}: has no sound track {number}, only {listing}")
    if streams[number - 1].codec_context is None:
        raise FileError(f"{name}: its sound is in an unknown or protected format")
    return streams[number - 1], notes


def moving_pictures(container: InputContainer) -> list[av.VideoStream]:
    """FFmpeg counts a cover as video too."""
    return [stream for stream in container.streams.video if not stream.disposition & Disposition.attached_pic]


def _describe(stream: av.AudioStream) -> str:
    labels = {name.lower(): text for name, text in stream.metadata.items()}
    # MP4 has two places for a track's name, and writers fill the second with words of their own.
    handler = labels.get("handler_name", "")
    title = labels.get("title") or labels.get("name") or ("" if "handler" in handler.lower() else handler)
    layout = stream.codec_context.layout.name if stream.codec_context else "unknown format"
    words = (title and f'"{title}"', stream.language != "und" and stream.language, layout)
    return ", ".join(word for word in words if word)
