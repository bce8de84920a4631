"""Songs with true stems, and estimates of them, as they lie in folders."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Self

import numpy as np

from streamsep.audio import Floats, Stems, silence_bad_samples
from streamsep.errors import FileError
from streamsep.files.reading import read_audio
from streamsep.jobs.finding import MEDIA_EXTENSIONS

# Lossy codecs pad their last frame, and some separators drop theirs.
_LENGTH_TOLERANCE_S = 0.25
_BAND_STEMS = ("bass", "drums", "other")


@dataclass(frozen=True)
class Song:
    """True stems, both (channels, samples)."""

    folder: Path
    sample_rate: int
    vocals: Floats
    accompaniment: Floats

    @property
    def mix(self) -> Floats:
        return self.vocals + self.accompaniment

    def with_voice_at(self, voice_db: float) -> Self:
        """The song with its accompaniment scaled, so that the voice's energy is `voice_db` above it."""
        voice, band = (np.linalg.norm(stem.astype(np.float64)) for stem in (self.vocals, self.accompaniment))
        if not (voice and band):
            raise FileError(f"{self.folder}: a stem is silent, so the voice cannot be set to {voice_db:g} dB")
        return replace(
            self, accompaniment=self.accompaniment * np.float32(voice / band / 10 ** (voice_db / 20))
        )


def find_song_folders(folder: Path) -> list[Path]:
    """`folder` if it holds a song, else the folders under it that do. A song has a file named vocals."""

    def walk(parent: Path) -> Iterator[Path]:
        if _stem_files(parent, "vocals") or _stem_files(parent, "accompaniment"):
            yield parent
            return
        for child in sorted(parent.iterdir()):
            is_loop = child.is_symlink() and parent.resolve().is_relative_to(child.resolve())
            if child.is_dir() and not child.name.startswith(".") and not is_loop:
                yield from walk(child)

    if not folder.is_dir():
        raise FileError(f"{folder}: is not a folder; name the folder that holds the true stems")
    if not (folders := list(walk(folder))):
        raise FileError(
            f"{folder}: holds no song; a song is a folder with, say, vocals.wav and accompaniment.wav"
        )
    return folders


def read_song(folder: Path) -> Song:
    """The backing is the file named accompaniment, or mixture less vocals, or bass, drums and other."""
    vocals_path = _required_stem_file(folder, "vocals")
    vocals, sample_rate = read_audio(vocals_path)
    if not vocals.size:
        raise FileError(f"{vocals_path}: holds no audio")
    vocals = silence_bad_samples(vocals)

    def stem(name: str) -> Floats:
        return _read_like(_required_stem_file(folder, name), vocals, sample_rate)

    if _stem_files(folder, "accompaniment"):
        accompaniment = stem("accompaniment")
    elif _stem_files(folder, "mixture"):
        accompaniment = stem("mixture") - vocals
    elif all(_stem_files(folder, name) for name in _BAND_STEMS):
        accompaniment = np.sum([stem(name) for name in _BAND_STEMS], axis=0)
    else:
        raise FileError(f"{folder}: needs a file named accompaniment or mixture, or bass, drums and other")
    return Song(folder, sample_rate, vocals, accompaniment)


def read_estimate(path: Path, song: Song) -> Stems:
    """Read a file of vocals, or a folder of stems. A missing accompaniment is the mix less the vocals."""
    if not path.exists():
        raise FileError(f"{path}: no such file or folder")
    vocals_path = _required_stem_file(path, "vocals") if path.is_dir() else path
    vocals = _read_like(vocals_path, song.vocals, song.sample_rate)
    if path.is_dir() and _stem_files(path, "accompaniment"):
        accompaniment_path = _required_stem_file(path, "accompaniment")
        return Stems(vocals, _read_like(accompaniment_path, song.vocals, song.sample_rate))
    return Stems(vocals, song.mix - vocals)


def _read_like(path: Path, true_vocals: Floats, sample_rate: int) -> Floats:
    audio, rate = read_audio(path)
    channels, samples = true_vocals.shape
    if (rate, len(audio)) != (sample_rate, channels):
        raise FileError(
            f"{path}: has {len(audio)} channel(s) at {rate} Hz, "
            f"but the true vocals have {channels} at {sample_rate} Hz"
        )
    missing = samples - audio.shape[1]
    if abs(missing) > _LENGTH_TOLERANCE_S * rate:
        raise FileError(
            f"{path}: lasts {audio.shape[1] / rate:.2f} s, but the true vocals last {samples / rate:.2f} s"
        )
    return silence_bad_samples(np.pad(audio[:, :samples], ((0, 0), (0, max(missing, 0)))))


def _stem_files(folder: Path, name: str) -> list[Path]:
    return sorted(
        path
        for path in folder.iterdir()
        if path.stem.lower() == name and path.suffix.lower() in MEDIA_EXTENSIONS
    )


def _required_stem_file(folder: Path, name: str) -> Path:
    paths = _stem_files(folder, name)
    if not paths:
        raise FileError(f"{folder}: has no audio file named {name}")
    if len(paths) > 1:
        raise FileError(f"{folder}: has both {paths[0].name} and {paths[1].name}; keep one")
    return paths[0]
