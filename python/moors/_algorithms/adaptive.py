"""The default solver."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

from .._base.checks import whole
from .._schema.schema import Schema
from .base import MOST_MEMBERS, Algorithm, Driver


@dataclass(frozen=True, kw_only=True)
class Adaptive(Algorithm):
    """The default: models of the outputs propose most designs, and evolution takes over where they do not help.

    It needs the fewest evaluations, and has nothing to tune.

    Args:
        batch_size: The number of designs that are evaluated between two looks at the results. ``None`` starts
            small and grows with the run, always as a multiple of ``workers``.

    >>> moors.solve(moors.problems.i_beam(), moors.Adaptive(batch_size=4), budget=60).evaluations
    60
    """

    batch_size: int | None = None

    def __post_init__(self) -> None:
        if self.batch_size is not None:
            self._store(batch_size=whole("batch_size", self.batch_size, least=1, most=MOST_MEMBERS))


class _Driver(Driver[Adaptive], of=Adaptive):
    default_budget = 1000
    bears_noise = True

    def plan(self, schema: Schema, workers: int) -> dict[str, Any]:
        return super().plan(schema, workers) | {"workers": workers, "noisy": schema.noisy}
