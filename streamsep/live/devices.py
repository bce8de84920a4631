"""Finds sound devices through PortAudio, which nothing else in the package needs."""

import os
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any, Literal, NamedTuple

from streamsep.errors import DeviceError

Direction = Literal["input", "output"]
DeviceChoice = int | str | None

_SEE_LIST = "run `streamsep devices` to see the choices"


class Device(NamedTuple):
    number: int
    name: str
    host_api: str
    inputs: int
    outputs: int
    sample_rate: int
    default_for: tuple[Direction, ...] = ()

    def channels(self, direction: Direction) -> int:
        """How many channels streamsep opens: the first two at most."""
        return min(2, self.inputs if direction == "input" else self.outputs)

    def shares_clock_with(self, other: "Device") -> bool:
        """Whether one stream can serve as this input and that output."""
        if "JACK" in self.host_api:  # one server clocks all its devices
            return self.host_api == other.host_api
        # ALSA's "pulse" or "default" may stand for two cards, and a duplex stream on it dies at an underrun.
        is_alias = self.host_api == "ALSA" and "(hw:" not in self.name
        return self.number == other.number and not is_alias


def portaudio() -> Any:
    """The sounddevice module."""
    try:
        import sounddevice
    except (ImportError, OSError):
        raise DeviceError(
            "PortAudio is missing; install it (Debian, Ubuntu: `sudo apt install libportaudio2`; "
            "Fedora: `sudo dnf install portaudio`; elsewhere: `pip install --force-reinstall sounddevice`)"
        ) from None
    except Exception as error:  # PortAudioError, which cannot be named when the import fails
        raise DeviceError(f"PortAudio cannot start ({error}); check that the sound server runs") from None
    return sounddevice


def list_devices() -> list[Device]:
    sounddevice = portaudio()
    host_apis = sounddevice.query_hostapis()
    directions: tuple[Direction, ...] = ("input", "output")
    return [
        Device(
            number,
            info["name"],
            host_apis[info["hostapi"]]["name"],
            info["max_input_channels"],
            info["max_output_channels"],
            round(info["default_samplerate"]),
            tuple(direction for direction in directions if sounddevice.default.device[direction] == number),
        )
        for number, info in enumerate(sounddevice.query_devices())
    ]


def choose_device(devices: list[Device], choice: DeviceChoice, direction: Direction) -> Device:
    """The device with that number or with that text in its name, or the default for None."""
    usable = [device for device in devices if device.channels(direction)]
    if not usable:
        raise DeviceError(f"no {direction} device found; connect one, or start the sound server")
    if choice is None:
        return next((device for device in usable if direction in device.default_for), usable[0])
    text = str(choice).strip().casefold()
    if text.isdecimal():
        matches = [device for device in usable if device.number == int(text)]
    else:
        matches = [device for device in usable if device.name.casefold() == text]
        matches = matches or [device for device in usable if text in device.name.casefold()]
    if not matches:
        raise DeviceError(f"no {direction} device matches {choice!r}; {_SEE_LIST}")
    # Windows lists each device once for every host API, and any of those will do.
    if len({device.name for device in matches}) > 1:
        listed = ", ".join(f"{device.number} ({device.name})" for device in matches)
        raise DeviceError(f"{choice!r} matches several {direction} devices; give one number: {listed}")
    return matches[0]


def accepts_rate(device: Device, direction: Direction, sample_rate: int) -> bool:
    sounddevice = portaudio()
    check = sounddevice.check_input_settings if direction == "input" else sounddevice.check_output_settings
    try:
        with driver_noise_hidden():
            check(device.number, device.channels(direction), "float32", samplerate=sample_rate)
    except sounddevice.PortAudioError:
        return False
    return True


@contextmanager
def driver_noise_hidden() -> Iterator[None]:
    """Discard what ALSA and JACK print on their own, which would bury the one line that says what to do."""
    try:
        saved = os.dup(2)
    except OSError:  # a windowed program has no standard error
        yield
        return
    nowhere = os.open(os.devnull, os.O_WRONLY)
    try:
        os.dup2(nowhere, 2)
        yield
    finally:
        os.dup2(saved, 2)
        os.close(saved)
        os.close(nowhere)
