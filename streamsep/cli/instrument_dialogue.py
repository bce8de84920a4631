"""Plays excerpts of a song, and asks how many instruments are in each."""

import sys

import click
import numpy as np
import soxr

from streamsep.audio import Floats
from streamsep.cli.progress import say
from streamsep.errors import CancelledError, DeviceError
from streamsep.live.devices import Device, choose_device, list_devices
from streamsep.live.portaudio import PORTAUDIO, driver_noise_hidden
from streamsep.papers.instruments.questions import Song, choose_excerpts
from streamsep.papers.instruments.settings import Settings
from streamsep.papers.instruments.structures import MAX_INSTRUMENTS

_FADE_S = 0.02
_WITHOUT_LISTENING = "--count N needs no listening"


def interview(song: Song, questions: int, device_choice: str | None, settings: Settings) -> dict[float, int]:
    """The listener's count for each excerpt, by its start in seconds. There is at least one."""
    try:
        with driver_noise_hidden():
            device = choose_device(list_devices(), device_choice, "output")
    except DeviceError as error:
        raise DeviceError(f"{error} ({_WITHOUT_LISTENING})") from None
    starts_s = choose_excerpts(song, settings)[:questions]
    say("Count the instruments that play notes; leave out drums and voices.")
    answers = {}
    for number, start_s in enumerate(starts_s, start=1):
        excerpt = np.hstack(
            [np.empty((song.channels, 0), np.float32), *song.blocks(start_s, settings.excerpt_s)]
        )
        reply = "r"
        while reply == "r":
            say(f"Playing excerpt {number} of {len(starts_s)}, from {start_s:g} s")
            _play(excerpt, song.sample_rate, device)
            reply = _ask()
        if reply == "d":
            break
        if reply != "s":
            answers[start_s] = int(reply)
    if not answers:
        raise CancelledError(f"no excerpt was answered, so there is nothing to learn ({_WITHOUT_LISTENING})")
    flags = " ".join(f"--answer {start_s}={count}" for start_s, count in answers.items())
    say(f"To repeat this without questions: {flags}")
    return answers


def _ask() -> str:
    """A count, or r, s or d. The end of the input counts as d."""
    while True:
        click.echo("How many instruments? (r: replay, s: skip, d: done) ", nl=False, err=True)
        reply = (sys.stdin.readline() or "d").strip().lower()
        if reply in ("r", "s", "d", *map(str, range(MAX_INSTRUMENTS + 1))):
            return reply
        say(f"Type a number from 0 to {MAX_INSTRUMENTS}, or r, s or d.")


def _play(excerpt: Floats, sample_rate: float, device: Device) -> None:
    if len(excerpt) != device.channels("output"):
        excerpt = np.repeat(excerpt.mean(axis=0, keepdims=True), device.channels("output"), axis=0)
    frames = soxr.resample(excerpt.T, sample_rate, device.sample_rate)
    from_edge_s = np.minimum(np.arange(len(frames)), np.arange(len(frames))[::-1]) / device.sample_rate
    frames *= np.minimum(from_edge_s / _FADE_S, 1)[:, None] / np.abs(frames).max(initial=1)
    sounddevice = PORTAUDIO.sounddevice
    try:
        with driver_noise_hidden():
            sounddevice.play(frames, device.sample_rate, device=device.number, blocking=True)
    except sounddevice.PortAudioError as error:
        raise DeviceError(f"{device.name} cannot play: {error} ({_WITHOUT_LISTENING})") from None
