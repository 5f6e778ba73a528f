"""The variables that are a group of plain numbers or choices: vectors, subsets and mixtures."""

from __future__ import annotations

import math
from abc import abstractmethod
from collections.abc import Mapping, Sequence
from itertools import compress
from typing import Any

import numpy as np

from .._base.checks import brief, listing, suggestion
from .._base.types import Array, Extras, Floats, Plain
from .._tables.cells import is_blank, is_missing, is_sequence, read_number, unprinted
from .fields import ChoiceField, Field, NumberField, OutsideError, UnknownOption, whole_number
from .labels import labels_for
from .rounding import last_digit

# The shares of its total by which a mixture's sum is off through arithmetic alone, and through six digits.
SUM_NOISE = 2e-13
SUM_ROUNDING = 1e-5
# The shares by which it may be off through weighing, and through few digits, as that of 0.33, 0.33 and 0.33 is.
SUM_WEIGHING = 0.005
SUM_FEW_DIGITS = 0.02

_WORDS = {"true": 1, "yes": 1, "x": 1, "false": 0, "no": 0}


class GroupField(Field):
    """A variable with a column for each part. The part's name is the header of that column."""

    # Whether the rule that ties the parts together is checked, which a rounded design cannot bear.
    is_strict = True
    # The parts' own names, if they have any, which a table may use in the place of the headers.
    names: tuple[str, ...] = ()

    def __init__(self, name: str, parts: Sequence[Field]) -> None:
        super().__init__(name, parts[0].start, [part.name for part in parts])
        self._parts = tuple(parts)

    @property
    def parts(self) -> Sequence[Field]:
        return self._parts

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

    def check(self, columns: Sequence[float]) -> list[float]:
        return self.read(dict(zip(self.headers, columns, strict=True)))

    def is_valid(self, X: Floats, outside: bool) -> bool:
        return all(part.is_valid(X, outside) for part in self.parts)

    def _strays(self, cells: Mapping[str, Any]) -> list[str]:
        """The headers of the filled cells that belong to no part."""
        own = set(self.headers)
        return [header for header, cell in cells.items() if header not in own and not is_missing(cell)]

    def _encoded(self, cells: Sequence[Any]) -> list[float]:
        """The columns for a cell per part. Any ``OutsideError`` has them all."""
        x: list[float] = []
        fault = ""
        labels: Extras = {}
        for part, cell in zip(self.parts, cells, strict=True):
            try:
                x += part.encode(cell)
            except OutsideError as error:
                x += error.columns
                fault, labels = fault or f"{part.name}: {error}", labels | error.labels
            except ValueError as error:
                raise ValueError(f"{part.name}: {error}") from None
        if fault:
            raise OutsideError(fault, x, labels)
        return x


class VectorField(GroupField):
    """Numbers or choices in a row."""

    def _values(self, X: Floats) -> list[Any]:
        first = self._parts[0]
        if isinstance(first, ChoiceField):
            rows = X[:, self.columns].astype(np.intp).tolist()
            return [tuple([first.options[index] for index in row]) for row in rows]
        return list(self._array(X))

    def _array(self, X: Floats) -> Array:
        first, columns = self._parts[0], X[:, self.columns]
        if isinstance(first, ChoiceField):
            return np.asarray(first.as_array[columns.astype(np.intp)])
        return columns.astype(np.int64 if isinstance(first, NumberField) and first.integer else np.float64)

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
        first = self.parts[0]
        fixed = first.options[:1] * len(self.parts) if isinstance(first, ChoiceField) else self.resting
        return self._encoded(list(map(cells.get, self.headers, fixed)))

    def check(self, columns: Sequence[float]) -> list[float]:
        return [part.check([value])[0] for part, value in zip(self.parts, columns, strict=True)]

    def plan(self) -> list[dict[str, Any]]:
        if isinstance(first := self.parts[0], ChoiceField):
            return first.plan(len(self.parts))
        return [plan for part in self.parts for plan in part.plan()]


