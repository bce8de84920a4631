"""Sessions that take the voice out of all that the computer plays."""

import sys
from dataclasses import replace

from streamsep.errors import DeviceError
from streamsep.live import pulse, virtual_sink
from streamsep.live.devices import Device, DeviceChoice, choose_device, list_devices
from streamsep.live.route import Route, choose_route
from streamsep.live.session import Session
from streamsep.live.settings import Controls, Setup

# The name of the end that is recorded, and how to get it.
_CABLES = {
    "darwin": ("BlackHole", "BlackHole (`brew install blackhole-2ch`)"),
    "win32": ("CABLE Output", "VB-Audio's VB-CABLE (vb-audio.com/Cable)"),
}


def system_session(setup: Setup, controls: Controls) -> Session:
    return (CableSession if sys.platform in _CABLES else PulseSession)(setup, controls)


class CableSession(Session):
    """macOS and Windows, where the user installs a virtual cable and makes it the system's output."""

    def _choose_route(self) -> Route:
        devices, (name, product) = list_devices(), _CABLES[sys.platform]
        ends = [d for d in devices if d.cable and d.inputs and d.name.casefold().startswith(name.casefold())]
        if not ends:
            raise DeviceError(f"--system needs a virtual sound device; install {product}, and run this again")
        cable = min(ends, key=lambda device: (not device.is_wasapi, device.inputs))
        default = choose_device(devices, None, "output")
        if default.cable != cable.cable:
            way_in = next((d.name for d in devices if d.outputs and _are_one_cable(d, cable)), cable.name)
            self.notes[
                f"In the sound settings, make {way_in!r} the output, and change it back afterwards."
            ] = None
        output = self._setup.output_device
        if output is None:
            real = [d for d in devices if d.host_api == cable.host_api and not d.cable]
            output = choose_device(real, None, "output").number
        return choose_route(devices, replace(self._setup, input_device=cable.number, output_device=output))


def _are_one_cable(one: Device, other: Device) -> bool:
    return (one.cable, one.host_api) == (other.cable, other.host_api)


class PulseSession(Session):
    """PulseAudio and PipeWire, where a virtual sink is there for just as long as the streams are."""

    def __init__(self, setup: Setup, controls: Controls) -> None:
        self._sink = virtual_sink.VirtualSink()
        super().__init__(setup, controls)

    def _choose_route(self) -> Route:
        sinks, devices = virtual_sink.real_sinks(), list_devices()
        way_in = next((device for device in devices if device.is_alias and device.name == "pulse"), None)
        if way_in is None:
            raise DeviceError(
                "ALSA has no 'pulse' device; install its plugin (Debian, Ubuntu: `sudo apt install "
                "libasound2-plugins`; Fedora: `sudo dnf install alsa-plugins-pulseaudio`)"
            )
        outputs = {sink.name: sink.description for sink in sinks}
        output = _choose_output(outputs, devices, way_in, self._setup.output_device)
        route = choose_route(devices, replace(self._setup, output_device=output.number), takes_music=False)
        return route._replace(output=output, music=way_in._replace(pulse_name=virtual_sink.MONITOR))

    def _open_streams(self) -> None:
        wanted = self._route.output.pulse_name
        if wanted and wanted not in (sink.name for sink in virtual_sink.real_sinks()):
            raise DeviceError(f"output {wanted!r} has gone; reconnect it")
        self._sink.open()
        super()._open_streams()

    def _close_streams(self) -> None:
        try:
            super()._close_streams()
        finally:
            self._sink.close()

    def _check_streams(self) -> None:
        if not self._sink.is_sound():
            raise DeviceError("the sound server, or its output, has gone; reconnect it")
        super()._check_streams()


def _choose_output(
    sinks: dict[str, str], devices: list[Device], way_in: Device, choice: DeviceChoice
) -> Device:
    """One of the server's sinks, by its name or description, or else any other device."""
    if not sinks:
        raise DeviceError("the sound server has no output; connect one")
    text = "" if choice is None else str(choice).strip().casefold()
    names = [name for name in sinks if name.casefold() == text]
    names = names or [name for name, label in sinks.items() if text in f"{name}\n{label}".casefold()]
    if text and (text.isdecimal() or not names):
        try:
            device = choose_device(devices, choice, "output")
        except DeviceError as error:
            raise DeviceError(f"{error}; the sound server has {', '.join(sinks)}") from None
        if not pulse.reaches_server(device):
            return device
        names = list(sinks)
    elif text and len(names) > 1:
        raise DeviceError(f"{choice!r} matches several outputs; give one of {', '.join(names)}")
    return way_in._replace(pulse_name=names[0])
