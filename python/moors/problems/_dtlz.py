"""The scalable test problems of Deb, Thiele, Laumanns and Zitzler (2005)."""

from __future__ import annotations

from functools import partial

import numpy as np

from .._base.checks import whole
from .._base.types import Floats
from .._problem import MOST_COLUMNS, Problem, titled


def dtlz(number: int, *, objectives: int = 3, variables: int | None = None) -> Problem:
    """DTLZ1 to DTLZ7, by default with the paper's number of variables.

    That is ``objectives - 1`` for the place on the front, and 5 (DTLZ1), 20 (DTLZ7) or 10 for the distance to it.

    >>> len(moors.problems.dtlz(2, objectives=5).variables)
    14
    """
    number = whole("the number of a DTLZ problem", number, least=1, most=7)
    objectives = whole("objectives", objectives, least=2, most=MOST_COLUMNS)
    usual = objectives - 1 + {1: 5, 7: 20}.get(number, 10)
    count = whole("variables", usual if variables is None else variables, least=objectives, most=MOST_COLUMNS)
    function = partial(_dtlz, number, objectives)
    return titled(Problem.from_arrays(function, [(0, 1)] * count, objectives=objectives), f"DTLZ{number}")


def _dtlz(number: int, objectives: int, X: Floats) -> Floats:
    place, distance = X[:, : objectives - 1], X[:, objectives - 1 :]
    g = _g(number, distance)[:, None]
    if number == 1:
        return 0.5 * (1 + g) * _products(place, 1 - place)
    if number == 7:
        h = objectives - (place / (1 + g) * (1 + np.sin(3 * np.pi * place))).sum(axis=1, keepdims=True)
        return np.hstack([place, (1 + g) * h])
    if number == 4:
        place = place**100
    elif number in (5, 6):
        place = np.hstack([place[:, :1], (1 + 2 * g * place[:, 1:]) / (2 * (1 + g))])
    angles = place * (np.pi / 2)
    return (1 + g) * _products(np.cos(angles), np.sin(angles))


def _g(number: int, distance: Floats) -> Floats:
    offset = distance - 0.5
    if number in (1, 3):
        terms = 100 * (1 + offset**2 - np.cos(20 * np.pi * offset))
    elif number == 7:
        terms = (1 + 9 * distance) / distance.shape[1]
    else:
        terms = distance**0.1 if number == 6 else offset**2
    total: Floats = terms.sum(axis=1)
    return total


def _products(leading: Floats, closing: Floats) -> Floats:
    """The last column is closing₁, the one before is leading₁ closing₂, and the first is the product of all leading."""
    products = np.ones((len(leading), leading.shape[1] + 1))
    np.cumprod(leading, axis=1, out=products[:, 1:])
    products[:, :-1] *= closing
    return products[:, ::-1]
