"""All that touches the `demucs` package and PyTorch: finding a model, and its voice for one chunk."""

import functools
import io
import logging
from collections.abc import Iterator
from contextlib import contextmanager, redirect_stdout
from pathlib import Path
from typing import Any

import huggingface_hub
import numpy as np
import torch
import yaml
from demucs import hf
from demucs.api import list_models
from demucs.apply import BagOfModels, TensorChunk, apply_model
from demucs.pretrained import get_model

from streamsep.audio import Floats, silence_bad_samples
from streamsep.errors import FileError, SettingError, StreamsepError


class VocalModel:
    """A Demucs model, or those of a bag that have a say in the voice."""

    def __init__(self, name: str, repo: Path | None, device: str) -> None:
        _check_device(device)
        model = _published_model(name) if repo is None else _model_in_folder(name, repo)
        if "vocals" not in model.sources:
            raise SettingError(f"the Demucs model {name!r} gives no vocals, only {', '.join(model.sources)}")
        bag = model if isinstance(model, BagOfModels) else BagOfModels([model])
        self._device, self._source, self._channels = device, bag.sources.index("vocals"), bag.audio_channels
        weights = [of_sources[self._source] for of_sources in bag.weights]
        self._members = [
            (member, weight / sum(weights))
            for member, weight in zip(bag.models, weights, strict=True)
            if weight
        ]
        self.sample_rate: int = bag.samplerate
        self.chunk_samples = min(int(bag.samplerate * member.segment) for member, _ in self._members)

    def vocals(self, mix: Floats, lead_samples: int) -> Floats:
        """The voice in `mix` after its first `lead_samples`, which are only context.

        As with the other methods, surround is the front pair and then each other channel alone.
        """
        groups = np.split(mix, range(self._channels, len(mix)))
        return np.concatenate([self._vocals_of_group(group, lead_samples) for group in groups])

    def _vocals_of_group(self, mix: Floats, lead_samples: int) -> Floats:
        # Demucs takes these from the whole song, but its models then scale each chunk by its own.
        offset, level = float(mix.mean(dtype=np.float64)), float(mix.std(dtype=np.float64))
        if level == 0:
            return np.zeros_like(mix[:, lead_samples:])
        scaled = torch.from_numpy((mix - offset) / level).expand(1, self._channels, -1)
        chunk = TensorChunk(scaled, lead_samples)
        try:
            sources: Any = sum(
                share * apply_model(member, chunk, shifts=0, split=False, device=self._device)
                for member, share in self._members
            )
            voice = level * sources[0, self._source].cpu().numpy() + offset
        except RuntimeError as error:
            raise StreamsepError(f"Demucs failed on {self._device}: {_first_line(error)}") from None
        return silence_bad_samples(voice if len(voice) == len(mix) else voice.mean(axis=0, keepdims=True))


def _check_device(device: str) -> None:
    try:
        torch.zeros(1, device=device)
    except Exception as error:  # each of PyTorch's back ends has its own
        raise StreamsepError(f"PyTorch cannot use the device {device!r}: {_first_line(error)}") from None


def _model_in_folder(name: str, repo: Path) -> Any:
    if not repo.is_dir():
        raise FileError(f"{repo}: is not a folder of Demucs models")
    try:
        names = sorted(name for kind in list_models(repo).values() for name in kind)
        if name in names:
            return get_model(name, repo)
    except (
        Exception,
        SystemExit,
    ) as error:  # unpickling can raise anything, and Demucs exits for a missing package
        raise FileError(f"{repo}: cannot load the Demucs model {name!r}: {_first_line(error)}") from None
    raise SettingError(f"{repo} has no Demucs model {name!r}; it has {', '.join(names) or 'none'}")


# Loading asks the server for news each time, which a batch should do only once.
@functools.lru_cache(maxsize=1)
def _published_model(name: str) -> Any:
    published = list_models()
    if name not in published["bag"] | published["single"]:
        raise SettingError(f"Demucs has no model {name!r}; it has {', '.join(sorted(published['bag']))}")
    if not _is_downloaded(name, published):
        logging.getLogger(__name__).warning(
            "Demucs will now download the weights of %s, from Hugging Face or Meta, and keep them.", name
        )
    try:
        with _downloaders_hushed():
            return get_model(name)
    except (Exception, SystemExit) as error:
        raise StreamsepError(
            f"cannot download or load the Demucs model {name!r} ({_first_line(error)}); "
            "with no network, put it in a folder and set repo to that"
        ) from None


def _is_downloaded(name: str, published: dict[str, Any]) -> bool:
    """Demucs tries Hugging Face, then its own server, and each has its cache."""
    bag_file = published["bag"].get(name)
    signatures = yaml.safe_load(bag_file.read_text())["models"] if bag_file else [name]
    hub_repo = f"{hf.DEFAULT_NAMESPACE}/{hf.hf_repo_name(name)}"
    return all(
        isinstance(huggingface_hub.try_to_load_from_cache(hub_repo, f"{signature}.safetensors"), str)
        or any(Path(torch.hub.get_dir(), "checkpoints").glob(f"{signature}-*.th"))
        for signature in signatures
    )


@contextmanager
def _downloaders_hushed() -> Iterator[None]:
    """One logs every retry, and the other prints its address to standard output. Their bars still show."""
    logger = logging.getLogger("huggingface_hub")
    level = logger.level
    logger.setLevel(logging.CRITICAL)
    try:
        with redirect_stdout(io.StringIO()):
            yield
    finally:
        logger.setLevel(level)


def _first_line(error: BaseException) -> str:
    if isinstance(error, SystemExit):
        return "it needs the package that is named above"
    return str(error).strip().partition("\n")[0] or type(error).__name__
