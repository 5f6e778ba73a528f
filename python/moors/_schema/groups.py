"""What the variables that are a group of plain numbers or choices share, and the simplest of them: a vector."""

from __future__ import annotations

import copy
import math
from abc import abstractmethod
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from .._base.checks import brief
from .._base.types import Array, Extras, Floats, Plain
from .._tables.cells import is_blank, is_missing, is_sequence, unprinted
from .fields import FLOAT32_NOISE, Field, ListedField, MissingError, NumberField, OutsideError

# Of a vector, and of the values of a subset.
MOST_ELEMENTS = 10_000


class GroupField(Field):
    """A variable with a column for each part. The part's name is the header of that column."""

    def __init__(self, name: str, parts: Sequence[Field]) -> None:
        super().__init__(name, parts[0].start, [part.name for part in parts])
        self.members = tuple(parts)

    @property
    def parts(self) -> Sequence[Field]:
        return self.members

    @property
    def numbers(self) -> Sequence[NumberField]:
        return [one for part in self.parts for one in part.numbers]

    @property
    def listed(self) -> Sequence[ListedField]:
        return [one for part in self.parts for one in part.listed]

    @property
    def size(self) -> float:
        """At most so many."""
        return math.prod(float(part.size) for part in self.parts)

    @property
    def resting(self) -> list[float]:
        return [value for part in self.parts for value in part.resting]

    def cells(self, X: Floats) -> list[list[Plain | None]]:
        return [part.cells(X)[0] for part in self.parts]

    def encode(self, value: Any) -> list[float]:
        return self.read(self.by_header(value))

    @abstractmethod
    def by_header(self, value: Any) -> dict[str, Any]:
        """The cells in which a table would hold a value, also for parts that the variable lacks."""

    @abstractmethod
    def read(self, cells: Mapping[str, Any]) -> list[float]:
        """The columns of ``X`` for such cells."""

    def read_row(self, cells: Mapping[str, Any], parts: Mapping[str, Any]) -> list[float]:
        if parts and is_blank(cells.get(self.name)):
            return self.read(parts)
        if self.name not in cells:
            raise MissingError
        # A part counts for more than the whole.
        return self.read({**self.by_header(cells[self.name]), **parts})

    def lenient(self) -> Field:
        lenient = copy.copy(self)
        lenient.is_strict, lenient.members = False, tuple(part.lenient() for part in self.parts)
        return lenient

    def is_echo(self, given: Any, output: Any) -> bool:
        try:
            return self.encode(given) == self.encode(output) or np.allclose(
                given, output, FLOAT32_NOISE, atol=0
            )
        except (ValueError, TypeError):
            return False

    def pattern(self, limit: Any) -> dict[int, float] | None:
        return super().pattern(limit) if isinstance(limit, (tuple, np.ndarray, Mapping)) else None

    def check(self, columns: Sequence[float]) -> list[float]:
        return self.read(dict(zip(self.headers, columns, strict=True)))

    def is_valid(self, X: Floats, outside: bool) -> bool:
        return all(part.is_valid(X, outside) for part in self.parts)

    def _bounds(self) -> dict[str, Any]:
        """Those of its numbers, for a description."""
        described = [part.describe() for part in self.numbers]
        return {end: [part[end] for part in described] for end in ("low", "high") if described}

    def _strays(self, cells: Mapping[str, Any]) -> list[str]:
        """The headers of the filled cells that belong to no part."""
        own = set(self.headers)
        return [header for header, cell in cells.items() if header not in own and not is_missing(cell)]

    def _encoded(self, cells: Mapping[str, Any]) -> list[float]:
        """The columns for the parts' cells. Any ``OutsideError`` has them all."""
        x: list[float] = []
        fault = ""
        labels: Extras = {}
        for part in self.parts:
            try:
                x += part.encode(cells[part.name]) if part.name in cells else part.resting
            except OutsideError as error:
                x += error.columns
                fault, labels = fault or f"{part.name}: {error}", labels | error.labels
            except ValueError as error:
                raise ValueError(f"{part.name}: {error}") from None
        if fault:
            raise OutsideError(fault, x, labels)
        return x


class VectorField(GroupField):
    """Numbers in a row, which a function gets as an array of ``dtype``."""

    def __init__(self, name: str, parts: Sequence[Field], dtype: type = np.float64) -> None:
        super().__init__(name, parts)
        self._dtype = dtype

    @property
    def elements(self) -> Sequence[Field]:
        return self.parts

    def _values(self, X: Floats) -> list[Any]:
        return list(self._array(X))

    def _array(self, X: Floats) -> Array:
        return X[:, self.columns].astype(self._dtype)

    def as_it_came(self, X: Floats, labels: Extras) -> Any:
        return tuple(part.as_it_came(X, labels) for part in self.parts)

    def describe(self) -> dict[str, Any]:
        return self.parts[0].describe() | {"size": len(self.parts)} | self._bounds()

    def by_header(self, value: Any) -> dict[str, Any]:
        value = unprinted(value)
        if not is_sequence(value) or len(value) != len(self.parts):
            found = f"has {len(value):,} values, not" if is_sequence(value) else "is not a list of"
            raise ValueError(f"{brief(value)} {found} {len(self.parts):,}")
        return dict(zip(self.headers, value, strict=True))

    def read(self, cells: Mapping[str, Any]) -> list[float]:
        for header in self._strays(cells):
            raise ValueError(f"there is a {header}, but it runs from {self.headers[0]} to {self.headers[-1]}")
        for part in self.parts:
            if part.name not in cells and part.size > 1:
                raise ValueError(f"{part.name} is missing")
        return self._encoded(cells)

    def check(self, columns: Sequence[float]) -> list[float]:
        return [part.check([value])[0] for part, value in zip(self.parts, columns, strict=True)]

    def plan(self) -> list[dict[str, Any]]:
        return [plan for part in self.parts for plan in part.plan()]
