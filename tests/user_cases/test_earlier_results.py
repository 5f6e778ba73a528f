"""Results that people already have: repeated, rounded, from other bounds, or from other runs."""

import contextlib
import itertools
import math
import pickle
from fractions import Fraction

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import pytest

import moors
from moors._algorithms.base import driver_of
from support import Counted, assert_same_run, line_problem, name_of, parabolas

pytestmark = pytest.mark.filterwarnings("ignore:.*evaluations? failed")


@contextlib.contextmanager
def one_warning(pattern):
    with pytest.warns(UserWarning, match=pattern) as caught:
        yield
    assert len([warning for warning in caught if "failed" not in str(warning.message)]) == 1
    assert caught[0].filename == __file__


def opened(problem, initial, **options):
    return moors.solve(problem, budget=0, initial=initial, **options)


def measured(*values):
    return [{"x": x} | parabolas(x) for x in values]


def cells(i, j):
    if i == j == 3 or i + j == 9:
        raise RuntimeError("no mesh")
    return {"a": i + j * j, "b": (7 - i) ** 2 + j, "load": i * j, "note": f"{i}/{j}"}


def grid_problem(function=cells, high=7, **options):
    variables = {"i": moors.Integer(0, high), "j": moors.Integer(0, high)}
    return line_problem(
        function, **{"variables": variables, "constraints": {"load": moors.AtMost(20)}} | options
    )


def grid_run(budget=40, **options):
    return moors.solve(grid_problem(), moors.NSGA2(), budget=budget, on_error="skip", **{"seed": 1} | options)


YIELD = moors.Problem(None, variables={"x": (0, 1)}, maximize="y")


@pytest.mark.parametrize("rows", list(itertools.permutations([(0.2, 9), (0.2, 1), (0.7, 6)])))
def test_a_repeated_design_has_its_mean_in_any_order(rows, tmp_path):
    initial = [{"x": x, "y": y} for x, y in rows]
    with one_warning("repeats 1 design .* x=0.2, where y is from 1 to 9"):
        moors.Optimizer(YIELD, initial=initial, checkpoint=tmp_path / "run").close()
    result = moors.load(tmp_path / "run")
    assert result.designs == [{"x": 0.7, "y": 6}]
    assert sorted(np.c_[result.given.X, result.given.F].tolist()) == [[0.2, 5], [0.7, 6]]


@pytest.mark.filterwarnings("ignore:initial repeats")
def test_a_mean_has_the_same_bits_in_any_order():
    orders = itertools.permutations([0.1, 0.2, 0.3, 1e16, -1e16])
    assert {opened(YIELD, {"x": [0.0, -0.0, 0, 0, 0], "y": y}).F.item() for y in orders} == {0.6 / 5}


def test_repeats_that_agree_need_no_warning():
    assert opened(YIELD, {"x": [0.2] * 3, "y": [0.1] * 3}).given.F.tolist() == [[0.1]]


def test_a_success_outweighs_a_failure_of_the_same_design():
    failed, sound = (
        moors.solve(line_problem(function), budget=2, initial=[[1], [2]])
        for function in (lambda x: {"a": x * x, "b": math.nan if x == 1 else 0}, parabolas)
    )
    for results in ([failed, sound], [sound, failed]):
        assert opened(line_problem(None), results).given.F.tolist() == [[1, 1], [4, 0]]


