"""Reads the network's weights: arrays in an .npz archive, loaded without pickle so that no code can run."""

import os
from functools import cache
from pathlib import Path
from zipfile import BadZipFile

import numpy as np

from streamsep.audio import Floats
from streamsep.errors import FileError
from streamsep.stream.refiner.features import CELLS_PER_BAND
from streamsep.stream.refiner.layers import Weights

FORMAT_VERSION = 4
SHIPPED_WEIGHTS = Path(__file__).with_name("refiner.npz")
WEIGHTS_VARIABLE = "STREAMSEP_WEIGHTS"
# A file has each of these parts whole or not at all.
OPTIONAL_PARTS = POLISHER, LONG_WINDOW = "polisher.", "long_window."


def current_weights() -> dict[str, Floats]:
    """The weights in the file that the environment names, or else the shipped ones. Read once."""
    return _checked_weights(Path(os.environ.get(WEIGHTS_VARIABLE) or SHIPPED_WEIGHTS))


def part_of(weights: Weights, part: str) -> Weights:
    """The arrays of one of the optional parts, without its prefix. Empty if the file has none."""
    return {name.removeprefix(part): array for name, array in weights.items() if name.startswith(part)}


@cache
def _checked_weights(path: Path) -> dict[str, Floats]:
    weights = read_weights(path)
    if path != SHIPPED_WEIGHTS:
        absent = tuple(part for part in OPTIONAL_PARTS if not part_of(weights, part))
        for name, array in _checked_weights(SHIPPED_WEIGHTS).items():
            if not name.startswith(absent) and (
                name not in weights
                or weights[name].shape != array.shape
                or not np.isfinite(weights[name]).all()
            ):
                raise FileError(f"{path}: {name} is missing, damaged or of the wrong size")
    return weights


def read_weights(path: str | os.PathLike[str]) -> dict[str, Floats]:
    try:
        with np.load(path, allow_pickle=False) as archive:
            arrays = dict(archive)
        version = int(arrays.pop("format_version"))
        weights = {name: array.astype(np.float32) for name, array in arrays.items()}
    except OSError as error:
        raise FileError(f"{path}: {error.strerror or error}") from None
    except (BadZipFile, EOFError, KeyError, TypeError, ValueError):
        raise FileError(f"{path}: not a streamsep weights file") from None
    if not 1 <= version <= FORMAT_VERSION:
        raise FileError(f"{path}: weights format {version} needs a newer streamsep")
    return _from_version_1(weights) if version == 1 else weights


def _from_version_1(weights: dict[str, Floats]) -> dict[str, Floats]:
    """Version 2 put two features after the tenth of twelve. Older weights give them none."""
    encode = weights.get("encode.weight")
    if encode is None or encode.shape[1:] != (12 * CELLS_PER_BAND,):
        return weights
    return weights | {
        "encode.weight": np.insert(encode, [10 * CELLS_PER_BAND] * 2 * CELLS_PER_BAND, 0, axis=1)
    }
