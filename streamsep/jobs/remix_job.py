"""From a song or a video to the file that holds its remix."""

from collections.abc import Sequence
from dataclasses import asdict, dataclass, replace
from pathlib import Path
from typing import TYPE_CHECKING, ClassVar

from streamsep.files.atomic import PathLike, check_output
from streamsep.files.formats import FORMATS, VIDEO_FORMATS, Encoding, format_of
from streamsep.files.musical_key import transpose_key
from streamsep.files.reading import AudioReader, open_audio
from streamsep.files.span import check_span
from streamsep.files.tags import Tags, read_tags
from streamsep.files.video import Picture, has_picture
from streamsep.files.writing import open_writer
from streamsep.jobs.planning import plan_songs, spare_inputs
from streamsep.jobs.receipts import (
    Receipt,
    check_not_in_the_way,
    digest,
    is_whole,
    read_receipt,
    source_digest,
)
from streamsep.jobs.remix import Remix, remix_blocks
from streamsep.jobs.task import Done, Failure, Progress

if TYPE_CHECKING:
    from streamsep.files.film import Film

_RECEIPT_STEM = "remix"


@dataclass(frozen=True, kw_only=True)
class RemixRequest:
    """What is wanted of every input."""

    remix: Remix
    bit_depth: int | None = None
    bit_rate_kbps: int | None = None
    duration_s: float | None = None
    audio_track: int | None = None
    overwrite: bool = False

    def __post_init__(self) -> None:
        check_span(0, self.duration_s, self.audio_track)

    def encoding(self, format: str) -> Encoding:
        return Encoding.of_sound(format, self.bit_depth, self.bit_rate_kbps)

    def suited_to(self, format: str) -> "RemixRequest":
        """Among mixed formats, each takes either the bit depth or the bit rate."""
        if format in ("wav", "flac") or (format == "mkv" and self.bit_rate_kbps is None):
            return replace(self, bit_rate_kbps=None)
        return replace(self, bit_depth=None)


@dataclass(frozen=True)
class RemixJob:
    """The Task of remixing one file. The extension of `output` sets the format."""

    source: PathLike
    output: Path
    request: RemixRequest

    # Of the progress bar: for preparing the picture, remixing, and encoding.
    stage_shares: ClassVar[tuple[float, float, float]] = (0.0, 0.8, 0.2)

    @property
    def other_inputs(self) -> Sequence[PathLike]:
        return ()

    @property
    def outputs(self) -> list[Path]:
        return [self.output]

    def recipe(self) -> list[object]:
        """All that the result depends on, besides the source. Any change to it outdates users' receipts."""
        request = self.request
        encoding = request.encoding(format_of(self.output))
        return [asdict(request.remix), asdict(encoding), request.duration_s, request.audio_track]

    def picture(
        self, song: AudioReader, tags: Tags, progress: Progress
    ) -> tuple["Picture | Film | None", list[str]]:
        """What goes with the sound, and lines for the user about it."""
        format = format_of(self.output)
        if format not in VIDEO_FORMATS:
            return None, []
        return Picture(self.source, format, song.origin_s, self.request.duration_s), []

    def run(self, progress: Progress) -> Done:
        request = self.request
        encoding = request.encoding(format_of(self.output))
        check_output(self.output, self.source, *self.other_inputs, overwrite=True)
        with open_audio(self.source, duration_s=request.duration_s, audio_track=request.audio_track) as song:
            receipt = Receipt(_RECEIPT_STEM, source_digest(self.source), digest(self.recipe()))
            if not request.overwrite:
                check_not_in_the_way(self.source, self.output, read_receipt(self.output), receipt)
                if is_whole(self.output):
                    return Done(skipped=True)
            notes = self._write(song, encoding, receipt, progress)
            return Done(skipped=False, notes=(*song.notes, *(f"{self.output}: {note}" for note in notes)))

    def _write(
        self, song: AudioReader, encoding: Encoding, receipt: Receipt, progress: Progress
    ) -> list[str]:
        remix, shape = self.request.remix, (song.sample_rate, song.channels)
        tags = replace(_in_new_key(read_tags(self.source), remix.key), maker=str(receipt))
        picture, notes = self.picture(song, tags, self._stage(progress, 0))
        with open_writer(
            self.outputs, *shape, encoding=encoding, tags=tags, layout=song.layout, picture=picture
        ) as writer:
            for block in remix_blocks(song.blocks(self._stage(progress, 1)), *shape, remix):
                writer.write(block)
            writer.finish(self._stage(progress, 2))
        return notes + writer.notes

    def _stage(self, progress: Progress, stage: int) -> Progress:
        return lambda done: progress(sum(self.stage_shares[:stage]) + done * self.stage_shares[stage])


def plan_remixes(
    inputs: Sequence[PathLike], output_dir: PathLike, request: RemixRequest, format: str | None
) -> tuple[list[RemixJob], list[Failure]]:
    """Without a `format`, each song keeps its own, or gets the nearest that can be written."""
    songs, failures = plan_songs(inputs, output_dir, _is_remix)
    jobs = []
    for song in songs:
        its_format = format or _nearest_format(song.source)
        its_request = request if format else request.suited_to(its_format)
        jobs.append(RemixJob(song.source, Path(f"{song.base}.{its_format}"), its_request))
    safe_jobs, clashes = spare_inputs(jobs)
    return safe_jobs, failures + clashes


def _nearest_format(source: PathLike) -> str:
    own = format_of(source)
    if own in FORMATS:
        return own
    if has_picture(source):
        return "mp4" if own in ("mp4", "m4v") else "mkv"
    return "flac"


def _is_remix(path: PathLike) -> bool:
    receipt = read_receipt(path)
    return receipt is not None and receipt.stem == _RECEIPT_STEM


def _in_new_key(tags: Tags, semitones: float) -> Tags:
    fields = {name: value for name, value in tags.fields.items() if name != "key"}
    new_key = transpose_key(tags.text.get("key", ""), semitones)
    return replace(tags, fields=fields | ({"key": new_key} if new_key else {}))
