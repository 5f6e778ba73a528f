"""Vectors, catalogues, subsets, mixtures and conditions: what they allow and refuse, and their search."""

import itertools
import math

import numpy as np
import pandas as pd
import polars as pl
import pytest
from hypothesis import given
from hypothesis import strategies as st

import moors
from moors import Choice, Integer, Mixture, Permutation, Real, Subset
from moors._problem import definition_of
from support import Counted

NAMES = ["oak", "ash", "elm", "fir"]
TABLE = {"density": [700, 650, 560, 450], "price": [3, 9, 5, 4]}


def problem_of(variable, function=lambda x: {"f": 0}, **options):
    return moors.Problem(function, variables={"x": variable}, minimize="f", **options)


def all_values(variable, algorithm):
    function = Counted(lambda x: {"f": len(str(x))})
    assert moors.solve(problem_of(variable, function), algorithm, seed=1).stop_reason == "exhausted"
    return [call["x"] for call in function.calls]


@pytest.mark.parametrize(
    ("variable", "message"),
    [
        (Real([0, 0], [1, 1, 1]), "the low bounds are 2, and the high bounds are 3"),
        (Integer(0, [1, 1], size=3), "size is 3, and the high bounds are 2"),
        (Real([0, 2], 1), "element 1: the low bound 2 is above"),
        (Real([], []), "at least 1"),
        (Real(0, 1, size=10**9), "at most 10,000"),
        (Real(0, 1, size=(2, 3)), "size must be a whole number"),
        (Real([[0, 0], [0, 0]], 1), "must be a finite number"),
        ([(0, 1), (2, 3)], "must be a finite number"),
        (Choice(NAMES, size=0), "size must be at least 1"),
        (Choice(NAMES, ordered="yes"), "True or False"),
        (Choice(NAMES, properties={"price": [1, 2, 3]}), "3 rows for 4 values"),
        (Choice(NAMES, properties={"colour": list("abcd")}), "no column of numbers"),
        (
            Choice(NAMES, properties=pd.DataFrame(TABLE, index=["ash", "oak", "elm", "fur"])),
            "no rows named 'fir'",
        ),
        (Choice(NAMES, properties=7), "must be a table"),
        (Choice(NAMES, properties=[]), "0 rows for 4 values"),
        (Subset(NAMES, size=5), "asks for 5 values, but there are only 4"),
        (Subset(NAMES, size=(3, 2)), "least size 3 is above"),
        (Subset(NAMES, size=(1, 2, 3)), "a number or a pair"),
        (Subset([1, "1"]), "stands 2 times"),
        (Subset(range(10**9)), "at most 10,000 values"),
        (Subset({"a", "b"}), "no fixed order"),
        (Mixture(NAMES, step=0.3), "total 1 is not a whole number of steps of 0.3"),
        (Mixture(NAMES, step=1e-12), "more than 1,000,000,000 steps"),
        (
            Mixture({"a": (0, 0.59), "b": (0, 0.49)}, step=0.1),
            "in steps of 0.1 its parts add up to at most 0.9",
        ),
        (Mixture({"a": (0.6, 1), "b": (0.5, 1)}), "at least 1.1"),
        (Mixture(dict.fromkeys(NAMES, (0, 0.4)), most=2), "with at most 2 of them .* at most 0.8"),
        (Mixture(dict.fromkeys(NAMES, (0.1, 1)), most=2), "4 parts have a low bound above 0"),
        (Mixture({"a": (0.11, 0.19), "b": (0, 1)}, step=0.1), "'a' has no multiple of 0.1"),
        (Mixture({"a": (-1, 1), "b": (0, 1)}), "at least 0"),
        (Mixture({"a": 1}), "needs a pair"),
        (Mixture(["a", "a"]), "stands 2 times"),
        (Mixture([1, 2]), "must be text"),
        (Mixture("abc"), "needs a list of names"),
        (Mixture(range(10**12)), "from 1 to 1,000 parts"),
        (Mixture(NAMES, total=0), "total must be above 0"),
    ],
)
def test_a_bad_variable_is_named(variable, message):
    with pytest.raises(moors.ProblemError, match=f"variable 'x': .*{message}"):
        problem_of(variable)


@pytest.mark.parametrize(
    ("only_if", "message"),
    [
        ({"n": {"kind": "a"}, "kind": {"n": 1}}, "circle: 'n' needs 'kind' needs 'n'"),
        ({"x": {"n": 1}, "n": {"n": 1}}, "circle: 'n' needs 'n'"),
        ({"x": {"kind": "c"}}, "variable 'x': only_if on 'kind': 'c' is not one of"),
        ({"x": {"n": [1, 7]}}, "variable 'x': only_if on 'n': 7.0 is outside"),
        ({"x": {"n": []}}, "variable 'x': .* from 1 to"),
        ({"n": {"x": 0.5}}, "variable 'n': .* one choice or integer"),
        ({"x": {"knd": "a"}}, "variable 'x': .*'knd', which is no variable .is 'kind' meant"),
        ({"y": {"kind": "a"}}, "'y', which is no variable"),
        ({"x": {"n": 1, "kind": "b"}, "n": {"kind": "a"}}, "variable 'x': .* never hold together"),
        ({"x": "kind"}, "must map variables to their conditions"),
    ],
)
def test_a_bad_condition_is_named(only_if, message):
    variables = {"x": (0, 1), "n": Integer(1, 3), "kind": Choice(["a", "b"])}
    with pytest.raises(moors.ProblemError, match=message):
        moors.Problem(None, variables=variables, minimize="f", only_if=only_if)


