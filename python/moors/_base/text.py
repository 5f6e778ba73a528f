"""Small pieces of the sentences that moors prints."""

from collections.abc import Container

import numpy as np

from .checks import brief
from .types import Array, Design


def counted(count: int, noun: str) -> str:
    """A number with its noun."""
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def call(design: Design) -> str:
    """A design as the arguments of a call."""
    arguments = [f"{name}={brief(value)}" for name, value in design.items()]
    return ", ".join(arguments[:12]) + (", ..." if len(arguments) > 12 else "")


def unused(name: str, taken: Container[str]) -> str:
    """A name of our own, with underscores added if the user has it."""
    while name in taken:
        name += "_"
    return name


def even_rows(length: int, most: int) -> Array:
    """At most ``most`` evenly spaced rows, with the first and the last."""
    return np.linspace(0, length - 1, min(length, most)).round().astype(np.intp)


def leading_to(folder: object, reason: str) -> str:
    """The reason of a failure, with the way to its files."""
    return f"{reason}; see {folder}"


def cause_and_folder(reason: str) -> tuple[str, str]:
    """What ``leading_to`` has joined. The folder may be empty."""
    cause, _, folder = reason.rpartition("; see ")
    return (cause, folder) if cause else (reason, "")
