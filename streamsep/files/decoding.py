"""Compressed audio, and the sound of video files, decoded by the FFmpeg inside PyAV."""

import io
import itertools
import re
from collections import deque
from collections.abc import Iterable, Iterator, Sequence
from contextlib import ExitStack, contextmanager
from typing import cast

import av
import numpy as np
from av.container import InputContainer

from streamsep.audio import Floats
from streamsep.errors import FileError
from streamsep.files.clock import Clock, silence_like
from streamsep.files.completeness import Survey, is_short_mp3_frame, survey_file
from streamsep.files.containers import open_container
from streamsep.files.layouts import layout_of_mask, mask_of_layout
from streamsep.files.tracks import choose_track, moving_pictures
from streamsep.files.wav_reading import BLOCK_SAMPLES

# Containers whose timestamps count single samples. The others are decoded from the start to reach a position.
_EXACTLY_SEEKABLE = ("flac", "mp3", "mov", "ogg", "aiff")
_ROUGHLY_SEEKABLE = ("matroska",)  # its timestamps count milliseconds
_EXACT_LENGTH = ("flac", "wv", "tta", "ape", "au")
# In these, FFmpeg's figure for the length shrinks with a file that is cut off.
_LENGTH_FROM_FILE_SIZE = ("wav", "w64", "caf", "avi", "asf")
_SETTLING_S = 1.0  # decoded and dropped after a seek, to refill the codec's memory of earlier frames
_MP3_LENGTH_SLACK_SAMPLES = 2 * 1152  # encoders differ on whether the header frame and the delay count
_LONGEST_DELAY_AND_PADDING_SAMPLES = 8192
_CONSTANT_FRAME_CODECS = ("mp2", "ac3", "eac3")


