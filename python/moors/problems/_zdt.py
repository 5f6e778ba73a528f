"""The two-objective test problems of Zitzler, Deb and Thiele (2000)."""

from __future__ import annotations

from functools import partial

import numpy as np

from .._base.checks import whole
from .._base.errors import ProblemError
from .._base.types import Floats
from .._problem import MOST_COLUMNS, Problem, titled

_USUAL_VARIABLES = {1: 30, 2: 30, 3: 30, 4: 10, 5: 80, 6: 10}


def zdt(number: int, *, variables: int | None = None) -> Problem:
    """ZDT1 to ZDT6, by default with the paper's number of variables.

    The variables of ZDT5 are bits: 30, and then groups of 5.

    >>> len(moors.problems.zdt(1).variables)
    30
    """
    number = whole("the number of a ZDT problem", number, least=1, most=6)
    count = whole(
        "variables", _USUAL_VARIABLES[number] if variables is None else variables, least=2, most=MOST_COLUMNS
    )
    if number == 5 and (count < 35 or count % 5):
        raise ProblemError(f"ZDT5 needs 30 variables and then groups of 5, got {count}")
    bounds = [(0, 1)] + [(-5, 5) if number == 4 else (0, 1)] * (count - 1)
    bits = range(count if number == 5 else 0)
    return titled(
        Problem.from_arrays(partial(_zdt, number), bounds, objectives=2, integers=bits), f"ZDT{number}"
    )


def _zdt(number: int, X: Floats) -> Floats:
    """Every member is f1 and g h(f1, g), where g is least on the front."""
    f1, rest = X[:, 0], X[:, 1:]
    if number == 4:
        g = 1 + (rest**2 + 10 - 10 * np.cos(4 * np.pi * rest)).sum(axis=1)
    elif number == 5:
        f1, ones = 1 + X[:, :30].sum(axis=1), X[:, 30:].reshape(len(X), -1, 5).sum(axis=2)
        g = np.where(ones == 5, 1, 2 + ones).sum(axis=1)
    elif number == 6:
        f1, g = 1 - np.exp(-4 * f1) * np.sin(6 * np.pi * f1) ** 6, 1 + 9 * rest.mean(axis=1) ** 0.25
    else:
        g = 1 + 9 / rest.shape[1] * rest.sum(axis=1)
    if number == 5:
        h = 1 / f1
    elif number == 3:
        h = 1 - np.sqrt(f1 / g) - f1 / g * np.sin(10 * np.pi * f1)
    else:
        h = 1 - (f1 / g) ** 2 if number in (2, 6) else 1 - np.sqrt(f1 / g)
    return np.column_stack([f1, g * h])