@pytest.mark.parametrize(
    ("variable", "cell", "value"),
    [
        (moors.Choice([1 / 3, 2 / 3]), 0.666666667, 2 / 3),
        (moors.Choice([1 / 3, 2 / 3]), "0.333333", 1 / 3),
        (moors.Choice([0.1, "none"]), np.float32(0.1), 0.1),
        (moors.Choice([Fraction(1, 3), Fraction(2, 3)]), 0.666667, Fraction(2, 3)),
        (moors.Choice([0.666667, 2 / 3]), 0.666667, 0.666667),
        (moors.Permutation([1 / 3, 2 / 3]), (0.666667, 0.333333), (2 / 3, 1 / 3)),
        ((0, math.pi), 3.141592654, math.pi),
        ((math.pi, 4), 3.14159, math.pi),
        ((0, math.pi), 3.14159, 3.14159),
        ((0, 1), -1e-17, 0),
        ((math.e, math.e), 2.71828, math.e),
        (moors.Real(1e-6 / 3, 1, log=True), 3.33333e-7, 1e-6 / 3),
        (moors.Real(0, 100, step=1 / 3), 66.6667, 200 * (1 / 3)),
        (moors.Integer(0, 1234567), 1.23457e6, 1234567),
    ],
)
def test_a_rounded_number_is_the_value_that_it_rounds(variable, cell, value):
    problem = line_problem(None, variables={"x": variable})
    optimizer = moors.Optimizer(problem, initial=[{"x": cell}])
    assert optimizer.ask() == [{"x": value}]
    optimizer.tell({"x": cell}, {"a": 1, "b": 1})
    assert opened(problem, [{"x": cell, "a": 1, "b": 1}]).designs == optimizer.result().designs


@pytest.mark.parametrize(
    ("variable", "cell"),
    [
        (moors.Choice([1 / 3, 2 / 3]), 0.667),
        (moors.Choice([1.0000001, 1.0000002]), 1.0),
        ((0, math.pi), 3.1417),
        ((0, 1), -1e-4),
        ((1000, 1000.001), 1000.004),
        (moors.Integer(0, 100_000), 100_001),
        (moors.Integer(0, 10**7), 1_000_000.5),
    ],
)
def test_another_number_is_not(variable, cell):
    with pytest.raises(moors.ProblemError, match="row 0, variable 'x'"):
        moors.Optimizer(line_problem(None, variables={"x": variable}), initial=[{"x": cell}])


def test_an_objective_that_is_a_variable_moves_onto_the_bound_with_it():
    problem = moors.Problem(None, variables={"x": (0, math.pi)}, maximize="x")
    assert opened(problem, [{"x": 3.141592654}]).F.tolist() == [[math.pi]]


@pytest.mark.parametrize("history", [True, False])
def test_rows_outside_the_bounds_are_given_and_never_on_the_front(algorithm, history):
    function = Counted()
    initial = [{"x": 9, "a": -1, "b": -1}, *measured(1), {"x": -7, "a": -2, "b": -2}]
    with one_warning("not allow 2 of the 3 given designs.*row 0, variable 'x': 9.0 is outside"):
        result = moors.solve(line_problem(function), algorithm, budget=60, initial=initial, history=history)
    assert result.given.X.tolist() == [[9], [1], [-7]]
    assert result.given.feasible.tolist() == [False, True, False]
    assert all(-4 <= call["x"] <= 6 for call in function.calls)
    assert result.F.min() >= 0


def mixed_problem(function=None, metals=("tin", "zinc")):
    variables = {
        "n": moors.Integer(1, 3),
        "metal": moors.Choice(metals),
        "order": moors.Permutation(["p", "q"]),
    }
    return line_problem(function, variables=variables, constraints={"a": moors.AtMost(-1)})


ODD_ROWS = [
    {"n": 2, "metal": "gold", "order": ("p", "q"), "a": -5, "b": 0},
    {"n": 2, "metal": "lead", "order": ("p", "q"), "a": -6, "b": 0},
    {"n": 1, "metal": "tin", "order": ("q", "p"), "a": 3, "b": 0},
    {"n": 2.5, "metal": "tin", "order": ("p", "r"), "a": -7, "b": 0},
]