@pytest.mark.parametrize(
    ("variable", "expected"),
    [
        (Subset(NAMES, size=(1, 2)), [*itertools.combinations(NAMES, 1), *itertools.combinations(NAMES, 2)]),
        (Subset([2, 1]), [(), (2,), (1,), (2, 1)]),
        (Subset(NAMES, size=4), [tuple(NAMES)]),
        (Choice([3, 1, 2], size=2), list(itertools.product([3, 1, 2], repeat=2))),
        (Choice(NAMES, properties={"price": [1, 1, 1, 2]}), NAMES),
        (Integer([0, 5], [2, 5]), [np.array([first, 5]) for first in range(3)]),
        (Mixture(["only"]), [{"only": 1.0}]),
        (Mixture(["a", "b"], step=1 / 3), [{"a": a / 3, "b": (3 - a) / 3} for a in range(4)]),
        (Mixture(["a", "b"], total=0.3, step=0.1), [{"a": a / 10, "b": (3 - a) / 10} for a in range(4)]),
        (Mixture(list("abc"), most=1, step=0.5), [dict.fromkeys("abc", 0.0) | {part: 1.0} for part in "abc"]),
    ],
)
def test_a_finite_variable_gives_each_of_its_values_once(variable, expected, endless_algorithm):
    assert sorted(map(repr, all_values(variable, endless_algorithm))) == sorted(map(repr, expected))


def test_designs_that_differ_only_in_what_does_not_exist_are_one(endless_algorithm):
    function = Counted(lambda **design: {"f": len(str(design))})
    variables = {"coat": Choice(["thin", "thick"]), "plies": Integer(1, 3), "kind": Choice(["a", "b", "c"])}
    only_if = {"coat": {"plies": range(2, 4), "kind": "a"}, "plies": {"kind": ["a", "b"]}}
    moors.solve(
        moors.Problem(function, variables=variables, minimize="f", only_if=only_if), endless_algorithm
    )
    expected = [(None, None, "c"), (None, 1, "a"), *((None, plies, "b") for plies in (1, 2, 3))]
    expected += itertools.product(["thin", "thick"], [2, 3], "a")
    assert sorted(repr(tuple(call.values())) for call in function.calls) == sorted(map(repr, expected))


@pytest.mark.parametrize(
    ("variable", "is_absent"),
    [
        (Real(1, 9, log=True, size=2), lambda x: np.isnan(x).all(axis=1)),
        (Choice(NAMES), lambda x: np.equal(x, None)),
        (Choice([1, 2, 4]), np.isnan),
        (Permutation(NAMES), lambda x: np.equal(x, None).all(axis=1)),
        (Subset(NAMES, size=2), lambda x: ~x.any(axis=1)),
        (Mixture(NAMES), lambda x: np.isnan(x["oak"])),
    ],
)
def test_any_variable_can_depend_on_a_member_of_a_subset(variable, is_absent, tmp_path):
    def function(x, extras):
        np.testing.assert_array_equal(is_absent(x), ~extras[:, 0])
        return {"f": extras[:, 1] + 0.0}

    variables, only_if = {"x": variable, "extras": Subset(["lid", "leg"])}, {"x": {"extras[lid]": True}}
    problem = moors.Problem(function, variables=variables, minimize="f", only_if=only_if, vectorized=True)
    result = moors.solve(problem, budget=12, seed=1, checkpoint=tmp_path / "run.moors")
    for initial in (tmp_path / "run.moors", result.history.to_pandas()):
        np.testing.assert_array_equal(
            moors.solve(problem, budget=0, initial=initial).given.X, result.history.X
        )


@given(
    st.lists(
        st.tuples(st.sampled_from([0, 0, 0.1, 0.23]), st.sampled_from([0.3, 0.45, 1])), min_size=1, max_size=6
    ),
    st.sampled_from([1, 0.7, 1 - 0.7, 100, 1e-6, 1 / 3]),
    st.sampled_from([None, 10, 7, 200]),
    st.integers(1, 6),
)
def test_a_mixture_is_refused_or_always_right(bounds, total, steps, most):
    parts = {f"p{place}": (low * total, high * total) for place, (low, high) in enumerate(bounds)}
    try:
        problem = problem_of(
            Mixture(parts, total=total, step=steps and total / steps, most=most), lambda x: {"f": x["p0"]}
        )
    except moors.ProblemError:
        return
    result = moors.solve(problem, moors.NSGA2(population=8), budget=24, seed=1)
    shares = result.history.X / total
    np.testing.assert_allclose(shares.sum(axis=1), 1, rtol=1e-12)
    assert ((shares > 0).sum(axis=1) <= most).all()
    assert (np.abs(shares - np.clip(shares, *np.transpose(bounds))) < 1e-12).all()
    assert not steps or np.allclose(shares * steps, np.round(shares * steps))
    np.testing.assert_array_equal(moors.solve(problem, budget=0, initial=result).given.X, result.history.X)


