"""The seam between samples and judged designs. Each kind of output has a judge, and nothing else tells them apart."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace

from .._records.table import Table
from .._schema.schema import Schema
from .estimates import Estimates
from .verdict import Verdict


class Judge:
    """That of exact outputs. One serves one run."""

    # Whether another row of a known design is a further sample, and not the same result again.
    counts_repeats = False
    # Whether a verdict draws on every sample, so that the run must keep them all.
    needs_all_samples = False

    def verdict(self, front: Table, least_violating: Table, samples: Callable[[], Table]) -> Verdict:
        """From the run's own answer, and its given rows followed by its evaluations."""
        return Verdict(front, least_violating)


class NoisyJudge(Judge):
    """Its front and feasibility owe nothing to single evaluations."""

    counts_repeats = True
    needs_all_samples = True

    def __init__(self) -> None:
        self._last: Estimates | None = None

    def verdict(self, front: Table, least_violating: Table, samples: Callable[[], Table]) -> Verdict:
        table = samples()
        # Estimates take a while, so they are kept until the samples change.
        if self._last is None or not self._last.rests_on(table):
            self._last = Estimates.of(table)
        # Without a sample, the closest design may be one that the cheap constraints have stopped.
        return (
            self._last
            if len(self._last.least_violating)
            else replace(self._last, least_violating=least_violating)
        )


def judge_of(schema: Schema) -> Judge:
    """A new judge for a problem's outputs."""
    return NoisyJudge() if schema.noisy else Judge()
