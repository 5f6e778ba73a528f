"""Orderings."""

from __future__ import annotations

import math
from collections.abc import Mapping
from typing import Any

import numpy as np

from ..._base.checks import brief, listing
from ..._base.types import Floats
from ..._tables.cells import unprinted
from ..fields import ListedField, UnknownOption
from ..labels import equal
from .choices import Listed, options_of


class Permutation(Listed):
    """An ordering of all the values; the function receives a tuple.

    >>> moors.Permutation(["foam", "steel", "carbon"])
    Permutation(values=['foam', 'steel', 'carbon'])
    """


class PermutationField(ListedField):
    """All of the options, in some order."""

    def __init__(self, name: str, start: int, variable: Permutation) -> None:
        options = options_of(variable)
        super().__init__(name, start, [f"{name}[{place}]" for place in range(len(options))], options)

    @property
    def size(self) -> float:
        return math.prod(map(float, range(1, len(self.options) + 1)))

    @property
    def resting(self) -> list[float]:
        return list(range(len(self.options)))

    def _values(self, X: Floats) -> list[Any]:
        return [tuple([self.options[index] for index in order]) for order in self.indices(X).tolist()]

    def encode(self, value: Any) -> list[float]:
        value = value if self.is_strict else unprinted(value)
        if isinstance(value, str) or not hasattr(value, "__len__") or len(value) != len(self.options):
            raise ValueError(f"{brief(value)} is not an ordering of {listing(self.labels)}")
        order: dict[float, None] = {}
        for item in value:
            try:
                unused = next((index for index in self.find(item) if index not in order), None)
            except UnknownOption as error:
                raise self._outside(error, value) from None
            if unused is None:
                raise ValueError(f"{brief(item)} stands too often in {brief(value)}")
            order[unused] = None
        return list(order)

    def read_row(self, cells: Mapping[str, Any], parts: Mapping[str, Any]) -> list[float]:
        if all(header in cells for header in self.headers):
            return self.encode([cells[header] for header in self.headers])
        return super().read_row(cells, parts)

    def canonical(self, X: Floats) -> Floats:
        if len(set(self.labels)) == len(self.labels):
            return super().canonical(X)
        return np.reshape(list(map(self.encode, self._values(X))), (-1, len(self.labels)))

    def is_echo(self, given: Any, output: Any) -> bool:
        return hasattr(output, "__len__") and len(output) == len(given) and all(map(equal, given, output))

    def describe(self) -> dict[str, Any]:
        return {"kind": "permutation", "values": list(self.labels)}

    def is_valid(self, X: Floats, outside: bool) -> bool:
        orders = X[:, self.columns]
        is_order = (np.sort(orders) == np.arange(len(self.options))).all(axis=1)
        return bool((is_order | (np.isnan(orders).all(axis=1) & outside)).all())

    def plan(self) -> list[dict[str, Any]]:
        return [{"kind": "permutation", "length": len(self.options)}]