def test_unknown_choices_and_steps_neither_exhaust_the_space_nor_come_closest(general_algorithm, tmp_path):
    function = Counted(lambda n, metal, order: {"a": n, "b": -n})
    with one_warning("not allow 3 of the 4 given designs.*'gold' is not one of"):
        result = moors.solve(
            mixed_problem(function), general_algorithm, initial=ODD_ROWS, checkpoint=tmp_path / "r"
        )
    assert (len(function.calls), result.stop_reason, result.closest["a"]) == (11, "exhausted", 1)
    for given in (result.given, moors.load(tmp_path / "r").given, pickle.loads(pickle.dumps(result.given))):
        nan = math.nan
        np.testing.assert_array_equal(
            given.X, [[2, nan, 0, 1], [2, nan, 0, 1], [1, 0, 1, 0], [2.5, 0, nan, nan]]
        )
        table = given.to_pandas()
        assert table[["n", "metal", "order[1]"]].to_numpy().tolist()[::3] == [
            [2, "gold", "q"],
            [2.5, "tin", "r"],
        ]
    with one_warning("not allow 2 of the 15"):
        richer = opened(mixed_problem(metals=["gold", "tin", "zinc"]), tmp_path / "r")
    assert richer.designs == ODD_ROWS[:1]


@pytest.mark.filterwarnings("ignore:This problem does not allow")
@pytest.mark.parametrize("repeats_initial", [False, True])
def test_a_run_with_outside_rows_carries_on_exactly(algorithm, repeats_initial, tmp_path):
    initial = [*measured(3, 6.5), {"x": 0.5}, *measured(-5, 4)]
    moors.solve(line_problem(), algorithm, budget=7, seed=1, initial=initial, checkpoint=tmp_path / "run")
    again = initial if repeats_initial else None
    result = moors.solve(line_problem(), budget=50, initial=again, checkpoint=tmp_path / "run")
    assert_same_run(result, moors.solve(line_problem(), algorithm, budget=50, seed=1, initial=initial))
    assert result.given.X.tolist() == [[3], [6.5], [-5], [4]]


@pytest.mark.filterwarnings("ignore:This problem does not allow")
@pytest.mark.parametrize(
    "algorithm",
    [moors.NSGA2(), moors.NSGA3(), moors.EvMOGA(), moors.RayTaiSeow(), moors.NormalConstraint()],
    ids=name_of,
)
def test_a_genetic_method_starts_next_to_good_rows_outside(algorithm):
    def distance(X):
        return ((X - 1) ** 2).sum(axis=1)

    problem = moors.Problem.from_arrays(distance, [(0, 1)] * 30, objectives=1)
    X = np.random.default_rng(0).uniform(0.95, 1.2, (10, 30))
    old = pd.DataFrame(X, columns=list(problem.variables)).assign(f1=distance(X))
    # A random design is at about 10, and one that differs from an old one in one variable at less than 1.1.
    assert moors.solve(problem, algorithm, budget=100, seed=1, initial=old).F.item() < 1.1


def test_an_outside_row_needs_its_outputs_unless_it_is_known_to_have_failed(tmp_path):
    with pytest.raises(moors.ProblemError, match=r"row 0.*outside its bounds.*only if it has every output"):
        opened(line_problem(), [{"x": 9, "a": 1}])
    grid_run(budget=64).history.to_csv(tmp_path / "history.csv")
    with one_warning("not allow 55 of the 64"):
        assert opened(grid_problem(high=2), tmp_path / "history.csv").given.failed.sum() == 7


@pytest.mark.parametrize("form", ["result", "load", "path", "chain"])
def test_no_known_design_is_paid_for_again(general_algorithm, form, tmp_path):
    path = tmp_path / "run"
    first = grid_run(checkpoint=path)
    initial = {
        "result": first,
        "load": moors.load(path),
        "path": path,
        "chain": opened(grid_problem(None), first, history=False),
    }[form]
    function = Counted(cells)
    result = moors.solve(grid_problem(function), general_algorithm, initial=initial, on_error="skip")
    assert (len(function.calls), result.evaluations, result.stop_reason) == (24, 24, "exhausted")
    pd.testing.assert_frame_equal(result.given.to_pandas(), first.history.to_pandas())


def test_given_failures_are_stored_and_are_no_news_to_their_file(tmp_path):
    first, path = grid_run(budget=60), tmp_path / "run"
    grid_run(budget=1, initial=first, checkpoint=path)
    for initial in (first, path):
        result = grid_run(budget=3, initial=initial, checkpoint=path)
    assert moors.load(path).given.reasons == result.given.reasons == first.history.reasons
    assert "RuntimeError: no mesh" in first.history.reasons


