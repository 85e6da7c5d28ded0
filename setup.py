"""Hands the C build to c_shim/build.py; everything else is in pyproject.toml."""

import runpy

from setuptools import setup

setup(**runpy.run_path("c_shim/build.py")["setup_arguments"]())
