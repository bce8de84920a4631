"""A picture of a separation: spectrograms of the mix and of both stems, with the voice's pitch."""

import warnings
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy import fft

from streamsep.audio import Floats, as_channels, silence_bad_samples
from streamsep.dsp.stft import Framing, RollingStft
from streamsep.files.atomic import PathLike, atomic_path
from streamsep.text import printable

_PANELS = ("Mix", "Vocals", "Accompaniment")
_HOP_S = 0.016
_WINDOW_HOPS = 4
_LOWEST_HZ, _HIGHEST_HZ = 50.0, 16_000.0
_TICKS_HZ = (100, 200, 500, 1000, 2000, 5000, 10_000)
_ROWS = 300
_MOST_COLUMNS = 2400
_RANGE_DB = 70.0
_SILENT_POWER = 1e-20


def plot_separation(
    path: PathLike,
    mix: ArrayLike,
    vocals: ArrayLike,
    accompaniment: ArrayLike,
    sample_rate: float,
    pitch: Sequence[ArrayLike] | None = None,
    title: str = "",
) -> None:
    """Draw arrays of one shape into `path`. `pitch` is (times_s, f0_hz), with 0 Hz where nobody sings."""
    picture = SeparationPlot(sample_rate)
    picture.add(as_channels(vocals), as_channels(accompaniment), as_channels(mix))
    picture.save(path, pitch, title)


class SeparationPlot:
    """Collects a recording of any length in fixed memory: when its columns run out, neighbours merge."""

    def __init__(self, sample_rate: float) -> None:
        hop = fft.next_fast_len(round(_HOP_S * sample_rate), real=True)
        self._framing = Framing(_WINDOW_HOPS * hop, hop, "hann")
        self._sample_rate = sample_rate
        self._row_edges_hz = np.geomspace(_LOWEST_HZ, min(_HIGHEST_HZ, sample_rate / 2), _ROWS + 1)
        self._analysis: RollingStft | None = None
        self._summed_power = np.zeros((len(_PANELS), _MOST_COLUMNS, _ROWS))
        self._frames_per_column = 1
        self._frames = 0
        self._samples = 0

    def add(self, vocals: Floats, accompaniment: Floats, mix: Floats | None = None) -> None:
        """Take the next (channels, samples) of each. The mix defaults to the sum of the stems."""
        channels, samples = vocals.shape
        self._analysis = self._analysis or RollingStft(self._framing, len(_PANELS) * channels)
        self._samples += samples
        step = round(self._sample_rate)
        for start in range(0, samples, step):
            voice, rest = vocals[:, start : start + step], accompaniment[:, start : start + step]
            both = voice + rest if mix is None else mix[:, start : start + step]
            spectra = self._analysis.push(silence_bad_samples(np.concatenate([both, voice, rest])))
            power = np.square(np.abs(spectra), dtype=np.float64)
            power = power.reshape(len(_PANELS), channels, -1, self._framing.bins).mean(axis=1)
            for frame in self._in_rows(power).swapaxes(0, 1):
                self._add_frame(frame)

    def levels_db(self) -> NDArray[np.float64]:
        """(panels, columns, rows), in which a full-scale sine is near 0 dB."""
        first_frames = np.arange(0, max(self._frames, 1), self._frames_per_column)
        frames = np.clip(self._frames - first_frames, 1, self._frames_per_column)
        power = self._summed_power[:, : frames.size] / frames[:, None]
        return 10 * np.log10(power / (self._framing.window_samples / 4) ** 2 + _SILENT_POWER)

    def save(self, path: PathLike, pitch: Sequence[ArrayLike] | None = None, title: str = "") -> None:
        """Write the picture, in the format of the extension. `pitch` is as for `plot_separation`."""
        from matplotlib.figure import Figure  # slow to import

        levels_db = self.levels_db()
        top_db = max(levels_db.max(), -60.0)
        hop_s = self._framing.hop_samples / self._sample_rate
        start_s = self._framing.centres_s(1, self._sample_rate)[0] - hop_s / 2
        stop_s = start_s + levels_db.shape[1] * self._frames_per_column * hop_s
        low, high = np.log2(self._row_edges_hz[[0, -1]])
        ticks_hz = [hz for hz in _TICKS_HZ if hz < self._row_edges_hz[-1]]

        figure = Figure(figsize=(12, 8), dpi=120, layout="constrained")
        panels = figure.subplots(len(_PANELS), sharex=True, sharey=True)
        for panel, name, level_db in zip(panels, _PANELS, levels_db, strict=True):
            image = panel.imshow(
                level_db.T, "magma", aspect="auto", origin="lower", extent=(start_s, stop_s, low, high)
            )
            image.set_clim(top_db - _RANGE_DB, top_db)
            panel.set_title(name, loc="left")
            panel.set_yticks(np.log2(ticks_hz), [f"{hz:,}" for hz in ticks_hz])
            panel.set(ylabel="Frequency (Hz)", ylim=(low, high), facecolor="black")
        panels[-1].set(xlabel="Time (s)", xlim=(0, max(self._samples / self._sample_rate, hop_s)))
        if pitch is not None:
            _draw_pitch(panels[1], pitch[0], np.asarray(pitch[1]))
        figure.colorbar(image, ax=panels, label="Level (dBFS)", aspect=50, pad=0.015)
        figure.suptitle(printable(title), parse_math=False)
        with atomic_path(path) as temporary, warnings.catch_warnings():
            warnings.filterwarnings("ignore", "Glyph .* missing")  # a title in a script that the font lacks
            figure.savefig(temporary, format=Path(path).suffix[1:] or "png")

    def _in_rows(self, power: NDArray[np.float64]) -> NDArray[np.float64]:
        """The mean of (..., bins) over each row's span of frequency."""
        edges = self._row_edges_hz * self._framing.window_samples / self._sample_rate + 0.5
        whole = edges.astype(int)
        below_edges = power.cumsum(axis=-1)[..., whole - 1] + power[..., whole] * (edges - whole)
        return np.diff(below_edges).clip(min=0) / np.diff(edges)

    def _add_frame(self, frame: NDArray[np.float64]) -> None:
        columns = self._summed_power
        if self._frames == _MOST_COLUMNS * self._frames_per_column:
            columns[:, : _MOST_COLUMNS // 2] = columns[:, ::2] + columns[:, 1::2]
            columns[:, _MOST_COLUMNS // 2 :] = 0
            self._frames_per_column *= 2
        columns[:, self._frames // self._frames_per_column] += frame
        self._frames += 1


def _draw_pitch(panel: Any, times_s: ArrayLike, f0_hz: NDArray[Any]) -> None:
    octaves = np.log2(np.where(f0_hz > 0, f0_hz, np.nan))
    panel.plot(times_s, octaves, ".", color="deepskyblue", markersize=1.2, label="Pitch of the voice")
    panel.legend(loc="lower right", markerscale=6, fontsize="small")
