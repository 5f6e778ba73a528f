"""Tables, sheets and plans from before a change, which scripts and labs go on using."""

import itertools

import numpy as np
import pytest

import moors
from moors._result import findings_of


def bar(x, y, t=6):
    return {"a": x + t / 10, "b": (1 - x) ** 2 + (y - 0.3) ** 2 + 1 / t, "c": x + y}


def down(x, y):
    raise OSError("the licence server is down")


def study(function=bar, variables=None, **options):
    variables = {"x": (0, 1), "y": (0, 1)} | (variables or {})
    return moors.Problem(function, variables=variables, minimize=["a", "b"], **options)


WITH_T = {"t": moors.Integer(4, 8)}
LIMIT_C, LIMIT_D = {"c": moors.AtMost(1.5)}, {"d": moors.AtMost(1)}


@pytest.fixture
def run(path):
    return lambda problem, budget, **options: moors.solve(
        problem, budget=budget, seed=1, checkpoint=path, **options
    )


def assert_true_front(result, function=bar, names="xy"):
    assert len(result)
    for design in result.designs:
        assert design["a"] == pytest.approx(function(**{name: design[name] for name in names})["a"])


@pytest.mark.filterwarnings("ignore:This problem does not allow")
def test_a_table_with_another_value_of_a_removed_variable_only_guides(run):
    table = [{"x": 0.0, "y": 0.3, "t": 4, **bar(0, 0.3, 4)}]
    run(study(variables=WITH_T), 6, initial=table)
    result = run(study(), 9, initial=table, revise={"t": 6})
    assert result.given.feasible.tolist() == [False]
    assert_true_front(result)


def test_a_retracted_row_stays_away_after_a_revision(run, path):
    table = [{"x": 0.5, "y": 0.5, "a": -9, "b": -9, "c": 0}]
    with moors.Optimizer(study(), checkpoint=path, initial=table) as lab:
        lab.retract(0)
    assert len(run(study(constraints=LIMIT_C), 6, initial=table, revise=True).given) == 0


def test_noisy_given_samples_count_once_after_a_revision(run):
    table = [{"x": 0.8, "y": 0.1, "a": a, "b": 0.25, "c": 0.9} for a in (1.4, 1.5)]
    run(study(noisy=True), 0, initial=table)
    assert len(run(study(noisy=True, constraints=LIMIT_C), 0, initial=table, revise=True).given) == 2


@pytest.mark.parametrize("option", ["initial", "related"])
def test_an_earlier_result_gets_the_value_of_an_added_variable(option, run):
    earlier = {option: moors.solve(study(), budget=8, seed=2)}
    run(study(), 4, **earlier)
    result = run(study(variables=WITH_T), 7, revise={"t": 6}, **earlier)
    assert len(result.given) == (8 if option == "initial" else 0)
    assert_true_front(result, names="xyt")


def test_an_evaluated_initial_design_may_fall_outside_new_bounds(run):
    plan = [{"x": 0.9, "y": 0.5}, {"x": 0.1, "y": 0.5}]
    run(study(), 6, initial=plan)
    result = run(study(variables={"x": (0, 0.5)}), 8, initial=plan, revise=True)
    assert (result.history.X[:, 0] == 0.9).sum() == 1
    assert result.X[:, 0].max() <= 0.5


def test_the_value_of_a_revision_counts_before_an_output_with_a_like_name(run):
    def timed(x, y, T=300):
        return bar(x, y) | {"t": 400 + 10 * x}

    run(study(timed), 8)
    assert (run(study(timed, {"T": (250, 500)}), 8, revise={"T": 300}).history.X[:, 2] == 300).all()


def test_a_removed_variable_keeps_its_value_and_comes_back_with_it(run):
    run(study(variables=WITH_T), 8)
    result = run(study(), 12, revise={"t": 6})
    assert len(result.where(t=moors.AtMost(6))) == len(result) > 0
    with pytest.raises(moors.CheckpointError, match="was revised with t=6"):
        run(study(variables=WITH_T), 12, revise={"t": 7})
    assert run(study(variables=WITH_T), 12, revise=True).history.X[8:, 2].tolist() == [6] * 4


def test_a_subset_gets_its_member_back(run):
    weights = {"steel": 1, "alloy": 2, "titanium": 3, "copper": 4}

    def stack(m):
        return {"a": sum(map(weights.get, m)), "b": 1 / (1 + sum(weights[name] ** 2 for name in m))}

    for budget, members in ((8, list(weights)), (10, ["copper", "steel"]), (11, list(weights))):
        problem = moors.Problem(stack, variables={"m": moors.Subset(members)}, minimize=["a", "b"])
        result = run(problem, budget, revise=True)
    rows = result.history.to_pandas()
    assert (rows["a"] == sum(rows[f"m[{name}]"] * weight for name, weight in weights.items())).all()


def test_a_design_with_a_value_that_only_if_now_rules_out_only_guides(run):
    def ribbed(x, y, kind, ribs):
        return bar(x, y, 6 + (ribs or 0))

    variables = {"kind": moors.Choice(["plain", "ribbed"]), "ribs": (1, 3)}
    run(study(ribbed, variables), 8)
    result = run(study(ribbed, variables, only_if={"ribs": {"kind": "ribbed"}}), 14, revise=True)
    assert_true_front(result, ribbed, ["x", "y", "kind", "ribs"])


