"""A checked variable with its place in ``X``: the way between the core's floats and the user's values.

The methods that take the user's values raise ``ValueError`` with a phrase; the caller adds the place.
"""

from __future__ import annotations

import contextlib
import copy
import math
from abc import ABC, abstractmethod
from collections.abc import Iterable, Mapping, Sequence
from types import MappingProxyType
from typing import Any, Literal, NamedTuple

import numpy as np

from .. import _core
from .._base.checks import as_float, brief, listing
from .._base.types import Array, Extras, Flags, Floats, Plain
from .._tables.cells import is_blank, read_number, single
from .labels import Recogniser, equal, labels_for, spellings_for
from .rounding import FLOAT_NOISE, has_lost_its_point, is_rounding_of, lost_point

# An output that repeats a variable may differ by this share, so that a model can work in float32.
FLOAT32_NOISE = 2e-7
# The share of a step by which adding steps up may miss one.
STEP_NOISE = 1e-5
# No earlier study had a value of so many times the largest that this one allows.
FAR_BEYOND = 100


class OutsideError(ValueError):
    """A value is well formed, but not one that its variable allows. Old results may have such values."""

    def __init__(self, message: str, columns: list[float], labels: Extras | None = None) -> None:
        super().__init__(message)
        # What stands for it in `X`: a number itself, and NaN for an unknown choice.
        self.columns = columns
        # What a table shows for those NaNs, by header.
        self.labels = labels or {}


class MissingError(ValueError):
    """A row has no column for a variable."""


class Condition(NamedTuple):
    """That a column of ``X`` hold one of some values."""

    column: int
    values: tuple[float, ...]


