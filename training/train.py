"""Train the refiner of the `hybrid` method: python -m training.train --help"""

import copy
import tomllib
from itertools import islice
from pathlib import Path
from typing import BinaryIO

import click
import torch

from streamsep.errors import StreamsepError
from streamsep.files.atomic import atomic_path
from streamsep.stream.refiner.weights import LONG_WINDOW, part_of, read_weights
from training.examples import Mixer
from training.network import Refiner
from training.recordings import Material, Source
from training.schedule import LONG_STAGES, Stage, optimisers_for, plans
from training.stages import stage_loss, validation_batches, validation_sdr_db
from training.streams import Streams
from training.weights import load_weights, save_weights

_RECIPE_VERSION = 1
_VALIDATION_SEED = 2**31


def _read_recipe(context: click.Context, _option: click.Parameter, file: BinaryIO | None) -> None:
    if file is None:
        return
    try:
        recipe = tomllib.load(file)
    except (tomllib.TOMLDecodeError, UnicodeDecodeError) as error:
        raise click.BadParameter(f"{file.name}: {error}") from None
    if recipe.pop("version", None) != _RECIPE_VERSION:
        raise click.BadParameter(f"{file.name}: not a recipe of version {_RECIPE_VERSION}")
    if unknown := set(recipe) - {option.name for option in context.command.params}:
        raise click.BadParameter(f"{file.name}: there is no option {min(unknown)!r}")
    context.default_map = recipe


def _sources(context: click.Context, _option: click.Parameter, values: tuple[str, ...]) -> list[Source]:
    sources = []
    for value in values:
        folder, weight = (value, "1") if Path(value).exists() or "=" not in value else value.rsplit("=", 1)
        sources.append(Source(context.params["corpus"] / folder, click.FloatRange(0, min_open=True)(weight)))
    return sources


_FOLDERS = {"multiple": True, "callback": _sources, "metavar": "DIR[=WEIGHT]"}


@click.command(context_settings={"show_default": True})
@click.option(
    "--recipe",
    type=click.File("rb"),
    is_eager=True,
    expose_value=False,
    callback=_read_recipe,
    help="A TOML file of values for these options.",
)
@click.option("--corpus", type=Path, default=".", is_eager=True, help="Where the next four folders are.")
@click.option("--voices", **_FOLDERS, required=True, help="Isolated voices, a sub-folder for each singer.")
@click.option("--backing", **_FOLDERS, required=True, help="Music with no voice, a sub-folder for each song.")
@click.option("--songs", **_FOLDERS, help="Finished songs, as training.teach splits them.")
@click.option("--rooms", **_FOLDERS, help="Impulse responses, a sub-folder for each room.")
@click.option(
    "--run", type=Path, required=True, help="Folder for refiner.npz and the checkpoint to resume from."
)
@click.option("--causal-steps", default=10_000, help="Steps for the live network.")
@click.option("--offline-steps", default=2_000, help="Steps after those, for the backward pass.")
@click.option("--polisher-steps", default=2_000, help="Steps after those, for the polisher.")
@click.option("--long-steps", default=0, help="Steps after those, for a second network that hears files.")
@click.option("--long-polisher-steps", default=0, help="Steps after those, for its polisher.")
@click.option("--start-from", type=Path, help="A weights file to fine-tune.")
@click.option("--learning-rate", default=3e-3, help="At its peak, in every stage but the polishers'.")
@click.option(
    "--mask-scale",
    type=click.FloatRange(0, min_open=True),
    default=1.0,
    help="Multiplies the logit of every mask in refiner.npz.",
)
@click.option("--mask-shift", default=0.0, help="Is then added to it.")
@click.option("--seed", default=0)
@click.option("--threads", default=1, help="Threads for the network.")
@click.option("--workers", default=1, help="Processes that mix clips.")
@click.option("--bfloat16/--no-bfloat16", help="Faster on processors that have it, and far slower on others.")
@click.option("--validation-clips", default=64)
@click.option("--validate-every", default=500, help="In steps.")
def main(corpus: Path, **options: object) -> None:
    """Train on voices and backing mixed on the fly. Run it again with the same --run to resume."""
    try:
        train(**options)
    except StreamsepError as error:
        raise click.ClickException(str(error)) from None


