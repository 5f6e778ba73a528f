"""Hypervolume and IGD+, on arrays and on results."""

import itertools
import math

import numpy as np
import pandas as pd
import pytest
from fronts import result_with, sphere
from hypothesis import given
from hypothesis import strategies as st

import moors


def grids(most):
    def of(columns):
        rows = st.lists(st.tuples(*[st.integers(0, 2)] * columns), min_size=1, max_size=8)
        return st.tuples(rows, rows, st.tuples(*[st.booleans()] * columns))

    return st.integers(1, most).flatmap(of)


@given(grids(5))
def test_hypervolume_counts_the_dominated_unit_cells(case):
    rows, _, maximize = case
    F, signs = np.array(rows), np.where(maximize, -1, 1)
    cells = np.array(list(itertools.product(range(3), repeat=F.shape[1])))
    expected = (F[:, None] <= cells).all(axis=2).any(axis=0).sum()
    assert moors.hypervolume(F * signs, 3 * signs, maximize=maximize) == expected


@given(grids(4))
def test_igd_plus_is_the_mean_least_shortfall(case):
    F, front, signs = np.array(case[0]), np.array(case[1]), np.where(case[2], -1, 1)
    expected = np.linalg.norm(np.maximum(F[:, None] - front, 0), axis=2).min(axis=0).mean()
    assert moors.igd_plus(F * signs, front * signs, maximize=case[2]) == pytest.approx(expected)


@pytest.mark.parametrize(
    "form",
    [
        np.asfortranarray,
        np.float32,
        np.uint8,
        pd.DataFrame,
        np.ndarray.tolist,
        lambda F: F.repeat(2, 1)[:, ::2],
    ],
)
def test_any_array_like_gives_the_same(form):
    F = np.array([[1.0, 5], [2, 3], [4, 2]])
    assert moors.hypervolume(form(F), (6, 6)) == 15
    assert moors.hypervolume(form(F), (0, 0), maximize=True) == 12
    assert moors.igd_plus(form(F), form(F - [1, 0])) == 1


def test_empty_and_infinite_rows():
    assert moors.hypervolume([], [1, 1]) == moors.hypervolume(np.empty((0, 2)), [1, 1]) == 0
    assert moors.hypervolume([[0, 0], [math.inf, -1]], [1, 1]) == 1
    assert moors.hypervolume([[-math.inf, 0]], [1, 1]) == math.inf
    assert moors.igd_plus([], [[0, 0]]) == moors.igd_plus([[math.inf, 0]], [[0, 0]]) == math.inf
    assert moors.igd_plus([[-math.inf, 2], [math.inf, 0]], [[0, 0]]) == 2


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: moors.hypervolume([[0, 0], [1, math.nan]], [2, 2]), "NaN in row 1"),
        (lambda: moors.hypervolume([[0, 0]], [2, 2, 2]), r"a number per objective \(2\)"),
        (lambda: moors.hypervolume([[0, 0]], [2, math.inf]), "finite number"),
        (lambda: moors.hypervolume(sphere(2000, 10), [2] * 10), "could take hours"),
        (lambda: moors.hypervolume(np.zeros((1, 40)), [2] * 40), "at most 31 objectives"),
        (lambda: moors.igd_plus([[0, 0]], [[0, 0], [math.nan, 0]]), "front has NaN in row 1"),
        (lambda: moors.igd_plus([[0, 0]], [[0, math.inf]]), "infinite value in row 0"),
        (lambda: moors.igd_plus([[0, 0]], [[0, 0, 0]]), "2 columns, but front has 3"),
        (lambda: moors.igd_plus([[0, 0]], []), "at least one row"),
        (lambda: result_with([[0, 0]]).hypervolume({"a": 1}), "no value for 'b'"),
        (lambda: result_with([[0, 0]]).hypervolume({"a": 1, "b": 1, "z": 1}), "'z' is not an objective"),
    ],
)
def test_wrong_input(call, message):
    with pytest.raises(ValueError, match=message):
        call()


def test_a_result_is_measured_in_its_own_units_and_signs():
    result = result_with([[10, 1], [20, 3]], maximize=["b"])
    assert result.hypervolume([30, 0]) == result.hypervolume({"b": 0, "a": 30}) == 40
    assert result.hypervolume() == pytest.approx(result.hypervolume([21, 0.8])) == 4.2


def test_the_default_reference_leaves_out_a_constant_objective():
    assert result_with([[0, 7, 10], [10, 7, 0]]).hypervolume() == pytest.approx(21)
    with pytest.warns(UserWarning, match="single point"):
        assert result_with([[1, 2]]).hypervolume() == 0


def test_a_reference_that_no_design_dominates_gives_0_and_says_why():
    with pytest.warns(UserWarning, match="'b' is maximised and at best 3, but the reference has 4") as caught:
        assert result_with([[10, 1], [20, 3]], maximize=["b"]).hypervolume([30, 4]) == 0
    assert caught[0].filename == __file__
    with pytest.warns(UserWarning, match="each design falls short"):
        assert moors.hypervolume([[0, 2], [2, 0]], [1, 1]) == 0
