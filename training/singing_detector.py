"""Trains the singing detector of the `casa` method: `python -m training.singing_detector --help`."""

from pathlib import Path

import click
import numpy as np
from numpy.typing import NDArray
from sklearn.mixture import GaussianMixture

from streamsep.audio import Floats
from streamsep.errors import AudioError, StreamsepError
from streamsep.files.atomic import atomic_path
from streamsep.papers.casa.detector import (
    FEATURE_HOP_SAMPLES,
    Detector,
    Mixture,
    save_detector,
    singing_features,
)
from streamsep.papers.casa.enhancement import enhance_voice
from streamsep.papers.casa.frames import analysis_signal, centred_spectra
from streamsep.papers.casa.settings import ANALYSIS_RATE_HZ
from training.recordings import SAMPLE_RATE, Corpus, Source

_CLIP_S = 12
_SPEEDS = (0.9, 1.15)
_VOICE_LEVELS_DB = (-7, 6)
_SHARE_WITH_NO_VOICE = 0.12
_SUNG_WITHIN_DB = 20
# Neighbouring frames say nearly the same.
_FRAME_STEP = 4


def draw_example(
    voices: Corpus, backing: Corpus, random: np.random.Generator
) -> tuple[Floats, NDArray[np.bool_]]:
    """The features of a random mix, and in which of its frames the voice alone is near its full level."""
    voice, band = _draw_signal(voices, random), _draw_signal(backing, random)
    voice *= 10 ** (random.uniform(*_VOICE_LEVELS_DB) / 20) * (random.random() >= _SHARE_WITH_NO_VOICE)
    energies = np.sum(
        np.abs(centred_spectra(voice, 3 * FEATURE_HOP_SAMPLES, FEATURE_HOP_SAMPLES)) ** 2, axis=1
    )
    sung = energies > np.percentile(energies, 95) * 10 ** (-_SUNG_WITHIN_DB / 10)
    features = singing_features(enhance_voice(analysis_signal((voice + band)[None], ANALYSIS_RATE_HZ)))
    return features[::_FRAME_STEP], sung[::_FRAME_STEP]


def fit_mixture(features: Floats, components: int, seed: int) -> Mixture:
    if len(features) < 2 * components:
        raise AudioError(f"{len(features)} frames of one kind are too few for {components} components")
    fitted = GaussianMixture(components, covariance_type="diag", tol=0.01, reg_covar=1e-3, random_state=seed)
    fitted.fit(features.astype(np.float64))
    return Mixture(fitted.weights_, fitted.means_, fitted.covariances_)


def _draw_signal(corpus: Corpus, random: np.random.Generator) -> Floats:
    speed = random.uniform(*_SPEEDS)
    recording, start_s = corpus.draw(random, _CLIP_S * speed)
    return analysis_signal(recording.excerpt(start_s, _CLIP_S * SAMPLE_RATE, speed), SAMPLE_RATE)


_FOLDERS = {"multiple": True, "required": True, "type": click.Path(file_okay=False, path_type=Path)}


@click.command(context_settings={"show_default": True})
@click.option("--voices", **_FOLDERS, help="Voices alone, a sub-folder for each singer. Repeatable.")
@click.option("--backing", **_FOLDERS, help="Music with no voice, a sub-folder for each song. Repeatable.")
@click.option("-o", "--output", type=Path, required=True, help="The .npz file to write.")
@click.option("--clips", type=click.IntRange(min=1), default=300, help=f"Mixes of {_CLIP_S} s to train on.")
@click.option("--components", type=click.IntRange(min=1), default=32, help="Gaussians in each mixture.")
@click.option("--seed", type=click.IntRange(0, 2**32 - 1), default=0)
def main(
    voices: tuple[Path, ...], backing: tuple[Path, ...], output: Path, clips: int, components: int, seed: int
) -> None:
    """Fit the two Gaussian mixtures to random mixes. Each folder is drawn from equally often."""
    random = np.random.default_rng(seed)
    try:
        corpora = [Corpus([Source(folder) for folder in kind], held_out=False) for kind in (voices, backing)]
        examples = [draw_example(*corpora, random) for _ in range(clips)]
        features, sung = map(np.concatenate, zip(*examples, strict=True))
        detector = Detector(*(fit_mixture(features[kind], components, seed) for kind in (sung, ~sung)))
        with atomic_path(output) as temporary:
            save_detector(temporary, detector)
    except StreamsepError as error:
        raise click.ClickException(str(error)) from None
    right = np.mean([np.mean((detector.log_ratios(clip) > 0) == labels) for clip, labels in examples])
    click.echo(f"{output}: right on {right:.0%} of its training frames, taken one by one", err=True)


if __name__ == "__main__":
    main()
