"""A run file takes a changed problem, and keeps every evaluation."""

import itertools
import math
import shutil
from pathlib import Path

import numpy as np
import pytest

import moors
from run_file.studies import epochs, plate_problem, untouched
from stating import structured
from support import Counted, assert_same_run, line_problem, parabolas


def plate(width, thickness=6, metal="steel"):
    mass = width * thickness * {"steel": 3, "alloy": 1, "brass": 4}[metal]
    return {"mass": mass, "sag": 100 / (width * thickness**2), "stress": 50 / width, "cost": 2 * mass}


def study(function=plate, **changes):
    variables = {"width": (1, 9), "thickness": moors.Integer(4, 8), "metal": moors.Choice(["steel", "alloy"])}
    variables = {name: kind for name, kind in (variables | changes.pop("variables", {})).items() if kind}
    options = {"minimize": ["mass", "sag"], "constraints": {"stress": moors.AtMost(25)}}
    return moors.Problem(function, variables=variables, **options | changes)


def assert_true_front(result, problem):
    """Each design is allowed, and has the outputs that the function gives for it now."""
    assert len(result)
    for design in result.designs:
        truth = problem.function(**{name: design[name] for name in problem.variables})
        assert {name: design[name] for name in (*problem.minimize, *problem.constraints)} == pytest.approx(
            {name: truth[name] for name in (*problem.minimize, *problem.constraints)}
        )
    assert len(moors.solve(problem, budget=0, initial=result.to_pandas())) == len(result)


CHANGES = {
    "widened": {"variables": {"width": (1, 12)}},
    "narrowed": {"variables": {"width": (3, 5)}},
    "steps": {"variables": {"width": moors.Real(1, 9, step=0.5)}},
    "choices": {"variables": {"metal": moors.Choice(["brass", "steel"])}},
    "kind": {"variables": {"thickness": moors.Choice([4, 6, 7.5])}},
    "limit": {"constraints": {"stress": moors.AtMost(8)}},
    "roles": {"minimize": ["stress", "mass"], "constraints": {"sag": moors.AtMost(1)}},
    "further": {"minimize": ["cost", "sag"]},
}


@pytest.mark.parametrize("change", CHANGES.values(), ids=CHANGES)
def test_the_evaluations_are_judged_anew_and_come_back_as_they_were(change, path):
    first = moors.solve(study(), budget=30, seed=1, checkpoint=path)
    function = Counted(plate)
    problem = study(function, **change)
    with untouched(path.parent), pytest.raises(moors.CheckpointError, match="revise=True"):
        moors.solve(problem, budget=40, checkpoint=path)
    result = moors.solve(problem, budget=40, checkpoint=path, revise=True)
    assert (len(function.calls), result.evaluations, result.failures) == (10, 40, 0)
    assert result.history.ids[:30].tolist() == first.history.ids.tolist()
    np.testing.assert_array_equal(result.history.seconds[:30], first.history.seconds)
    assert_true_front(result, problem)
    again = moors.solve(problem, budget=40, checkpoint=path, revise=True)
    for one in (again, moors.load(path)):
        assert_same_run(one, result)
        assert len(one.revisions) == 1
        assert one.revisions[0].startswith("After 30 evaluations")
    back = moors.solve(study(), budget=40, checkpoint=path, revise=True).history.to_pandas()[:30]
    assert back[list(first.history.to_pandas())].to_dict() == first.history.to_pandas().to_dict()


def test_every_algorithm_carries_on_and_is_then_replayed(algorithm, path):
    twin, wider = path.with_name("twin"), line_problem(variables={"x": (-4, 1)})
    moors.solve(line_problem(), algorithm, budget=40, seed=1, checkpoint=path)
    shutil.copyfile(path, twin)
    moors.solve(wider, budget=55, checkpoint=path, revise=True)
    result = moors.solve(wider, budget=150, checkpoint=path, revise=True)
    assert_same_run(result, moors.solve(wider, budget=150, checkpoint=twin, revise=True))
    assert result.X.max() <= 1 < result.history.X.max()
    assert len(epochs(path)) == 2


