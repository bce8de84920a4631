"""The one writer of audio files: whole or not at all, tagged, and never clipped."""

import math
import tempfile
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import ExitStack, contextmanager, suppress
from typing import TYPE_CHECKING, BinaryIO

import av
import mutagen
import numpy as np
import soxr

from streamsep.audio import Floats, as_channels, silence_bad_samples
from streamsep.dsp.downmix import to_stereo
from streamsep.errors import FileError
from streamsep.files.atomic import PathLike, staged_path, write_errors
from streamsep.files.encoders import Shape, encode, storable_shape
from streamsep.files.formats import Encoding
from streamsep.files.layouts import layout_of_mask, speakers_of_layout
from streamsep.files.tag_writing import add_tags, wav_chunks
from streamsep.files.tags import Tags
from streamsep.files.video import Picture, check_picture, encode_video
from streamsep.files.wav_reading import BLOCK_SAMPLES
from streamsep.files.wav_writing import WavWriter

if TYPE_CHECKING:  # only a karaoke video need load Pillow
    from streamsep.files.film import Film

_LOSSY_HEADROOM_DB = 1.0  # a lossy codec's output overshoots its input


class _Output:
    """One file. Unless it is a float WAV, its samples wait on disk until the level is known."""

    def __init__(
        self,
        stack: ExitStack,
        path: PathLike,
        shape: Shape,
        encoding: Encoding,
        tags: Tags,
        picture: "Picture | Film | None",
    ) -> None:
        self._picture = picture
        self._path, self._shape, self._encoding, self._tags = path, shape, encoding, tags
        self._temporary = stack.enter_context(staged_path(path))
        self._wav: WavWriter | None = None
        with self._errors():
            if encoding.can_clip:
                # Beside the output, since the system's temporary folder is often in memory.
                self._spool = _closed_by(stack, tempfile.TemporaryFile(dir=self._temporary.parent))  # noqa: SIM115
            if encoding.format == "wav":
                self._file = _closed_by(stack, self._temporary.open("wb"))
                info, self._id3 = wav_chunks(tags)
                self._wav = WavWriter(self._file, *shape, encoding.bit_depth or 0, info)

    def write(self, block: Floats) -> None:
        with self._errors():
            if self._wav and not self._encoding.can_clip:
                self._wav.write(block)
            else:
                self._spool.write(block.T.tobytes())

    def finish(self, gain: float, samples: int, advance: Callable[[int], None]) -> None:
        blocks = self._spooled_blocks(gain, advance) if self._encoding.can_clip else ()
        with self._errors():
            if self._wav:
                for block in blocks:
                    self._wav.write(block)
                self._wav.fill_in_sizes(self._id3)
                self._file.close()
            elif isinstance(self._picture, Picture):
                encode_video(self._temporary, blocks, self._shape, self._encoding, self._tags, self._picture)
            elif self._picture:
                self._picture.encode(
                    self._temporary, blocks, self._shape, self._encoding, self._tags, samples
                )
            else:
                encode(self._temporary, blocks, self._shape, self._encoding)
                add_tags(self._temporary, self._encoding.format, self._tags)

    def _spooled_blocks(self, gain: float, advance: Callable[[int], None]) -> Iterable[Floats]:
        with self._spool:
            self._spool.seek(0)
            while data := self._spool.read(4 * self._shape.channels * BLOCK_SAMPLES):
                block = np.frombuffer(data, np.float32).reshape(-1, self._shape.channels).T
                yield block * np.float32(gain)
                advance(block.shape[1])

    @contextmanager
    def _errors(self) -> Iterator[None]:
        try:
            with write_errors(self._path):
                yield
        except (av.FFmpegError, mutagen.MutagenError) as error:
            raise FileError(f"{self._path}: cannot be written: {error}") from None


