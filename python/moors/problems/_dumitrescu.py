"""The one-variable examples of Dumitrescu, Groșan and Oltean, section 7."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from .._base.types import Floats
from .._problem import Problem


def _example(name: str, function: Callable[..., dict[str, Floats]], low: float, high: float) -> Problem:
    return Problem(function, variables={"x": (low, high)}, minimize=["f1", "f2"], vectorized=True, name=name)


def _two_parabolas(x: Floats) -> dict[str, Floats]:
    return {"f1": x**2, "f2": (x - 2) ** 2}


def two_parabolas() -> Problem:
    """Example 1: x² and (x − 2)² on [−4, 6]. The Pareto set is [0, 2].

    >>> moors.problems.two_parabolas().function(x=0.5)
    {'f1': 0.25, 'f2': 2.25}
    """
    return _example("Two parabolas", _two_parabolas, -4, 6)


def _shifted_sines(x: Floats) -> dict[str, Floats]:
    return {"f1": np.sin(x), "f2": np.sin(x + 0.7)}


def shifted_sines() -> Problem:
    """Example 2: sin x and sin(x + 0.7) on [−10, 13]. The Pareto set is four intervals of length 0.7.

    >>> moors.problems.shifted_sines().variables["x"]
    (-10, 13)
    """
    return _example("Shifted sines", _shifted_sines, -10, 13)


def _parabola_and_arc(x: Floats) -> dict[str, Floats]:
    return {"f1": x**2, "f2": 9 - np.sqrt(81 - x**2)}


def parabola_and_arc() -> Problem:
    """Example 3: x² and 9 − √(81 − x²) on [−9, 9]. The Pareto set is the point 0.

    >>> moors.problems.parabola_and_arc().minimize
    ('f1', 'f2')
    """
    return _example("Parabola and arc", _parabola_and_arc, -9, 9)