def test_an_old_sheet_may_lack_a_new_output(path):
    sheet = path.with_suffix(".csv")
    with moors.Optimizer(study(None), checkpoint=path, initial=[{"x": 0.25, "y": 0.5}]) as lab:
        lab.ask(1)
    sheet.write_text("id,x,y,a,b\n0,0.25,0.5,1,2\n")
    with moors.Optimizer(study(None, constraints=LIMIT_D), checkpoint=path, revise=True) as lab:
        with pytest.warns(UserWarning, match="no column 'd', which a revision has added"):
            lab.tell_sheet(sheet)
        result = lab.result()
    assert (result.evaluations, result.failures, len(result)) == (1, 0, 0)
    assert "The output d is not known for 1 earlier design" in str(result)


@pytest.mark.filterwarnings("ignore:This problem does not allow")
@pytest.mark.parametrize(("made", "front"), [(4, []), (6, [0.25])])
def test_a_sheet_says_which_value_a_removed_variable_had(made, front, path):
    sheet, plan = path.with_suffix(".csv"), [{"x": 0.25, "y": 0.25, "t": 4}]
    with moors.Optimizer(study(None, WITH_T), checkpoint=path, initial=plan) as lab:
        lab.ask(1)
    with moors.Optimizer(study(None), checkpoint=path, revise={"t": 6}) as lab:
        lab.to_sheet(sheet)
        assert sheet.read_text("utf-8-sig").splitlines() == ["id,x,y,t,a,b", "0,0.25,0.25,4,,"]
        sheet.write_text(f"id,x,y,t,a,b\n0,0.25,0.25,{made},2,2\n,0.5,0.5,4,0,0\n")
        lab.tell_sheet(sheet)
    result = moors.load(path)
    assert result.X[:, 0].tolist() == front
    assert result.history.to_pandas()["t"][0] == made


@pytest.mark.parametrize("change", [{"constraints": LIMIT_D}, {"variables": {"x": (2, 3)}}], ids=str)
def test_an_outage_is_noticed_after_a_revision(change, run):
    run(study(), 10)
    with pytest.warns(UserWarning, match="licence server"):
        result = run(study(down, **change), 40, revise=True, on_error="skip")
    assert (result.stop_reason, result.evaluations, result.failures) == ("outage", 10, 0)


def test_an_outage_keeps_the_planned_designs(run):
    calls = itertools.count()
    plan = [{"x": step / 20, "y": 0.5} for step in range(20)]
    with pytest.warns(UserWarning, match="licence server"):
        run(
            study(lambda x, y: bar(x, y) if next(calls) < 8 else down(x, y)),
            30,
            on_error="skip",
            initial=plan,
        )
    assert sorted(run(study(), 20).history.X.tolist()) == [list(design.values()) for design in plan]


def test_failed_initial_designs_are_tried_again(run):
    plan = [{"x": 0.123, "y": 0.5}, {"x": 0.7, "y": 0.2}]
    run(study(), 4)
    with pytest.warns(UserWarning, match="other initial designs|2 of 6 evaluations failed"):
        assert run(study(down), 6, initial=plan, on_error="skip").failures == 2
    result = run(study(), 6, initial=plan, retry_failed=True)
    assert result.failures == 0
    assert sorted(result.history.X[4:, 0]) == [0.123, 0.7]


@pytest.mark.parametrize("coarse_nodes", [2, 5])
def test_a_related_array_guides_only_at_the_length_that_the_function_has(coarse_nodes, run, path):
    def meshed(nodes):
        return study(
            lambda x, y: bar(x, y) | {"s": x * np.linspace(0, 1, nodes)}, constraints={"s": moors.AtMost(0.8)}
        )

    coarse = moors.solve(meshed(coarse_nodes), budget=10, seed=2)
    results = [run(meshed(5), budget, related=coarse) for budget in (6, 9)]
    assert results[1].evaluations == 9
    for guides in (findings_of(result).guides for result in (*results, moors.load(path))):
        assert guides.outputs.shape == (10, 2 + 5)
        assert np.isfinite(guides.outputs).sum() == 10 * (2 + 5 * (coarse_nodes == 5))


@pytest.mark.parametrize("told", [4, 6, 8])
def test_pending_designs_that_differ_only_in_a_removed_variable_are_told_apart(told, path):
    plan = [{"x": 0.5, "y": 0.5, "t": t} for t in (4, 6, 8)]
    with moors.Optimizer(study(None, WITH_T), checkpoint=path, initial=plan) as lab:
        lab.ask(3)
    with moors.Optimizer(study(None), checkpoint=path, revise={"t": 6}) as lab:
        lab.tell({"x": 0.5, "y": 0.5, "t": told}, bar(0.5, 0.5, told))
        assert {design.get("t", 6) for design in lab.pending} == {4, 6, 8} - {told}
        assert len(lab.result()) == (told == 6)
