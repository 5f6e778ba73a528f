"""The normal constraint methods: NNC, ENNC and WNNC."""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Literal

import numpy as np

from .._base.checks import brief, number, one_of, whole
from .._base.errors import ProblemError
from .._base.types import Floats
from .._schema.schema import Schema
from .base import Algorithm, Driver

MOST_COUNT = 10**9
# The most points that the core allows in a grid.
MOST_POINTS = 1_000_000


class _UpTo(int):
    """The default ``divisions``. Unlike a number that the user chose, it gives way to the size of the grid."""


@dataclass(frozen=True, eq=False)
class NormalConstraintDetails:
    """``Result.details`` of ``NormalConstraint``, in the user's units and signs, a column per objective.

    The arrays are empty if no design is feasible.

    Attributes:
        anchors: Row k holds the objectives of the design that is best in objective k.
        utopia: The best value of each objective among the anchors.
        nadir: The worst value of each objective among the anchors.
        transform: The matrix T. ``(F - utopia) @ transform.T`` normalises objectives.
        filtered: The objectives of the subproblem optima that the Pareto filter removed, a row each.
        singular: Whether the anchors gave a singular or ill-conditioned T. Then ``utopia`` and ``nadir`` are
            the extent of the non-dominated designs, and ``transform`` only scales to it.
    """

    anchors: Floats
    utopia: Floats
    nadir: Floats
    transform: Floats
    filtered: Floats
    singular: bool


@dataclass(frozen=True, kw_only=True)
class NormalConstraint(Algorithm):
    """The normal constraint methods (Martínez-Iranzo, Herrero, Sanchis, Blasco and García-Nieto 2009).

    It solves a subproblem for each point of a grid between the objectives' best designs, the anchors, and
    returns their optima: an evenly spread front. It ends by itself.

    Args:
        variant: ``"nnc"`` scales each objective, ``"ennc"`` maps the anchors to their ideal places, and
            ``"wnnc"`` also widens the grid to reach the front's flanks. For two objectives they are the same.
        divisions: The points along each edge of the grid. The grid may have 1,000,000 points in all, so with
            six or more objectives the default is as many as fit.
        anchors: For each objective, the objectives of the design that is best in it, in your own signs.
            They are searched for if not given.
        patience: After how many generations without a gain a subproblem rests. ``None`` is 20 plus the
            number of variables.
        generations: The most generations for the anchors, and for each sweep of the grid.

    >>> result = moors.solve(moors.problems.i_beam(), moors.NormalConstraint(divisions=10), seed=1)
    >>> result.stop_reason, len(result)
    ('completed', 10)
    >>> result.details.anchors[:, 0].round(-1).tolist()
    [130.0, 850.0]
    """

    variant: Literal["nnc", "ennc", "wnnc"] = "wnnc"
    divisions: int = _UpTo(50)
    anchors: Sequence[Sequence[float]] | Floats | None = None
    patience: int | None = None
    generations: int = 1000

    def __post_init__(self) -> None:
        self._store(
            variant=str(one_of("variant", self.variant, ("nnc", "ennc", "wnnc"))),
            anchors=None if self.anchors is None else _checked_anchors(self.anchors),
            generations=whole("generations", self.generations, least=1, most=MOST_COUNT),
        )
        if not isinstance(self.divisions, _UpTo):
            self._store(divisions=whole("divisions", self.divisions, least=2, most=MOST_COUNT))
        if self.patience is not None:
            self._store(patience=whole("patience", self.patience, least=1, most=MOST_COUNT))


class _Driver(Driver[NormalConstraint], of=NormalConstraint):
    def plan(self, schema: Schema, workers: int) -> dict[str, Any]:
        given = self.settings.anchors
        anchors = None if given is None else _minimised(np.array(given), schema).tolist()
        return super().plan(schema, workers) | {"anchors": anchors, "divisions": self._divisions(schema)}

    def _divisions(self, schema: Schema) -> int:
        divisions, edges = self.settings.divisions, len(schema.objectives) - 1
        if not isinstance(divisions, _UpTo):
            return divisions
        fitting = (d for d in range(2, divisions + 1) if math.comb(d + edges - 1, edges) <= MOST_POINTS)
        return max(fitting, default=2)

    def details(self, arrays: Mapping[str, Floats], schema: Schema) -> NormalConstraintDetails:
        def signed(name: str) -> Floats:
            # Adding zero keeps -0.0 from showing.
            return arrays.get(name, np.empty((0, len(schema.signs)))) * schema.signs + 0.0

        filtered = signed("filtered")
        return NormalConstraintDetails(
            anchors=signed("anchors"),
            utopia=signed("utopia").ravel(),
            nadir=signed("nadir").ravel(),
            transform=signed("transform"),
            filtered=filtered[np.lexsort(filtered.T[::-1])],
            singular=bool(arrays and arrays["singular"].item()),
        )


def _checked_anchors(anchors: object) -> tuple[tuple[float, ...], ...]:
    def items(value: Any) -> list[object]:
        # An array is iterated by its rows, and a DataFrame should be too.
        listed = np.asarray(value).tolist() if hasattr(value, "__array__") else value
        if not isinstance(listed, Iterable) or isinstance(listed, (str, bytes, Mapping, set, frozenset)):
            raise ProblemError(
                f"anchors must be a row of objective values per objective, got {brief(anchors)}"
            )
        return list(listed)

    rows = tuple(
        tuple(number("each value in anchors", value) for value in items(row)) for row in items(anchors)
    )
    if not rows or any(len(row) != len(rows) for row in rows):
        raise ProblemError(
            "anchors must have as many values in each row as it has rows, one per objective; "
            f"got rows of lengths {brief([len(row) for row in rows])}"
        )
    return rows


def _minimised(anchors: Floats, schema: Schema) -> Floats:
    """The anchors in the core's signs, if they suit the problem."""
    if len(anchors) != len(schema.objectives):
        raise ProblemError(
            f"anchors is for {len(anchors)} objectives, but the problem has {len(schema.objectives)}"
        )
    minimised = anchors * schema.signs
    for row, name in enumerate(schema.objectives):
        best = int(minimised[:, row].argmin())
        if minimised[best, row] < minimised[row, row]:
            raise ProblemError(
                f"anchors[{row}] must have the {'least' if name in schema.minimize else 'greatest'} {name!r}, "
                f"but has {anchors[row, row]:g} where anchors[{best}] has {anchors[best, row]:g}; "
                f"rows and columns go in the order {brief(list(schema.objectives))}, in your own signs"
            )
    return minimised
