"""What the variables share that are made from a list of objects."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from itertools import islice
from typing import Any

from ..._base.checks import brief
from ..._base.errors import ProblemError

MOST_OPTIONS = 100_000


@dataclass(frozen=True)
class Listed:
    """A variable that is given its values."""

    values: Iterable[Any]

    def __post_init__(self) -> None:
        # A generator could serve only one problem.
        if isinstance(self.values, Iterator):
            object.__setattr__(self, "values", tuple(self.values))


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
