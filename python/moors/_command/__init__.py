"""The ``moors`` command, which runs a study file, and works on a run file without the problem's code."""

from .arguments import main

__all__ = ["main"]
