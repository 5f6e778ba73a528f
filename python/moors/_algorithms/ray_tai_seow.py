"""The algorithm of Ray, Tai and Seow."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Literal, get_args

from .._base.checks import flag, one_of, whole
from .base import MOST_MEMBERS, Algorithm, Driver

Mating = Literal["auto", "unconstrained", "moderate", "highly_constrained"]


@dataclass(frozen=True, kw_only=True)
class RayTaiSeow(Algorithm):
    """The evolutionary algorithm of Ray, Tai and Seow (2001), for few variables under tight constraints.

    It ranks designs by their objectives and by their constraints apart, so neither is scaled or summed.

    Args:
        population: The size of a generation. A small one finds more in a few thousand evaluations.
        mating: Which ranks the parents are drawn by. ``"unconstrained"`` draws both by the objectives,
            ``"highly_constrained"`` both by the constraints, and ``"moderate"`` one by each. ``"auto"``
            chooses in each generation, by how much of the population is feasible.
        joint_moves: Whether one child in three moves all its numbers together, which lets the search follow
            constraints that tie variables to each other. ``False`` is the operator as the paper prints it.

    >>> result = moors.solve(moors.problems.two_bar_truss(), moors.RayTaiSeow(), budget=793, seed=0)
    >>> len(result) >= 95
    True
    """

    population: int = 20
    mating: Mating = "auto"
    joint_moves: bool = True

    def __post_init__(self) -> None:
        self._store(
            population=whole("population", self.population, least=2, most=MOST_MEMBERS),
            mating=str(one_of("mating", self.mating, get_args(Mating))),
            joint_moves=flag("joint_moves", self.joint_moves),
        )


class _Driver(Driver[RayTaiSeow], of=RayTaiSeow):
    default_budget = 25_000
