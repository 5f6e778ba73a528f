"""Results of a similar function, and rows that only guide for another reason."""

import pickle

import numpy as np
import pytest

import moors
from run_file.studies import epochs, sql
from support import assert_same_run, line_problem, parabolas

SEEDS = range(5)


def waves(x, y, z=0.3, rig="ours"):
    return np.sin(7 * x + 1) + np.cos(6 * y) + x * y + np.sin(3 * z + x * z) - 0.5 * (rig == "sister")


def problem(function=waves, variables=(), **options):
    return moors.Problem(
        function, variables={"x": (0, 1), "y": (0, 1), **dict(variables)}, minimize="f", **options
    )


def table(function, count=60, seed=0, **more):
    x, y = np.random.default_rng(seed).random((2, count))
    return {"x": x, "y": y, "f": function(x, y, **more)} | more


LEAST = waves(*np.meshgrid(*[np.linspace(0, 1, 1500)] * 2)).min()


def miss(budget, options, **problem_options):
    runs = (
        moors.solve(problem(**problem_options), budget=budget, seed=seed, **options(seed)) for seed in SEEDS
    )
    return np.median([waves(*result.X[0, :2]) - LEAST for result in runs])


def test_good_rows_save_evaluations_whatever_their_scale_and_sign():
    cold = miss(12, lambda seed: {})
    for similar in (lambda x, y: 0.7 * waves(x, y) + 5 + 0.2 * x, lambda x, y: -waves(x, y)):
        assert miss(12, lambda seed, similar=similar: {"related": table(similar, seed=seed)}) < min(
            cold / 5, 0.01
        )


def test_misleading_rows_do_not_keep_the_search_from_the_optimum():
    assert miss(40, lambda seed: {"related": table(lambda x, y: waves(y, 1 - x), seed=seed)}) < 1e-4


def test_good_rows_help_under_noise():
    rng = np.random.default_rng(0)
    noisy = {"function": lambda x, y: waves(x, y) + rng.normal(0, 0.03), "noisy": True}
    assert miss(20, lambda seed: {"related": table(waves, seed=seed)}, **noisy) < 0.03


@pytest.mark.filterwarnings("ignore:This problem does not allow")
@pytest.mark.parametrize("kind", ["pinned", "sister rig"])
def test_old_rows_of_another_value_leave_a_run_no_worse_than_a_cold_start(kind):
    def rows(seed):
        if kind == "pinned":
            return {"initial": table(waves, 40, seed, z=np.random.default_rng(seed + 9).random(40))}
        return {"initial": table(lambda x, y: waves(x, y, rig="sister"), 50, seed) | {"rig": ["sister"] * 50}}

    variables = {"z": (0.3, 0.3)} if kind == "pinned" else {"rig": moors.Choice(["ours"])}
    # The grid that gave the least value is no finer than this.
    assert miss(40, rows, variables=variables) < 1e-5


def test_they_are_on_no_front_and_in_no_table_and_the_run_file_keeps_them(algorithm, path):
    related = [{"x": x, "a": -50, "b": -50 - x} for x in (-9, 0.5, 1, 1.5, 2)] + [{"x": 3, "a": -60}]
    moors.solve(line_problem(), algorithm, budget=20, seed=1, related=related, checkpoint=path)
    for again in (related, None):
        result = moors.solve(line_problem(), budget=45, related=again, checkpoint=path)
    assert (len(result.given), len(result.history), result.F.min() >= 0) == (0, 45, True)
    assert_same_run(result, moors.solve(line_problem(), algorithm, budget=45, seed=1, related=related))
    assert (sql(path, "SELECT count(*) FROM designs WHERE state = 'related'"), len(epochs(path))) == (
        [(6,)],
        1,
    )
    revised = moors.solve(line_problem(variables={"x": (-9, 6)}), budget=50, checkpoint=path, revise=True)
    assert (len(revised.given), revised.history.F.min() >= 0) == (0, True)


def test_their_designs_may_be_evaluated():
    grid = line_problem(variables={"x": moors.Integer(0, 4)})
    assert moors.solve(grid, related=moors.solve(grid)).evaluations == 5


@pytest.mark.parametrize("algorithm", [moors.NSGA2(), moors.EvMOGA(), moors.RayTaiSeow()], ids=repr)
def test_the_genetic_methods_start_near_the_best_even_if_an_output_is_lacking(algorithm):
    variables, constraints = {"x": moors.Real(0, 1, size=12)}, {"g": moors.AtMost(1)}
    X = np.vstack([np.full((30, 12), 0.8), np.full((30, 12), 0.2)]) + np.random.default_rng(0).normal(
        0, 0.01, (60, 12)
    )
    related = [{"x": x, "f": np.abs(x - 0.8).sum() + (x[0] < 0.5) * 9} for x in X]
    lab = moors.Optimizer(
        moors.Problem(None, variables=variables, minimize="f", constraints=constraints),
        algorithm,
        related=related,
    )
    first = np.array([design["x"] for design in lab.ask()])
    assert np.mean(np.median(np.abs(first - 0.8), axis=1) < 0.05) >= 0.15


@pytest.mark.parametrize("related", [[{"x": 1}], [[1.0]], [{"x": 1, "A (kg)": 2}]], ids=repr)
def test_rows_without_any_output_are_refused(related):
    with pytest.raises(moors.ProblemError, match="related has no row with a value"):
        moors.solve(line_problem(), related=related)


def test_the_model_believes_them_as_far_as_they_prove_right():
    probe = table(waves, 200, seed=99)

    def judged(related):
        """The median error, and the median of the accuracy that it claims."""
        owns = (table(waves, 10, seed) for seed in range(7))
        models = [moors.solve(problem(None), budget=0, initial=own, related=related).model() for own in owns]
        models[0] = pickle.loads(pickle.dumps(models[0]))
        errors = [np.median(np.abs(model.predict(probe).mean["f"] - probe["f"])) for model in models]
        return np.median(errors), np.median([model.accuracy["f"] for model in models])

    alone, good = judged(None), judged(table(lambda x, y: 3 * waves(x, y) + 1, 100, 50))
    junk = judged(table(lambda x, y: 100 * np.sin(40 * x * y), 100, 50))
    assert (good[0] < alone[0] / 10, good[1] > 0.99) == (True, True)
    assert (junk[0] < 2.5 * alone[0], junk[1] < max(alone[1] + 0.2, 0.8)) == (True, True)


def test_a_row_that_lacks_an_output_teaches_the_others():
    rows = table(waves, 60) | {"g": np.r_[np.ones(8).cumsum(), np.full(52, np.nan)]}
    with pytest.warns(UserWarning, match="52 rows without a value"):
        result = moors.solve(problem(None, maximize="g"), budget=0, initial=rows)
    assert (len(result.given), result.model().accuracy["f"] > 0.9) == (8, True)


def test_a_run_warns_if_its_evaluations_contradict_its_given_rows():
    coarse = moors.solve(line_problem(lambda x: parabolas(x) | {"a": 0.8 * x * x - 0.5}), budget=30, seed=1)
    with pytest.warns(UserWarning, match="contradict the given rows: their a is .* higher.*related"):
        result = moors.solve(line_problem(), budget=20, seed=1, initial=coarse)
    assert "contradict" in str(result)
    sound = moors.solve(
        line_problem(), budget=20, seed=1, initial=moors.solve(line_problem(), budget=30, seed=2)
    )
    assert "contradict" not in str(sound)
