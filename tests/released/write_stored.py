"""Wrote the files in stored/, with the package of commit 79789a5.

PYTHONPATH=RELEASED/src python tests/released/write_stored.py
"""

import base64
import contextlib
import json
import pickle
import tempfile
from pathlib import Path

import numpy as np
from describing import RATE, commands, flags, public_names, song, write_song
from streamsep.offline.casa.detector import (
    SHIPPED_DETECTOR,
    Detector,
    Mixture,
    load_detector,
    save_detector,
    singing_features,
)
from streamsep.offline.papers import describe_settings

import streamsep
from streamsep.cli.main import main
from streamsep.demo.song import synthesise_song
from streamsep.methods import PAPER_METHODS

STORED = Path(__file__).absolute().with_name("stored")
RUNS = [
    "-o wav",
    "-o flac --format flac --bit-depth 16 --method online-nmf",
    "-o mp3 --format mp3 --bit-rate 32 --method hybrid --stem accompaniment",
    "-o m4a --format m4a --stem vocals",
    "-o ogg --format ogg --stem vocals",
    "-o opus --format opus --stem vocals --template {name}-{method}-{stem}",
    "-o paper --bit-depth 16 --method pitch-nmf --set components=4 --start 0.05 --duration 0.1",
]


def write_json(name, rows):
    """One entry to a line."""
    lines = (f" {json.dumps(key)}: {json.dumps(value)}" for key, value in rows.items())
    (STORED / name).write_text("{\n" + ",\n".join(lines) + "\n}\n")


def write_interface():
    write_json("names.json", public_names())
    write_json(
        "flags.json",
        {
            f"{name} {flag}": takes
            for name, command in commands().items()
            for flag, takes in flags(command).items()
        },
    )
    write_json(
        "settings.json",
        {
            method: {name: default for name, default, _ in describe_settings(method)}
            for method in PAPER_METHODS
        },
    )


def write_effects():
    effects = [
        streamsep.VocalRemover(0.25, 0.5, "online-nmf"),
        streamsep.VocalIsolator(),
        streamsep.KeyShift(-2.5),
    ]
    (STORED / "effects.pickle").write_bytes(pickle.dumps(effects))


def write_stems():
    write_song("song.wav", 0.2)
    stems = {}
    for run in RUNS:
        main(["separate", "song.wav", *run.split()], standalone_mode=False)
        files = sorted(path for path in Path(run.split()[1]).rglob("*") if path.is_file())
        stems[run] = {path.as_posix(): base64.b64encode(path.read_bytes()).decode() for path in files}
    write_json("stems.json", stems)


def write_models():
    audio = song(4) / 2**15
    streamsep.separate_instruments(audio, RATE, count=2, save=STORED / "instruments.json")
    instruments = streamsep.separate_instruments(audio, RATE, load=STORED / "instruments.json").instruments
    detector = Detector(
        *(Mixture(*(part[:4] for part in mixture)) for mixture in load_detector(SHIPPED_DETECTOR))
    )
    save_detector(STORED / "detector.npz", detector)
    log_ratios = load_detector(STORED / "detector.npz").log_ratios(
        singing_features(audio[:RATE].astype(np.float32))
    )
    write_json(
        "results.json",
        {"instrument levels": np.std(instruments, axis=1).tolist(), "detector": log_ratios[::5].tolist()},
    )


def write_lyrics():
    demo = synthesise_song()
    text = "\n".join(line.text for line in demo.lyrics)
    streamsep.align(demo.vocals, demo.sample_rate, text, method="none").save(STORED / "lyrics.json")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder):
        write_interface()
        write_effects()
        write_stems()
        write_models()
        write_lyrics()
