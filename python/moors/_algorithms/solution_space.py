"""SolutionSpace."""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any

from .._base.checks import as_float, brief, suggestion
from .._base.errors import ProblemError, warn
from .._base.types import Floats
from .._schema.schema import Schema
from .._tables.cells import is_sequence
from .base import Algorithm, Driver
from .regions import boxes_in, require_constraints, require_continuous, share

# The core has the same limit.
MOST_VARIABLES = 100
COLLAPSE = (
    "The ranges have COLLAPSED: they are hemmed in by small pockets of infeasible designs, behind which most designs "
    "are feasible again. If those are glitches of the simulation, return NaN there, or search on a model of it"
)


@dataclass(frozen=True)
class SolutionSpaceDetails:
    """The box of ``SolutionSpace``, and its check.

    Attributes:
        ranges: The ``(low, high)`` of each variable by name, and of each element of a vector.
            Empty if no design is feasible.
        feasible_share: The share of fresh random designs in the finished box that were feasible. It may be
            ``None`` if the run was cut short.
        samples: How many such designs there were.
        collapsed: Whether the box is narrow only because it keeps out small, scattered infeasible pockets.
    """

    ranges: dict[str, tuple[float, float]]
    feasible_share: float | None
    samples: int
    collapsed: bool = False


@dataclass(frozen=True, kw_only=True)
class SolutionSpace(Algorithm):
    """A range for each variable, as wide as can be found, such that every combination meets the constraints.

    The ranges are ``result.details.ranges``. The problem needs no objective, and its variables must be real. It
    ends by itself, after some thousands of evaluations.

    Args:
        around: A feasible design that the ranges must contain, such as ``result.knee()``. Entries that are not
            variables are passed over.

    >>> def fit(shaft, hole):
    ...     return {"play": hole - shaft}
    >>> problem = moors.Problem(
    ...     fit, variables={"shaft": (9, 10), "hole": (10, 11)}, constraints={"play": moors.AtMost(0.4)}
    ... )
    >>> ranges = moors.solve(problem, moors.SolutionSpace()).details.ranges
    >>> {name: (round(low, 2), round(high, 2)) for name, (low, high) in ranges.items()}
    {'shaft': (9.8, 10.0), 'hole': (10.0, 10.2)}
    """

    around: Mapping[str, Any] | None = field(default=None, hash=False)

    def __post_init__(self) -> None:
        if self.around is None:
            return
        if not hasattr(self.around, "keys"):
            raise ProblemError(
                "around must map the names of the variables to their values, as result.knee() does; "
                f"got {brief(self.around)}"
            )
        # Only finite numbers can be variables here, and only they survive a run file unchanged.
        numbers = {}
        for name, value in dict(self.around).items():
            numbers[str(name)] = as_float(value)
            if is_sequence(value) and len(value) <= MOST_VARIABLES:
                numbers |= {f"{name}[{place}]": as_float(element) for place, element in enumerate(value)}
        self._store(around={name: x for name, x in numbers.items() if x is not None and math.isfinite(x)})


class _Driver(Driver[SolutionSpace], of=SolutionSpace):
    needs_objective = False

    def plan(self, schema: Schema, workers: int) -> dict[str, Any]:
        instead = "To find out which matter, use Adaptive (the default), which takes any number"
        require_continuous("SolutionSpace", schema, most=MOST_VARIABLES, instead=instead)
        require_constraints("SolutionSpace", schema)
        around = None if self.settings.around is None else _design(self.settings.around, schema)
        return super().plan(schema, workers) | {"around": around}

    def boxes(self, arrays: Mapping[str, Floats]) -> Floats:
        return boxes_in(arrays)

    def details(self, arrays: Mapping[str, Floats], schema: Schema) -> SolutionSpaceDetails:
        samples, feasible = arrays["check"][0].tolist()
        ranges = {
            part.name: (low, high)
            for box in boxes_in(arrays).tolist()
            for part, (low, high) in zip(schema.parts, box, strict=True)
        }
        return SolutionSpaceDetails(ranges, share(feasible, samples), int(samples), _has_collapsed(arrays))

    def review(self, arrays: Callable[[], Mapping[str, Floats]], schema: Schema) -> None:
        answer = arrays()
        if _has_collapsed(answer):
            warn(COLLAPSE)
        is_infeasible, *excesses = answer["around"][0].tolist()
        if not is_infeasible:
            return
        limits = [
            (header, constraint)
            for name, constraint in schema.constraints.items()
            for header in schema.outputs[schema.place(name)]
            for _ in schema.limits[name].sides
        ]
        broken = [
            f"{header} must be {constraint}, and is off by {excess:.5g}"
            for (header, constraint), excess in zip(limits, excesses, strict=True)
            if 0 < excess < math.inf
        ]
        raise ProblemError(
            f"around must be a feasible design, but {'; '.join(broken[:3]) or 'its evaluation failed'}. Give one "
            "that meets the constraints, such as the knee of a run on this same problem, or leave around out"
        )


def _has_collapsed(arrays: Mapping[str, Floats]) -> bool:
    # The answers in older run files do not say.
    return "collapsed" in arrays and bool(arrays["collapsed"].item())


def _design(around: Mapping[str, float], schema: Schema) -> list[float]:
    design = []
    for variable in schema.parts:
        if variable.name not in around:
            hint = suggestion(variable.name, around.keys() - schema.reserved)
            raise ProblemError(f"around needs a finite number for variable {variable.name!r}{hint}")
        try:
            design += variable.encode(around[variable.name])
        except ValueError as error:
            raise ProblemError(f"around, variable {variable.name!r}: {error}") from None
    return design
