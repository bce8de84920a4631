"""The C libraries in the package. None links to Python, so one build serves every version of it."""

import platform
import plistlib
import sys
import sysconfig
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path

_WINDOWS_FOLDERS = {"win-amd64": "x86_64-win", "win-arm64": "arm64-win", "win32": "x86-win"}


@dataclass(frozen=True)
class Library:
    """The C files in `folder` and those `borrowed`, linked as `file`. Paths start at the project's top."""

    folder: Path
    file: Path
    borrowed: Sequence[str] = ()
    companions: Mapping[Path, bytes] = field(default_factory=dict)  # files that must lie near it

    @property
    def sources(self) -> list[Path]:
        return [*sorted(self.folder.glob("*.c")), *map(Path, self.borrowed)]

    @property
    def outputs(self) -> list[Path]:
        return [self.file, *self.companions]


def plain_library(folder: str, package: str, name: str) -> Library:
    """A library for ctypes. The prefix keeps Python from taking it for a module called `name`."""
    suffix = {"win32": "dll", "darwin": "dylib"}.get(sys.platform, "so")
    return Library(Path(folder), Path(package, f"lib{name}.{suffix}"))


def vst3_bundle(folder: str, package: str, name: str, borrowed: Sequence[str] = ()) -> Library:
    """A library laid out as this system's VST3 hosts expect: two levels down in a folder."""
    contents = Path(package, f"{name}.vst3", "Contents")
    companions: dict[Path, bytes] = {}
    if sys.platform == "win32":
        file = contents / _WINDOWS_FOLDERS[sysconfig.get_platform()] / f"{name}.vst3"
    elif sys.platform == "darwin":
        file = contents / "MacOS" / name
        info = {
            "CFBundleExecutable": name,
            "CFBundleIdentifier": package.replace("/", "."),
            "CFBundlePackageType": "BNDL",
        }
        companions[contents / "Info.plist"] = plistlib.dumps(info)
    else:
        file = contents / f"{platform.machine()}-linux" / f"{name}.so"
    return Library(Path(folder), file, ["plugins/vst3/factory.c", *borrowed], companions)


def vst3_plugin(folder: str, package: str, name: str) -> Library:
    """A bundle, but on Windows the older form, a plain file, which Pedalboard loads there."""
    bundle = vst3_bundle(folder, package, name)
    return replace(bundle, file=Path(package, f"{name}.vst3")) if sys.platform == "win32" else bundle


LIBRARIES = (
    vst3_plugin("plugins/bridge", "streamsep/hosts/bridge", "streamsep"),
    vst3_bundle(
        "plugins/effect",
        "streamsep/hosts/plugin",
        "streamsep",
        [f"plugins/exchange/{name}.c" for name in ("exchange", "link", "tape")],
    ),
    plain_library("plugins/exchange", "streamsep/hosts/exchange", "exchange"),
)
