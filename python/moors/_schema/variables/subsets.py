"""Some of a list of values."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import KW_ONLY, dataclass
from itertools import compress
from typing import Any

import numpy as np

from ..._base.checks import brief, listing, whole
from ..._base.errors import ProblemError
from ..._base.types import Array, Extras, Floats
from ..._tables.cells import is_blank, is_sequence, read_number, unprinted
from ..constraints import Constraint
from ..fields import OutsideError, UnknownOption, whole_number
from ..groups import MOST_ELEMENTS, GroupField
from ..labels import labels_for
from .choices import ChoiceField, Listed, alternatives, options_of, require_distinct

_WORDS = {"true": 1, "yes": 1, "x": 1, "false": 0, "no": 0}


@dataclass(frozen=True)
class Subset(Listed):
    """Some of the values; the function receives a tuple of them, in the order given.

    ``size`` is how many: a number, ``(least, most)``, or ``None`` for any.

    >>> moors.Subset(["inlet", "bend", "outlet"], size=2)
    Subset(values=['inlet', 'bend', 'outlet'], size=2)
    """

    _: KW_ONLY
    size: int | tuple[int, int] | None = None


class SubsetField(GroupField):
    """From ``least`` to ``most`` of the options of ``items``, with a 0 or a 1 for each."""

    form = "members"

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

    def pattern(self, limit: Any) -> dict[int, float]:
        if isinstance(limit, Constraint):
            raise ValueError(
                f"give the values that the subset must include, from {listing(self.items.labels)}"
            )
        is_many = isinstance(limit, tuple) and not self.items.candidates(limit)
        return {self.items.find(value)[0]: 1 for value in (limit if is_many else alternatives(limit))}

    def describe(self) -> dict[str, Any]:
        return {"kind": "subset", "values": list(self.items.labels), "size": [self.least, self.most]}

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


def subset_field(name: str, start: int, variable: Subset) -> SubsetField:
    """The field of a subset whose sizes are possible."""
    items = ChoiceField(name, start, options_of(variable, MOST_ELEMENTS))
    # As text, since each names a column.
    require_distinct((str, str(label)) for label in items.labels)
    size: Any = variable.size
    count = len(items.options)
    if size is None or is_sequence(size):
        ends = (0, count) if size is None else list(size)
        if len(ends) != 2:
            raise ProblemError(f"size must be a number or a pair (least, most), got {brief(size)}")
    else:
        ends = [size, size]
    least, most = (whole("size", end, least=0) for end in ends)
    if least > most:
        raise ProblemError(f"the least size {least:,} is above the greatest, {most:,}")
    if most > count:
        raise ProblemError(f"size asks for {most:,} values, but there are only {count:,}")
    return SubsetField(items, least, most)
