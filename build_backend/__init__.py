"""setuptools' build backend, which also asks for Zig's C compiler on a machine where no other works.

libraries.py  what is compiled, and where it goes in the package
compilers.py  the machine's compiler, and Zig's
commands.py   the steps that setup.py gives to setuptools
"""

from typing import Any

from setuptools import build_meta

from build_backend.compilers import ZIG_REQUIREMENT, machine_compiler_works


def get_requires_for_build_wheel(config_settings: Any = None) -> list[str]:
    return [*build_meta.get_requires_for_build_wheel(config_settings), *_compiler_requirements()]


def get_requires_for_build_editable(config_settings: Any = None) -> list[str]:
    return [*build_meta.get_requires_for_build_editable(config_settings), *_compiler_requirements()]


def __getattr__(hook: str) -> Any:
    """Every other hook is setuptools' own."""
    return getattr(build_meta, hook)


def _compiler_requirements() -> list[str]:
    return [] if machine_compiler_works() else [ZIG_REQUIREMENT]
