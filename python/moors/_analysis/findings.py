"""What a run found, as plain data. ``Result`` is its face for users, and all that analyses or shows a run takes it."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass, fields, replace
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np

from .. import _core
from .._algorithms.base import Algorithm, driver_of
from .._algorithms.solution_space import SolutionSpaceDetails
from .._base.errors import ProblemError
from .._base.types import Array, Design, Floats, StopReason
from .._records.table import Table
from .._schema.schema import Schema
from .choosing import knee_row, scaled
from .verdict import Verdict

if TYPE_CHECKING:
    from .._functions.cheap import Cheap

# The entry of `Findings.arrays` for a run in which no design passed the cheap constraints. It is one row: the
# closest design, its outputs and its violation.
REJECTED = "rejected"


def rejected_design(schema: Schema, arrays: Mapping[str, Floats]) -> Table:
    """That design, or no row."""
    rows = arrays.get(REJECTED, np.empty(0)).reshape(-1, schema.width + len(schema.outputs) + 1)
    # It has no id of its own, and must not be taken for a design that has.
    ids = np.full(len(rows), np.iinfo(np.uint64).max, dtype=np.uint64)
    design = Table.of(schema, "withdrawn", rows[:, : schema.width], rows[:, schema.width : -1], ids=ids)
    return replace(design, violation=rows[:, -1])


@dataclass(eq=False, kw_only=True)
class Findings:
    """Nothing changes them once they are made."""

    verdict: Verdict
    algorithm: Algorithm
    seed: int
    evaluations: int
    failures: int
    # The reason and the design of the first failed evaluation.
    first_failure: tuple[str, Design] | None
    stop_reason: StopReason | None
    # The `history`, or what makes it: copying a long one out of the core takes time, and it is seldom asked for.
    evaluated: Table | Callable[[], Table] | None
    given: Table
    # Those of the core's `Answer`.
    arrays: dict[str, Floats]
    cheap: Cheap | None = None
    # The rows that only models see: related ones, and those of `initial` that have only some of their outputs.
    guides: Table
    # A sentence for each change of the problem.
    revisions: tuple[str, ...]
    # How many designs have been asked for and not told.
    pending: int
    # What `where`, `thin` or `smart` has kept of the front.
    kept: Table | None = None

    def __getstate__(self) -> dict[str, Any]:
        # They hold none of the user's code once they have left the process.
        state = {field.name: getattr(self, field.name) for field in fields(self)}
        return state | {"cheap": None, "evaluated": self.history}

    def narrowed(self, rows: Array) -> Findings:
        """The same run, with those rows of the ``front`` alone."""
        is_kept = np.zeros(len(self.front), dtype=bool)
        is_kept[rows] = True
        return replace(self, kept=self.front.take(is_kept))

    @property
    def schema(self) -> Schema:
        return self.verdict.front.schema

    @cached_property
    def whole(self) -> Table:
        """The run's front, sorted by its objectives."""
        front = self.verdict.front
        order = _core.lexicographic_order(np.ascontiguousarray(front.F if front.F.shape[1] else front.X))
        # A front can be most of the memory, and usually comes sorted.
        return front if (order[1:] > order[:-1]).all() else front.take(order)

    @property
    def front(self) -> Table:
        """The designs of the result."""
        return self.whole if self.kept is None else self.kept

    @property
    def history(self) -> Table | None:
        """The evaluations as they came, and ``None`` if the run kept none."""
        if callable(self.evaluated):
            self.evaluated = self.evaluated()
        return self.evaluated

    @property
    def feasible(self) -> bool:
        return bool(self.verdict.least_violating.feasible.any())

    @property
    def closest(self) -> Table:
        """The least violating design if none is feasible, and otherwise no row."""
        return self.verdict.least_violating.take(~self.verdict.least_violating.feasible)

    @property
    def is_search(self) -> bool:
        """Whether the algorithm and the seed have any part in them, as they have not in a mere merger."""
        return self.evaluations > 0 or self.stop_reason != "budget" or not len(self.given)

    @property
    def mark(self) -> str:
        """What makes the design special that is shown first. Without an objective, nothing does."""
        return {0: "", 1: "best"}.get(len(self.schema.objectives), "knee") if self.feasible else "closest"

    @property
    def marked(self) -> int:
        """That design's row."""
        return knee_row(scaled(self.front)) if self.mark and len(self.front) else 0

    @property
    def samples(self) -> Table:
        """Every row that the run still knows, as it was given or evaluated, the given ones first."""
        return self.verdict.samples(self._kept_samples)

    def _kept_samples(self) -> Table:
        if self.history is not None:
            return self.given.followed_by(self.history) if len(self.given) else self.history
        kept = self.whole.followed_by(self.closest)
        return self.given.followed_by(kept.take(~np.isin(kept.ids, self.given.ids)))

    @property
    def teaching(self) -> Table:
        """All that a model can learn from."""
        return self.samples.followed_by(self.guides) if len(self.guides) else self.samples

    @property
    def own_samples(self) -> Table:
        """The ``samples``. Narrowed findings stand for their own designs alone."""
        return self.samples if self.kept is None else self.verdict.samples_of(self.kept)

    @property
    def judged(self) -> Table:
        """The ``samples``, each with the outputs by which its design is judged."""
        return self.verdict.judged(self.samples)

    @property
    def allowed(self) -> Table:
        """The ``judged`` rows that lie within the bounds and choices."""
        table = self.judged
        return table.take(~table.outside) if table.outside.any() else table

    @property
    def intervals(self) -> list[tuple[float, float]] | None:
        return driver_of(self.algorithm).intervals(self.arrays)

    @cached_property
    def boxes(self) -> Floats | None:
        return driver_of(self.algorithm).boxes(self.arrays)

    @cached_property
    def details(self) -> Any:
        return driver_of(self.algorithm).details(self.arrays, self.schema)

    @property
    def has_boxes(self) -> bool:
        """Whether they are from a method that returns boxes, apart from the intervals of one variable."""
        return self.intervals is None and self.boxes is not None

    @property
    def has_ranges(self) -> bool:
        """Whether they are from ``SolutionSpace``."""
        return self.has_boxes and isinstance(self.details, SolutionSpaceDetails)

    @property
    def seeks_front(self) -> bool:
        """Whether the run was after optimal designs, and not just feasible ones."""
        return not self.has_boxes or (not self.has_ranges and self.details.seek == "pareto")

    def require_objective(self, what: str) -> None:
        if not self.schema.objectives:
            raise ProblemError(
                f"{what} needs an objective, and this problem has only constraints; see result.boxes"
            )


class Face:
    """What users hold in the place of findings. ``Result`` is one, and a layer below it can take one by this name."""

    _findings: Findings


def findings_of(result: Face) -> Findings:
    return result._findings  # noqa: SLF001 (the one way in, which gives users no further name)
