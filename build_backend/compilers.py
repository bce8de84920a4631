"""Two ways to turn C files into a shared library: the machine's compiler, and the one in `ziglang`."""

import importlib.util
import os
import platform
import subprocess
import sys
import sysconfig
import tempfile
from collections.abc import Sequence
from pathlib import Path

from setuptools.errors import BaseError, CCompilerError

from build_backend.libraries import LIBRARIES

# Zig is not yet at version 1, and each release may change its command line.
ZIG_REQUIREMENT = "ziglang>=0.16,<0.18"

_GNU_FLAGS = ["-std=c11", "-O2", "-fvisibility=hidden", "-pthread"]
_GNU_LIBRARIES = ["-pthread", "-lm", "-ldl"]
_MSVC_FLAGS = ["/std:c11", "/experimental:c11atomics"]
_ZIG_WINDOWS_PROCESSORS = {"win-amd64": "x86_64", "win-arm64": "aarch64", "win32": "x86"}


class BuildError(Exception):
    """Why a library could not be built."""


def compile_library(sources: Sequence[Path], scratch: Path) -> Path:
    """Build in the folder `scratch` with the first compiler that works, and return the library."""
    try:
        return compile_with_machine(sources, scratch)
    except BuildError as machine_failure:
        try:
            return compile_with_zig(sources, scratch, zig_target())
        except BuildError as zig_failure:
            raise BuildError(f"{machine_failure}; {zig_failure}") from None


def machine_compiler_works() -> bool:
    """Tried on the real sources, since a compiler may be there and yet lack headers, a linker or C11."""
    with tempfile.TemporaryDirectory() as scratch:
        try:
            for library in LIBRARIES:
                compile_with_machine(library.sources, Path(scratch))
        except BuildError:
            return False
    return True


def compile_with_machine(sources: Sequence[Path], scratch: Path) -> Path:
    """Use the compiler that setuptools would use for an extension, which CC and CFLAGS can change."""
    # These are setuptools' own copies, which exist only once it has been imported.
    from distutils.ccompiler import new_compiler
    from distutils.sysconfig import customize_compiler

    if _would_offer_xcode():
        raise BuildError("Xcode's command line tools are not installed")
    library = scratch / "machine.library"
    try:
        compiler = new_compiler()
        customize_compiler(compiler)
        is_msvc = sys.platform == "win32"  # where setuptools uses no other
        objects = compiler.compile(
            list(map(str, sources)), str(scratch), extra_postargs=_MSVC_FLAGS if is_msvc else _GNU_FLAGS
        )
        compiler.link_shared_object(objects, str(library), extra_postargs=[] if is_msvc else _GNU_LIBRARIES)
    except (BaseError, CCompilerError, OSError) as error:
        raise BuildError(f"this machine's compiler failed ({error})") from None
    return library


def compile_with_zig(
    sources: Sequence[Path], scratch: Path, target: str, extra_flags: Sequence[str] = ()
) -> Path:
    """Zig brings its own linker and each system's C headers, so it needs nothing from the machine."""
    if importlib.util.find_spec("ziglang") is None:
        raise BuildError("the ziglang package is not installed")
    library = scratch / "zig.library"
    command = [sys.executable, "-m", "ziglang", "cc", "-target", target, "-mcpu=baseline", "-shared", "-s"]
    command += [*_GNU_FLAGS, *extra_flags, *map(str, sources), "-lm", "-o", str(library)]
    # Zig's caches are in the home folder otherwise, which may be read-only.
    caches = dict.fromkeys(["ZIG_GLOBAL_CACHE_DIR", "ZIG_LOCAL_CACHE_DIR"], str(scratch / "zig-cache"))
    if status := subprocess.run(command, env={**caches, **os.environ}).returncode:
        raise BuildError(f"Zig's compiler failed (exit status {status})")
    return library


def zig_target() -> str:
    """The system of this Python, which under emulation is not the one that Zig would detect."""
    if sys.platform == "win32":
        return f"{_ZIG_WINDOWS_PROCESSORS[sysconfig.get_platform()]}-windows-gnu"
    processor = platform.machine().replace("arm64", "aarch64")
    if sys.platform == "darwin":
        return f"{processor}-macos.11.0"
    if processor in ("x86_64", "aarch64") and platform.libc_ver()[0] == "glibc":
        return f"{processor}-linux-gnu.2.17"
    return "native"


def _would_offer_xcode() -> bool:
    """On a Mac without the tools, `cc` is a stub that opens a dialogue."""
    if sys.platform != "darwin" or "CC" in os.environ:
        return False
    return subprocess.run(["/usr/bin/xcode-select", "--print-path"], capture_output=True).returncode != 0