def train(
    *,
    voices: list[Source],
    backing: list[Source],
    songs: list[Source],
    rooms: list[Source],
    run: Path,
    causal_steps: int,
    offline_steps: int,
    polisher_steps: int,
    long_steps: int,
    long_polisher_steps: int,
    start_from: Path | None,
    learning_rate: float,
    mask_scale: float,
    mask_shift: float,
    seed: int,
    threads: int,
    workers: int,
    bfloat16: bool,
    validation_clips: int,
    validate_every: int,
) -> None:
    if long_polisher_steps and not long_steps:
        if not (start_from and part_of(read_weights(start_from), LONG_WINDOW)):
            raise click.UsageError("--long-polisher-steps needs --long-steps, or weights that have had them")
        # The clips would stay with the short window.
        if causal_steps or offline_steps or polisher_steps:
            raise click.UsageError("--long-polisher-steps needs --long-steps, unless no other stage is run")
    torch.manual_seed(seed)
    torch.set_num_threads(threads)
    torch.set_flush_denormal(True)
    checkpoint_path, weights_path = run / "checkpoint.pt", run / "refiner.npz"
    model = Refiner()
    optimisers = optimisers_for(model)
    saved = torch.load(checkpoint_path, weights_only=True) if checkpoint_path.exists() else {}
    for part, state in zip([model, *optimisers], saved.get("parts", []), strict=False):
        part.load_state_dict(state)
    if start_from and not saved:
        load_weights(model, start_from)

    material, held_out = (
        Material.gather(voices, backing, songs, rooms, held_out=out) for out in (False, True)
    )
    steps: dict[Stage, int] = {
        "causal": causal_steps,
        "offline": offline_steps,
        "polisher": polisher_steps,
        "long": long_steps,
        "long polisher": long_polisher_steps,
    }
    first_step, best_sdr_db, losses = saved.get("step", 0), saved.get("best_sdr_db", -torch.inf), []

    for step, plan in islice(enumerate(plans(steps, learning_rate)), first_step, None):
        long_window, changes_window = plan.stage in LONG_STAGES, plan.starts_stage and plan.stage == "long"
        if plan.starts_stage and plan.stage != "causal":
            if weights_path.exists():
                load_weights(model, weights_path)
                model.calibrate_masks(1 / mask_scale, -mask_shift / mask_scale)
            if plan.stage == "offline":
                model.start_backward_from_causal()
            if changes_window:
                model.start_long_window_from_short()
            best_sdr_db = -torch.inf
        if changes_window or step == first_step:
            validation = validation_batches(Mixer(held_out, _VALIDATION_SEED, long_window), validation_clips)
            mixer = Mixer(material, seed, long_window)
            streams = Streams(mixer, seed, workers, None if changes_window else saved.get("streams"))
        batch, memory = streams.next_batch(step, plan.batch, plan.frames)
        with torch.autocast("cpu", torch.bfloat16, enabled=bfloat16):
            loss, memory = stage_loss(model, batch, memory, plan.stage)
        streams.remember(memory)
        model.zero_grad()
        loss.backward()
        torch.nn.utils.clip_grad_norm_(model.parameters(), 2.0)
        for optimiser in optimisers:
            optimiser.param_groups[0]["lr"] = plan.learning_rate
            optimiser.step()
        losses.append(loss.item())

        done = step + 1
        if done % validate_every == 0 or plan.ends_stage:
            sdr_db = validation_sdr_db(model, validation, plan.stage)
            click.echo(f"step {done}: validation SDR {sdr_db:.2f} dB", err=True)
            if sdr_db > best_sdr_db:
                best_sdr_db = sdr_db
                calibrated = copy.deepcopy(model)
                calibrated.calibrate_masks(mask_scale, mask_shift)
                save_weights(calibrated, weights_path, with_long_window=long_window)
        if done % 50 == 0 or plan.ends_stage:
            click.echo(f"step {done}: loss {sum(losses) / len(losses):.3f}", err=True)
            losses.clear()
            parts = [part.state_dict() for part in (model, *optimisers)]
            with atomic_path(checkpoint_path) as temporary:
                state = {
                    "step": done,
                    "parts": parts,
                    "streams": streams.state_dict(),
                    "best_sdr_db": best_sdr_db,
                }
                torch.save(state, temporary)


if __name__ == "__main__":
    main()
