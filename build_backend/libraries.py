"""The C libraries in the package. None links to Python, so one build serves every version of it."""

import platform
import plistlib
import sys
from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path


@dataclass(frozen=True)
class Library:
    """The C files in `folder`, linked as `file`. Paths are relative to the top of the project."""

    folder: Path
    file: Path
    companions: Mapping[Path, bytes] = field(default_factory=dict)  # files that must lie near it

    @property
    def sources(self) -> list[Path]:
        return sorted(self.folder.glob("*.c"))

    @property
    def outputs(self) -> list[Path]:
        return [self.file, *self.companions]


def plain_library(folder: str, package: str, name: str) -> Library:
    """A library for ctypes. The prefix keeps Python from taking it for a module called `name`."""
    suffix = {"win32": "dll", "darwin": "dylib"}.get(sys.platform, "so")
    return Library(Path(folder), Path(package, f"lib{name}.{suffix}"))


def vst3_plugin(folder: str, package: str, name: str) -> Library:
    """A library laid out as this system's VST3 hosts expect."""
    bundle = Path(package, f"{name}.vst3")
    contents = bundle / "Contents"
    if sys.platform == "win32":
        return Library(Path(folder), bundle)
    if sys.platform == "darwin":
        info = {
            "CFBundleExecutable": name,
            "CFBundleIdentifier": package.replace("/", "."),
            "CFBundlePackageType": "BNDL",
        }
        return Library(
            Path(folder), contents / "MacOS" / name, {contents / "Info.plist": plistlib.dumps(info)}
        )
    return Library(Path(folder), contents / f"{platform.machine()}-linux" / f"{name}.so")


LIBRARIES = (
    vst3_plugin("plugins", "streamsep/hosts/bridge", "streamsep"),
    plain_library("plugins/exchange", "streamsep/hosts/exchange", "exchange"),
)
