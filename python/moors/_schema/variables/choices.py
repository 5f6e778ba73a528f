"""Choices, alone or as vectors, and what the other variables that are made from a list share with them."""

from __future__ import annotations

import copy
import numbers
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import KW_ONLY, dataclass
from dataclasses import field as option
from itertools import islice
from typing import Any

import numpy as np

from ..._base.checks import as_float, brief, flag, whole
from ..._base.errors import ProblemError
from ..._base.types import Array, Floats
from ..fields import Field, ListedField, UnknownOption, whole_number
from ..groups import MOST_ELEMENTS, VectorField
from ..labels import equal
from .catalogue import Features, features_of

MOST_OPTIONS = 100_000
# Fewer values than this are alike in any order.
LEAST_ORDERED = 3


@dataclass(frozen=True)
class Listed:
    """A variable that is given its values."""

    values: Iterable[Any]

    def __post_init__(self) -> None:
        # A generator could serve only one problem.
        if isinstance(self.values, Iterator):
            object.__setattr__(self, "values", tuple(self.values))


@dataclass(frozen=True)
class Choice(Listed):
    """One of several objects; the function receives the object itself.

    Args:
        values: The objects.
        size: Makes it a tuple of so many choices among the same values, which may repeat.
        ordered: Whether neighbours in the list are alike, as in a list of sizes. Values that are all numbers are
            ordered by size without it.
        properties: A table with a row per value, whose numeric columns say which values are alike. Its rows go
            by its index if that holds the values, and otherwise in order. It may have gaps.

    >>> moors.Choice(["steel", "aluminium", None])
    Choice(values=['steel', 'aluminium', None], size=None, ordered=False)
    """

    _: KW_ONLY
    size: int | None = None
    ordered: bool = False
    properties: Any = option(default=None, repr=False, compare=False)


class ChoiceField(ListedField):
    """One of the options."""

    def __init__(self, name: str, start: int, options: Sequence[Any]) -> None:
        super().__init__(name, start, [name], options)
        # What says which options are alike: their order in the list, or a row of numbers from 0 to 1 for each.
        self.ordered = False
        self.features: Floats | None = None

    @property
    def resting(self) -> list[float]:
        return [len(self.options) // 2 if self.ordered else 0]

    @property
    def is_unordered(self) -> bool:
        return not self.ordered and self.features is None

    @property
    def size(self) -> float:
        return len(self.options)

    def _values(self, X: Floats) -> list[Any]:
        return [self.options[index] for index in self.indices(X)[:, 0].tolist()]

    def encode(self, value: Any) -> list[float]:
        try:
            return [self.find(value)[0]]
        except ValueError as error:
            # The csv module and pandas write an object to a cell with `str`.
            options = () if self.is_strict else self.options
            if len(found := [index for index, one in enumerate(options) if equal(str(one), value)]) == 1:
                return [found[0]]
            raise (self._outside(error, [value]) if isinstance(error, UnknownOption) else error) from None

    def describe(self) -> dict[str, Any]:
        hints = {"ordered": self.ordered, "features": self.features is not None and self.features.tolist()}
        return {"kind": "choice", "values": list(self.labels)} | {
            key: hint for key, hint in hints.items() if hint
        }

    def is_valid(self, X: Floats, outside: bool) -> bool:
        column = X[:, self.start]
        is_index = (column >= 0) & (column < len(self.options)) & (column == column.round())
        return bool((is_index | (np.isnan(column) & outside)).all())

    def plan(self, size: int = 1) -> list[dict[str, Any]]:
        """That of ``size`` such choices."""
        count = len(self.options)
        if self.features is not None:
            return [{"kind": "catalogue", "features": self.features.tolist(), "size": size}]
        if self.ordered:
            return whole_number(self.name, self.start, 0, count - 1).plan() * size
        return [{"kind": "choice", "count": count}] * size

    def sweep(self, count: int) -> Floats:
        return np.unique(np.linspace(0, len(self.options) - 1, count).round())


class ChoiceVector(VectorField):
    """Choices among the same options, which a function gets as a tuple."""

    members: tuple[ChoiceField, ...]

    def _values(self, X: Floats) -> list[Any]:
        options = self.members[0].options
        return [
            tuple([options[index] for index in row]) for row in X[:, self.columns].astype(np.intp).tolist()
        ]

    def _array(self, X: Floats) -> Array:
        return np.asarray(self.members[0].as_array[X[:, self.columns].astype(np.intp)])

    def plan(self) -> list[dict[str, Any]]:
        return self.members[0].plan(len(self.parts))


def options_of(variable: Listed, most: int = MOST_OPTIONS) -> list[Any]:
    """Its checked values."""
    kind, values = type(variable).__name__, variable.values
    if isinstance(values, (set, frozenset)):
        raise ProblemError(f"a set has no fixed order, so runs could not be repeated; give {kind} a list")
    if isinstance(values, (str, bytes)) or not isinstance(values, Iterable):
        raise ProblemError(f"{kind} needs a list of values, got {brief(values)}")
    options = list(islice(values, most + 1))
    if not options:
        raise ProblemError(f"{kind} needs at least one value")
    if len(options) > most:
        raise ProblemError(f"{kind} takes at most {most:,} values")
    return options


def require_distinct(labels: Iterable[tuple[Any, Any]]) -> None:
    """Refuses a pair of a type and a label that stands twice."""
    ((_, label), uses), *_ = Counter(labels).most_common(1)
    if uses > 1:
        raise ProblemError(f"{label!r} stands {uses} times among its values")


def choice_field(name: str, start: int, variable: Choice) -> Field:
    """One choice, or a vector of them."""
    field = ChoiceField(name, start, options_of(variable))
    require_distinct((type(label), label) for label in field.labels)
    _say_which_are_alike(field, variable)
    if variable.size is None:
        return field
    parts = [copy.copy(field) for _ in range(whole("size", variable.size, least=1, most=MOST_ELEMENTS))]
    for place, part in enumerate(parts):
        Field.__init__(part, f"{name}[{place}]", start + place, [f"{name}[{place}]"])
    return ChoiceVector(name, parts)


def _say_which_are_alike(field: ChoiceField, variable: Choice) -> None:
    ordered, count = flag("ordered", variable.ordered), len(field.options)
    if variable.properties is not None:
        field.features = features_of(variable.properties, field)
        if ordered and field.features is not None:
            field.features = np.column_stack([field.features, np.linspace(0, 1, count)])
    if field.features is not None or count < LEAST_ORDERED:
        return
    is_number = (isinstance(one, numbers.Number) and not isinstance(one, bool) for one in field.options)
    sizes = np.array(list(map(as_float, field.options)) if all(is_number) else [None], dtype=np.float64)
    if ordered or np.isnan(sizes).any():
        field.ordered = ordered
    elif (sizes[1:] >= sizes[:-1]).all() or (sizes[1:] <= sizes[:-1]).all():
        field.ordered = True
    else:
        field.features = (np.argsort(np.argsort(sizes, kind="stable")) / (count - 1))[:, None]


def described_choice(values: list[Any], features: Any = None, **options: Any) -> Choice:
    """The variable that a run file describes."""
    return Choice(values, properties=features and Features(features), **options)


def alternatives(limit: object) -> list[Any]:
    """The values that a limit of ``where`` lists."""
    if isinstance(limit, Choice):
        return list(limit.values)
    return list(limit) if isinstance(limit, (list, set, frozenset, range)) else [limit]