class AudioWriter:
    """Writes files side by side, and keeps their levels in step.

    Once it has finished, `gain_db` is 0, or what all the files were lowered by so that none clips, and
    `notes` holds a line for the user about each such change.
    """

    def __init__(
        self, outputs: Sequence[_Output | None], shape: Shape, stored: Shape, encoding: Encoding
    ) -> None:
        self._outputs, self._channels, self._encoding = outputs, shape.channels, encoding
        self._peak = 0.0
        self._samples = 0
        self._finished = False
        self._resamplers = []
        self.gain_db = 0.0
        self.notes: list[str] = []
        self._mixes_down, self._speakers = stored.channels != shape.channels, speakers_of_layout(shape.layout)
        if self._mixes_down:
            self.notes.append(f"mixed down to stereo, since {encoding.format} cannot hold {shape.layout}")
        if stored.sample_rate != shape.sample_rate:
            self._resamplers = [
                soxr.ResampleStream(shape.sample_rate, stored.sample_rate, stored.channels) for _ in outputs
            ]
            reason = f"{encoding.format} cannot hold {shape.sample_rate} Hz"
            self.notes.append(f"resampled to {stored.sample_rate} Hz, since {reason}")

    def write(self, *blocks: Floats) -> None:
        """Append one (channels, samples) block to each file."""
        self._store([silence_bad_samples(as_channels(block, self._channels)) for block in blocks])

    def finish(self, progress: Callable[[float], object] | None = None) -> None:
        """Encode what waits on disk. Leaving `open_writer` does it too, but reports no progress."""
        if self._finished:
            return
        self._finished = True
        self._store([np.empty((self._channels, 0), np.float32)] * len(self._outputs), last=True)
        if self._samples == 0 and self._encoding.format != "wav":
            raise FileError(f"there are no samples, and {self._encoding.format} cannot be empty")
        if self._encoding.can_clip and self._peak > 1:
            headroom_db = 0 if self._encoding.bit_depth else _LOSSY_HEADROOM_DB
            # Rounded, so that the figure in the note is the exact one.
            self.gain_db = -math.ceil(10 * (20 * math.log10(self._peak) + headroom_db)) / 10
            subject = "both stems" if len(self._outputs) == 2 else "the level"
            self.notes.append(f"lowered {subject} by {-self.gain_db:.1f} dB to avoid clipping")
        outputs = [output for output in self._outputs if output]
        encoded = 0

        def advance(samples: int) -> None:
            nonlocal encoded
            encoded += samples
            if progress is not None:
                progress(encoded / (self._samples * len(outputs)))

        for output in outputs:
            output.finish(10 ** (self.gain_db / 20), self._samples, advance)

    def _store(self, blocks: list[Floats], last: bool = False) -> None:
        if self._mixes_down:
            blocks = [to_stereo(block, self._speakers) for block in blocks]
        if self._resamplers:
            pairs = zip(self._resamplers, blocks, strict=True)
            blocks = [
                resampler.resample_chunk(np.ascontiguousarray(block.T), last).T for resampler, block in pairs
            ]
        self._samples += blocks[0].shape[1]
        for output, block in zip(self._outputs, blocks, strict=True):
            self._peak = max(self._peak, float(np.abs(block).max(initial=0)))
            if output:
                output.write(block)


@contextmanager
def open_writer(
    paths: Sequence[PathLike | None],
    sample_rate: int,
    channels: int,
    *,
    encoding: Encoding | None = None,
    tags: Tags | Sequence[Tags] | None = None,
    layout: str | None = None,
    picture: "Picture | Film | None" = None,
) -> Iterator[AudioWriter]:
    """Write several files of one shape. They take their names only if the block ends without an exception.

    A path of None stands for a part that is not written but still counts in choosing the level.
    `encoding` defaults to what the first extension names. `tags` is one for all files, or one for each.
    With a `picture`, the files are videos, and `encoding` is that of their sound.
    """
    first = next(path for path in paths if path is not None)
    encoding = encoding or Encoding.for_path(first)
    shape = Shape(sample_rate, channels, layout or layout_of_mask(0, channels))
    stored = storable_shape(shape, encoding.format)
    picture_notes = check_picture(picture) if isinstance(picture, Picture) else []
    all_tags = tags if isinstance(tags, Sequence) else [tags or Tags()] * len(paths)
    with ExitStack() as stack:
        outputs = [
            None if path is None else _Output(stack, path, stored, encoding, its_tags, picture)
            for path, its_tags in zip(paths, all_tags, strict=True)
        ]
        writer = AudioWriter(outputs, shape, stored, encoding)
        writer.notes += picture_notes
        yield writer
        writer.finish()


def write_audio(
    path: PathLike,
    audio: Floats,
    sample_rate: int,
    *,
    encoding: Encoding | None = None,
    tags: Tags | None = None,
) -> float:
    """Write (channels, samples) or (samples,). Return the gain in dB that kept it from clipping, or 0."""
    audio = np.atleast_2d(audio)
    with open_writer([path], sample_rate, len(audio), encoding=encoding, tags=tags) as writer:
        writer.write(audio)
    return writer.gain_db


def _closed_by(stack: ExitStack, file: BinaryIO) -> BinaryIO:
    """On a full disk, closing fails as well; that must not hide the first error."""

    @stack.callback
    def close() -> None:
        with suppress(OSError):
            file.close()

    return file