def test_a_refusal_lists_every_difference_and_a_revision_names_them(path):
    moors.solve(study(), budget=5, checkpoint=path)
    changed = study(variables={"width": (2, 12)}, constraints={})
    with pytest.raises(moors.CheckpointError, match=r"low 1.0 there.*high 9.0 there.*its constraints are"):
        moors.solve(changed, checkpoint=path)
    result = moors.solve(changed, budget=5, checkpoint=path, revise=True)
    assert (
        "high of variable 'width' went from 9.0 to 12.0; constraint 'stress' was removed"
        in result.revisions[0]
    )


@pytest.mark.parametrize("length", [1, 3])
def test_an_output_that_they_lack_is_first_evaluated_on_the_old_front(length, general_algorithm, path):
    def with_heat(**design):
        return plate(**design) | {"heat": design["width"] * (np.ones(length) if length > 1 else 1)}

    first = moors.solve(study(), general_algorithm, budget=60, seed=1, checkpoint=path)
    problem = study(with_heat, constraints={"heat": moors.AtMost(8)})
    waiting = moors.solve(problem, budget=60, checkpoint=path, revise=True)
    assert (len(waiting), waiting.failures, waiting.history.failed.any()) == (0, 0, False)
    np.testing.assert_array_equal(waiting.history.F, first.history.F)
    result = moors.solve(problem, budget=90, checkpoint=path, revise=True)
    again, front = result.history.X[60 : 60 + min(10, len(first))].tolist(), first.X.tolist()
    assert all(x in front for x in again)
    assert {tuple(front[0]), tuple(front[-1])} <= set(map(tuple, again))
    assert all(np.max(design["heat"]) == design["width"] <= 8 for design in result.designs)
    assert not result.history.feasible[:60].any()
    assert_same_run(moors.load(path), result)


def test_a_new_cheap_output_is_worked_out(path):
    moors.solve(study(), budget=30, seed=1, checkpoint=path)
    problem = study(cheap=lambda width: {"slot": width - 5}, constraints={"slot": moors.AtMost(0)})
    table = moors.solve(problem, budget=30, checkpoint=path, revise=True).history.to_pandas()
    assert table["feasible"].tolist() == (table["width"] <= 5).tolist()


def test_a_removed_variable_keeps_other_values_off_the_front_until_it_is_back(path):
    first = moors.solve(study(), budget=40, seed=1, checkpoint=path)
    frozen = study(variables={"thickness": None})
    with untouched(path.parent), pytest.raises(moors.CheckpointError, match=r"revise=\{'thickness': value\}"):
        moors.solve(frozen, checkpoint=path, revise=True)
    moors.solve(frozen, budget=50, checkpoint=path, revise={"thickness": 6})
    narrower = study(variables={"thickness": None, "width": (1, 8.5)})
    result = moors.solve(narrower, budget=55, checkpoint=path, revise={"thickness": 6})
    assert_true_front(result, narrower)
    assert result.history.to_pandas()["thickness"][:40].tolist() == first.history.X[:, 1].tolist()
    with pytest.warns(UserWarning, match="does not allow"):
        assert_true_front(moors.solve(narrower, budget=0, initial=path), narrower)
    with untouched(path.parent), pytest.raises(moors.CheckpointError, match="was revised with thickness=6"):
        moors.solve(narrower, checkpoint=path, revise={"thickness": 7})
    back = moors.solve(study(), budget=55, checkpoint=path, revise={"thickness": 6})
    assert back.history.X[:, 1].tolist() == [*first.history.X[:, 1], *[6] * 15]
    assert back.history.feasible[:40].tolist() == first.history.feasible.tolist()


