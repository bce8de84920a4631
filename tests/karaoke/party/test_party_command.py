"""What happens before any sound. Networks are stand-ins: nothing listens beyond the loopback address."""

import socket
from contextlib import ExitStack
from types import SimpleNamespace

import pytest

from benchmarks.live_rig import wait_until
from streamsep.cli import party_hosting
from streamsep.errors import StreamsepError
from streamsep.karaoke.party import network
from streamsep.karaoke.party.network import LOOPBACK, lan_addresses, listen


@pytest.fixture
def interfaces(monkeypatch):
    def plug_in(**addresses):
        families = {
            name: socket.AF_INET6 if ":" in each else socket.AF_INET for name, each in addresses.items()
        }
        stand_in = SimpleNamespace(
            net_if_stats=lambda: {name: SimpleNamespace(isup=name != "down0") for name in addresses},
            net_if_addrs=lambda: {
                name: [SimpleNamespace(family=families[name], address=each)]
                for name, each in addresses.items()
            },
        )
        monkeypatch.setattr(network, "psutil", stand_in)

    return plug_in


UNREACHABLE = {
    "lo": LOOPBACK,
    "docker0": "172.17.0.1",
    "tun0": "10.8.0.2",
    "down0": "192.168.9.9",
    "eth1": "169.254.3.4",
    "eth2": "100.64.0.1",
    "eth3": "fd00::1",
}


def test_the_lan_is_found_among_the_interfaces(interfaces):
    interfaces(**UNREACHABLE, eth0="10.0.0.5", wlan0="192.168.1.20")
    assert lan_addresses() == ["192.168.1.20", "10.0.0.5"]


def test_lan_without_a_network_is_one_line(interfaces, cli):
    interfaces(**UNREACHABLE)
    assert cli("party", "--lan", status=1).stderr == (
        "Error: --lan: this computer is on no private network; join the guests' Wi-Fi first\n"
    )


@pytest.mark.parametrize(("flags", "addresses"), [((), [LOOPBACK]), (("--lan",), [LOOPBACK, "192.168.1.20"])])
def test_only_lan_listens_beyond_the_loopback_address(
    interfaces, studio, cli, monkeypatch, tmp_path, flags, addresses
):
    def refuse(wanted, port):
        raise StreamsepError(str(wanted))

    interfaces(wlan0="192.168.1.20")
    monkeypatch.setattr(network, "listen", refuse)
    assert cli("party", tmp_path, *flags, status=1).stderr == f"Error: {addresses}\n"


def test_a_missing_folder_is_one_line(cli):
    assert cli("party", "nowhere", status=1).stderr == "Error: nowhere: No such file or directory\n"


def test_a_taken_port_is_avoided_unless_it_was_asked_for(monkeypatch):
    with ExitStack() as stack:
        taken = stack.enter_context(*listen([LOOPBACK], 0)).getsockname()[1]
        monkeypatch.setattr(network, "USUAL_PORT", taken)
        assert stack.enter_context(*listen([LOOPBACK], None)).getsockname()[1] != taken
        with pytest.raises(StreamsepError, match=f"{taken}: Address already in use; choose another --port"):
            listen([LOOPBACK], taken)


def test_a_party_can_do_without_its_folder(monkeypatch, tmp_path, capsys):
    (tmp_path / "cache").touch()
    monkeypatch.setenv("STREAMSEP_CACHE_DIR", str(tmp_path / "cache"))
    with party_hosting.writable_folder([]) as folder:
        assert folder.is_dir()
    assert not folder.exists()
    assert "will not be kept" in capsys.readouterr().err


def test_the_browser_is_opened_on_a_desktop(monkeypatch):
    opened = []
    monkeypatch.setattr(party_hosting.webbrowser, "open", opened.append)
    monkeypatch.setenv("DISPLAY", ":99")
    party_hosting.open_browser("the stage")
    assert wait_until(lambda: opened, "the browser") == ["the stage"]


def test_the_counts_never_replace_a_song_of_the_library(cli, tmp_path):
    song = tmp_path / "song.mp3"
    song.write_bytes(b"music")
    assert "will not be overwritten" in cli("party", tmp_path, "--stats", song, status=1).stderr
    assert song.read_bytes() == b"music"
