"""Builds every C library for each system as an install with no compiler would, with warnings as errors."""

import sys
import tempfile
from pathlib import Path

sys.path.insert(0, ".")

from build_backend.compilers import compile_with_zig
from build_backend.libraries import LIBRARIES

TARGETS = [
    "x86_64-linux-gnu.2.17",
    "aarch64-linux-gnu.2.17",
    "x86_64-macos.11.0",
    "aarch64-macos.11.0",
    "x86_64-windows-gnu",
]
WARNINGS = ["-Wall", "-Wextra", "-Wno-unused-parameter", "-Werror"]

with tempfile.TemporaryDirectory() as scratch:
    for target in TARGETS:
        for library in LIBRARIES:
            compile_with_zig(library.sources, Path(scratch), target, WARNINGS)
            print(f"{library.folder} builds for {target}")