class SubsetField(GroupField):
    """From ``least`` to ``most`` of the options of ``items``, with a 0 or a 1 for each."""

    def __init__(self, items: ChoiceField, least: int, most: int) -> None:
        name, labels = items.name, enumerate(items.labels, items.start)
        super().__init__(name, [whole_number(f"{name}[{label}]", start, 0, 1) for start, label in labels])
        self.items, self.least, self.most, self.names = items, least, most, tuple(items.texts)

    @property
    def resting(self) -> list[float]:
        return [float(item < self.least) for item in range(len(self.parts))]

    def _values(self, X: Floats) -> list[Any]:
        return [tuple(compress(self.items.options, bits)) for bits in X[:, self.columns].tolist()]

    def _array(self, X: Floats) -> Array:
        return np.equal(X[:, self.columns], 1)

    def array(self, X: Floats) -> Any:
        return self._array(X) & ~self.absent(X)[:, None] if self.conditions else self._array(X)

    def by_header(self, value: Any) -> dict[str, Any]:
        value = unprinted(value)
        if isinstance(value, np.ndarray) and value.dtype == np.bool_ and value.shape == (len(self.parts),):
            return dict(zip(self.headers, value.tolist(), strict=True))
        if not (is_sequence(value) or isinstance(value, (set, frozenset))):
            raise ValueError(f"{brief(value)} is not a list of some of {listing(self.items.labels)}")
        cells = dict.fromkeys(self.headers, 0)
        for item in value:
            try:
                header = self.headers[self.items.find(item)[0]]
            except UnknownOption:
                header = f"{self.name}[{labels_for([item])[0]}]"
            if cells.get(header):
                raise ValueError(f"{brief(item)} stands twice in {brief(value)}")
            cells[header] = 1
        return cells

    def read(self, cells: Mapping[str, Any]) -> list[float]:
        bits = {header: _bit(header, cell) for header, cell in cells.items()}
        x = [float(bits.get(header, 0)) for header in self.headers]
        for header in filter(bits.get, self._strays(cells)):
            message = f"{header} is chosen, which is not one of {listing(self.items.labels)}"
            labels: Extras = {**dict.fromkeys(self.headers, 0), **bits}
            raise OutsideError(message, [math.nan] * len(x), labels)
        if self.is_strict and not self.least <= sum(x) <= self.most:
            allowed = self.least if self.least == self.most else f"{self.least} to {self.most}"
            raise OutsideError(f"it has {sum(x):.0f} of its values, and must have {allowed}", x)
        return x

    def is_valid(self, X: Floats, outside: bool) -> bool:
        bits = X[:, self.columns]
        is_subset, sizes = np.isin(bits, (0, 1)).all(axis=1), bits.sum(axis=1)
        if outside:
            return bool((is_subset | np.isnan(bits).all(axis=1)).all())
        return bool((is_subset & (self.least <= sizes) & (sizes <= self.most)).all())

    def plan(self) -> list[dict[str, Any]]:
        return [{"kind": "subset", "length": len(self.parts), "least": self.least, "most": self.most}]


def _bit(header: str, cell: Any) -> int:
    """Whether a cell says that its item is chosen."""
    if is_blank(cell):
        return 0
    try:
        bit = _WORDS.get(cell.strip().casefold()) if isinstance(cell, str) else None
        return (0, 1).index(read_number(cell)) if bit is None else bit
    except ValueError:
        raise ValueError(f"{header} must be 0 or 1, got {brief(cell)}") from None


