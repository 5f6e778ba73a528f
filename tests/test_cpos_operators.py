"""The operators of CPOS against the paper's wording."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from moors import _core
from reference.cpos import Operators


@st.composite
def scenes(draw):
    """Both sets of operators on the same samples, and a population of short and long individuals among them."""
    rng, count = np.random.default_rng(draw(st.integers(0, 2**32))), draw(st.integers(1, 25))
    x = np.sort(rng.normal(size=count))
    dominated = rng.random(count) < draw(st.sampled_from([0, 0.15, 0.7]))
    firsts = rng.integers(count, size=12)
    lasts = np.minimum(firsts + rng.choice([0, 0, 1, 2, 3, 10], size=12), count - 1)
    samples = x.tolist(), dominated.tolist()
    population = list(zip(x[firsts].tolist(), x[lasts].tolist(), strict=True))
    return _core.IntervalOperators(*samples), Operators(*samples), population


@given(scenes())
def test_the_degree_and_the_split(scene):
    ours, twin, population = scene
    for one in population:
        assert ours.degree(one) == twin.degree(one)
        for cut in twin.x[twin.inside(one)]:
            assert ours.split(one, cut) == twin.split(one, cut)


@given(scenes())
def test_merging_and_vanishing(scene):
    ours, twin, population = scene
    assert sorted(ours.merge(population)) == sorted(twin.merge(population))
    assert ours.vanish(population) == twin.vanish(population)


@given(scenes())
def test_mutation_and_its_acceptance(scene):
    ours, twin, (parent, *others) = scene
    for left, right in others:
        for ends in [(left, parent[1]), (parent[0], right), (right, left)]:
            mutant = ours.mutate(parent, *ends)
            assert mutant == twin.mutate(parent, *ends)
            assert ours.improves(mutant, parent) == twin.improves(mutant, parent)


@given(scenes(), st.floats(0, 1), st.floats(0, 2))
def test_mates_and_their_offspring(scene, weight, radius):
    ours, twin, population = scene
    optimal = sorted(one for one in twin.merge(population) if twin.degree(one) == 1)
    for low, high in optimal:
        peers = [one for one in optimal if (one[0] == one[1]) == (low == high)]
        reach = (low - radius, low + radius) if low == high else (low, high)
        mates = [peers[place] for place in ours.breeders(reach, peers) if peers[place] != (low, high)]
        assert mates == [one for one in peers if twin.are_mates((low, high), one, radius)]
        for mate in mates:
            expected = twin.recombine((low, high), mate, weight)
            assert ours.recombine((low, high), mate, weight) == pytest.approx(expected)
