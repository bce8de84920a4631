"""Scores as a table or as JSON. `results` maps each method to its songs, and each song to its scores."""

import json
import math

from streamsep.evaluation.scoring import Scores, mean_scores
from streamsep.text import printable

Results = dict[str, dict[str, Scores]]

_JSON_VERSION = 1
_HEADINGS = {
    "var_db": "plain SDR dB",
    "psnr_db": "PSNR dB",
    "pitch_error_hz": "pitch Hz",
    "sdr_db": "BSS Eval SDR dB",
    "sir_db": "SIR dB",
    "sar_db": "SAR dB",
    "nsdr_db": "NSDR dB",
}


def as_table(results: Results) -> str:
    """The measures of the vocals, in aligned columns, with a row of means after each method's songs."""
    rows = [["method", "song", *_HEADINGS.values()]]
    for method, songs in results.items():
        means = [("mean", mean_scores(songs.values()))] if len(songs) > 1 else []
        for song, scores in [*songs.items(), *means]:
            rows.append(
                [
                    method,
                    printable(song),
                    *("-" if math.isnan(scores[key]) else f"{scores[key]:.2f}" for key in _HEADINGS),
                ]
            )
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    alignments = "<<" + ">" * len(_HEADINGS)
    return "\n".join("  ".join(map("{:{}{}}".format, row, alignments, widths)) for row in rows)


def as_json(results: Results, failures: list[str]) -> str:
    """Every measure, with null where one is undefined."""

    def rounded(scores: Scores) -> dict[str, float | None]:
        return {name: None if math.isnan(value) else round(value, 3) for name, value in scores.items()}

    methods = {
        method: {
            "songs": {song: rounded(scores) for song, scores in songs.items()},
            "mean": rounded(mean_scores(songs.values())),
        }
        for method, songs in results.items()
    }
    return json.dumps({"version": _JSON_VERSION, "methods": methods, "failures": failures}, indent=2)
