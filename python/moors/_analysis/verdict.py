"""Judged designs: what a result reports, however its samples were judged."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass

from .._base.types import Array, Floats
from .._records.table import Table


@dataclass(frozen=True, eq=False)
class Verdict:
    """That on exact outputs, where a sample is its design. A subclass is that on outputs of another kind."""

    front: Table
    # One row, or none if no design has succeeded.
    least_violating: Table

    def samples(self, kept: Callable[[], Table]) -> Table:
        """All the samples behind it, the given ones first. ``kept`` gives those that the result shows."""
        return kept()

    def samples_of(self, designs: Table) -> Table:
        """The samples behind some judged designs."""
        return designs

    def judged(self, samples: Table) -> Table:
        """Some of the run's samples, each with the values and the violation of its design."""
        return samples

    def uncertainty(self, designs: Table) -> Floats | None:
        """The standard errors of the objectives of some judged designs, unless they are exact."""
        return None

    def statistics(self, designs: Table) -> dict[str, Array]:
        """The columns that a table of judged designs has besides its variables and outputs."""
        return {}

    @property
    def note(self) -> str:
        """How to read the values, if that needs saying."""
        return ""

    @property
    def doubts(self) -> list[str]:
        """What it cannot vouch for, in sentences."""
        return []
