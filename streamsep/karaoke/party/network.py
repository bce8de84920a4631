"""Where the server listens."""

import errno
import os
import re
import socket
from collections.abc import Sequence
from contextlib import ExitStack
from ipaddress import ip_address

import psutil

from streamsep.errors import StreamsepError

LOOPBACK = "127.0.0.1"
USUAL_PORT = 8642

# Containers, virtual machines and VPNs have private addresses too, which no guest's phone can reach.
_VIRTUAL = re.compile(
    r"(?i)docker|br-|veth|virbr|vmnet|vmware|vbox|virtualbox|lx[cd]br|cni|podman|u?tun|tap|wg|zt|ppp|tailscale"
)


def lan_addresses() -> list[str]:
    """This computer's private IPv4 addresses, the likeliest first. Raises StreamsepError if it has none."""
    states = psutil.net_if_stats()
    found = [
        ip_address(address.address)
        for name, addresses in psutil.net_if_addrs().items()
        if name in states and states[name].isup and not _VIRTUAL.match(name)
        for address in addresses
        if address.family == socket.AF_INET
    ]
    private = [
        str(each) for each in found if each.is_private and not (each.is_loopback or each.is_link_local)
    ]
    if not private:
        raise StreamsepError("--lan: this computer is on no private network; join the guests' Wi-Fi first")
    return sorted(private, key=lambda address: not address.startswith("192.168."))


def listen(addresses: Sequence[str], port: int | None) -> list[socket.socket]:
    """A socket on each address, all with one port. Without `port` that is the usual one, if it is free."""
    sockets: list[socket.socket] = []
    chosen = USUAL_PORT if port is None else port
    with ExitStack() as on_failure:
        for address in dict.fromkeys(addresses):
            try:
                sockets.append(on_failure.enter_context(socket.create_server((address, chosen))))
            except OSError as error:
                if port is None and error.errno == errno.EADDRINUSE:
                    return listen(addresses, 0)
                cause = os.strerror(error.errno or 0)
                raise StreamsepError(f"{address}:{chosen}: {cause}; choose another --port") from None
            chosen = sockets[0].getsockname()[1]
        on_failure.pop_all()
    return sockets
