"""All the measures of one song, and their means over many."""

from collections.abc import Iterable
from statistics import fmean

import numpy as np

from streamsep.audio import Floats, Stems
from streamsep.evaluation.metrics import bss_eval, pitch_error_hz, psnr_db, var_db
from streamsep.evaluation.songs import Song
from streamsep.offline.voice_pitch import track_voice_pitch

Scores = dict[str, float]


class Scorer:
    """Scores estimates of one song. What depends only on the true stems is worked out once."""

    def __init__(self, song: Song) -> None:
        self._song = song
        self._mix_sdr_db = bss_eval([song.vocals], [song.mix])[0].sdr_db
        self._true_pitch_hz = self._pitch_hz(song.vocals)

    def score(self, estimate: Stems) -> Scores:
        """Each measure by name; NaN where silence leaves one undefined."""
        song = self._song
        voice, band = bss_eval([song.vocals, song.accompaniment], list(estimate))
        return {
            "var_db": var_db(song.vocals, estimate.vocals),
            "psnr_db": psnr_db(song.vocals, estimate.vocals),
            "pitch_error_hz": pitch_error_hz(self._true_pitch_hz, self._pitch_hz(estimate.vocals)),
            **voice._asdict(),
            "nsdr_db": voice.sdr_db - self._mix_sdr_db,
            **{f"accompaniment_{name}": value for name, value in band._asdict().items()},
        }

    def _pitch_hz(self, audio: Floats) -> Floats:
        # The tracker without trained weights, so that the measure does not move when the weights do.
        return track_voice_pitch([audio], self._song.sample_rate, len(audio), method="online-nmf").f0_hz


def mean_scores(songs: Iterable[Scores]) -> Scores:
    """The plain mean of each measure, over the songs for which it is defined."""
    defined: dict[str, list[float]] = {}
    for scores in songs:
        for name, value in scores.items():
            defined.setdefault(name, []).extend([] if np.isnan(value) else [value])
    return {name: fmean(values) if values else np.nan for name, values in defined.items()}