class Field(ABC):
    """A variable of a problem, or a part of one. Each part is a ``NumberField`` or a ``ListedField``."""

    # It exists only where all hold. Elsewhere the core's designs have its `resting` values.
    conditions: tuple[Condition, ...] = ()
    # What a text file holds in the place of some of its cells, by their type and value.
    spellings: Mapping[tuple[type, Plain], str] = MappingProxyType({})
    # The parts' own names, if they have any, which a table may use in the place of the headers.
    names: tuple[str, ...] = ()
    # How its parts are best shown together: in their order, as shares of a whole, or by naming those that are 1.
    form: Literal["line", "shares", "members"] = "line"
    # Whether it refuses what rounding or printing has made of a value.
    is_strict = True
    # Whether reading scales its parts, so that they are not quite the cells that they came from.
    is_scaled = False

    def __init__(self, name: str, start: int, headers: Sequence[str]) -> None:
        self.name = name
        self.start = start
        self.headers = tuple(headers)  # A table's name for each of its columns.
        self.columns = slice(start, start + len(headers))

    @property
    @abstractmethod
    def size(self) -> float:
        """How many values it can take, which may be infinite."""

    @property
    def parts(self) -> Sequence[Field]:
        """The plain numbers or choices that it consists of, or else itself."""
        return (self,)

    @property
    def is_group(self) -> bool:
        """Whether it has parts other than itself."""
        return self.parts[0] is not self

    @property
    def elements(self) -> Sequence[Field]:
        """The parts that can change by themselves, as those of a mixture or a subset cannot."""
        return ()

    @property
    def numbers(self) -> Sequence[NumberField]:
        """The parts that are numbers."""
        return ()

    @property
    def listed(self) -> Sequence[ListedField]:
        """The parts that hold indices into a list."""
        return ()

    @property
    def is_unordered(self) -> bool:
        """Whether it is one choice among values of which nothing says which are alike."""
        return False

    @property
    @abstractmethod
    def resting(self) -> list[float]:
        """Its columns while it does not exist, and so where a search for it starts."""

    def absent(self, X: Floats) -> Flags:
        """For each row of ``X``, whether the variable does not exist."""
        absent = np.zeros(len(X), dtype=np.bool_)
        for column, values in self.conditions:
            absent |= ~np.isin(X[:, column], values)
        return absent

    def exists_in(self, x: Sequence[float] | Floats) -> bool:
        """Whether one design meets its conditions."""
        return all(x[column] in values for column, values in self.conditions)

    def values(self, X: Floats) -> list[Any]:
        """What a function gets for each row of ``X``."""
        values = self._values(X)
        if self.conditions:
            return [value if self.exists_in(x) else None for value, x in zip(values, X, strict=True)]
        return values

    def array(self, X: Floats) -> Any:
        """What a vectorised function gets for ``X``: a new array."""
        array = self._array(X)
        if self.conditions:
            is_number = array.dtype.kind in "fiu"
            array = array.astype(np.float64 if is_number else object)
            array[self.absent(X)] = math.nan if is_number else None
        return array

    @abstractmethod
    def _values(self, X: Floats) -> list[Any]:
        """``values``, as if it always existed."""

    @abstractmethod
    def _array(self, X: Floats) -> Array:
        """``array``, as if it always existed."""

    @abstractmethod
    def cells(self, X: Floats) -> list[list[Plain | None]]:
        """What a table shows, as a list per header. It also takes designs that are outside the problem."""

    @abstractmethod
    def encode(self, value: Any) -> list[float]:
        """The columns of ``X`` for a value or its label."""

    def read_row(self, cells: Mapping[str, Any], parts: Mapping[str, Any]) -> list[float]:
        """The columns of ``X`` from a row's cells by name, and from those of them that are called ``name[...]``."""
        if self.name not in cells:
            raise MissingError
        return self.encode(cells[self.name])

    def lenient(self) -> Field:
        """The same, for a design that may have been rounded or printed."""
        lenient = copy.copy(self)
        lenient.is_strict = False
        return lenient

    def canonical(self, X: Floats) -> Floats:
        """Its columns of ``X`` as ``encode`` gives them, which differs only where some values are equal."""
        return X[:, self.columns]

    def as_it_came(self, X: Floats, labels: Extras) -> Any:
        """Its value in one design that may lie outside the problem, with the ``labels`` of an ``OutsideError``."""
        if self.headers[0] in labels:
            return self.joined([labels[header] for header in self.headers])
        return self._values(X)[0]

    def joined(self, cells: Sequence[Any]) -> Any:
        """One value for a cell per header."""
        return cells[0] if self.headers == (self.name,) else tuple(cells)

    def is_echo(self, given: Any, output: Any) -> bool:
        """Whether a function's output is the value that it was given."""
        one, other = as_float(given), as_float(single(output))
        if one is None or other is None:
            return equal(given, output) or equal(given, single(output))
        # NaN reports a failure.
        return math.isnan(other) or math.isclose(one, other, rel_tol=FLOAT32_NOISE)

    def pattern(self, limit: Any) -> dict[int, float] | None:
        """What ``where`` asks of a variable with several columns, by place. ``None`` if it is a limit on each part."""
        return dict(enumerate(self.encode(limit)))

    @abstractmethod
    def describe(self) -> dict[str, Any]:
        """The variable as a run file holds it. Its ``kind`` is a key of ``variables.KINDS``."""

    @abstractmethod
    def check(self, columns: Sequence[float]) -> list[float]:
        """The user's own columns of ``X``, if they are valid."""

    @abstractmethod
    def is_valid(self, X: Floats, outside: bool) -> bool:
        """Whether the core can take these designs, as its own or as ones that are ``outside`` the problem."""

    @abstractmethod
    def plan(self) -> list[dict[str, Any]]:
        """The core's ``Variable``, or several in a row."""

    def sweep(self, count: int) -> Floats:
        """Up to ``count`` values of its column that cover its range, and none if one axis cannot show it."""
        return np.empty(0)


class Grid(NamedTuple):
    """The values ``(first + k * stride) / denominator`` for ``k`` below ``size``."""

    first: float
    stride: float
    denominator: float
    size: int


