"""The operators of CPOS as the paper words them, and the Pareto set of one variable by brute force."""

import numpy as np

import moors


class Operators:
    """Samples at ``x``, of which some are dominated. An individual is a pair of positions."""

    def __init__(self, x, dominated):
        self.x, self.dominated = np.array(x), np.array(dominated)

    def inside(self, individual):
        return (individual[0] <= self.x) & (self.x <= individual[1])

    def tally(self, individual):
        flags = self.dominated[self.inside(individual)]
        return np.sum(~flags), np.sum(flags)

    def degree(self, individual):
        good, bad = self.tally(individual)
        return float(bad == 0) if individual[0] == individual[1] else (good - bad) / (good + bad)

    def are_mates(self, one, other, radius):
        """The ball V(x, R) of section 3.1 for points, and its conditions (i) to (iii) for intervals."""
        if one[0] == one[1]:
            return other != one and one[0] - radius <= other[0] <= one[0] + radius
        common = max(one[0], other[0]), min(one[1], other[1])
        return common[0] <= common[1] and common not in (one, other)

    def recombine(self, parent, mate, weight):
        if parent[0] == parent[1]:
            return ((1 - weight) * parent[0] + weight * mate[0],) * 2
        return min(*parent, *mate), max(*parent, *mate)

    def mutate(self, parent, low, high):
        if low <= high:
            return low, high
        return (low, low) if low != parent[0] else (high, high)

    def improves(self, mutant, parent):
        (good, bad), (old_good, old_bad) = self.tally(mutant), self.tally(parent)
        return good - bad > old_good - old_bad and bad <= old_bad

    def split(self, individual, cut):
        if not self.dominated[self.x == cut].all():
            return [individual]
        sides = (self.x[self.inside(individual) & side] for side in (self.x < cut, self.x > cut))
        return [(side.min(), side.max()) for side in sides if side.size]

    def merge(self, population):
        optimal = {one for one in population if self.degree(one) == 1}
        return {
            one
            for one in population
            if one not in optimal or not any(a <= one[0] and one[1] <= b for a, b in optimal - {one})
        }

    def vanish(self, population):
        return [one for one in population if not self.dominated[self.inside(one)].all()]


def pareto_set(function, points):
    """The runs of non-dominated points on a grid over [0, 1]. ``function`` gives objectives and a constraint."""
    x = np.linspace(0, 1, points)
    F, g = function(x)
    optimal = (g <= 0) & np.isfinite(F).all(axis=1)
    optimal[optimal] = moors.is_nondominated(F[optimal])
    changes = np.flatnonzero(np.diff(optimal, prepend=False, append=False))
    return list(zip(x[changes[::2]], x[changes[1::2] - 1], strict=True))
