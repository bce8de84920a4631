"""The devices that one session joins."""

import re
from typing import NamedTuple

from streamsep.errors import DeviceError
from streamsep.live import pulse
from streamsep.live.devices import Device, choose_device, find_again
from streamsep.live.settings import Setup

_FEEDBACK_ADVICE = {
    "music": "choose the real speakers as the output, or use `streamsep live --system`",
    "microphone": "choose a real microphone",
}
_ALSA_LOOPBACK = re.compile(r"Loopback: .*\(hw:(\d+),([01])\)")


class Route(NamedTuple):
    output: Device
    music: Device | None = None  # None where it comes from files
    microphone: Device | None = None

    @property
    def inputs(self) -> dict[str, Device]:
        devices = {"music": self.music, "microphone": self.microphone}
        return {role: device for role, device in devices.items() if device}

    def __str__(self) -> str:
        sources = " + ".join(device.pulse_name or device.name for device in self.inputs.values())
        output = self.output.pulse_name or self.output.name
        return f"{sources} -> {output}" if sources else output

    def among(self, devices: list[Device]) -> "Route":
        """The same route in a newer list. Raises DeviceError if a device is missing."""
        inputs = {role: find_again(devices, device, "input") for role, device in self.inputs.items()}
        return Route(find_again(devices, self.output, "output"), **inputs)

    def refuse_feedback(self) -> None:
        for role, device in self.inputs.items():
            if _feeds_back(self.output, device):
                raise DeviceError(
                    f"input {device.name!r} hears output {self.output.name!r}, so the sound would go round "
                    f"for ever; {_FEEDBACK_ADVICE[role]}"
                )


def choose_route(devices: list[Device], setup: Setup, *, takes_music: bool = True) -> Route:
    return Route(
        choose_device(devices, setup.output_device, "output"),
        choose_device(devices, setup.input_device, "input") if takes_music else None,
        None if setup.microphone is None else choose_device(devices, setup.microphone, "input"),
    )


def _feeds_back(output: Device, source: Device) -> bool:
    if pulse.reaches_server(output) and pulse.reaches_server(source):
        return pulse.is_monitor(source.pulse_name, output.pulse_name)
    played, heard = _ALSA_LOOPBACK.match(output.name), _ALSA_LOOPBACK.match(source.name)
    if played and heard:  # what one half of that card plays, the other records
        return played[1] == heard[1] and played[2] != heard[2]
    is_same_cable = output.cable is not None and output.cable == source.cable
    return is_same_cable or source.name == f"{output.name} [Loopback]"
