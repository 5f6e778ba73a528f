"""The kinds of variable. A problem checks them, since only it knows their names."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import KW_ONLY, dataclass
from typing import Any, TypeAlias


@dataclass(frozen=True)
class Real:
    """A number from ``low`` to ``high``; the function receives a ``float``.

    ``log=True`` searches evenly in the logarithm, for a range of several decades. ``step`` allows
    only ``low``, ``low + step`` and so on. Equal bounds fix the variable.

    >>> moors.Real(0.5, 3, step=0.1)
    Real(low=0.5, high=3, log=False, step=0.1)
    """

    low: float
    high: float
    _: KW_ONLY
    log: bool = False
    step: float | None = None


@dataclass(frozen=True)
class Integer:
    """A whole number from ``low`` to ``high``, both included; the function receives an ``int``.

    >>> moors.Integer(17, 28)
    Integer(low=17, high=28)
    """

    low: int
    high: int


@dataclass(frozen=True)
class _Listed:
    values: Iterable[Any]

    def __post_init__(self) -> None:
        # A generator could serve only one problem.
        if isinstance(self.values, Iterator):
            object.__setattr__(self, "values", tuple(self.values))


class Choice(_Listed):
    """One of several objects that have no order; the function receives the object itself.

    >>> moors.Choice(["steel", "aluminium", None])
    Choice(values=['steel', 'aluminium', None])
    """


class Permutation(_Listed):
    """An ordering of all the values; the function receives a tuple.

    >>> moors.Permutation(["foam", "steel", "carbon"])
    Permutation(values=['foam', 'steel', 'carbon'])
    """


Variable: TypeAlias = Real | Integer | Choice | Permutation | Sequence[float]