def test_a_narrowed_result_or_one_without_a_history_brings_what_it_shows():
    whole, lean = grid_run(budget=64), grid_run(budget=64, history=False)
    for part in (whole.thin(2), whole.smart(3), whole.where(a=moors.AtMost(math.e**9)), lean):
        assert opened(grid_problem(), part).given.X.tolist() == part.X.tolist()


def test_the_advice_for_a_changed_problem_works(tmp_path):
    first = grid_run(budget=64, checkpoint=tmp_path / "run")
    with pytest.raises(moors.CheckpointError, match="revise=True"):
        moors.solve(grid_problem(high=2), checkpoint=tmp_path / "run")
    with one_warning("not allow 55 of the 64"):
        result = moors.solve(
            grid_problem(high=2), initial=moors.load(tmp_path / "run"), checkpoint=tmp_path / "new"
        )
    assert (result.evaluations, result.stop_reason, result.X.max()) == (0, "exhausted", 2)
    assert result.given.reasons == first.history.reasons


def test_only_the_front_is_evaluated_again_for_a_new_output():
    first = grid_run(budget=64)
    problem = grid_problem(None, constraints={"noise": moors.AtMost(1)})
    optimizer = moors.Optimizer(problem, initial=first)
    assert sorted([design["i"], design["j"]] for design in optimizer.ask()) == sorted(first.X.tolist())
    assert optimizer.result().given.failed.tolist() == [True] * first.failures


def test_outputs_move_between_further_and_required_ones():
    first = grid_run(budget=64)
    free = opened(grid_problem(None, constraints={}), first)
    assert opened(grid_problem(None), free).designs == first.designs


def test_a_result_that_lacks_a_variable_is_refused():
    with pytest.raises(moors.ProblemError, match=r"initial\[1\], variable 'x': it is missing"):
        opened(line_problem(), [moors.solve(line_problem(), budget=3), grid_run()])


def test_no_budget_merges_runs_without_a_function(algorithm):
    runs = [moors.solve(line_problem(), moors.NSGA2(), budget=30, seed=seed) for seed in (1, 2)]
    merged = moors.solve(line_problem(None), algorithm, budget=0, initial=runs, workers=2)
    assert (merged.evaluations, len(merged.history), len(merged.given), merged.stop_reason) == (
        0,
        0,
        60,
        "budget",
    )
    front = merged.given.F[moors.is_nondominated(merged.given.F)].tolist()
    assert len(merged) > 0
    assert all(row in front for row in merged.F.tolist())
    assert driver_of(algorithm).default_budget is None or len(merged) == len(front)
    optimizer = moors.Optimizer(line_problem(None), algorithm, budget=0, initial=runs)
    assert (optimizer.done, optimizer.ask(), optimizer.result().designs) == (True, [], merged.designs)


def test_no_budget_leaves_untried_rows_alone_and_says_so():
    function = Counted()
    with one_warning("1 row without a value"):
        result = opened(line_problem(function), [*measured(1), {"x": 2}])
    assert (function.calls, len(result)) == ([], 1)
    with pytest.raises(moors.ProblemError, match="no function"):
        moors.solve(line_problem(None), budget=1, initial=measured(1))


@pytest.mark.filterwarnings("ignore:This problem does not allow")
@pytest.mark.parametrize(
    ("problem", "initial"),
    [
        (line_problem(None), measured(0, 1, 2, 3, 9)),
        (line_problem(None), measured(9)),
        (YIELD, {"x": [0.1, 0.2], "y": [1, 2]}),
        (mixed_problem(), ODD_ROWS),
    ],
)
def test_an_opened_table_can_be_shown(problem, initial, tmp_path):
    plt.switch_backend("Agg")
    result = opened(problem, initial)
    assert f"0 evaluations and {len(result.given)} given design" in str(result)
    assert "given design" in result._repr_html_()
    for kind in (None, "convergence"):
        plt.close(result.plot(kind))
    result.report(tmp_path / "page.html")
    result.given.to_csv(tmp_path / "given.csv")
    np.testing.assert_array_equal(opened(problem, tmp_path / "given.csv").given.X, result.given.X)
