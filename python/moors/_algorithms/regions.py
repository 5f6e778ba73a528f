"""What the methods that return boxes share."""

from __future__ import annotations

import math
from collections.abc import Mapping

from .._base.checks import listing
from .._base.errors import ProblemError
from .._base.types import Floats
from .._schema.fields import Field, NumberField
from .._schema.schema import Schema

ANY_VARIABLES = (
    "Adaptive (the default), NSGA2, NSGA3, EvMOGA, RayTaiSeow and NormalConstraint take any variables"
)


def free_fields(schema: Schema) -> list[NumberField]:
    """The numeric variables that have more than one value."""
    return [field for field in schema.numbers.values() if field.low < field.high]


def _first_discrete(field: Field) -> Field | None:
    """The variable, or an element of it, if that is anything but a continuous or fixed number."""
    parts = field.elements or [field]
    discrete = (one for one in parts if one.is_group or one.listed or 1 < one.size < math.inf)
    return next(discrete, None)


def require_continuous(method: str, schema: Schema, *, most: int, instead: str) -> None:
    """Refuses a discrete variable, and more than ``most`` that are not fixed, with advice for that case."""
    for name in schema.only_if:
        raise ProblemError(f"{method} takes no only_if, which {name!r} has. {ANY_VARIABLES}")
    for owner in schema.fields:
        field = _first_discrete(owner)
        if field is not None:
            kind = type(schema.variables[owner.name]).__name__
            found = "has a step" if kind == "Real" else f"is {'an' if kind == 'Integer' else 'a'} {kind}"
            relax = "make it a Real without a step, or " if field.name in schema.numbers else ""
            raise ProblemError(
                f"{method} takes only continuous variables, but {owner.name!r} {found}: {relax}make one run for "
                f"each of its values. {ANY_VARIABLES}, and return single designs"
            )
    if len(free := free_fields(schema)) > most:
        raise ProblemError(
            f"{method} takes up to {most} variables, but this problem has {len(free):,}: "
            f"{listing((field.name for field in free), most=5)}. Fix some by giving them equal bounds. {instead}"
        )


def require_constraints(method: str, schema: Schema) -> None:
    """Refuses a problem in which every design is feasible."""
    if not schema.constraints:
        raise ProblemError(
            f"{method} finds the designs that meet the constraints, and this problem has none. It pays no heed "
            "to objectives, so say what is good enough, as in constraints={'mass': AtMost(12)}"
        )


def boxes_in(arrays: Mapping[str, Floats]) -> Floats:
    """The boxes of the core's ``Answer``, which has a row for each."""
    rows = arrays["boxes"]
    return rows.reshape(len(rows), rows.shape[1] // 2, 2).copy()


def share(part: float, whole: float) -> float | None:
    """A share of some samples, if there are any."""
    return part / whole if whole else None
