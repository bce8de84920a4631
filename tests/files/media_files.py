"""Makes the files that the tests read, with encoders other than streamsep's."""

import io
import sys
import time
from fractions import Fraction

import av
import numpy as np
import soundfile
from PIL import Image

from streamsep.files.reading import open_audio

RATE = 44100
PROGRAM = [sys.executable, "-m", "streamsep"]


def music(seconds, channels=2, rate=RATE, seed=0):
    """Gliding tones, which never repeat and so show any shift. Each channel has its own."""
    time_s = np.arange(round(seconds * rate)) / rate
    starts_hz = np.random.default_rng(seed).uniform(200, 900, (channels, 3, 1))
    return (0.15 * np.sin(2 * np.pi * starts_hz * time_s * (1 + 0.05 * time_s)).sum(axis=1)).astype(
        np.float32
    )


def save(path, audio, rate=RATE, subtype="FLOAT", **options):
    path.parent.mkdir(parents=True, exist_ok=True)
    with path.open("wb") as file:
        soundfile.write(file, audio.T, rate, subtype, **{"format": "WAV"} | options)
    return path


def small_song(path, seed=0, seconds=0.3):
    return save(path, music(seconds, 1, 8000, seed), 8000)


def load(path):
    return soundfile.read(path, dtype="float32", always_2d=True)[0].T


def encode(path, audio, muxer, codec, rate=RATE, layout="stereo", video=False, tags=None, **options):
    with av.open(str(path), "w", muxer, container_options=options) as container:
        container.metadata.update(tags or {})
        sound = container.add_stream(codec, rate, layout=layout, bit_rate=192_000) if codec else None
        if video:
            picture = container.add_stream("mpeg4", 5, width=32, height=32)
            for _ in range(3):
                container.mux(
                    picture.encode(av.VideoFrame.from_ndarray(np.zeros((32, 32, 3), np.uint8), "rgb24"))
                )
            container.mux(picture.encode(None))
        if sound:
            frame = av.AudioFrame.from_ndarray(np.ascontiguousarray(audio.T).reshape(1, -1), "flt", layout)
            frame.sample_rate, frame.pts = rate, 0
            container.mux(sound.encode(frame) + sound.encode(None))
    return path


def film(path, *tracks, codec="flac", rate=8000, picture="libx264", seconds=4, start_s=0, default=0):
    """A video at ten frames a second. Each track is {start_s: mono audio}; the extension names the muxer."""
    path.parent.mkdir(parents=True, exist_ok=True)
    with av.open(str(path), "w") as container:
        packets = []
        if picture:
            video = container.add_stream(picture, 10, width=32, height=32)
        sounds = [container.add_stream(codec, rate, layout="mono") for _ in tracks]
        for number, sound in enumerate(sounds):
            sound.metadata["title"] = f"Take {number + 1}"
            sound.disposition = (
                av.stream.Disposition.default if number == default else av.stream.Disposition(0)
            )
        container.start_encoding()
        if picture:
            for index in range(10 * seconds):
                frame = av.VideoFrame.from_ndarray(np.full((32, 32, 3), 5 * index % 256, np.uint8), "rgb24")
                frame.pts, frame.time_base = 10 * start_s + index, Fraction(1, 10)
                packets += video.encode(frame)
            packets += video.encode(None)
        for sound, track in zip(sounds, tracks, strict=True):
            packets += _timed_packets(sound, {start_s + at_s: audio for at_s, audio in track.items()}, rate)
        container.mux(sorted(packets, key=lambda packet: packet.dts * packet.time_base))
    return path


def _timed_packets(sound, track, rate):
    """Encoded in one piece, and then moved apart. Pieces should be whole frames long."""
    frame = av.AudioFrame.from_ndarray(np.hstack(list(track.values())), "flt", "mono")
    frame.sample_rate, frame.pts = rate, 0
    packets = sound.encode(frame) + sound.encode(None)
    joins = np.cumsum([0, *(audio.shape[1] for audio in track.values())])[:-1]
    for packet in packets:
        piece = max(0, np.searchsorted(joins, packet.pts, "right") - 1)
        packet.pts = packet.dts = packet.pts + round(list(track)[piece] * rate) - int(joins[piece])
    return packets


def notes_on(path, **options):
    with open_audio(path, **options) as reader:
        for _ in reader.blocks():
            pass
        return reader.notes


def cover(format="png", side=16):
    buffer = io.BytesIO()
    Image.fromarray(np.random.default_rng(0).integers(0, 256, (side, side, 3), np.uint8)).save(buffer, format)
    return buffer.getvalue()


def cut(path, fraction):
    path.write_bytes(path.read_bytes()[: int(fraction * path.stat().st_size)])
    return path


def snr_db(true, estimate):
    return 10 * np.log10(np.sum(true**2) / max(np.sum((true - estimate) ** 2), 1e-20))


def files_in(folder):
    """Every file, hidden ones too, relative to `folder`."""
    return sorted(path.relative_to(folder).as_posix() for path in folder.rglob("*") if path.is_file())


def wait_until(condition, timeout_s=180):
    deadline = time.monotonic() + timeout_s
    while not (result := condition()):
        assert time.monotonic() < deadline, "timed out"
        time.sleep(0.005)
    return result
