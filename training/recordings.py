"""Folders of recordings, and random excerpts from them."""

import zlib
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from fnmatch import fnmatch
from pathlib import Path
from typing import NamedTuple

import numpy as np
import soundfile
import soxr

from streamsep.audio import Floats
from streamsep.errors import FileError

SAMPLE_RATE = 32_000
_SUFFIXES = {".aif", ".aiff", ".flac", ".mp3", ".ogg", ".opus", ".wav"}
_ONE_GROUP_HELD_OUT_IN = 12


@dataclass(frozen=True)
class Source:
    """A folder, and how often to draw from it. Each sub-folder is one singer or one song."""

    folder: Path
    weight: float = 1.0


@dataclass(frozen=True)
class Recording:
    path: Path
    name: Path  # within its source
    sample_rate: int
    samples: int

    @property
    def duration_s(self) -> float:
        return self.samples / self.sample_rate

    def excerpt(self, start_s: float, samples: int, speed: float = 1.0) -> Floats:
        """Stereo `samples` at SAMPLE_RATE, played `speed` times as fast, padded with silence."""
        rate = self.sample_rate * speed
        audio, _ = soundfile.read(
            self.path,
            frames=int(samples * rate / SAMPLE_RATE) + 1,
            start=int(start_s * self.sample_rate),
            dtype="float32",
            always_2d=True,
        )
        audio = soxr.resample(audio[:, :2], rate, SAMPLE_RATE, quality="LQ").T[:, :samples]
        stereo = np.zeros((2, samples), np.float32)
        stereo[:, : audio.shape[1]] = audio
        return stereo


class Corpus:
    """The training or the validation part of some sources. No singer or song is in both."""

    def __init__(self, sources: Sequence[Source], held_out: bool, stem: str = "*") -> None:
        """`stem` picks the files of that name, such as "vocals"."""
        self._recordings: list[Recording] = []
        chances = []
        for source in sources:
            groups = _groups(source.folder)
            names = sorted(groups, key=lambda name: zlib.crc32(name.encode()))
            split = round(len(names) / _ONE_GROUP_HELD_OUT_IN)
            part = (groups[name] for name in (names[:split] if held_out else names[split:]))
            picked = ([item for item in group if fnmatch(item.path.stem, stem)] for group in part)
            chosen = [group for group in picked if group]
            # Four times the material is heard only twice as often: variety counts for more than length.
            shares = [np.sqrt(sum(recording.duration_s for recording in group)) for group in chosen]
            for group, share in zip(chosen, shares, strict=True):
                self._recordings += group
                chances += [source.weight * item.duration_s / share / sum(shares) for item in group]
        self._chances = np.array(chances) / sum(chances)
        self._by_name = {(item.name, item.samples): item for item in self._recordings}

    def __bool__(self) -> bool:
        return bool(self._recordings)

    def draw(self, random: np.random.Generator, needed_s: float) -> tuple[Recording, float]:
        """A recording and a start time in it."""
        recording = self._recordings[random.choice(len(self._recordings), p=self._chances)]
        return recording, random.uniform(0, max(recording.duration_s - needed_s, 0))

    def counterpart(self, stem: Recording) -> Recording | None:
        """The other stem of the same song, if there is one: a recording of the same name and length."""
        return self._by_name.get((stem.name, stem.samples))


class Material(NamedTuple):
    """All that clips are mixed from."""

    voices: Corpus
    backing: Corpus
    taught_voices: Corpus  # split from finished songs, each with its accompaniment.wav beside it
    unsung: Corpus  # the passages of those songs that have no voice
    rooms: Corpus  # impulse responses

    @classmethod
    def gather(
        cls,
        voices: Sequence[Source],
        backing: Sequence[Source],
        songs: Sequence[Source] = (),
        rooms: Sequence[Source] = (),
        *,
        held_out: bool,
    ) -> "Material":
        needed = Corpus(voices, held_out), Corpus(backing, held_out)
        for corpus, sources in zip(needed, (voices, backing), strict=True):
            if not corpus:
                folders = ", ".join(str(source.folder) for source in sources)
                raise FileError(
                    f"{folders}: too few singers or songs to hold one out; a folder needs at least 7"
                )
        taught = Corpus(songs, held_out, "vocals"), Corpus(songs, held_out, "unsung")
        return cls(*needed, *taught, Corpus(rooms, held_out))


def _groups(folder: Path) -> dict[str, list[Recording]]:
    groups = defaultdict(list)
    for path in sorted(folder.rglob("*")):
        if path.suffix.lower() in _SUFFIXES and not any(
            part.startswith(".") for part in path.relative_to(folder).parts
        ):
            try:
                info = soundfile.info(path)
            except soundfile.LibsndfileError as error:
                raise FileError(f"{path}: {error.error_string}") from None
            if info.frames:
                name = path.relative_to(folder)
                groups[name.parts[0]].append(Recording(path, name, info.samplerate, info.frames))
    if not groups:
        raise FileError(f"{folder}: no audio files found")
    return groups