@pytest.mark.parametrize(
    ("kind", "value"),
    [
        ((0, 1), 0.5),
        (moors.Choice(["a", (1, 2)]), (1, 2)),
        (moors.Real(0, 1, size=2), [0.25, 0.5]),
        (moors.Permutation(["a", "b", "c"]), ["c", "a", "b"]),
        (moors.Subset(["a", "b", "c"]), ["a", "c"]),
        (moors.Mixture(["a", "b"]), {"a": 0.25, "b": 0.75}),
    ],
    ids=lambda kind: type(kind).__name__,
)
def test_a_variable_of_any_kind_is_added_removed_and_added_again(kind, value, path):
    def function(x, extra=None):
        return parabolas(x)

    plain, richer = line_problem(function), line_problem(function, variables={"extra": kind, "x": (-4, 6)})
    moors.solve(plain, moors.NSGA2(population=8), budget=8, seed=1, checkpoint=path)
    with (
        untouched(path.parent),
        pytest.raises(moors.CheckpointError, match="the value that it had until now"),
    ):
        moors.solve(richer, checkpoint=path, revise=True)
    added = moors.solve(richer, budget=24, checkpoint=path, revise={"extra": value})
    (x,) = moors.solve(richer, budget=0, initial=[{"extra": value, "x": 0, "a": 0, "b": 4}]).X
    is_same = (added.history.X[:, :-1] == x[:-1]).all(axis=1)
    assert is_same[:8].all()
    removed = moors.solve(plain, budget=24, checkpoint=path, revise={"extra": value})
    assert removed.history.feasible.tolist() == is_same.tolist()
    assert_same_run(moors.solve(richer, budget=24, checkpoint=path, revise={"extra": value}), added)


def test_a_condition_comes_and_goes(path):
    first = moors.solve(study(), budget=20, seed=1, checkpoint=path)
    conditional = study(
        lambda width, thickness, metal: plate(width, thickness or 6, metal),
        only_if={"thickness": {"metal": "steel"}},
    )
    moors.solve(conditional, moors.NSGA2(), budget=40, checkpoint=path, revise=True)
    with pytest.raises(moors.CheckpointError, match="'thickness'"):
        moors.solve(study(), checkpoint=path, revise=True)
    back = moors.solve(study(), budget=40, checkpoint=path, revise={"thickness": 6})
    assert back.history.X[:20].tolist() == first.history.X.tolist()
    assert_true_front(back, study())


def test_structured_variables_with_arrays_and_cheap_outputs(path):
    first = moors.solve(structured.problem(), budget=25, seed=1, checkpoint=path)
    turned = structured.problem(variables=dict(reversed(structured.VARIABLES.items())))
    result = moors.solve(turned, budget=25, checkpoint=path, revise=True)
    assert structured.plain(result.designs) == structured.plain(first.designs)


def test_noise_is_switched_on_and_off(path):
    rows = [{"x": 1, "a": a, "b": 1} for a in (0.5, 1.5)]
    with pytest.warns(UserWarning, match="the mean is used"):
        moors.solve(line_problem(), budget=12, seed=1, initial=rows, checkpoint=path)
    noisy = moors.solve(line_problem(noisy=True), budget=20, initial=rows, checkpoint=path, revise=True)
    assert (noisy.given.F.tolist(), noisy.evaluations) == ([[0.5, 1], [1.5, 1]], 20)
    with untouched(path.parent), pytest.raises(moors.ProblemError, match="noisy problem"):
        moors.solve(
            line_problem(noisy=True, variables={"x": (0, 1)}), moors.NSGA2(), checkpoint=path, revise=True
        )
    assert moors.solve(line_problem(), budget=25, checkpoint=path, revise=True).uncertainty is None


@pytest.mark.parametrize(
    ("change", "revise", "error", "message"),
    [
        ({"variables": {"thickness": None}}, {"thicknes": 6}, moors.ProblemError, "is 'thickness' meant"),
        ({"variables": {"thickness": None}}, {"thickness": "thin"}, moors.CheckpointError, "not a number"),
        ({"variables": {"metal": (0, 1)}}, True, moors.CheckpointError, "variable 'metal'"),
        (
            {"variables": {"width": moors.Real(1, 9, size=2)}},
            True,
            moors.CheckpointError,
            "its size is 1 there",
        ),
        ({}, "yes", moors.ProblemError, "revise must be"),
    ],
)
def test_a_refused_revision_leaves_the_file_and_its_open_lab(change, revise, error, message, path):
    with moors.Optimizer(study(None), checkpoint=path) as lab:
        first, second = lab.ask(2)
        lab.tell(first, plate(**first))
        with untouched(path.parent), pytest.raises(error, match=message):
            moors.Optimizer(study(None, **change), checkpoint=path, revise=revise)
        lab.tell(second, plate(**second))


