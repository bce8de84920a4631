"""The one reader of audio files. It goes by content, and opens nothing but the file that it is given."""

import dataclasses
import io
import math
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager

import numpy as np

from streamsep.audio import Floats, check_format
from streamsep.errors import AudioError, FileError
from streamsep.files import wav_reading
from streamsep.files.atomic import PathLike
from streamsep.files.completeness import judge_loss
from streamsep.files.containers import open_local
from streamsep.files.decoding import Decoder, open_decoder
from streamsep.files.span import check_span

_CODES_THAT_FFMPEG_MISREADS = (0x38, 0x40)  # NMS ADPCM and G.721


class _WavFile:
    """Uncompressed WAV, with the interface of Decoder."""

    def __init__(self, file: io.BufferedReader, header: wav_reading.WavHeader, name: str) -> None:
        if header.data_bytes:  # some programs write on past 4 GB, and let the 32-bit size wrap round
            lost_bytes = max(0, _bytes_left(file) - header.data_bytes) >> 32 << 32
            header = dataclasses.replace(header, data_bytes=header.data_bytes + lost_bytes)
        self._file, self._header, self._name = file, header, name
        self._data_start = file.tell()
        self.sample_rate, self.channels, self.layout = header.sample_rate, header.channels, header.layout
        self.samples = (header.data_bytes or _bytes_left(file)) // header.frame_bytes
        self.is_cut_off = (header.data_bytes or 0) > _bytes_left(file)
        self.origin_s = 0.0
        self.notes: list[str] = []

    def blocks_from(self, start: int) -> Iterator[Floats]:
        start = min(start, self.samples)
        self._file.seek(self._data_start + start * self._header.frame_bytes)
        try:
            self.is_cut_off = yield from wav_reading.read_blocks(self._file, self._header, start)
        except OSError as error:
            raise FileError(f"{self._name}: {error.strerror}") from None


class _RareWavFile:
    """Compressed WAV that only libsndfile decodes properly, with the interface of Decoder."""

    def __init__(self, file: io.BufferedReader, header: wav_reading.WavHeader, name: str) -> None:
        import soundfile

        share_present = min(1, _bytes_left(file) / (header.data_bytes or 1))
        file.seek(0)
        try:
            self._sound = soundfile.SoundFile(file)
        except soundfile.LibsndfileError:
            raise FileError(f"{name}: is WAV with a compression that cannot be decoded") from None
        self.sample_rate, self.channels, self.layout = header.sample_rate, header.channels, header.layout
        self.samples: int = round(self._sound.frames / share_present)
        self.is_cut_off = share_present < 1
        self.origin_s = 0.0
        self.notes: list[str] = []

    def blocks_from(self, start: int) -> Iterator[Floats]:
        while len(block := self._sound.read(wav_reading.BLOCK_SAMPLES, "float32", always_2d=True)):
            yield np.ascontiguousarray(block[start:].T)
            start = max(0, start - len(block))


_Source = Decoder | _WavFile | _RareWavFile


