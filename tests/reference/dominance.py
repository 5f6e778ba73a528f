"""Obvious versions of the dominance kernels."""

import numpy as np


def dominance(F):
    """Entry (i, j) says whether row i dominates row j."""
    return (F[:, None] <= F[None]).all(axis=2) & (F[:, None] < F[None]).any(axis=2)


def is_nondominated(F):
    return ~dominance(F).any(axis=0)


def pareto_rank(F):
    dominates = dominance(F)
    ranks = np.zeros(len(F), dtype=np.int64)
    left = np.ones(len(F), dtype=bool)
    while left.any():
        left = dominates[left].any(axis=0)
        ranks += left
    return ranks


def crowding_distance(F):
    distances = np.zeros(len(F))
    for column in F.T:
        if len(np.unique(column)) < 2:
            continue
        order = np.argsort(column, kind="stable")
        distances[order[[0, -1]]] = np.inf
        finite = np.unique(column[np.isfinite(column)])
        if len(finite) > 1:
            values = column[order].clip(finite[0], finite[-1])
            if float(finite[-1]) - float(finite[0]) == np.inf:
                values = values / 2
            distances[order[1:-1]] += (values[2:] - values[:-2]) / (values[-1] - values[0])
    return distances
