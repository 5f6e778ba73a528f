"""What a run found."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from .._algorithms.base import Algorithm
from .._types import Design, Floats, StopReason
from .history import History
from .printout import printout
from .table import Table


@dataclass(frozen=True, eq=False)
class Account:
    """All that a result knows of its run, apart from the front."""

    algorithm: Algorithm
    seed: int
    evaluations: int
    failures: int
    # The reason and the design of the first failed evaluation.
    first_failure: tuple[str, Design] | None
    stop_reason: StopReason | None
    feasible: bool
    # The least violating design if none is feasible, and otherwise no row.
    closest: Table
    history: History | None
    # The arrays of the core's `Answer`.
    details: dict[str, Floats]


class Result:
    """The best trade-offs of a run: its front. ``len(result)`` counts them.

    >>> result = moors.solve(moors.problems.i_beam(), budget=300, seed=1)
    >>> result.feasible, result.evaluations, result.stop_reason
    (True, 300, 'budget')
    >>> list(result.designs[0])
    ['height', 'width', 'web', 'flange', 'area', 'deflection', 'stress']
    """

    def __init__(self, front: Table, account: Account) -> None:
        self._front = front.take(np.lexsort(front.F.T[::-1]))
        self._schema = front.schema
        self._account = account

    def __len__(self) -> int:
        return len(self._front)

    def __repr__(self) -> str:
        return printout(self)

    @cached_property
    def X(self) -> Floats:
        """A row per design, sorted by the first objective.

        A choice is its index, and a permutation takes a column of indices per place.
        """
        return self._front.X.copy()

    @cached_property
    def F(self) -> Floats:
        """The objectives of those designs in the user's own signs, the minimised ones first."""
        return self._front.F.copy()

    @cached_property
    def designs(self) -> list[Design]:
        """The same designs as mappings of their variables and outputs, with the real values."""
        return self._front.designs()

    @property
    def feasible(self) -> bool:
        """Whether any feasible design was found."""
        return self._account.feasible

    @property
    def closest(self) -> Design | None:
        """If no design is feasible, the one with the least sum of violations, each relative to its limit."""
        return next(iter(self._account.closest.designs()), None)

    @property
    def violations(self) -> dict[str, float]:
        """The constraints that ``closest`` breaks, each with the amount in its own units."""
        closest, schema = self._account.closest, self._schema
        return {
            name: excess
            for name, constraint in schema.constraints.items()
            for excess in constraint._excess(closest.outputs[:, schema.outputs.index(name)]).tolist()
            if excess > 0
        }

    @property
    def evaluations(self) -> int:
        """The number of finished evaluations, failed ones included."""
        return self._account.evaluations

    @property
    def failures(self) -> int:
        """The number of failed evaluations."""
        return self._account.failures

    @property
    def seed(self) -> int:
        """The seed that repeats this run."""
        return self._account.seed

    @property
    def stop_reason(self) -> StopReason | None:
        """Why the run ended, and ``None`` while it is running."""
        return self._account.stop_reason

    @property
    def history(self) -> History | None:
        """Every evaluation in order, and ``None`` after ``history=False``."""
        return self._account.history

    @property
    def intervals(self) -> list[tuple[float, float]] | None:
        """From ``CPOS``, the Pareto set as sorted ``(low, high)`` pairs. Otherwise ``None``."""
        return self._account.algorithm._intervals(self._account.details)

    @cached_property
    def details(self) -> Any:
        """What only this algorithm reports, or ``None``."""
        return self._account.algorithm._details(self._account.details, self._schema)