@pytest.mark.parametrize("option", ["revise", "retry_failed"])
def test_it_needs_a_run_file(option):
    with pytest.raises(moors.ProblemError, match="needs a checkpoint"):
        moors.solve(line_problem(), **{option: True})


ASKED = [
    {"width": 8.0, "thickness": 4, "metal": "steel"},
    {"width": 2.5, "thickness": 6, "metal": "alloy"},
    {"width": 4.0, "thickness": 6, "metal": "steel"},
]
OUT_OF_DATE = study(variables={"width": (1, 5), "thickness": None, "metal": moors.Choice(["steel", "brass"])})


@pytest.mark.parametrize("way", ["tell", "old sheet", "new sheet"])
def test_pending_designs_can_be_told_even_if_they_are_no_longer_allowed(way, path):
    sheet = path.with_name("sheet.csv")
    with moors.Optimizer(study(None), initial=ASKED, checkpoint=path) as lab:
        lab.ask()
        lab.to_sheet(sheet)
    moors.Optimizer(OUT_OF_DATE, checkpoint=path, revise={"thickness": 6}).close()
    with moors.Optimizer(OUT_OF_DATE, checkpoint=path) as lab:
        assert lab.pending == [
            ASKED[0],
            *({"width": one["width"], "metal": one["metal"]} for one in ASKED[1:]),
        ]
        if way == "new sheet":
            lab.to_sheet(sheet := path.with_name("new.csv"))
        header, *lines = sheet.read_text(encoding="utf-8-sig").splitlines()
        values = ["{mass},{sag},{stress}".format(**plate(**design)) for design in ASKED]
        sheet.write_text(
            "\n".join([header, *(a.rstrip(",") + "," + b for a, b in zip(lines, values, strict=True))])
        )
        for design in ASKED if way == "tell" else ():
            lab.tell(design, plate(**design))
        lab.tell_sheet(sheet)
    with moors.Optimizer(OUT_OF_DATE, checkpoint=path) as lab:
        assert (lab.pending, lab.result().history.feasible.tolist()) == ([], [False, False, True])
        lab.retract(ASKED[1])
        assert lab.pending == [{"width": 2.5, "metal": "alloy"}]
        lab.tell(lab.pending[0], plate(**ASKED[1]))
    back = moors.solve(study(), budget=3, checkpoint=path, revise={"thickness": 6})
    assert back.history.to_pandas()[list(ASKED[0])].to_dict("records") == ASKED
    assert back.history.feasible.all()


def test_a_design_from_before_a_variable_was_added_is_recognised(path):
    with moors.Optimizer(study(None, variables={"thickness": None}), checkpoint=path) as lab:
        (design,) = lab.ask(1)
    with moors.Optimizer(study(None), checkpoint=path, revise={"thickness": 6}) as lab:
        lab.tell(design, plate(**design))
        assert lab.result().history.X[0, 1] == 6


@pytest.mark.parametrize("options", [{}, {"workers": 2, "asynchronous": True}], ids=["here", "asynchronous"])
def test_solve_withdraws_pending_designs_that_are_no_longer_allowed(options, path):
    with moors.Optimizer(study(None), initial=ASKED, checkpoint=path) as lab:
        lab.ask()
    result = moors.solve(OUT_OF_DATE, budget=12, checkpoint=path, revise={"thickness": 6}, **options)
    assert (result.history.ids[0], result.history.X[:, 0].max() <= 5) == (2, True)
    assert_same_run(moors.solve(OUT_OF_DATE, budget=12, checkpoint=path), result)


@pytest.mark.filterwarnings("ignore:.*evaluations? failed")
@pytest.mark.parametrize("version", [1, 2])
def test_a_file_of_an_older_format_is_revised(version, path):
    shutil.copyfile(Path(__file__).parents[1] / "data" / f"format-{version}-lab.moors", path)
    before = moors.load(path)
    problem = plate_problem(
        None, variables=dict(plate_problem().variables) | {"width": (1, 12)}, constraints={}
    )
    with moors.Optimizer(problem, checkpoint=path, revise=True) as lab:
        assert len(lab.pending) == 4
    after = moors.load(path)
    assert (after.history.X.tolist(), len(after.given)) == (before.history.X.tolist(), len(before.given))
    assert after.history.reasons == before.history.reasons