class NumberField(Field):
    """A real or integer variable."""

    def __init__(
        self,
        name: str,
        start: int,
        low: float,
        high: float,
        *,
        log: bool = False,
        grid: Grid | None = None,
        integer: bool = False,
        step: float | None = None,
    ) -> None:
        super().__init__(name, start, [name])
        self.low, self.high, self.log, self.grid, self.integer = low, high, log, grid, integer
        self.step = step  # As it was given.

    @property
    def numbers(self) -> Sequence[NumberField]:
        return (self,)

    @property
    def size(self) -> float:
        return 1 if self.low == self.high else self.grid.size if self.grid else math.inf

    @property
    def resting(self) -> list[float]:
        middle = math.sqrt(self.low) * math.sqrt(self.high) if self.log else self.low / 2 + self.high / 2
        if self.grid:
            # Run files hold this value, so a tie between two steps must keep going to the even one.
            first, stride, denominator, _ = self.grid
            middle = (first + round((middle * denominator - first) / stride) * stride) / denominator
        return [self._nearest(middle)]

    def _nearest(self, value: float) -> float:
        return _core.snap(value, self.low, self.high, self.grid)

    def _values(self, X: Floats) -> list[Any]:
        column = X[:, self.start]
        values: list[Any] = (column.astype(np.int64) if self.integer else column).tolist()
        return values

    def _array(self, X: Floats) -> Array:
        return X[:, self.start].astype(np.int64 if self.integer else np.float64)

    def cells(self, X: Floats) -> list[list[Plain | None]]:
        column = X[:, self.start]
        is_whole = self.integer and (np.abs(column) < 2**63).all() and (column == column.round()).all()
        return [self._values(X) if is_whole else column.tolist()]

    def encode(self, value: Any) -> list[float]:
        found = read_number(value)
        # Far beyond the bounds, and within them but for a decimal point.
        if isinstance(value, str) and abs(found) > FAR_BEYOND * max(-self.low, self.high) and found % 10:
            meant = found / 1000
            if self.low <= meant <= self.high and not self.integer and has_lost_its_point(found, meant):
                raise ValueError(lost_point(found, meant))
        return self.check([found])

    def read_row(self, cells: Mapping[str, Any], parts: Mapping[str, Any]) -> list[float]:
        is_implied = self.low == self.high and self.name not in cells
        return [self.low] if is_implied else super().read_row(cells, parts)

    def as_it_came(self, X: Floats, labels: Extras) -> Any:
        return self.cells(X)[0][0]

    def describe(self) -> dict[str, Any]:
        if self.integer:
            return {"kind": "integer", "low": self.low, "high": self.high}
        # Adding zero makes one bound of 0.0 and -0.0.
        return {
            "kind": "real",
            "low": self.low + 0.0,
            "high": self.high + 0.0,
            "log": self.log,
            "step": self.step,
        }

    def check(self, columns: Sequence[float]) -> list[float]:
        (value,) = columns
        if not self.is_strict:
            return [value]
        if not math.isfinite(value):
            raise ValueError(f"{value!r} is not a finite number")
        nearest = self._nearest(value)
        if nearest == value:
            return [nearest]
        spacing, is_noise = (self.high - self.low) or math.inf, False
        if self.grid:
            spacing = self.grid.stride / self.grid.denominator
            is_noise = abs(value - nearest) <= STEP_NOISE * spacing
        if (
            is_noise
            or math.isclose(value, nearest, rel_tol=FLOAT_NOISE)
            or is_rounding_of(value, nearest, spacing)
        ):
            return [nearest]
        if not self.low <= value <= self.high:
            raise OutsideError(
                f"{value!r} is outside its bounds, {self.low:.15g} to {self.high:.15g}", [value]
            )
        steps = f"on a step of {spacing:g} from {self.low:g}"
        raise OutsideError(f"{value!r} is not {'a whole number' if self.integer else steps}", [value])

    def is_valid(self, X: Floats, outside: bool) -> bool:
        column = X[:, self.start]
        return bool((np.isfinite(column) if outside else (self.low <= column) & (column <= self.high)).all())

    def plan(self) -> list[dict[str, Any]]:
        grid = self.grid and dict(zip(("first", "stride", "denominator", "count"), self.grid, strict=True))
        return [{"kind": "number", "low": self.low, "high": self.high, "log": self.log, "grid": grid}]

    def sweep(self, count: int) -> Floats:
        values = (np.geomspace if self.log else np.linspace)(self.low, self.high, count)
        return np.unique(list(map(self._nearest, values)))


