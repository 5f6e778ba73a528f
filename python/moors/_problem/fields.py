"""A checked variable with its place in ``X``: the way between the core's floats and the user's values.

The methods that take the user's values raise ``ValueError`` with a phrase; the caller adds the place.
"""

from __future__ import annotations

import math
from abc import ABC, abstractmethod
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from .._checks import as_float, brief, listing
from .._types import Array, Floats, Plain
from .labels import Recogniser, is_blank, labels_for


class Field(ABC):
    """A variable of a problem."""

    def __init__(self, name: str, start: int, headers: Sequence[str]) -> None:
        self.name = name
        self.start = start
        self.headers = tuple(headers)  # A table's name for each of its columns.
        self.columns = slice(start, start + len(headers))

    @abstractmethod
    def values(self, X: Floats) -> list[Any]:
        """What a function gets for each row of ``X``."""

    @abstractmethod
    def array(self, X: Floats) -> Array:
        """What a vectorised function gets for ``X``: a new array."""

    @abstractmethod
    def cells(self, X: Floats) -> list[list[Plain]]:
        """What a table shows, as a list per header."""

    @abstractmethod
    def encode(self, value: Any) -> list[float]:
        """The columns of ``X`` for a value or its label."""

    @abstractmethod
    def check(self, columns: Sequence[float]) -> list[float]:
        """The user's own columns of ``X``, if they are valid."""

    @abstractmethod
    def plan(self) -> dict[str, Any]:
        """The core's ``Variable``."""


class Grid(NamedTuple):
    """The values ``(first + k * stride) / denominator`` for ``k`` below ``size``."""

    first: float
    stride: float
    denominator: float
    size: int


class NumberField(Field):
    """A real or integer variable."""

    def __init__(
        self, name: str, start: int, low: float, high: float, *, log: bool, grid: Grid | None, integer: bool
    ) -> None:
        super().__init__(name, start, [name])
        self.low, self.high, self.log, self.grid, self.integer = low, high, log, grid, integer

    def values(self, X: Floats) -> list[Any]:
        column = X[:, self.start]
        values: list[Any] = (column.astype(np.int64) if self.integer else column).tolist()
        return values

    def array(self, X: Floats) -> Array:
        return X[:, self.start].astype(np.int64 if self.integer else np.float64)

    def cells(self, X: Floats) -> list[list[Plain]]:
        return [self.values(X)]

    def encode(self, value: Any) -> list[float]:
        return self.check([read_number(value)])

    def check(self, columns: Sequence[float]) -> list[float]:
        (value,) = columns
        nearest = min(max(value, self.low), self.high)
        # Spreadsheets keep 15 digits, which can put a bound just outside itself.
        if not math.isclose(value, nearest, rel_tol=1e-14):
            raise ValueError(f"{value!r} is outside its bounds, {self.low:.15g} to {self.high:.15g}")
        if self.grid:
            first, stride, denominator, size = self.grid
            place = (nearest * denominator - first) / stride
            allowed = min(round(place), size - 1)
            if abs(place - allowed) > 1e-5 + 1e-14 * abs(nearest * denominator / stride):
                steps = f"on a step of {stride / denominator:g} from {self.low:g}"
                raise ValueError(f"{value!r} is not {'a whole number' if self.integer else steps}")
            nearest = min(max((first + allowed * stride) / denominator, self.low), self.high)
        return [nearest]

    def plan(self) -> dict[str, Any]:
        grid = self.grid and dict(zip(("first", "stride", "denominator", "count"), self.grid, strict=True))
        return {"kind": "number", "low": self.low, "high": self.high, "log": self.log, "grid": grid}


def read_number(cell: Any) -> float:
    """A number from a table's cell, where it may stand as text."""
    if is_blank(cell):
        raise ValueError("it has no value")
    try:
        value = float(cell) if isinstance(cell, str) else as_float(cell)
    except ValueError:
        value = None
    if value is None:
        comma = isinstance(cell, str) and "," in cell
        hint = " (read the table with decimal=',' or thousands=',', whichever the comma is)" if comma else ""
        raise ValueError(f"{brief(cell)} is not a number{hint}")
    return value


