"""What a running session reports. Plain data, so it can go to the screen's process."""

from dataclasses import dataclass

from streamsep.live.settings import Controls


@dataclass(frozen=True, kw_only=True)
class Stats:
    blocks: int = 0  # given to the output device
    xruns: int = 0  # times a device ran out of samples, or of room for them
    late_blocks: int = 0  # played unprocessed, because processing was late or had failed
    failed_blocks: int = 0  # whose processing raised an exception
    last_failure: str | None = None
    latency_ms: float = 0.0  # of the music, from the input device to the output device
    microphone_latency_ms: float | None = None  # likewise, if there is a microphone
    load: float = 0.0  # time spent processing, as a share of the audio's duration
    sample_rate: int = 0
    block_size: int = 0  # the largest that the output device has asked for


@dataclass(frozen=True, kw_only=True)
class LyricsView:
    """The lines around the present, each cut into words that keep their spaces."""

    lines: tuple[tuple[str, ...], ...] = ()
    translations: tuple[tuple[str, ...], ...] = ()  # empty, or for each line, the rows to show under it
    current_line: int = -1  # index into `lines` of the one being sung, or coming next; -1 if untimed
    words_sung: int = 0  # of that line, counting the lit one
    word_is_lit: bool = False
    remark: str = ""
    timing_progress: float | None = None  # from 0 to 1, while plain lyrics are being aligned

    @property
    def current_translations(self) -> tuple[str, ...]:
        return self.translations[self.current_line] if self.translations and self.current_line >= 0 else ()


@dataclass(frozen=True, kw_only=True)
class SongStatus:
    title: str
    place: tuple[int, int] | None = None  # in a queue of fixed length: its number from 1, and that length
    position_s: float
    duration_s: float | None
    lyrics: LyricsView


@dataclass(frozen=True, kw_only=True)
class Status:
    route: str
    elapsed_s: float
    controls: Controls
    stats: Stats
    recent_load: float
    peaks: dict[str, float]  # by meter: "music", "voice", "output" and, if there is one, "mic"
    singer_hz: float  # in the key that is heard; 0 when nobody sings
    microphone_hz: float
    recording: bool
    problems: tuple[str, ...] = ()  # inputs that have failed so far, a line each
    notes: tuple[str, ...] = ()  # advice and warnings so far, a line each
    lost: str | None = None  # why nothing plays, while a device is away
    song: SongStatus | None = None
