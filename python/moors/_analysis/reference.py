"""The reference point of a result's hypervolume."""

from __future__ import annotations

import warnings
from typing import Any

import numpy as np

from .._base.checks import listing, number
from .._base.errors import ProblemError
from .._base.types import Array, Floats
from .._records.table import Table
from .choosing import by_objective, has_range
from .indicators import reference_point

# The default reference lies this share of the front's range beyond its worst values.
MARGIN = 0.1


def minimized_reference(front: Table, reference: Any) -> tuple[Floats, Array]:
    """The reference with every objective minimised, and the indices of the objectives that it covers."""
    schema = front.schema
    if reference is None:
        return _default(front.F * schema.signs)
    if hasattr(reference, "keys"):
        given = by_objective("the reference", reference, schema.objectives)
        if missing := [name for name in schema.objectives if name not in given]:
            raise ProblemError(f"the reference has no value for {listing(missing)}")
        reference = [number(f"the reference for {name!r}", given[name]) for name in schema.objectives]
    count = len(schema.objectives)
    return reference_point(reference, count) * schema.signs, np.arange(count)


def _default(F: Floats) -> tuple[Floats, Array]:
    """It leaves out an objective with no range, which would make the volume 0 whatever the others do."""
    if not len(F):
        return np.empty(0), np.arange(0)
    varying = np.flatnonzero(has_range(F))
    if not len(varying):
        warnings.warn(
            "The hypervolume is 0, as the front is a single point and has no range to place a reference by; "
            "give a reference.",
            stacklevel=3,
        )
    best, worst = F.min(axis=0)[varying], F.max(axis=0)[varying]
    with np.errstate(over="ignore"):
        return worst + MARGIN * (worst - best), varying