class ListedField(Field):
    """A variable whose columns hold indices into a list of objects."""

    def __init__(self, name: str, start: int, headers: Sequence[str], options: Sequence[Any]) -> None:
        super().__init__(name, start, headers)
        self.options = tuple(options)
        self.labels = labels_for(self.options)
        self._recogniser = Recogniser(self.options, self.labels)
        self._as_array = _array_of(self.options)

    def _indices(self, X: Floats) -> Array:
        return X[:, self.columns].astype(np.intp)

    def cells(self, X: Floats) -> list[list[Plain]]:
        return [[self.labels[index] for index in column] for column in self._indices(X).T.tolist()]

    def _find(self, cell: Any) -> list[int]:
        found = self._recogniser.find(cell)
        if not found:
            shown = "an empty cell" if is_blank(cell) and cell is not None else brief(cell)
            raise ValueError(f"{shown} is not one of {listing(self.labels)}")
        if len({(type(self.labels[index]), self.labels[index]) for index in found}) > 1 and not any(
            self.options[index] is cell for index in found
        ):
            hint = "" if isinstance(cell, str) else "; read the table with dtype=str, keep_default_na=False"
            labels = listing(self.labels[index] for index in found)
            raise ValueError(f"{brief(cell)} could be any of {labels}{hint}")
        return found


def _array_of(options: Sequence[Any]) -> Array:
    """A numeric or text array if the options are all of one such kind, so that NumPy can compute with it."""
    for kind in ((bool, np.bool_), (int, float, np.integer, np.floating), (str,)):
        if all(
            type(option) in kind or (isinstance(option, np.generic) and isinstance(option, kind))
            for option in options
        ):
            return np.array(options)
    return np.fromiter(options, dtype=object, count=len(options))


class ChoiceField(ListedField):
    """One of the options."""

    def __init__(self, name: str, start: int, options: Sequence[Any]) -> None:
        super().__init__(name, start, [name], options)

    def values(self, X: Floats) -> list[Any]:
        return [self.options[index] for index in self._indices(X)[:, 0].tolist()]

    def array(self, X: Floats) -> Array:
        chosen: Array = self._as_array[self._indices(X)[:, 0]]
        return chosen

    def encode(self, value: Any) -> list[float]:
        return [self._find(value)[0]]

    def check(self, columns: Sequence[float]) -> list[float]:
        if columns[0] not in range(len(self.options)):
            raise ValueError(f"{columns[0]!r} is not the index of a choice, 0 to {len(self.options) - 1}")
        return list(columns)

    def plan(self) -> dict[str, Any]:
        return {"kind": "choice", "count": len(self.options)}


class PermutationField(ListedField):
    """All of the options, in some order."""

    def __init__(self, name: str, start: int, options: Sequence[Any]) -> None:
        super().__init__(name, start, [f"{name}[{place}]" for place in range(len(options))], options)

    def values(self, X: Floats) -> list[Any]:
        return [tuple([self.options[index] for index in order]) for order in self._indices(X).tolist()]

    def array(self, X: Floats) -> Array:
        ordered: Array = self._as_array[self._indices(X)]
        return ordered

    def encode(self, value: Any) -> list[float]:
        if isinstance(value, str) or not hasattr(value, "__len__") or len(value) != len(self.options):
            raise ValueError(f"{brief(value)} is not an ordering of {listing(self.labels)}")
        order: dict[float, None] = {}
        for item in value:
            unused = next((index for index in self._find(item) if index not in order), None)
            if unused is None:
                raise ValueError(f"{brief(item)} stands too often in {brief(value)}")
            order[unused] = None
        return list(order)

    def check(self, columns: Sequence[float]) -> list[float]:
        if sorted(columns) != list(range(len(self.options))):
            raise ValueError(
                f"{brief(columns)} is not an ordering of the indices 0 to {len(self.options) - 1}"
            )
        return list(columns)

    def plan(self) -> dict[str, Any]:
        return {"kind": "permutation", "length": len(self.options)}
