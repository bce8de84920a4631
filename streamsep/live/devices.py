"""Lists the sound devices, and finds the one that a user means."""

import re
from typing import Any, Literal, NamedTuple

from streamsep.errors import DeviceError
from streamsep.live.portaudio import PORTAUDIO, driver_noise_hidden

Direction = Literal["input", "output"]
DeviceChoice = int | str | None

_SEE_LIST = "run `streamsep devices` to see the choices"
_DIRECTIONS: tuple[Direction, ...] = ("input", "output")
_ALSA_CARD = re.compile(r"\(hw:\d+,")
# The part of a name that the two ends of a virtual cable share.
_CABLE = re.compile(r"blackhole( \d+ch)?|soundflower \(\d+ch\)|(hi-fi )?\bcable\b(-[a-d]\b)?")


class Device(NamedTuple):
    number: int
    name: str
    host_api: str
    inputs: int
    outputs: int
    sample_rate: int
    default_for: tuple[Direction, ...] = ()
    low_latencies_s: tuple[float, float] = (0.0, 0.0)  # as an input, and as an output
    pulse_name: str | None = None  # for ALSA's "pulse": the source or sink to use, if not the default

    @property
    def is_jack(self) -> bool:
        return "JACK" in self.host_api

    @property
    def is_wasapi(self) -> bool:
        return "WASAPI" in self.host_api

    @property
    def is_alias(self) -> bool:
        """ALSA's "pulse" or "default", which stands for whatever a sound server chooses."""
        return self.host_api == "ALSA" and not _ALSA_CARD.search(self.name)

    @property
    def cable(self) -> str | None:
        """Which virtual cable this is an end of, if any."""
        name = self.name.casefold()
        match = _CABLE.search(name)
        return match[0] if match and ("cable" not in match[0] or "vb-audio" in name) else None

    def channels(self, direction: Direction) -> int:
        """How many channels streamsep opens: the first two at most."""
        return min(2, self.inputs if direction == "input" else self.outputs)

    def low_latency_s(self, direction: Direction) -> float:
        return self.low_latencies_s[_DIRECTIONS.index(direction)]

    def shares_clock_with(self, other: "Device") -> bool:
        """Whether one stream can serve as this input and that output."""
        if self.is_jack:  # one server clocks all its devices
            return other.is_jack
        # An alias may stand for two cards, and a duplex stream on it dies at an underrun.
        return self.number == other.number and not self.is_alias

    def host_settings(self) -> Any:
        """Unless it may convert, WASAPI takes only the rate and channels that Windows mixes at."""
        return PORTAUDIO.sounddevice.WasapiSettings(auto_convert=True) if self.is_wasapi else None


def list_devices() -> list[Device]:
    """The devices that are there now. Their numbers hold until the next call."""
    with PORTAUDIO.lock:
        PORTAUDIO.scan()
        host_apis, infos = PORTAUDIO.sounddevice.query_hostapis(), PORTAUDIO.sounddevice.query_devices()
        defaults = {direction: _default_number(host_apis, infos, direction) for direction in _DIRECTIONS}
    return [
        Device(
            number,
            info["name"],
            host_apis[info["hostapi"]]["name"],
            info["max_input_channels"],
            info["max_output_channels"],
            round(info["default_samplerate"]),
            tuple(direction for direction in _DIRECTIONS if defaults[direction] == number),
            (info["default_low_input_latency"], info["default_low_output_latency"]),
        )
        for number, info in enumerate(infos)
    ]


def _default_number(host_apis: Any, infos: Any, direction: Direction) -> int:
    """PortAudio's own default may be a slow way to the same device: MME, or ALSA's plugin for JACK."""
    number = PORTAUDIO.sounddevice.default.device[direction]
    better = "JACK" if number in range(len(infos)) and infos[number]["name"] == "jack" else "WASAPI"
    numbers = (api[f"default_{direction}_device"] for api in host_apis if better in api["name"])
    return next((other for other in numbers if other >= 0), number)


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
        matches = _best_matches([device for device in usable if text in device.name.casefold()], text)
    if not matches:
        raise DeviceError(f"no {direction} device matches {choice!r}; {_SEE_LIST}")
    if len({device.name for device in matches}) > 1:
        listed = ", ".join(f"{device.number} ({device.name})" for device in matches)
        raise DeviceError(f"{choice!r} matches several {direction} devices; give one number: {listed}")
    return matches[0]


def _best_matches(matches: list[Device], text: str) -> list[Device]:
    """Windows lists each device once for every host API, under names that differ, so one API is kept."""
    matches = [device for device in matches if device.is_wasapi] or matches
    matches = [device for device in matches if device.name.casefold() == text] or matches
    matches = [device for device in matches if device.host_api == matches[0].host_api]
    if _CABLE.search(text):
        return matches
    return [device for device in matches if not device.cable] or matches  # VB-CABLE may be "Speakers" too


def find_again(devices: list[Device], lost: Device, direction: Direction) -> Device:
    """The same device in a newer list, where its number, and ALSA's for its card, may differ."""

    def likeness(device: Device) -> tuple[str, str]:
        return device.host_api, _ALSA_CARD.sub("", device.name)

    matches = [
        device for device in devices if device.channels(direction) and likeness(device) == likeness(lost)
    ]
    if not matches:
        raise DeviceError(f"{direction} {lost.name!r} has gone; reconnect it, or restart the sound server")
    found = next((device for device in matches if device.name == lost.name), matches[0])
    return found._replace(pulse_name=lost.pulse_name)


def accepts_rate(device: Device, direction: Direction, sample_rate: int) -> bool:
    sounddevice = PORTAUDIO.sounddevice
    check = sounddevice.check_input_settings if direction == "input" else sounddevice.check_output_settings
    try:
        with driver_noise_hidden():
            check(device.number, device.channels(direction), "float32", device.host_settings(), sample_rate)
    except sounddevice.PortAudioError:
        return False
    return True