class MixtureField(GroupField):
    """Amounts with these ``names``, which add up to ``total``, and of which at most ``most`` are not zero."""

    _parts: tuple[NumberField, ...]

    def __init__(
        self, name: str, parts: Sequence[NumberField], names: Sequence[str], total: float, most: int
    ) -> None:
        super().__init__(name, parts)
        self.names, self.total, self.most = tuple(names), total, most

    @property
    def resting(self) -> list[float]:
        return [part.low for part in self._parts]

    def _values(self, X: Floats) -> list[Any]:
        return [dict(zip(self.names, amounts, strict=True)) for amounts in X[:, self.columns].tolist()]

    def _array(self, X: Floats) -> Array:
        return X[:, self.columns].copy()

    def array(self, X: Floats) -> Any:
        return dict(zip(self.names, np.ascontiguousarray(super().array(X).T), strict=True))

    def by_header(self, value: Any) -> dict[str, Any]:
        value = unprinted(value)
        if not hasattr(value, "keys"):
            raise ValueError(f"{brief(value)} is not a mapping from {listing(self.names)} to their amounts")
        return {f"{self.name}[{name}]": amount for name, amount in dict(value).items()}

    def read(self, cells: Mapping[str, Any]) -> list[float]:
        gaps = [header for header in self.headers if is_missing(cells.get(header))]
        amounts = dict(cells) | dict.fromkeys(gaps, 0)
        strays = {header: read_number(cells[header]) for header in self._strays(cells)}
        try:
            x, fault = self._encoded([amounts[header] for header in self.headers]), ""
        except OutsideError as error:
            x, fault = error.columns, str(error)
        whole = sum(x) + sum(strays.values())
        # A recipe may leave out what it does not use, but a sum that is off shows that it was forgotten.
        if gaps and not self._is_measured([*x, *strays.values()]):
            raise ValueError(
                f"{gaps[0]} has no value, and the others add up to {whole:.15g}, not {self.total:.15g}"
            )
        for header in filter(strays.get, strays):
            hint = suggestion(header, gaps)
            raise OutsideError(f"{header} is none of its parts, {listing(self.names)}{hint}", x, dict(strays))
        if fault or (fault := self._settle(x) if self.is_strict else ""):
            raise OutsideError(fault, x)
        return x

    def _settle(self, x: list[float]) -> str:
        """Makes up for what rounding has taken from the sum, or else says why the amounts are no mixture."""
        if (present := np.count_nonzero(x)) > self.most:
            return f"it has {present} parts above zero, and may have {self.most}"
        if abs(self.total - sum(x)) <= SUM_NOISE * self.total:
            return ""
        if self._is_measured(x) and not self._parts[0].grid:
            amounts, (lows, highs) = (
                np.array(x),
                np.transpose([(part.low, part.high) for part in self._parts]),
            )
            # The proportions stay, but for parts that reach a bound.
            for _ in x:
                gap = self.total - amounts.sum()
                movable = amounts * (amounts < highs if gap > 0 else amounts > lows)
                if abs(gap) <= SUM_ROUNDING * self.total or not movable.any():
                    break
                amounts = np.clip(amounts + gap * movable / movable.sum(), lows, highs)
            gap = self.total - sum(scaled := amounts.tolist())
            for place in np.argsort(scaled)[::-1].tolist() if abs(gap) <= SUM_ROUNDING * self.total else ():
                if scaled[place] and lows[place] <= scaled[place] + gap <= highs[place]:
                    scaled[place] += gap
                    x[:] = scaled
                    return ""
        return f"its parts add up to {sum(x):.15g}, not {self.total:.15g}"

    def _is_measured(self, amounts: list[float]) -> bool:
        """Whether weighing, or rounding to the digits that they have, explains how far they are from the total."""
        gap, present = abs(self.total - sum(amounts)), list(filter(None, amounts))
        if gap <= SUM_WEIGHING * self.total or not gap <= SUM_FEW_DIGITS * self.total:
            return gap <= SUM_WEIGHING * self.total
        return gap < 0.499 * len(present) * 10.0 ** min(0, *map(last_digit, present))

    def plan(self) -> list[dict[str, Any]]:
        parts = [plan for part in self.parts for plan in part.plan()]
        return [{"kind": "mixture", "parts": parts, "total": self.total, "most": self.most}]
