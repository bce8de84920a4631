"""Builds the C in plugins/, as build_backend/ describes. Everything else is in pyproject.toml.

After changing the C in a checkout: python setup.py build_ext --inplace
"""

from setuptools import setup

from build_backend.commands import EXTENSIONS, BuildLibraries, WheelForAnyPython

setup(ext_modules=EXTENSIONS, cmdclass={"build_ext": BuildLibraries, "bdist_wheel": WheelForAnyPython})
