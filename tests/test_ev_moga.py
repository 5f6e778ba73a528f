"""ev-MOGA: its archive against the paper's wording, and its results against the paper's."""

import itertools
import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import moors
from medians import assert_medians, near
from moors import _core
from reference.epsilon_archive import archive_of
from support import line_problem


@st.composite
def streams(draw):
    """Objectives near a front, with ties, and how they are offered to an archive."""
    rows, columns = draw(st.integers(1, 50)), draw(st.integers(1, 4))
    rng = np.random.default_rng(draw(st.integers(0, 2**32)))
    F = rng.dirichlet(np.ones(columns), rows) + draw(st.sampled_from([0, 0.05, 1])) * rng.random(
        (rows, columns)
    )
    F = np.round(F - 0.25, draw(st.sampled_from([0, 1, 2, 15]))) * draw(st.sampled_from([1, 1e-12, 1e12]))
    boxes = draw(st.lists(st.integers(1, 12), min_size=columns, max_size=columns))
    return F, boxes, draw(st.integers(0, rows))


@given(streams())
def test_the_archive_equals_its_twin(stream):
    assert _core.archived_rows(*stream) == sorted(archive_of(*stream).rows)


@given(streams())
def test_the_invariants_of_the_archive(stream):
    F, boxes, _ = stream
    rows, grid = _core.archived_rows(*stream), archive_of(*stream)
    assert not any((grid.box(a) <= grid.box(b)).all() for a, b in itertools.permutations(rows, 2))  # Eq. 27
    assert len(rows) <= math.prod(count + 1 for count in boxes) / (max(boxes) + 1)  # Eq. 28
    np.testing.assert_array_equal(F[rows].min(axis=0), F.min(axis=0))


def test_the_true_front_of_two_parabolas_fills_the_expected_boxes():
    x = np.linspace(0, 2, 20_001)
    F = np.column_stack([x**2, (x - 2) ** 2])
    result = moors.solve(line_problem(vectorized=True), moors.EvMOGA(boxes=[10, 20], iterations=2000), seed=0)
    assert (result.stop_reason, len(result)) == ("completed", len(_core.archived_rows(F, [10, 20], len(F))))


def test_without_a_history_it_forgets_the_front_beyond_its_archive():
    calls = []

    def all_on_the_front(x):
        calls.append(x)
        return {"a": x, "b": -x}

    problem = line_problem(all_on_the_front, variables={"x": moors.Integer(0, 30_000)}, vectorized=True)
    result = moors.solve(problem, moors.EvMOGA(offspring=100, iterations=600), seed=0, history=False)
    evaluated = np.concatenate(calls)
    # Only a design that was forgotten is evaluated again.
    assert len(np.unique(evaluated)) < len(evaluated)
    assert (result.X.min(), result.X.max()) == (0, 30_000)


def measured(problem, iterations):
    # On four designs at a time, NumPy's arrays take twice as long as plain floats.
    parts = {name: getattr(problem, name) for name in ("variables", "minimize", "constraints")}
    problem = moors.Problem(problem.function, **parts)

    def measure(seed):
        result = moors.solve(problem, moors.EvMOGA(iterations=iterations), seed=seed)
        return {"points": len(result), "minima": result.F.min(axis=0)}

    return measure


def test_the_i_beam_of_the_paper():
    # One run in six ends more than 1% short of the least area.
    minima = near([127.412, 0.0059026], rtol=0.01)
    assert_medians(measured(moors.problems.i_beam(), 10_000), seeds=19, points=(14, 20), minima=minima)


def test_the_gearbox_of_the_paper():
    minima = near([2950.69, 694.706, 754.521], rtol=0.002)
    assert_medians(measured(moors.problems.gearbox(), 50_000), seeds=5, points=(35, 80), minima=minima)


@pytest.mark.parametrize("setting", ["population", "offspring"])
def test_a_size_that_cannot_fit_in_memory_is_refused(setting):
    with pytest.raises(moors.ProblemError, match=f"{setting}=1000000000 needs about"):
        moors.solve(line_problem(), moors.EvMOGA(**{setting: 10**9}))
