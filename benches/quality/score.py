"""The score of a run: the evaluations after which its designs reach a target hypervolume."""

import bisect
from dataclasses import dataclass

import moocore
import numpy as np

# A run that has not reached its target by then counts as having needed this many.
MISS = 20_000
REFERENCE = 1.1


@dataclass(frozen=True)
class Goal:
    """A hypervolume to reach, with minimised objectives scaled so that `ideal` is 0 and `nadir` is 1."""

    ideal: list[float]
    nadir: list[float]
    target: float

    @property
    def best_known(self):
        """The hypervolume of which a stored target is a share."""
        return self.target / share_of_best(len(self.ideal))

    def hypervolume(self, F):
        """Of the rows of `F`, in which an infeasible or failed design is NaN."""
        scaled = (F - self.ideal) / np.subtract(self.nadir, self.ideal)
        scaled = scaled[(scaled < REFERENCE).all(axis=1)]
        if not len(scaled):
            return 0.0
        reference = np.full(scaled.shape[1], REFERENCE)
        if scaled.shape[1] < 5:
            return moocore.hypervolume(scaled, ref=reference)
        return moocore.hv_approx(moocore.filter_dominated(scaled), ref=reference, nsamples=4000)

    def is_reached(self, F):
        return self.hypervolume(F) >= self.target

    def evaluations(self, F):
        """The length of the shortest beginning of `F` that reaches the target."""
        if not self.is_reached(F[:MISS]):
            return MISS
        return bisect.bisect_left(range(len(F)), True, key=lambda count: self.is_reached(F[:count]))


def shown(evaluations):
    return "miss" if evaluations >= MISS else round(evaluations)


def share_of_best(objectives):
    """The part of the best known hypervolume that a target is."""
    return {2: 0.99, 3: 0.97}.get(objectives, 0.95)


class Trace:
    """A peer's evaluations in order. A repeated design is left out, since moors gets its repeats free."""

    def __init__(self):
        self.rows = {}

    def __len__(self):
        return len(self.rows)

    def add(self, designs, F, G):
        """`designs` are hashable, `F` are their minimised objectives, and `G` at most 0 where they are feasible."""
        for design, row in zip(designs, np.where((G <= 0).all(axis=1)[:, None], F, np.nan), strict=True):
            self.rows.setdefault(design, row)

    def objectives(self):
        return np.array(list(self.rows.values()))


class Watch:
    """Tells a run when it may stop, looking only each time that it has grown by a tenth."""

    def __init__(self, goal):
        self.goal, self.next_look = goal, 0

    def is_done(self, evaluations, fetch):
        if evaluations < self.next_look:
            return False
        self.next_look = 1.1 * evaluations
        return self.goal.target < np.inf and self.goal.is_reached(fetch())