def test_a_mixture_of_six_digits_is_taken_at_its_total():
    result = moors.solve(
        problem_of(Mixture(list("abc"))), budget=1, initial={"x": dict.fromkeys("abc", 0.333333)}
    )
    assert math.fsum(result.X[0]) == pytest.approx(1, abs=1e-15)


def test_an_earlier_result_may_lack_a_part_that_is_new():
    earlier = moors.solve(problem_of(Mixture(["a", "b"])), budget=5)
    given = moors.solve(problem_of(Mixture(["new", "b", "a"])), budget=0, initial=earlier).given
    np.testing.assert_array_equal(given.X, np.column_stack([np.zeros(5), earlier.history.X[:, ::-1]]))
    with pytest.raises(moors.ProblemError, match="its size is 3 there, and 2 here"):
        moors.solve(
            problem_of(Real(0, 1, size=2)), initial=moors.solve(problem_of(Real(0, 1, size=3)), budget=2)
        )


def features(properties, values=NAMES):
    return definition_of(problem_of(Choice(values, properties=properties))).schema.fields[0].features


def test_properties_are_read_from_any_table_by_index_or_in_order(tmp_path):
    frame = pd.DataFrame(TABLE, index=NAMES)
    longer = pd.concat([frame[::-1], pd.DataFrame({"density": [1], "price": [1]}, index=["balsa"])])
    longer.rename_axis("wood").to_csv(tmp_path / "woods.csv", sep=";")
    forms = [
        frame,
        longer,
        longer.to_dict("index"),
        longer.to_dict(),
        tmp_path / "woods.csv",
        pl.DataFrame(TABLE),
    ]
    for form in (*forms, frame.to_numpy(), frame.to_dict("records"), frame.assign(note="text", same=1)):
        np.testing.assert_array_equal(features(form), features(TABLE))


def test_a_gap_in_the_properties_is_estimated_from_the_others():
    sizes = np.linspace(1, 2, 30)
    table = pd.DataFrame({"a": sizes, "b": 3 * sizes, "empty": np.nan}, dtype=object)
    table.loc[2, "a"], table.loc[27, "b"], table.loc[9, "b"] = None, "n/a", "-"
    assert np.abs(features(table, range(30)) - (sizes - 1)[:, None]).max() < 0.1


def evaluations_to_find(variable, loss, seed):
    history = moors.solve(problem_of(variable, lambda x: {"f": loss[x]}), budget=50, seed=seed).history
    return np.append(np.flatnonzero(history.F[:, 0] == min(loss.values())), math.inf)[0]


def test_the_best_of_2000_rows_is_found_by_its_properties():
    table = np.random.default_rng(0).uniform(size=(2000, 5))
    loss = dict(enumerate(np.sum((table - 0.4) ** 2 * [1, 2, 3, 1, 2], axis=1)))
    assert (
        np.median([evaluations_to_find(Choice(loss, properties=table), loss, seed) for seed in range(3)]) < 50
    )


@pytest.mark.parametrize("is_text", [False, True])
def test_the_best_of_2000_sizes_is_found_by_their_order(is_text):
    sizes = range(2000) if is_text else np.random.default_rng(0).permutation(2000).tolist()
    loss = {f"M{size}" if is_text else size: (size - 700) ** 2 for size in sizes}
    assert evaluations_to_find(Choice(loss, ordered=is_text), loss, 1) < 50


def test_the_best_few_of_many_are_found():
    cost = np.random.default_rng(0).uniform(1, 10, 40)
    problem = problem_of(Subset(range(40), size=5), lambda x: {"f": cost[list(x)].sum()})
    goal = 1.02 * np.sort(cost)[:5].sum()

    def median_cost(algorithm):
        def is_done(view):
            return view.result().F[0, 0] < goal

        runs = (moors.solve(problem, algorithm, budget=90, seed=seed, callback=is_done) for seed in range(7))
        return np.median([run.F[0, 0] for run in runs])

    # The usual run needs 50 of the 658,008 subsets. Evolution without models is far off after 90.
    assert median_cost(moors.Adaptive()) < goal < median_cost(moors.NSGA2(population=10))


@pytest.mark.parametrize("variable", [Mixture(NAMES), Subset(NAMES), Integer(0, 3, size=2)])
def test_the_methods_for_regions_refuse_what_is_no_range(variable):
    with pytest.raises(moors.ProblemError, match=f"'x' is an? {type(variable).__name__}"):
        moors.solve(problem_of(variable), moors.CPOS())
