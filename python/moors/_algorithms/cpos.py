"""CPOS."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from itertools import islice
from typing import Any

from .._checks import flag, listing, positive, whole
from .._errors import ProblemError
from .._problem.fields import NumberField
from .._problem.schema import Schema
from .._types import Floats
from .base import MOST_MEMBERS, Algorithm

# The time grows with its square.
MOST_PATIENCE = 10_000

_OTHERS = "Adaptive (the default), NSGA2, NSGA3, EvMOGA, RayTaiSeow and NormalConstraint take any variables"


@dataclass(frozen=True, repr=False)
class CPOSDetails:
    """How a run of ``CPOS`` went.

    Attributes:
        generations: The ``(low, high)`` individuals of each generation, from the random first one on.
    """

    generations: list[list[tuple[float, float]]]

    def __repr__(self) -> str:
        return f"CPOSDetails(generations=<{len(self.generations):,} lists of (low, high)>)"


@dataclass(frozen=True, kw_only=True)
class CPOS(Algorithm):
    """CPOS (Dumitrescu, Groșan and Oltean): the Pareto set of one real variable, as intervals and points.

    The set is ``result.intervals``, and ``result.details.generations`` shows how it evolved. It ends by itself.

    Args:
        sigma: The standard deviation of a mutation, in the variable's units. A region or basin narrower than
            this may be missed. ``None`` is 0.5% of the range. With ``log=True``, it stands for the same share
            of the logarithmic range.
        population: The number of random intervals to start from.
        refine: Whether to sharpen the ends by bisection, and to search the basins of isolated points.
        mating_range: How close two points must be to mate. ``None`` is ``sigma``.
        density: The samples per ``sigma`` of length by which an interval is judged.
        patience: For how many generations the population must stay the same. ``None`` is 100, or 10
            with ``refine``, which leaves little for mutation to do.

    >>> result = moors.solve(moors.problems.shifted_sines(), moors.CPOS())
    >>> [(round(low, 4), round(high, 4)) for low, high in result.intervals]
    [(-8.554, -7.854), (-2.2708, -1.5708), (4.0124, 4.7124), (10.2956, 10.9956)]
    """

    sigma: float | None = None
    population: int = 30
    refine: bool = True
    mating_range: float | None = None
    density: float = 5.0
    patience: int | None = None

    def __post_init__(self) -> None:
        self._store(
            population=whole("population", self.population, least=1, most=MOST_MEMBERS),
            refine=flag("refine", self.refine),
            density=positive("density", self.density),
        )
        if self.sigma is not None:
            self._store(sigma=positive("sigma", self.sigma))
        if self.mating_range is not None:
            self._store(mating_range=positive("mating_range", self.mating_range))
        if self.patience is not None:
            self._store(patience=whole("patience", self.patience, least=1, most=MOST_PATIENCE))

    def _plan(self, schema: Schema, workers: int) -> dict[str, Any]:
        _require_one_real(schema)
        return super()._plan(schema, workers) | {"patience": self.patience or (10 if self.refine else 100)}

    def _details(self, arrays: Mapping[str, Floats], schema: Schema) -> CPOSDetails:
        individuals = iter(_pairs(arrays["individuals"]))
        return CPOSDetails([list(islice(individuals, int(size))) for size in arrays["generation_sizes"].flat])

    def _intervals(self, arrays: Mapping[str, Floats]) -> list[tuple[float, float]]:
        return _pairs(arrays["intervals"])


def _pairs(rows: Floats) -> list[tuple[float, float]]:
    return [(low, high) for low, high in rows.tolist()]


def _require_one_real(schema: Schema) -> None:
    field, *others = schema.fields
    if others:
        found = f"this problem has {len(schema.fields):,}: {listing(schema.variables, most=5)}"
    elif not isinstance(field, NumberField):
        found = f"{field.name!r} is a {type(schema.variables[field.name]).__name__}"
    elif field.integer:
        found = f"{field.name!r} is an Integer; Real(low, high, step=1) would do"
    else:
        return
    raise ProblemError(f"CPOS takes one real variable, but {found}. {_OTHERS}")