class AudioReader:
    """An open file, or a part of one.

    `duration_s` comes from the header: it can be an estimate, or None. `layout` names the speakers.
    Samples are on a video's clock: silence stands before a sound that starts late, and in its gaps.
    `origin_s` is the container's timestamp for the file's sample 0.
    """

    def __init__(self, source: _Source, name: str, start_s: float, duration_s: float | None) -> None:
        self._source, self._name = source, name
        self._loss_notes: list[str] = []
        self.origin_s = source.origin_s
        self.sample_rate, self.channels, self.layout = source.sample_rate, source.channels, source.layout
        self._start = round(start_s * self.sample_rate)
        self._wanted = None if duration_s is None else max(1, round(duration_s * self.sample_rate))
        available = None if source.samples is None else max(0, source.samples - self._start)
        limits = [samples for samples in (available, self._wanted) if samples is not None]
        self.duration_s = min(limits) / self.sample_rate if limits else None

    @property
    def notes(self) -> list[str]:
        """Lines for the user about the file's tracks and flaws. Complete once `blocks` has ended."""
        return self._source.notes + self._loss_notes

    @property
    def is_cut_off(self) -> bool:
        """For some formats, this shows only once `blocks` has ended."""
        return self._source.is_cut_off

    def blocks(self, progress: Callable[[float], object] | None = None) -> Iterator[Floats]:
        """Yield float32 (channels, samples), once. If much is cut off, raise FileError at the end.

        A start beyond the end of the file yields nothing. `progress` gets the fraction read after each
        block, which stays 0 if the duration is unknown.
        """
        done = 0
        for whole_block in self._source.blocks_from(self._start):
            block = whole_block if self._wanted is None else whole_block[:, : self._wanted - done]
            done += block.shape[1]
            if block.size:
                yield block
            if progress is not None:
                progress(min(done / self.sample_rate / self.duration_s, 1.0) if self.duration_s else 0.0)
            if done == self._wanted:
                return
        if self.is_cut_off:
            self._loss_notes = [self._judge_loss(done)]

    def _judge_loss(self, done: int) -> str:
        start_s, done_s = self._start / self.sample_rate, done / self.sample_rate
        if not done:
            raise FileError(f"{self._name}: is cut off or damaged before {start_s:g} s; get a whole copy")
        end = min(self._source.samples or 0, self._start + (self._wanted or math.inf))
        usable_s = math.floor(100 * done_s) / 100 or done_s
        remedy = f"get a whole copy, or take what is there with --duration {usable_s:.10g}"
        return judge_loss(self._name, start_s + done_s, end / self.sample_rate, start_s, remedy=remedy)


@contextmanager
def open_audio(
    path: PathLike,
    *,
    start_s: float = 0.0,
    duration_s: float | None = None,
    audio_track: int | None = None,
    exact: bool = True,
) -> Iterator[AudioReader]:
    """Open a local file, or the part of it that begins at `start_s` and lasts `duration_s`.

    `audio_track` counts from 1. Without it, the file's default track is taken.
    Without `exact`, the start may be a few milliseconds off, which spares decoding up to it in Matroska.
    """
    check_span(start_s, duration_s, audio_track)
    name = str(path)
    with ExitStack() as stack:
        file = stack.enter_context(open_local(path))
        header = wav_reading.read_header(file, name)
        if header and not _bytes_left(file):
            raise FileError(f"{name}: holds no samples")
        if header and audio_track not in (None, 1):
            raise FileError(f"{name}: has no sound track {audio_track}, only 1 ({header.layout})")
        source: _Source
        if header and header.is_uncompressed:
            source = _WavFile(file, header, name)
        elif header and (header.byte_order == ">" or header.code in _CODES_THAT_FFMPEG_MISREADS):
            source = _RareWavFile(file, header, name)
        else:
            source = stack.enter_context(open_decoder(file, name, audio_track, exact))
        check_limits(name, source.sample_rate, source.channels)
        yield AudioReader(source, name, start_s, duration_s)


def read_audio(
    path: PathLike, *, start_s: float = 0.0, duration_s: float | None = None, audio_track: int | None = None
) -> tuple[Floats, int]:
    """Return the audio, shaped (channels, samples), and its sample rate."""
    with open_audio(path, start_s=start_s, duration_s=duration_s, audio_track=audio_track) as reader:
        nothing = np.empty((reader.channels, 0), np.float32)
        return np.concatenate([nothing, *reader.blocks()], axis=1), reader.sample_rate


def check_limits(name: str, sample_rate: int, channels: int) -> None:
    """Raise FileError if the rate or the channel count is beyond what can be separated."""
    try:
        check_format(sample_rate, channels)
    except AudioError as error:
        raise FileError(f"{name}: {error}") from None


def _bytes_left(file: io.BufferedReader) -> int:
    position = file.tell()
    end = file.seek(0, io.SEEK_END)
    return end - file.seek(position)
