"""What the settings of all algorithms share."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass, fields
from typing import Any, ClassVar

from .._base.errors import ProblemError
from .._base.types import Floats
from .._schema.schema import Schema

MOST_MEMBERS = 10**9


@dataclass(frozen=True)
class Algorithm:
    """The settings of an algorithm. A subclass has the name of its variant of the core's ``Settings``."""

    # The evaluations that it gets when neither a budget nor a time limit is given; None if it ends by itself.
    _default_budget: ClassVar[int | None] = None
    _needs_objective: ClassVar[bool] = True
    _bears_noise: ClassVar[bool] = False

    def _store(self, **checked: object) -> None:
        """Replaces settings by their checked forms, which are of plain Python types."""
        for name, value in checked.items():
            object.__setattr__(self, name, value)

    def _check_noise(self, schema: Schema) -> None:
        """Raises ``ProblemError`` if it would take a noisy problem's lucky samples for good designs."""
        if schema.noisy and not self._bears_noise:
            raise ProblemError(
                f"{type(self).__name__} cannot solve a noisy problem, since it would take lucky samples for good "
                "designs. Use Adaptive (the default). Any algorithm can then run on its result.model().problem()"
            )

    def _plan(self, schema: Schema, workers: int) -> dict[str, Any]:
        """The core's settings for this problem. Raises ``ProblemError`` if they do not suit it."""
        if self._needs_objective and not schema.objectives:
            raise ProblemError(
                f"{type(self).__name__} needs an objective: name an output in minimize or maximize. For the "
                'designs that meet the constraints, use CPOS(seek="feasible") or SolutionSpace()'
            )
        return {"name": type(self).__name__} | {
            field.name: getattr(self, field.name) for field in fields(self)
        }

    def _details(self, arrays: Mapping[str, Floats], schema: Schema) -> Any:
        """``Result.details``, from the arrays of the core's ``Answer``."""
        return None

    def _boxes(self, arrays: Mapping[str, Floats]) -> Floats | None:
        """``Result.boxes``, from the arrays of the core's ``Answer``."""
        return None

    def _review(self, arrays: Callable[[], Mapping[str, Floats]], schema: Schema) -> None:
        """Raises ``ProblemError`` at the end of a run whose evaluations have shown a setting to be wrong."""

    def _intervals(self, arrays: Mapping[str, Floats]) -> list[tuple[float, float]] | None:
        """``Result.intervals``, from the arrays of the core's ``Answer``."""
        return None
