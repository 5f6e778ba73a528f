"""Text in which ``{{name}}``, ``{{name[index]}}`` and ``{{name:format}}`` stand for the values of a design."""

from __future__ import annotations

import os
import re
from collections.abc import Mapping
from typing import Any

import numpy as np

from .._base.checks import brief, listing, suggestion
from .._base.errors import ProblemError
from .._base.types import Design, Plain
from .._schema.labels import labels_for

_PLACEHOLDER = re.compile(r"\{\{([^{}\r\n]{1,200})\}\}")
_INDEX = re.compile(r"\[([^\[\]]*)\]")
# Other text between the braces, as in the array `{{1, 2}}`, belongs to the program's own language.
_LIKE_A_NAME = re.compile(r"[^\W\d][\w .-]*(\[[^\[\]]*\])*")


class Form:
    """A text with placeholders. ``where`` says whose it is, for a message."""

    def __init__(self, text: str, where: str) -> None:
        # Every second piece is the inside of a placeholder.
        self._pieces, self.where = _PLACEHOLDER.split(text), where

    @property
    def is_constant(self) -> bool:
        return len(self._pieces) == 1

    def names(self, design: Design) -> set[str]:
        """The variables that it uses."""
        return {name for inside in self._pieces[1::2] if (name := _variable(inside.strip(), design))}

    def values(self, design: Design) -> list[str]:
        """What takes the place of each placeholder."""
        return [self._value(inside, design) for inside in self._pieces[1::2]]

    def filled(self, design: Design) -> str:
        pieces = self._pieces.copy()
        pieces[1::2] = self.values(design)
        return "".join(pieces)

    def _value(self, inside: str, design: Design) -> str:
        whole, text = "{{" + inside + "}}", inside.strip()
        name = _variable(text, design)
        if name is None:
            if not _LIKE_A_NAME.fullmatch(path := text.partition(":")[0].strip()):
                return whole
            raise ProblemError(
                f"{self.where} has {whole}, which is no variable{suggestion(path.partition('[')[0], design)}; "
                f"the variables are {listing(design)}"
            )
        path, _, style = text[len(name) :].partition(":")
        try:
            if _INDEX.sub("", path).strip():
                raise ValueError("an index stands in square brackets")
            value = design[name]
            for index in _INDEX.findall(path):
                value = _element(value, index.strip().strip("'\""))
            return _written(value, style)
        except (ValueError, TypeError) as error:
            raise ProblemError(
                f"{self.where} has {whole}, which does not suit the value {brief(design[name])}: {error}"
            ) from None


def _variable(text: str, design: Design) -> str | None:
    """The name that a placeholder begins with. It may itself hold a colon or a bracket."""
    ends = [len(text), *reversed([mark.start() for mark in re.finditer(r"\s*[:\[]", text)])]
    return next((text[:end] for end in ends if text[:end] in design), None)


def _is_many(value: object) -> bool:
    return isinstance(value, (list, tuple)) or (isinstance(value, np.ndarray) and value.ndim > 0)


def _element(value: Any, index: str) -> Any:
    if value is None:
        return None
    if not isinstance(value, Mapping) and not _is_many(value):
        raise ValueError("it has no parts")
    keys = {str(key): key for key in (value if isinstance(value, Mapping) else range(len(value)))}
    if index not in keys:
        raise ValueError(f"its parts are {listing(keys.values())}")
    return value[keys[index]]


def _written(value: Any, style: str) -> str:
    if isinstance(value, Mapping):
        value = list(value.values())
    if _is_many(value):
        return " ".join(_written(element, style) for element in value)
    if value is None:
        # A variable that does not exist keeps its columns.
        return " " * len(format(0, style)) if re.match(r"[^.]*\d", style) else ""
    return format(label(value), style)


def label(value: object) -> Plain:
    """What a program gets for a value: a number or text itself, and for another object its name in tables."""
    return os.fsdecode(value) if isinstance(value, os.PathLike) else labels_for([value])[0]


def decoded(data: bytes) -> tuple[str, str]:
    """The text of a file, and an encoding that gives the same bytes again with ``surrogateescape``."""
    wide = ("utf-32-le", "utf-32-be", "utf-16-le", "utf-16-be")
    marked = [name for name in wide if data.startswith("\ufeff".encode(name))]
    # Without a mark, wide text shows by the zeros beside its first letters.
    zeros = [byte == 0 for byte in data[:8]]
    unmarked = ["utf-16-le"] * (zeros == [False, True] * 4) + ["utf-16-be"] * (zeros == [True, False] * 4)
    for encoding in [*marked, *unmarked, "utf-8"]:
        try:
            return data.decode(encoding), encoding
        except UnicodeDecodeError:
            continue
    return data.decode("cp1252", "surrogateescape"), "cp1252"