class Decoder:
    """One sound track of a container. Its format is that of the first frame: headers can be wrong.

    `samples` is the length that the header states or lets one guess. `origin_s` is the timestamp of sample 0.
    """

    def __init__(
        self, container: InputContainer, name: str, survey: Survey, track: int | None, exact: bool = True
    ) -> None:
        self._container, self._name, self._survey, self._exact = container, name, survey, exact
        self._kind = container.format.name.split(",")[0]
        self._stream, self._track_notes = choose_track(container, name, track)
        self._codec = self._stream.codec_context.codec.canonical_name
        if self._codec == "flac":
            self._stream.codec_context.options = {"err_detect": "crccheck+explode"}
        self._unreadable_packets = 0
        self._ends_abruptly = survey.ends_abruptly
        self.is_cut_off = survey.share_present < 1
        self._padding = 0  # samples that the encoder added to fill its last frame
        self._exact_samples = _itunes_samples(container, self._stream) if self._kind == "mov" else None
        self._frames = self._decode()
        first = next(self._frames, None)
        if first is None:
            raise FileError(f"{name}: holds no sound that can be decoded")
        self._first, self._clock = first, Clock(container, first)
        self.origin_s = self._clock.origin_s
        self.sample_rate, self.channels = first.sample_rate, first.layout.nb_channels
        self.layout = layout_of_mask(mask_of_layout(first.layout), self.channels)
        # Each link of a chain has its own clock. With no length, no seek is tried.
        self.samples = None if survey.is_chained_ogg else self._header_samples()
        if self._codec == "vorbis" and survey.is_single_page_ogg and self._stream.start_time == 0:
            self._exact_samples = self.samples  # FFmpeg trims the end of such a page wrongly

    @property
    def notes(self) -> list[str]:
        """What was chosen, and the flaws that decoding has met so far and worked round."""
        flaws = []
        if lead_s := self._clock.lead_s:
            flaws.append(f"its sound starts {lead_s:.2f} s after the picture; times count from the picture")
        if gaps_s := self._clock.gaps_s:
            flaws.append(f"has gaps in its sound; {gaps_s:.2f} s became silence")
        if self._unreadable_packets:
            flaws.append(f"is damaged; {self._unreadable_packets} frame(s) became silence")
        if self._ends_abruptly and not self.is_cut_off:
            flaws.append("has no proper ending, so it may be cut off")
        return [*self._track_notes, *(f"{self._name}: {flaw}" for flaw in flaws)]

    def blocks_from(self, start: int) -> Iterator[Floats]:
        """Yield (channels, samples) from sample `start` to the end. After that, `is_cut_off` is certain."""
        position, frames = self._seek(start)
        for block in self._as_blocks(frames):
            stop = None if self._exact_samples is None else max(0, self._exact_samples - position)
            yield block[:, max(0, start - position) : stop]
            position += block.shape[1]
        self.is_cut_off |= position < self._fewest_samples()
        if self._kind in _LENGTH_FROM_FILE_SIZE:
            self.samples = round(position / self._survey.share_present)
        elif self.is_cut_off and self._kind == "mp3":
            self.samples = round(self._survey.mp3_length_s * self.sample_rate)

    def _fewest_samples(self) -> int:
        if self._kind == "mp3":
            return round(self._survey.mp3_length_s * self.sample_rate) - _MP3_LENGTH_SLACK_SAMPLES
        return (self.samples or 0) if self._kind in _EXACT_LENGTH else 0

    def _header_samples(self) -> int | None:
        if self._stream.duration and self._stream.time_base:
            length_s = self._clock.lead_s + float(self._stream.duration * self._stream.time_base)
            return round(length_s * self.sample_rate)
        if self._container.duration:
            return round(self._container.duration / av.time_base * self.sample_rate)
        return None

    def _seek(self, start: int) -> tuple[int, Iterable[av.AudioFrame]]:
        """Return a position at or before `start`, and the frames from there on."""
        tick_s = self._stream.time_base
        target_s = min(start, self.samples or 0) / self.sample_rate - _SETTLING_S
        is_exact = self._kind in _EXACTLY_SEEKABLE and (tick_s or 1) * self.sample_rate <= 1
        is_near_enough = is_exact or (not self._exact and self._kind in _ROUGHLY_SEEKABLE)
        can_seek = is_near_enough and self._first.pts is not None and not self.is_cut_off
        is_far = target_s >= self._clock.lead_s + _SETTLING_S
        if not (can_seek and is_far and tick_s):
            return 0, self._clock.from_start(itertools.chain([self._first], self._frames), self._first)
        try:
            self._container.seek(int((self.origin_s + target_s) / tick_s), stream=self._stream)
        except av.FFmpegError:
            raise FileError(f"{self._name}: is cut off or damaged before {target_s:.0f} s") from None
        frames = self._decode()
        # The timestamps of the first frames after a seek are unreliable in Vorbis.
        first = next(itertools.islice(frames, 2 if self._codec == "vorbis" else 0, None), None)
        if first is None or first.time is None:
            raise FileError(f"{self._name}: is cut off or damaged before {target_s:.0f} s")
        position = round((first.time - self.origin_s) * self.sample_rate)
        return position, self._clock.in_step(itertools.chain([first], frames))

    def _decode(self) -> Iterator[av.AudioFrame]:
        """Decode in order. Unreadable packets between good ones become silence, which keeps the timing."""
        previous: av.AudioFrame | None = None
        last_packets: deque[av.Packet[av.AudioStream]] = deque(maxlen=2)
        unreadable = 0
        for packet in self._packets():
            if packet.size:
                last_packets.append(packet)
            try:
                frames = self._stream.decode(_untrimmed(packet) if self._exact_samples else packet)
            except av.FFmpegError:
                unreadable += previous is not None
                continue
            for frame in frames:
                if unreadable and previous is not None:
                    yield from silence_like(previous, unreadable * previous.samples / previous.sample_rate)
                self._unreadable_packets += unreadable
                previous, unreadable = frame, 0
                yield frame
        if previous is not None:
            self._inspect_ending(last_packets, previous, unreadable > 0)

    def _packets(self) -> Iterator["av.Packet[av.AudioStream]"]:
        try:
            for packet in self._container.demux(self._stream):
                yield packet
                # The packet that drains the decoder. Past it, PyAV fails on streams that began mid-file.
                if not packet.size and packet.dts is None:
                    return
        except av.FFmpegError:
            self.is_cut_off = True
        except OSError as error:
            raise FileError(f"{self._name}: {error.strerror}") from None

    def _inspect_ending(
        self, packets: Sequence["av.Packet[av.AudioStream]"], frame: av.AudioFrame, unreadable: bool
    ) -> None:
        last, codec = packets[-1], self._codec
        seconds = float((last.duration or 0) * last.time_base)
        if codec == "mp3":  # an unreadable end is usually just a tag that FFmpeg does not know
            self._ends_abruptly |= is_short_mp3_frame(bytes(last), seconds)
        elif codec in _CONSTANT_FRAME_CODECS:
            self._ends_abruptly |= last.size < packets[0].size - 2  # frames differ by their padding
        else:
            self._ends_abruptly |= unreadable
        if codec == "aac" and self._kind == "mov" and seconds:
            self._padding = max(0, frame.samples - round(seconds * frame.sample_rate))

    def _as_blocks(self, frames: Iterable[av.AudioFrame]) -> Iterator[Floats]:
        pieces: list[np.ndarray] = []
        count = 0
        for frame in self._converted(frames):
            if count >= BLOCK_SAMPLES:
                yield np.ascontiguousarray(np.concatenate(pieces).T, np.float32)
                pieces, count = [], 0
            pieces.append(frame.to_ndarray().reshape(-1, self.channels))
            count += frame.samples
        if pieces:
            yield np.ascontiguousarray(np.concatenate(pieces)[: count - self._padding].T, np.float32)

    def _converted(self, frames: Iterable[av.AudioFrame]) -> Iterator[av.AudioFrame]:
        """Interleaved floats in the first frame's format; joined files and broadcasts change theirs."""
        for _, alike in itertools.groupby(frames, lambda f: (f.format.name, f.layout.name, f.sample_rate)):
            converter = av.AudioResampler("flt", self.layout, self.sample_rate)
            for frame in itertools.chain(alike, [None]):
                try:
                    yield from converter.resample(frame)
                except av.FFmpegError:
                    raise FileError(f"{self._name}: has channels that cannot be converted") from None


