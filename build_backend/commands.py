"""The steps in which this package's build differs from that of an ordinary extension module."""

import shutil
import sys
import tempfile
from contextlib import suppress
from pathlib import Path

from setuptools import Extension
from setuptools.command.bdist_wheel import bdist_wheel
from setuptools.command.build_ext import build_ext

from build_backend.compilers import BuildError, compile_library
from build_backend.libraries import LIBRARIES, Library

# They tell setuptools that there is something to compile, so that the wheel is for one platform.
EXTENSIONS = [Extension(library.folder.name, list(map(str, library.sources))) for library in LIBRARIES]


class BuildLibraries(build_ext):
    """Builds `LIBRARIES`. If no compiler can, the rest of the package still installs."""

    def run(self) -> None:
        failures = set()
        # One folder for all, since Zig takes up to a minute to build a system's C runtime there.
        with tempfile.TemporaryDirectory() as scratch:
            for library in LIBRARIES:
                try:
                    self._build(library, Path(scratch))
                except BuildError as error:
                    failures.add(str(error))
        if failures:
            _tell_user(
                f"streamsep: its C code could not be built: {'; '.join(sorted(failures))}. Files can be "
                "separated, but the Pedalboard effects, the plugin and live sound need it. Install a C "
                "compiler (gcc, Xcode's or Visual Studio's), then reinstall with pip's --no-cache-dir."
            )

    def get_outputs(self) -> list[str]:
        return [str(Path(self.build_lib, file)) for file in self._built_files()]

    def get_output_mapping(self) -> dict[str, str]:
        in_source = self._built_files() if self.inplace else []
        return {str(Path(self.build_lib, file)): str(file) for file in in_source}

    @property
    def _top(self) -> Path:
        return Path() if self.inplace else Path(self.build_lib)

    def _built_files(self) -> list[Path]:
        return [file for library in LIBRARIES for file in library.outputs if (self._top / file).exists()]

    def _build(self, library: Library, scratch: Path) -> None:
        # Removed, not overwritten: a program may have it loaded, and a failure must leave no stale one.
        for file in library.outputs:
            (self._top / file).unlink(missing_ok=True)
        built = compile_library(library.sources, scratch)
        (self._top / library.file).parent.mkdir(parents=True, exist_ok=True)
        shutil.move(built, self._top / library.file)
        for file, content in library.companions.items():
            (self._top / file).write_bytes(content)


class WheelForAnyPython(bdist_wheel):
    """The libraries link to no Python, so one wheel serves every version on its platform."""

    def get_tag(self) -> tuple[str, str, str]:
        return "py3", "none", super().get_tag()[2]


def _tell_user(message: str) -> None:
    """Installers hide the output of a build that succeeds, so this goes straight to the terminal too."""
    print(message, file=sys.stderr)
    if not sys.stderr.isatty():
        with (
            suppress(OSError),
            Path("CONOUT$" if sys.platform == "win32" else "/dev/tty").open("w") as terminal,
        ):
            print(f"\n{message}", file=terminal)
