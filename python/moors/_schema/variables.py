"""The kinds of variable. A problem checks them, since only it knows their names."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, field
from typing import TYPE_CHECKING, Any, TypeAlias

if TYPE_CHECKING:
    from numpy.typing import ArrayLike


@dataclass(frozen=True)
class Real:
    """A number from ``low`` to ``high``; the function receives a ``float``.

    ``log=True`` searches evenly in the logarithm, for a range of several decades. ``step`` allows
    only ``low``, ``low + step`` and so on. Equal bounds fix the variable.

    With ``size``, the function receives an array of so many numbers. Either bound may then be a sequence, which
    makes ``size`` needless.

    >>> moors.Real(0.5, 3, step=0.1, size=50)
    Real(low=0.5, high=3, log=False, step=0.1, size=50)
    """

    low: float | ArrayLike
    high: float | ArrayLike
    _: KW_ONLY
    log: bool = False
    step: float | None = None
    size: int | None = None


@dataclass(frozen=True)
class Integer:
    """A whole number from ``low`` to ``high``, both included; the function receives an ``int``.

    ``size``, or a bound that is a sequence, makes it an array as for ``Real``.

    >>> moors.Integer(17, 28)
    Integer(low=17, high=28, size=None)
    """

    low: int | ArrayLike
    high: int | ArrayLike
    _: KW_ONLY
    size: int | None = None


@dataclass(frozen=True)
class _Listed:
    values: Iterable[Any]

    def __post_init__(self) -> None:
        # A generator could serve only one problem.
        if isinstance(self.values, Iterator):
            object.__setattr__(self, "values", tuple(self.values))


@dataclass(frozen=True)
class Choice(_Listed):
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
    properties: Any = field(default=None, repr=False, compare=False)


class Permutation(_Listed):
    """An ordering of all the values; the function receives a tuple.

    >>> moors.Permutation(["foam", "steel", "carbon"])
    Permutation(values=['foam', 'steel', 'carbon'])
    """


@dataclass(frozen=True)
class Subset(_Listed):
    """Some of the values; the function receives a tuple of them, in the order given.

    ``size`` is how many: a number, ``(least, most)``, or ``None`` for any.

    >>> moors.Subset(["inlet", "bend", "outlet"], size=2)
    Subset(values=['inlet', 'bend', 'outlet'], size=2)
    """

    _: KW_ONLY
    size: int | tuple[int, int] | None = None


@dataclass(frozen=True)
class Mixture:
    """Amounts that add up to a total; the function receives a dict with every part's amount.

    Args:
        parts: A list of names, or a mapping from each name to its ``(low, high)``.
        total: What the amounts add up to.
        step: Allows only its multiples.
        most: How many parts may be above zero.

    >>> moors.Mixture({"resin": (40, 70), "filler": (0, 40), "solvent": (0, 30)}, total=100, step=0.5).total
    100
    """

    parts: Iterable[str] | Mapping[str, Sequence[float]]
    _: KW_ONLY
    total: float = 1
    step: float | None = None
    most: int | None = None

    def __post_init__(self) -> None:
        if isinstance(self.parts, Iterator):
            object.__setattr__(self, "parts", tuple(self.parts))


Variable: TypeAlias = Real | Integer | Choice | Permutation | Subset | Mixture | Sequence[float]