def whole_number(name: str, start: int, low: int, high: int) -> NumberField:
    """An integer variable."""
    return NumberField(name, start, low, high, grid=Grid(low, 1, 1, high - low + 1), integer=True)


class ListedField(Field):
    """A variable whose columns hold indices into a list of objects."""

    def __init__(self, name: str, start: int, headers: Sequence[str], options: Sequence[Any]) -> None:
        super().__init__(name, start, headers)
        self.options = tuple(options)
        self.labels = labels_for(self.options)
        self.texts = [str(label) for label in self.labels]
        self.spellings = spellings_for(self.labels)
        self._recogniser = Recogniser(self.options, self.labels)
        self.as_array = _array_of(self.options)

    @property
    def listed(self) -> Sequence[ListedField]:
        return (self,)

    def _array(self, X: Floats) -> Array:
        chosen: Array = self.as_array[self.indices(X)]
        return chosen[:, 0] if self.headers == (self.name,) else chosen

    def indices(self, X: Floats) -> Array:
        return X[:, self.columns].astype(np.intp)

    def cells(self, X: Floats) -> list[list[Plain | None]]:
        labels, indices = (*self.labels, None), np.nan_to_num(X[:, self.columns], nan=-1).astype(np.intp)
        return [[labels[index] for index in column] for column in indices.T.tolist()]

    def check(self, columns: Sequence[float]) -> list[float]:
        if not self.is_valid(np.pad([columns], [(0, 0), (self.start, 0)]), outside=False):
            wanted = "an ordering of the indices" if len(columns) > 1 else "one of the indices"
            raise ValueError(f"{brief(self.joined(columns))} is not {wanted} 0 to {len(self.options) - 1}")
        return list(columns)

    def candidates(self, cell: Any) -> list[int]:
        """The indices of the options that a cell may stand for."""
        return self._recogniser.find(cell)

    def find(self, cell: Any) -> list[int]:
        """Like ``candidates``, also for a rounded number. Raises if there is none, or if they differ."""
        found = self._recogniser.find(cell)
        if not found:
            with contextlib.suppress(ValueError):
                found = self._recogniser.find_rounded(read_number(cell))
        if not found:
            shown = "an empty cell" if is_blank(cell) and cell is not None else brief(cell)
            message = f"{shown} is not one of {listing(self.labels)}"
            raise ValueError(message) if is_blank(cell) else UnknownOption(message)
        if len({(type(self.labels[index]), self.labels[index]) for index in found}) > 1 and not any(
            self.options[index] is cell for index in found
        ):
            is_retyped = not isinstance(cell, str) and self._recogniser.find(cell)
            hint = "; read the table with dtype=str, keep_default_na=False" if is_retyped else ""
            if spelled := [text for (_, label), text in self.spellings.items() if str(label) == cell]:
                hint = f"; write one of {listing(sorted(spelled))}"
            labels = listing(self.labels[index] for index in found)
            raise ValueError(f"{brief(cell)} could be any of {labels}{hint}")
        return found

    def _outside(self, error: UnknownOption, cells: Iterable[Any]) -> OutsideError:
        labels: Extras = dict(zip(self.headers, (labels_for([cell])[0] for cell in cells), strict=True))
        return OutsideError(str(error), [math.nan] * len(self.headers), labels)


class UnknownOption(ValueError):
    """A cell holds something, but none of the options."""


def _array_of(options: Sequence[Any]) -> Array:
    """A numeric or text array if the options are all of one such kind, so that NumPy can compute with it."""
    for kind in ((bool, np.bool_), (int, float, np.integer, np.floating), (str,)):
        if all(
            type(option) in kind or (isinstance(option, np.generic) and isinstance(option, kind))
            for option in options
        ):
            return np.array(options)
    return np.fromiter(options, dtype=object, count=len(options))
