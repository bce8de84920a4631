"""`streamsep devices`"""

import click

from streamsep.errors import DeviceError
from streamsep.text import printable


@click.command("devices")
def command() -> None:
    """List the sound devices.

    Give --input, --output or --mic a device's number, or part of its name.
    """
    from streamsep.live.devices import list_devices

    devices = list_devices()
    if not devices:
        raise DeviceError("no sound device found; connect one, or start the sound server")
    width = max(len("name"), *(len(device.name) for device in devices))
    click.echo(f"  #  {'name':{width}}   in  out    rate  system")
    for device in devices:
        default = f" (default {' and '.join(device.default_for)})" if device.default_for else ""
        click.echo(
            f"{device.number:3}  {printable(device.name):{width}}  {device.inputs:3}  {device.outputs:3}"
            f"  {device.sample_rate:6}  {device.host_api}{default}"
        )
