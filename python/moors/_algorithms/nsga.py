"""The NSGA family."""

from __future__ import annotations

from dataclasses import dataclass

from .._base.checks import whole
from .base import MOST_MEMBERS, Algorithm, Driver


@dataclass(frozen=True, kw_only=True)
class _Generational(Algorithm):
    population: int = 100

    def __post_init__(self) -> None:
        self._store(population=whole("population", self.population, least=2, most=MOST_MEMBERS))


class NSGA2(_Generational):
    """NSGA-II (Deb, Pratap, Agarwal and Meyarivan 2002), for cheap functions with two or three objectives.

    Args:
        population: The number of parents, and of offspring in each generation.

    >>> moors.solve(moors.problems.zdt(1), moors.NSGA2(population=50), budget=5000).evaluations
    5000
    """


class NSGA3(_Generational):
    """NSGA-III (Deb and Jain 2014), for cheap functions with three or more objectives.

    Args:
        population: The number of parents, and of offspring in each generation. The reference directions are
            the finest even lattice that has no more of them than this.

    >>> moors.solve(moors.problems.dtlz(2, objectives=5), moors.NSGA3(population=210), budget=2100).evaluations
    2100
    """


class _Driver(Driver[_Generational], of=_Generational):
    default_budget = 25_000
