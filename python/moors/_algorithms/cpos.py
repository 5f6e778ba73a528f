"""CPOS."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, fields
from itertools import islice
from typing import Any, Literal, get_args

from .._base.checks import flag, number, one_of, positive, whole
from .._base.errors import ProblemError
from .._base.types import Floats
from .._schema.schema import Schema
from .base import MOST_MEMBERS, Algorithm, Driver
from .regions import ANY_VARIABLES, boxes_in, require_constraints, require_continuous, share

# The time grows with its square.
MOST_PATIENCE = 10_000
# The core has the same limits.
MOST_VARIABLES = 4
FINEST_RESOLUTION = 1e-9
# The samples outside the boxes say nothing unless a second set of the same size would have drawn this many.
LEAST_EXPECTED = 3

Seek = Literal["pareto", "feasible"]


@dataclass(frozen=True, repr=False)
class CPOSDetails:
    """How a run of ``CPOS`` went.

    Attributes:
        generations: The ``(low, high)`` individuals of each generation, from the random first one on.
    """

    generations: list[list[tuple[float, float]]]

    def __repr__(self) -> str:
        return f"CPOSDetails(generations=<{len(self.generations):,} lists of (low, high)>)"


@dataclass(frozen=True)
class CoverDetails:
    """How well the boxes of ``CPOS`` cover their set. An estimate is ``None`` if no fresh sample bears on it.

    Attributes:
        seek: Which set that is.
        resolution: The side of the finest cells, as a share of each variable's range.
        volume: The share of the whole space that the boxes take.
        coverage: The estimated share of the set that lies in the boxes.
        feasible_share: With ``seek="feasible"``, the estimated share of the boxes' volume that is feasible.
        samples: The number of fresh samples behind the estimates.
    """

    seek: Seek
    resolution: float
    volume: float
    coverage: float | None
    feasible_share: float | None
    samples: int


@dataclass(frozen=True, kw_only=True)
class CPOS(Algorithm):
    """CPOS (Dumitrescu, Groșan and Oltean): the Pareto set or the feasible set of up to four real variables.

    ``result.boxes`` cover the set, and ``result.details`` estimates how well. The Pareto set of one variable is
    ``result.intervals``, and ``result.details.generations`` shows how it evolved; only that case takes the
    settings from ``sigma`` on. It ends by itself.

    Args:
        seek: ``"pareto"`` for the optimal designs, or ``"feasible"`` for all that meet the constraints, which
            needs no objective.
        resolution: How fine the boxes must be, as a share of each variable's range. ``None`` refines them as
            far as 50,000 evaluations allow, or until that gains little.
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
    >>> moors.solve(moors.problems.i_beam(), moors.CPOS(resolution=0.25)).boxes.shape[1:]
    (4, 2)
    """

    seek: Seek = "pareto"
    resolution: float | None = None
    sigma: float | None = None
    population: int = 30
    refine: bool = True
    mating_range: float | None = None
    density: float = 5.0
    patience: int | None = None

    def __post_init__(self) -> None:
        self._store(
            seek=str(one_of("seek", self.seek, get_args(Seek))),
            population=whole("population", self.population, least=1, most=MOST_MEMBERS),
            refine=flag("refine", self.refine),
            density=positive("density", self.density),
        )
        if self.resolution is not None:
            self._store(resolution=number("resolution", self.resolution, least=FINEST_RESOLUTION, most=1))
        if self.sigma is not None:
            self._store(sigma=positive("sigma", self.sigma))
        if self.mating_range is not None:
            self._store(mating_range=positive("mating_range", self.mating_range))
        if self.patience is not None:
            self._store(patience=whole("patience", self.patience, least=1, most=MOST_PATIENCE))


class _Driver(Driver[CPOS], of=CPOS):
    def plan(self, schema: Schema, workers: int) -> dict[str, Any]:
        settings = self.settings
        if settings.seek == "pareto" and len(schema.parts) == 1:
            _require_one_real(schema)
            if settings.resolution is not None:
                raise ProblemError(
                    "resolution is for boxes. The Pareto set of one variable takes sigma instead"
                )
            patience = settings.patience or (10 if settings.refine else 100)
            return super().plan(schema, workers) | {"patience": patience}

        method = "CPOS" if settings.seek == "pareto" else 'CPOS(seek="feasible")'
        instead = (
            ANY_VARIABLES if settings.seek == "pareto" else "SolutionSpace finds one box in many variables"
        )
        require_continuous(method, schema, most=MOST_VARIABLES, instead=instead)
        for one in fields(settings):
            if one.name not in ("seek", "resolution") and getattr(settings, one.name) != one.default:
                raise ProblemError(
                    f"{one.name} is only for the Pareto set of one variable. Boxes have one setting, resolution"
                )
        if settings.seek == "pareto":
            return super().plan(schema, workers) | {"name": "Cover"}
        require_constraints(method, schema)
        return {"name": "Cover", "seek": settings.seek, "resolution": settings.resolution}

    def details(self, arrays: Mapping[str, Floats], schema: Schema) -> CPOSDetails | CoverDetails:
        if "boxes" in arrays:
            return _cover_details(self.settings.seek, arrays)
        individuals = iter(_pairs(arrays["individuals"]))
        return CPOSDetails([list(islice(individuals, int(size))) for size in arrays["generation_sizes"].flat])

    def boxes(self, arrays: Mapping[str, Floats]) -> Floats:
        return boxes_in(arrays) if "boxes" in arrays else arrays["intervals"].reshape(-1, 1, 2).copy()

    def intervals(self, arrays: Mapping[str, Floats]) -> list[tuple[float, float]] | None:
        return _pairs(arrays["intervals"]) if "intervals" in arrays else None


def _pairs(rows: Floats) -> list[tuple[float, float]]:
    return [(low, high) for low, high in rows.tolist()]


def _cover_details(seek: Seek, arrays: Mapping[str, Floats]) -> CoverDetails:
    (resolution, volume), check = arrays["grid"][0].tolist(), arrays["check"][0].tolist()
    if seek == "pareto":
        # Descents from afar find missing pieces, and those from nearby find missing ends.
        far, far_held, near, near_held = check
        shares = [part for part in (share(far_held, far), share(near_held, near)) if part is not None]
        return CoverDetails(seek, resolution, volume, min(shares, default=None), None, int(far + near))
    inside, hits, outside, misses, checked_volume = check
    # Each kind of sample stands for its part of the space.
    covered = checked_volume * hits / max(inside, 1)
    missed = (1 - checked_volume) * misses / max(outside, 1)
    is_telling = not outside or covered * outside >= LEAST_EXPECTED * (1 - checked_volume)
    coverage = share(covered, covered + missed) if is_telling else None
    return CoverDetails(seek, resolution, volume, coverage, share(hits, inside), int(inside + outside))


def _require_one_real(schema: Schema) -> None:
    (owner,), (field,) = schema.fields, schema.parts
    if field.listed or (owner.is_group and not owner.elements):
        found = f"{owner.name!r} is a {type(schema.variables[owner.name]).__name__}"
    elif field.numbers[0].integer:
        found = f"{field.name!r} is an Integer; Real(low, high, step=1) would do"
    else:
        return
    raise ProblemError(f"CPOS takes real variables, but {found}. {ANY_VARIABLES}")