def test_another_unit_keeps_the_numbers_with_a_warning(path):
    grams = moors.solve(study(units={"mass": "g"}), budget=5, checkpoint=path)
    kilos, both = study(units={"mass": "kg"}), "'mass' in g, where this problem has kg"
    for options in ({"initial": grams}, {"checkpoint": path}):
        with pytest.warns(UserWarning, match=both):
            assert moors.solve(kilos, budget=0, **options).F.tolist() == grams.F.tolist()
    assert moors.solve(kilos, budget=0, checkpoint=path).revisions == []


def test_an_old_result_that_varied_a_dropped_variable_only_guides():
    old, frozen = moors.solve(study(), budget=40, seed=1), study(variables={"thickness": None})
    with pytest.warns(UserWarning, match="'thickness': it varied there"):
        result = moors.solve(frozen, budget=20, seed=1, initial=old)
    assert (len(result.given), result.given.feasible.any()) == (40, False)
    assert_true_front(result, frozen)
    pinned = moors.solve(study(variables={"thickness": (6, 6)}), budget=10, seed=1)
    assert moors.solve(frozen, budget=0, initial=pinned).F.tolist() == pinned.F.tolist()


def test_the_advice_for_a_new_variable_keeps_every_row():
    import pandas

    first = moors.solve(
        line_problem(), budget=10, initial=moors.solve(line_problem(), budget=20, seed=2), seed=1
    )
    richer = line_problem(None, variables={"x": (-4, 6), "y": (0, 1)})
    with pytest.raises(moors.ProblemError, match=r"revise=\{'y'.*result.given.to_pandas"):
        moors.solve(richer, budget=0, initial=first)
    table = pandas.concat([first.given.to_pandas(), first.history.to_pandas()]).assign(y=0)
    assert len(moors.solve(richer, budget=0, initial=table).given) == 30


def test_initial_warns_of_what_it_leaves_behind(path):
    with moors.Optimizer(study(None), checkpoint=path) as lab:
        lab.ask(3)
    for source in (path, lab.result()):
        with pytest.warns(UserWarning, match="3 pending designs.*revise=True"):
            moors.Optimizer(study(None), initial=source)
    with pytest.warns(UserWarning, match="123 designs to evaluate.*leaves out the last 113"):
        moors.solve(line_problem(), budget=10, initial={"x": np.linspace(-4, 6, 123)})


def test_history_has_ids_and_times(path, monkeypatch):
    ticks = itertools.count()

    def function(x):
        # The clock stands still but in here.
        now[0] += next(ticks) + 1
        return parabolas(x) if x < 5 else math.log(-1)

    now = [0.0]
    monkeypatch.setattr("time.monotonic", lambda: now[0])
    monkeypatch.setattr("time.time", lambda: now[0] + 86_400)
    for checkpoint in (None, path):
        ticks, now[0] = itertools.count(), 0
        with pytest.warns(UserWarning, match="failed"):
            result = moors.solve(
                line_problem(function),
                budget=3,
                on_error="skip",
                initial=[[0], [5.5], [1]],
                checkpoint=checkpoint,
            )
        for history in (result.history, moors.load(path).history) if checkpoint else (result.history,):
            assert (history.ids.tolist(), history.seconds.tolist()) == ([0, 1, 2], [1, 2, 3])
            assert ((history.started - np.datetime64("1970-01-02")) / np.timedelta64(1, "s")).tolist() == [
                0,
                1,
                3,
            ]
    lab = moors.Optimizer(line_problem(None), initial={"x": 1} | parabolas(1))
    lab.tell(design := lab.ask(1)[0], parabolas(**design))
    told = lab.result()
    assert (
        told.given.ids.tolist(),
        np.isnat(told.history.started[0]),
        np.isnan(told.history.seconds[0]),
    ) == ([0], 1, 1)
