"""The exact steps of the normal constraint methods, as the paper words them."""

import itertools

import numpy as np


def anchor_rows(F):
    """Eq. 4, with ties broken by the other objectives in order."""
    return [min(range(len(F)), key=lambda row, k=k: (F[row, k], *F[row])) for k in range(F.shape[1])]


def transform(variant, anchors):
    n = len(anchors)
    shifted = anchors - anchors.min(axis=0)
    if variant == "nnc":
        return np.diag(1 / shifted.max(axis=0))  # Eq. 9
    # Eq. 20: an equation for each entry of each ideal anchor, in the n² entries of T.
    system = np.vstack([np.kron(np.eye(n), anchor) for anchor in shifted])
    return np.linalg.solve(system, (1 - np.eye(n)).ravel()).reshape(n, n)


def normalised(variant, anchors, F):
    return (F - anchors.min(axis=0)) @ transform(variant, anchors).T  # Eq. 19


def plane_points(variant, anchors, divisions):
    n, last = len(anchors), divisions - 1
    steps = [s for s in itertools.product(range(divisions), repeat=n - 1) if sum(s) <= last]  # Eq. 14
    weights = np.array([(*s, last - sum(s)) for s in steps]) / last  # Eq. 13
    if variant == "wnnc" and n > 2:
        return weights * (n - 1)  # Eqs. 21 and 22
    return weights @ normalised(variant, anchors, anchors)  # Eq. 12


def optima(variant, anchors, divisions, F):
    corners, designs = normalised(variant, anchors, anchors), normalised(variant, anchors, F)
    directions = corners[-1] - corners[:-1]  # Eq. 10
    solutions = []
    for point in plane_points(variant, anchors, divisions):
        allowed = np.flatnonzero(((designs - point) @ directions.T <= 1e-9).all(axis=1))  # Eq. 17
        solutions.append(min(allowed, key=lambda row: designs[row, -1], default=None))  # Eq. 15
    return solutions


def stochastic_universal_sampling(fitness, count, offset):
    """Eq. 29."""
    pointers = (np.arange(count) + offset) * (sum(fitness) / count)
    return np.searchsorted(np.cumsum(fitness), pointers, side="right").tolist()
