"""Moves weights between the PyTorch model and the file that the package ships."""

from pathlib import Path

import numpy as np
import torch

from streamsep.files.atomic import atomic_path
from streamsep.stream.refiner.weights import FORMAT_VERSION, LONG_WINDOW, OPTIONAL_PARTS, read_weights
from training.network import Refiner


def save_weights(model: Refiner, path: Path, with_long_window: bool) -> None:
    arrays = {
        name: tensor.detach().numpy()
        for name, tensor in model.state_dict().items()
        if with_long_window or not name.startswith(LONG_WINDOW)
    }
    with atomic_path(path) as temporary:
        np.savez(temporary, allow_pickle=False, format_version=FORMAT_VERSION, **arrays)


def load_weights(model: Refiner, path: Path) -> None:
    """An optional part that the file lacks stays as it is in the model."""
    optional = {
        name: tensor for name, tensor in model.state_dict().items() if name.startswith(OPTIONAL_PARTS)
    }
    model.load_state_dict(
        optional | {name: torch.from_numpy(array) for name, array in read_weights(path).items()}
    )
