"""What the settings of all algorithms share."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, fields
from typing import Any, ClassVar

from .._problem.schema import Schema
from .._types import Floats

MOST_MEMBERS = 10**9


@dataclass(frozen=True)
class Algorithm:
    """The settings of an algorithm. A subclass has the name of its variant of the core's ``Settings``."""

    # The evaluations that it gets when neither a budget nor a time limit is given; None if it ends by itself.
    _default_budget: ClassVar[int | None] = None

    def _store(self, **checked: object) -> None:
        """Replaces settings by their checked forms, which are of plain Python types."""
        for name, value in checked.items():
            object.__setattr__(self, name, value)

    def _plan(self, schema: Schema, workers: int) -> dict[str, Any]:
        """The core's settings for this problem. Raises ``ProblemError`` if they do not suit it."""
        return {"name": type(self).__name__} | {
            field.name: getattr(self, field.name) for field in fields(self)
        }

    def _details(self, arrays: Mapping[str, Floats], schema: Schema) -> Any:
        """``Result.details``, from the arrays of the core's ``Answer``."""
        return None

    def _intervals(self, arrays: Mapping[str, Floats]) -> list[tuple[float, float]] | None:
        """``Result.intervals``, from the arrays of the core's ``Answer``."""
        return None