@contextmanager
def open_decoder(
    file: io.BufferedReader, name: str, track: int | None, exact: bool = True
) -> Iterator[Decoder]:
    # Asked first, since the container must be the only one to move through the file.
    survey = survey_file(file)
    with ExitStack() as stack:
        try:
            decoder = Decoder(stack.enter_context(open_container(file, name)), name, survey, track, exact)
        except FileError:
            if survey.share_present < 1 and track is None:
                raise FileError(
                    f"{name}: is cut off, and nothing in it can be read; get a whole copy"
                ) from None
            raise
        yield decoder


def _itunes_samples(container: InputContainer, stream: av.AudioStream) -> int | None:
    """The length without the encoder's delay and padding, from Apple's gapless tag, if it fits the stream."""
    match = re.match(r" *\w+ \w+ \w+ ([0-9A-F]{16})", container.metadata.get("iTunSMPB", ""))
    if (
        match is None
        or moving_pictures(container)
        or stream.codec_context.rate * (stream.time_base or 0) != 1
    ):
        return None
    samples = int(match[1], 16)
    return samples if abs((stream.duration or 0) - samples) <= _LONGEST_DELAY_AND_PADDING_SAMPLES else None


def _untrimmed(packet: "av.Packet[av.AudioStream]") -> "av.Packet[av.AudioStream]":
    """Without its instruction to drop samples from the end, which the caller does itself."""
    trimming = packet.get_sidedata("skip_samples") if packet.has_sidedata("skip_samples") else None
    if trimming is None or any(bytes(trimming)[:4]):
        return packet
    bare = cast("av.Packet[av.AudioStream]", av.Packet(bytes(packet)))
    bare.stream, bare.pts, bare.time_base = packet.stream, packet.pts, packet.time_base
    return bare
