"""Scores every song in a folder, by running methods or by reading estimates made elsewhere."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from streamsep.audio import Stems
from streamsep.errors import SettingError, StreamsepError
from streamsep.evaluation.report import Results
from streamsep.evaluation.scoring import Scorer, Scores
from streamsep.evaluation.songs import Song, find_song_folders, read_estimate, read_song
from streamsep.files.pitch_csv import read_pitch_csv
from streamsep.separation import separate

PITCH_LABELS_NAME = "pitch.csv"


@dataclass(frozen=True, kw_only=True)
class Contenders:
    """What to score: `methods`, each with its settings, and the `estimates` on disk."""

    methods: Mapping[str, Mapping[str, Any]] = field(default_factory=dict)
    estimates: Path | None = None
    voice_db: float | None = None
    use_pitch_labels: bool = False
    strength: float = 1.0


def evaluate_folder(
    folder: Path, contenders: Contenders, progress: Callable[[float], object], warn: Callable[[str], object]
) -> Results:
    """Score each song under `folder`. One that fails is passed to `warn` as a line, and left out."""
    song_folders = find_song_folders(folder)
    if contenders.estimates is not None and contenders.estimates.is_file() and song_folders != [folder]:
        raise SettingError(f"{contenders.estimates}: is one file, so name the folder of its one song")
    results: Results = {}
    for done, song_folder in enumerate(song_folders, 1):
        place = song_folder.relative_to(folder)
        name = place.as_posix() if place.parts else folder.resolve().name
        try:
            song_scores = list(_score_song(read_song(song_folder), place, contenders))
        except StreamsepError as error:
            warn(str(error))
        else:
            for contender, scores in song_scores:
                results.setdefault(contender, {})[name] = scores
        progress(done / len(song_folders))
    return results


def separate_song(song: Song, method: str, use_pitch_labels: bool = False, **settings: Any) -> Stems:
    if use_pitch_labels:
        settings["pitch_track"] = read_pitch_csv(song.folder / PITCH_LABELS_NAME)
    return separate(song.mix, song.sample_rate, method, **settings)


def _score_song(song: Song, place: Path, contenders: Contenders) -> Iterator[tuple[str, Scores]]:
    if contenders.voice_db is not None:
        song = song.with_voice_at(contenders.voice_db)
    estimate = None if contenders.estimates is None else read_estimate(contenders.estimates / place, song)
    scorer = Scorer(song)
    if estimate is not None:
        yield "estimates", scorer.score(estimate)
    for method, settings in contenders.methods.items():
        stems = separate_song(
            song, method, contenders.use_pitch_labels, strength=contenders.strength, **settings
        )
        yield method, scorer.score(stems)
