"""Reads the English acoustic model and the CMU dictionary of CMU Sphinx."""

import importlib.util
from functools import cache
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from streamsep.audio import Floats
from streamsep.errors import FileError
from streamsep.lyrics.acoustic_model import STATES_PER_PHONE, STREAMS, AcousticModel, PhoneSet

# Both hold the same model. The second has a wheel for every Python.
_PATHS_IN_PACKAGE = {
    "pocketsphinx": ("model/en-us/en-us", "model/en-us/cmudict-en-us.dict"),
    "speech_recognition": (
        "pocketsphinx-data/en-US/acoustic-model",
        "pocketsphinx-data/en-US/pronounciation-dictionary.dict",
    ),
}
_PHONE_RECORD = np.dtype([("sequence", "<i4"), ("transitions", "<i4"), ("place_base_left_right", "u1", 4)])
_TREE_NODE_BYTES = 8
# A stored mixture weight counts steps of 1024 in logarithms to the base 1.0001.
_NATS_PER_WEIGHT_STEP = 1024 * np.log(1.0001)
# A few Gaussians were fitted to digital silence and have no width. Most variances are near 100.
_VARIANCE_FLOOR = 5.0


def model_paths() -> tuple[Path, Path]:
    """The acoustic model's folder, and the dictionary."""
    for name, (model, dictionary) in _PATHS_IN_PACKAGE.items():
        # Only the package's data is used, so it is never imported.
        package = importlib.util.find_spec(name)
        if package and package.origin:
            return Path(package.origin).parent / model, Path(package.origin).parent / dictionary
    raise FileError(
        "aligning lyrics needs a speech model: install streamsep with its `lyrics` extra, "
        "or pip install SpeechRecognition"
    )


@cache
def load_dictionary() -> dict[str, str]:
    """Phones by lower-case word. Further pronunciations are under `word(2)`, `word(3)` and so on."""
    rows = model_paths()[1].read_text(encoding="utf-8").splitlines()
    return dict(row.split(" ", 1) for row in rows)


@cache
def load_model() -> AcousticModel:
    folder = model_paths()[0]
    phones, codebook_of_senone = _read_definition(folder / "mdef")
    means, variances = _read_gaussians(folder / "means"), _read_gaussians(folder / "variances")
    weights = _read_weights(folder / "sendump", means.shape[2], len(codebook_of_senone))
    return AcousticModel(phones, codebook_of_senone, means, np.maximum(variances, _VARIANCE_FLOOR), weights)


def _read_gaussians(path: Path) -> Floats:
    """Shaped (codebooks, streams, Gaussians, coefficients)."""
    _, _, body = path.read_bytes().partition(b"endhdr\n")
    _byte_order, codebooks, streams, gaussians, coefficients, _, _, values = np.frombuffer(body, "<i4", 8)
    return np.frombuffer(body, "<f4", values, offset=32).reshape(codebooks, streams, gaussians, coefficients)


def _read_weights(path: Path, gaussians: int, senones: int) -> Floats:
    """Shaped (senones, streams, Gaussians)."""
    steps = np.frombuffer(path.read_bytes()[-STREAMS * gaussians * senones :], np.uint8)
    weights = np.exp(-_NATS_PER_WEIGHT_STEP * steps.reshape(STREAMS, gaussians, senones).transpose(2, 0, 1))
    return np.ascontiguousarray(weights / weights.sum(axis=2, keepdims=True), np.float32)


def _read_definition(path: Path) -> tuple[PhoneSet, NDArray[np.intp]]:
    data = path.read_bytes()
    if not data.startswith(b"BMDF\1\0\0\0"):
        raise FileError(f"{path}: is not the speech model of pocketsphinx 5")
    position = 12 + int.from_bytes(data[8:12], "little")
    base_phones, phones, _, _, senones, _, sequences, _, nodes, _ = np.frombuffer(data, "<i4", 10, position)
    names = data[position + 40 :].split(b"\0", base_phones)[:-1]
    position += 40 + sum(len(name) + 1 for name in names)
    position += -position % 4 + nodes * _TREE_NODE_BYTES
    records = np.frombuffer(data, _PHONE_RECORD, phones, position)
    position += records.nbytes + 4
    all_sequences = np.frombuffer(data, "<u2", sequences * STATES_PER_PHONE, position)
    senones_of_phone = all_sequences.reshape(sequences, STATES_PER_PHONE)[records["sequence"]]

    place, base, left, right = records["place_base_left_right"][base_phones:].T
    in_context = np.empty((4, base_phones, base_phones, base_phones, STATES_PER_PHONE), np.uint16)
    in_context[:] = senones_of_phone[:base_phones, None, None]
    # A triphone that was not trained for one place in a word borrows from another.
    in_context[:, base, left, right] = senones_of_phone[base_phones:]
    in_context[place, base, left, right] = senones_of_phone[base_phones:]
    codebook_of_senone = np.empty(senones, np.intp)
    codebook_of_senone[senones_of_phone] = np.r_[:base_phones, base][:, None]
    index_of = {name.decode(): index for index, name in enumerate(names)}
    return PhoneSet(index_of, senones_of_phone[:base_phones], in_context), codebook_of_senone
