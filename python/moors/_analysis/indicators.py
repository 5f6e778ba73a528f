"""Measures of how good a front is. moocore computes them; the checks and the edge cases are here."""

from __future__ import annotations

import math
import warnings
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from .._base.checks import brief, listing, number
from .._base.errors import ProblemError
from .._base.types import Floats
from .dominance import is_nondominated, minimized_matrix

if TYPE_CHECKING:
    from numpy.typing import ArrayLike

    from .dominance import Flags

# moocore's own limit.
MOST_OBJECTIVES = 31
# In units of `_work`, of which a core does some 10**8 a second.
MOST_WORK = 10**11


def hypervolume(F: ArrayLike, reference: ArrayLike, *, maximize: Flags = False) -> float:
    """The volume that the rows of ``F`` dominate, up to the point ``reference``. Larger is better.

    ``maximize`` is one flag or one per column, and the reference has the signs of ``F``. If no row is
    better than the reference in every column, the volume is 0, with a warning.

    The volume is exact, and its cost grows steeply with the number of columns. Where it could take hours
    (beyond about 8,000 non-dominated rows of 6 columns, 400 of 8 or 120 of 10) it is a ``ValueError``.

    >>> moors.hypervolume([[1, 3], [2, 1]], [4, 4])
    7.0
    >>> moors.hypervolume([[1, 3], [2, 5]], [4, 0], maximize=[False, True])
    13.0
    """
    points = minimized_matrix(F, maximize)
    corner = reference_point(reference, points.shape[1] or None)
    signs = minimized_matrix(np.ones((1, len(corner))), maximize, name="the reference")[0]
    names = [f"column {column}" for column in range(len(corner))]
    return dominated_volume(points, corner * signs, signs, names)


def reference_point(reference: Any, objectives: int | None) -> Floats:
    """A finite number for each objective."""
    values = np.atleast_1d(np.asarray(reference, dtype=object))
    if values.ndim != 1 or not len(values) or len(values) != (objectives or len(values)):
        count = f" ({objectives})" if objectives else ""
        raise ProblemError(f"the reference must have a number per objective{count}, got {brief(reference)}")
    return np.array([number("each value of the reference", value) for value in values])


def dominated_volume(points: Floats, corner: Floats, signs: Floats, names: Sequence[str]) -> float:
    """The hypervolume of minimised points. ``signs`` and ``names`` put a warning in the user's terms."""
    import moocore  # type: ignore[import-untyped, unused-ignore]

    if not len(points):
        return 0.0
    inside = points[(points < corner).all(axis=1)]
    if not len(inside):
        warnings.warn(_why_nothing_counts(points, corner, signs, names), stacklevel=3)
        return 0.0
    if np.isinf(inside).any() or np.isinf(corner).any():
        return math.inf
    if len(corner) > 4:
        inside = np.unique(inside[is_nondominated(inside)], axis=0)
        _require_tractable(*inside.shape)
    return float(moocore.hypervolume(inside, ref=corner))


def _why_nothing_counts(points: Floats, corner: Floats, signs: Floats, names: Sequence[str]) -> str:
    beyond = [
        f"{name} is {'minimised' if sign > 0 else 'maximised'} and at best {best * sign:g}, "
        f"but the reference has {limit * sign:g}"
        for name, sign, best, limit in zip(names, signs, points.min(axis=0), corner, strict=True)
        if best >= limit
    ]
    cause = (
        "; ".join(beyond[:3]) or f"each design falls short of ({listing(corner * signs)}) in some objective"
    )
    return f"The hypervolume is 0, as no design is better than the reference in every objective: {cause}."


def _work(points: int, objectives: int) -> int:
    """A model of moocore's recursion over the objectives beyond the third, fitted on spherical fronts."""
    return math.comb(points + objectives - 4, objectives - 3)


def _require_tractable(points: int, objectives: int) -> None:
    if objectives > MOST_OBJECTIVES:
        raise ProblemError(f"a hypervolume takes at most {MOST_OBJECTIVES} objectives, got {objectives}")
    # The computation cannot be interrupted, so it is better not begun.
    if _work(points, objectives) > MOST_WORK:
        raise ProblemError(
            f"the exact hypervolume of {points:,} non-dominated designs in {objectives} objectives could take "
            "hours; use fewer designs, as from Result.thin, or estimate it with moocore.hv_approx"
        )


def igd_plus(F: ArrayLike, front: ArrayLike, *, maximize: Flags = False) -> float:
    """How far ``F`` falls short of a known ``front`` (Ishibuchi, Masuda, Tanigaki and Nojima 2015).

    It is the mean, over the points of the front, of the distance to the nearest row of ``F``, counting only
    the columns in which that row is worse. Smaller is better, and an empty ``F`` gives infinity. The
    distance is in the units given, so scale the columns first if they differ in size.

    >>> moors.igd_plus([[0, 2], [1, 0]], [[0, 1], [1, 0]])
    0.5
    """
    import moocore

    points, targets = minimized_matrix(F, maximize), minimized_matrix(front, maximize, name="front")
    if not len(targets):
        raise ProblemError("front must have at least one row")
    if np.isinf(targets).any():
        raise ProblemError(f"front has an infinite value in row {np.argwhere(np.isinf(targets))[0, 0]}")
    if points.shape[1] not in (0, targets.shape[1]):
        raise ProblemError(f"F has {points.shape[1]} columns, but front has {targets.shape[1]}")
    return float(moocore.igd_plus(points, ref=targets)) if len(points) else math.inf
