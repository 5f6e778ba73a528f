"""How the values of a choice or a permutation stand in files and tables, and how they are recognised there."""

from __future__ import annotations

import enum
import math
from collections import Counter
from collections.abc import Sequence
from functools import cached_property
from typing import Any

import numpy as np

from .._base.checks import as_float
from .._base.types import Floats, Plain
from .._tables.cells import READ_AS_MISSING, Numeral, Untyped, escape, folded, is_blank
from .rounding import is_rounding_of


def plain(value: object) -> Plain | None:
    """Text, a number or a boolean as the built-in type. ``None`` for anything else."""
    if isinstance(value, np.generic) or (isinstance(value, np.ndarray) and value.ndim == 0):
        value = float(value) if value.dtype.kind == "f" else value.item()
    if isinstance(value, bool):
        return value
    if isinstance(value, str):
        return str.__str__(value)
    if isinstance(value, int):
        return int(value)
    return float(value) if isinstance(value, float) else None


def labels_for(values: Sequence[Any]) -> tuple[Plain, ...]:
    """Each value itself if it is plain, and otherwise a name that is unique and the same in every process."""
    own = [
        None if isinstance(label := plain(value), float) and not math.isfinite(label) else label
        for value in values
    ]
    names = [_name(value) if label is None else str(label) for value, label in zip(values, own, strict=True)]
    uses = Counter(names)
    labels: list[Plain] = []
    for index, (label, name) in enumerate(zip(own, names, strict=True)):
        while label is None and uses[name] > (name == names[index]):
            name = f"{name}#{index}"
        labels.append(name if label is None else label)
    return tuple(labels)


def spellings_for(labels: Sequence[Plain]) -> dict[tuple[type, Plain], str]:
    """By type and label, what a text file holds for those that would look alike there, as ``"1"`` and ``1`` do."""
    kinds: dict[type, str] = {str: "text", bool: "boolean"}
    distinct = {(type(label), label) for label in labels}
    uses = Counter(str(label) for _, label in distinct)
    return {
        (kind, label): f"{label} ({kinds.get(kind, 'number')})"
        for kind, label in distinct
        if uses[str(label)] > 1
    }


def _name(value: object) -> str:
    if isinstance(value, enum.Enum):
        return str(value.name)
    if isinstance(name := getattr(value, "__name__", None), str):
        return name
    text = repr(value)
    # Addresses and the order of a set differ between processes.
    unstable = " 0x" in text or text.count("{") > isinstance(value, dict)
    return type(value).__name__ if unstable or "\n" in text or len(text) > 80 else text


class Recogniser:
    """Finds which values a cell stands for, also after a trip through a CSV file."""

    def __init__(self, values: Sequence[Any], labels: Sequence[Plain]) -> None:
        self._values = values
        self._exact: dict[tuple[type, Plain], list[int]] = {}
        self._escaped: dict[Plain, list[int]] = {}
        self._loose: dict[object, list[int]] = {}
        self._folded: dict[str, list[int]] = {}
        spellings = spellings_for(labels)
        self._twins: dict[Plain, list[int]] = {}
        for index, label in enumerate(labels):
            if spelling := spellings.get((type(label), label)):
                self._twins.setdefault(str(label), []).append(index)
                self._folded.setdefault(folded(escape(spelling)), []).append(index)
            self._exact.setdefault((type(label), label), []).append(index)
            forms = {_loose_form(label), _loose_form(escape(label) if isinstance(label, str) else label)}
            if isinstance(label, str) and label.casefold() in READ_AS_MISSING:
                forms.add(None)
            for form in forms:
                self._loose.setdefault(form, []).append(index)
            if isinstance(label, str):
                self._folded.setdefault(folded(label), []).append(index)
                if escape(label) != label:
                    self._escaped.setdefault(escape(label), []).append(index)

    def find(self, cell: Any) -> list[int]:
        """The indices of the values that fit best. There are several if values repeat or the cell is ambiguous."""
        label = plain(cell)
        if label is None:
            same = [index for index, value in enumerate(self._values) if value is cell]
            found = same or [index for index, value in enumerate(self._values) if equal(value, cell)]
        elif isinstance(cell, Untyped) and label in self._twins:
            return self._twins[label]
        else:
            found = self._exact.get((type(label), label), [])
            # One value may be what another looks like in a CSV file.
            if not any(self._values[index] is cell for index in found):
                found = found + self._escaped.get(label, [])
        if found or (label is None and not is_blank(cell)):
            return found
        if isinstance(cell, Numeral):
            return self._folded.get(folded(cell)) or self.find(cell.number())
        found = self._loose.get(None if label is None or is_blank(cell) else _loose_form(label), [])
        return found or (self._folded.get(folded(label), []) if isinstance(label, str) else [])

    def find_rounded(self, number: float) -> list[int]:
        """The indices of the values that are ``number`` to about six digits."""
        gaps = np.abs(self._numbers - number)
        nearest = np.argsort(gaps)[:2].tolist()
        spacing = abs(self._numbers[nearest[0]] - self._numbers[nearest[-1]]) or math.inf
        spacing = spacing if math.isfinite(spacing) else math.inf
        return [index for index in nearest if is_rounding_of(number, float(self._numbers[index]), spacing)]

    @cached_property
    def _numbers(self) -> Floats:
        """The values that are finite numbers, and NaN for the others."""
        numbers = np.array(
            [None if isinstance(v, (bool, np.bool_)) else as_float(v) for v in self._values], float
        )
        return np.where(np.isfinite(numbers), numbers, np.nan)


def _loose_form(label: Plain) -> object:
    """What is left of a label when a reader has guessed its type anew, and may have lost its last digits."""
    text = str(label).strip()
    if text.casefold() in ("true", "false"):
        return text.casefold()
    try:
        return float(f"{float(text):.14g}")
    except ValueError:
        return text


def equal(one: Any, other: Any) -> bool:
    """``==`` for objects of any kind, arrays included."""
    try:
        if isinstance(one, np.ndarray) or isinstance(other, np.ndarray):
            return bool(np.array_equal(one, other))
        return bool(one is other or one == other)
    except (TypeError, ValueError):
        return False
