"""The causal analysis behind both streaming methods: pitch, voicing and accompaniment, frame by frame."""

from typing import NamedTuple

import numpy as np

from streamsep.audio import Floats, Spectra
from streamsep.dsp.cells import CELLS, HOP_S
from streamsep.dsp.observation import Observation, Observer
from streamsep.pitch.candidates import harmonic_combs
from streamsep.pitch.salience import pitch_salience
from streamsep.pitch.tracking import PitchFilter, log_likelihoods
from streamsep.pitch.voicing import VoiceDetector
from streamsep.stream.accompaniment import AccompanimentModel
from streamsep.stream.position import VoicePosition

_COMBS = harmonic_combs()
_AVERAGE_RATE = HOP_S / 6.0
_LEAST_AVERAGE = 1e-6  # long silence would decay it to denormal numbers
_AVERAGE_HEAD_START_FRAMES = 7
# How much of each cue is taken for backing, in the search for the melody.
_AVERAGE_SHARE = 0.6
_MODEL_SHARE = 0.5
_SIDE_SHARE = 0.3
# How far the comb hides the melody from the NMF. Above 1, it hides the partials' skirts too.
_HIDING = 1.55
_EXTRA_HIDING_WHEN_SUNG = 0.3
_LEAST_WEIGHT = 1e-3


class Cues(NamedTuple):
    """Arrays over frames."""

    as_played: Observation
    heard: Observation  # facing the singer
    position_radians: Floats  # (frames,): of the singer
    pitch_log_likelihood: Floats  # (frames, candidates)
    pitch_posterior: Floats  # (frames, candidates)
    activity: Floats  # (frames,): the probability of a voice
    comb: Floats  # (frames, cells): how much of each cell the voice's partials are expected to cover
    accompaniment: Floats  # (frames, cells): the NMF's magnitudes
    average: Floats  # (frames, cells): the magnitudes of the last few seconds


class CueTracker:
    def __init__(self) -> None:
        self._observer = Observer()
        self._forget()

    def track(self, mid: Spectra, side: Spectra) -> Cues:
        """Take successive (frames, bins) spectra, at least one."""
        as_played, starts = self._observer.observe(mid, side)
        heard = Observation(*np.array(as_played))
        frames = []
        for index, frame in enumerate(map(Observation._make, zip(*as_played, strict=True))):
            if starts[index]:
                self._forget()
            faced = self._position.faced(frame)
            heard.mid[index], heard.side[index], heard.balance[index] = faced.mid, faced.side, faced.balance
            frames.append((self._position.radians, *self._track_frame(frame, faced)))
        return Cues(as_played, heard, *(np.array(cue, np.float32) for cue in zip(*frames, strict=True)))

    def _forget(self) -> None:
        self._position = VoicePosition()
        self._pitch = PitchFilter()
        self._detector = VoiceDetector()
        self._model = AccompanimentModel()
        self._accompaniment = np.zeros(CELLS, np.float32)
        self._average = np.zeros(CELLS, np.float32)
        self._frames = 0

    def _track_frame(
        self, as_played: Observation, heard: Observation
    ) -> tuple[Floats, Floats, float, Floats, Floats, Floats]:
        # The melody is what the accompaniment, as known so far, does not explain.
        backing = _AVERAGE_SHARE * self._average + _MODEL_SHARE * self._accompaniment
        salience = pitch_salience(heard.mid, backing + _SIDE_SHARE * heard.side, heard.stillness)
        log_likelihood = log_likelihoods(salience)
        posterior = self._pitch.update(log_likelihood)

        # The whole posterior shapes the comb, so a doubtful pitch gives a soft one.
        comb = posterior @ _COMBS
        activity = self._detector.update(salience, posterior, comb, heard)
        melody_share = comb * (1 - heard.stillness) * heard.mid / (heard.mid + backing + _LEAST_AVERAGE)
        self._position.follow(as_played, melody_share, activity)

        # The melody stays hidden from the NMF even when judged unsung: once learned, a voice would be kept.
        weights = np.maximum(1 - (_HIDING + _EXTRA_HIDING_WHEN_SUNG * activity) * comb, _LEAST_WEIGHT)
        self._accompaniment = self._model.update(heard.mid, weights)

        self._frames += 1
        rate = max(_AVERAGE_RATE, 1 / (self._frames + _AVERAGE_HEAD_START_FRAMES))
        self._average = np.maximum(self._average + rate * (heard.mid - self._average), _LEAST_AVERAGE)
        return log_likelihood, posterior, activity, comb, self._accompaniment, self._average
