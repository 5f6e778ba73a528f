"""The operators of Ray, Tai and Seow (2001) as section 3 words them. Ranks count from 1."""

import numpy as np


def ranks(matrix):
    """Section 3.1."""
    beats = (matrix[:, None] <= matrix).all(axis=2) & (matrix[:, None] < matrix).any(axis=2)
    found = np.zeros(len(matrix), dtype=int)
    while (left := found == 0).any():
        found[left & ~beats[left].any(axis=0)] = found.max() + 1
    return found


def three_rankings(F, G):
    constraint = np.maximum(G, 0)
    return ranks(F), ranks(constraint), ranks(np.hstack([F, constraint]))


def linear_fitness(rank):
    """Section 3.4."""
    return rank.max() + 1 - rank


def chosen_partner(F, G, niches, rows):
    """Sections 3.5.1 and 3.8. ``None`` stands for a random choice."""
    a, b, c = rows
    rank_obj, rank_con, _ = three_rankings(F, G)
    met = G <= 0

    def lesser(values):
        return None if values[b] == values[c] else b if values[b] < values[c] else c

    if met[b].all() and met[c].all():
        return lesser(rank_obj if rank_obj[b] != rank_obj[c] else niches)
    if not met[b].all() and not met[c].all():
        return lesser(rank_con if rank_con[b] != rank_con[c] else (met & met[a]).sum(axis=1))
    return b if met[b].all() else c


def moved_value(a, partner, a_is_base, q, r):
    """The table of section 3.6, for bounds of 0 and 1."""
    if a < partner:
        if a_is_base:
            return a - r * a if q < 0.5 else a + r * (partner - a)
        return partner - r * (partner - a) if q < 0.5 else partner + r * (1 - partner)
    if a > partner:
        if a_is_base:
            return a - r * (a - partner) if q < 0.5 else a + r * (1 - a)
        return partner - r * partner if q < 0.5 else partner + r * (a - partner)
    return a if q < 0.9 else r


def niche_counts(numbers, choices, orders):
    """Section 3.7, for numbers scaled to their ranges, columns of choices, and one permutation."""
    counts = []
    for row in range(len(numbers)):
        squares = ((numbers - numbers[row]) ** 2).sum(axis=1) + (choices != choices[row]).sum(axis=1)
        distances = np.delete(np.sqrt(squares + (orders != orders[row]).mean(axis=1)), row)
        counts.append(np.sum(distances <= distances.mean() * (1 + 1e-12)))
    return counts
