"""Split finished songs into stems to train on: `python -m training.teach SONGS OUT`.

SONGS has a folder for each song, with its mix.wav. Each gets the same folder under OUT, with model-labelled
vocals.wav and accompaniment.wav, and with unsung.wav if it has passages in which neither model hears a voice.
The models are Spleeter and our own offline method, with the weights that STREAMSEP_WEIGHTS names.
"""

from pathlib import Path

import click
import numpy as np
import soundfile
import torch
from scipy import ndimage

from streamsep import separate
from streamsep.audio import Floats
from streamsep.dsp.stft import istft, stft
from streamsep.errors import StreamsepError
from training.spleeter import HEARD_BINS, Spleeter, framing_at

_LONGEST_S = 180  # more songs teach more than more of each
_SPLEETER_SHARE = 0.7
_JUDGED_OVER_S = 3
# The models disagree badly where their difference is nearly as loud as the voice, and matters in the mix.
_DISAGREEMENT_OF_VOICE = 0.7
_DISAGREEMENT_OF_MIX = 0.03
_UNSUNG_SHARE_OF_MIX = 0.006
_SHORTEST_STRETCH_S = 5
_SPLICE_S = 0.02


def voice_estimates(mix: Floats, sample_rate: int, spleeter: Spleeter) -> tuple[Floats, Floats]:
    """Spleeter's voice, with ours above the 11 kHz where it stops; and ours."""
    ours = separate(mix, sample_rate).vocals
    framing = framing_at(sample_rate)
    spectra = stft(mix, framing)
    spectra *= spleeter.masks(spectra, framing)
    spectra[..., HEARD_BINS:] = stft(ours, framing)[..., HEARD_BINS:]
    return istft(spectra, framing, mix.shape[1]), ours


def taught_stems(mix: Floats, theirs: Floats, ours: Floats, sample_rate: int) -> dict[str, Floats]:
    """The stems by name, without the stretches where the two voices disagree badly."""

    def energy(audio: Floats) -> np.ndarray:
        seconds = audio[:, : mix.shape[1] // sample_rate * sample_rate].reshape(len(mix), -1, sample_rate)
        return ndimage.uniform_filter1d((seconds**2).sum(axis=(0, 2)), _JUDGED_OVER_S)

    voice, whole = np.maximum(energy(theirs), energy(ours)), energy(mix)
    agreed = energy(theirs - ours) < np.maximum(_DISAGREEMENT_OF_VOICE * voice, _DISAGREEMENT_OF_MIX * whole)
    vocals = _SPLEETER_SHARE * theirs + (1 - _SPLEETER_SHARE) * ours
    return {
        "vocals": _spliced(vocals, agreed, sample_rate),
        "accompaniment": _spliced(mix - vocals, agreed, sample_rate),
        "unsung": _spliced(mix, voice < _UNSUNG_SHARE_OF_MIX * whole, sample_rate),
    }


def _spliced(audio: Floats, kept_seconds: np.ndarray, sample_rate: int) -> Floats:
    """The longer runs of kept seconds, end to end."""
    fade = np.linspace(0, 1, round(_SPLICE_S * sample_rate), dtype=np.float32)
    stretches = [audio[:, :0]]
    for (run,) in ndimage.find_objects(ndimage.label(kept_seconds)[0]):
        if run.stop - run.start >= _SHORTEST_STRETCH_S:
            stretch = audio[:, run.start * sample_rate : run.stop * sample_rate].copy()
            stretch[:, : len(fade)] *= fade
            stretch[:, -len(fade) :] *= fade[::-1]
            stretches.append(stretch)
    return np.hstack(stretches)


def teach_song(path: Path, folder: Path, spleeter: Spleeter) -> str:
    """Write the stems of one song, all or none, and say how much of it was kept."""
    info = soundfile.info(path)
    samples = min(info.frames, _LONGEST_S * info.samplerate)
    audio, _ = soundfile.read(path, samples, (info.frames - samples) // 2, dtype="float32", always_2d=True)
    mix = np.ascontiguousarray(audio.T[:2])
    stems = taught_stems(mix, *voice_estimates(mix, info.samplerate, spleeter), info.samplerate)
    unfinished = folder.with_name(f".{folder.name}")
    unfinished.mkdir(parents=True, exist_ok=True)
    for name, stem in stems.items():
        if stem.size:
            # A stem can peak above its mix.
            soundfile.write(unfinished / f"{name}.wav", stem.T / 2, info.samplerate, "PCM_16")
    unfinished.rename(folder)
    kept, unsung = (stems[name].shape[1] // info.samplerate for name in ("vocals", "unsung"))
    return f"kept {kept} s of {samples // info.samplerate}, {unsung} s unsung"


@click.command(help=__doc__)
@click.argument("songs", type=click.Path(exists=True, file_okay=False, path_type=Path))
@click.argument("out", type=click.Path(file_okay=False, path_type=Path))
@click.option("--bfloat16", is_flag=True, help="Faster on processors that have it.")
def main(songs: Path, out: Path, bfloat16: bool) -> None:
    torch.set_num_threads(1)
    try:
        spleeter = Spleeter(bfloat16)
        for path in sorted(songs.rglob("mix.wav")):
            folder = out / path.parent.relative_to(songs)
            if not folder.exists():
                click.echo(f"{folder}: {teach_song(path, folder, spleeter)}", err=True)
    except (StreamsepError, soundfile.LibsndfileError) as error:
        raise click.ClickException(str(error)) from None


if __name__ == "__main__":
    main()
