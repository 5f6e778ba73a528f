"""A run that is driven by hand."""

import enum
import io
import math
from concurrent.futures import ThreadPoolExecutor

import pandas as pd
import pytest
from studies import plate_problem, sql

import moors
from support import assert_same_run, line_problem, parabolas, with_fixed_batches

OUTPUTS = {"mass": 3.0, "life": 2.0, "stress": 1.0, "slack": 0.0, "closure": 1.0}


def asking_for(*values, **options):
    """An optimizer whose pending designs have these values of x."""
    optimizer = moors.Optimizer(line_problem(None), initial=[{"x": x} for x in values], **options)
    assert optimizer.ask() == [{"x": x} for x in values]
    return optimizer


def test_it_can_be_closed_between_any_ask_and_tell(algorithm, path):
    def reopened():
        return moors.Optimizer(line_problem(None), budget=40, checkpoint=path)

    moors.Optimizer(line_problem(None), algorithm, seed=2, checkpoint=path).close()
    while True:
        with reopened() as optimizer:
            pending = optimizer.ask()
        if not pending:
            break
        with reopened() as optimizer:
            for design in pending[-7:]:
                optimizer.tell(design, parabolas(**design))
            assert not pending[:-7] or optimizer.ask() == pending[:-7]
    expected = moors.solve(line_problem(), algorithm, budget=40, seed=2)
    assert optimizer.done
    for result in (optimizer.result(), moors.load(path)):
        assert_same_run(result, expected)
        assert result.stop_reason == expected.stop_reason


def test_designs_are_recognised_with_six_digits(algorithm):
    optimizer = moors.Optimizer(line_problem(None), algorithm, budget=150, seed=2)
    while not optimizer.done:
        for design in optimizer.ask():
            try:
                optimizer.tell({"x": f"{design['x']:.6g}"}, parabolas(**design))
            except moors.ProblemError as error:
                if "more digits" not in str(error):
                    raise
                optimizer.tell(design, parabolas(**design))
    assert_same_run(optimizer.result(), moors.solve(line_problem(), algorithm, budget=150, seed=2))


def test_rows_of_a_spreadsheet_serve_as_designs_and_outputs():
    finish = enum.Enum("Finish", ["RAW", "PAINTED"])
    variables = {**plate_problem().variables, "finish": moors.Choice(finish)}
    optimizer = moors.Optimizer(plate_problem(None, variables=variables), moors.NSGA2(), budget=40, seed=1)
    sheet = pd.DataFrame(optimizer.ask()).assign(**OUTPUTS, operator="night shift")
    sheet["mass"] = sheet["life"] = sheet.index + 1.0
    text = sheet.rename(columns={"width": " Width", "mass": "MASS "}).to_csv(index=False, float_format="%.6g")
    for _, row in pd.read_csv(io.StringIO(text)).sample(frac=1, random_state=1).iterrows():
        optimizer.tell(row, row)
    assert optimizer.done
    assert optimizer.result().history.F[:, 0].tolist() == sheet["mass"].tolist()
    assert optimizer.result().designs[0]["operator"] == "night shift"


@pytest.mark.parametrize(
    ("design", "outputs", "message"),
    [
        ({"x": 1.23}, parabolas(1), r"not, to six digits.*nearest of 3 pending designs is .*1\.2345678"),
        ({"x": 0.7654321}, parabolas(1), "told already"),
        ({"x": 0.765432}, parabolas(1), "told already"),
        ({"x": 2.0}, parabolas(1), "any of 2 pending designs"),
        ({"x": math.inf}, parabolas(1), "not, to six digits"),
        ({"y": 1.2345678}, parabolas(1), "'x': it is missing"),
        ([1.2345678], parabolas(1), "must be one mapping"),
        ({"x": 1.2345678}, {"a": 1}, "'b' is missing"),
        ({"x": 1.2345678}, {"a": 1, "b": ""}, "tell None"),
        ({"x": 1.2345678}, {"a": 1, "b": "1,5"}, "decimal=','"),
        ({"x": 1.2345678}, (1, 2), "must be a mapping"),
        ({"x": 1.2345678}, {"x": 2.0, "a": 1, "b": 1}, "other values than the design"),
    ],
)
def test_a_wrong_tell_is_explained_and_changes_nothing(design, outputs, message):
    optimizer = asking_for(0.7654321, 1.2345678, 1.9999999, 2.0000001)
    optimizer.tell({"x": 0.7654321}, parabolas(0.7654321))
    before = optimizer.ask()
    with pytest.raises(moors.ProblemError, match=message):
        optimizer.tell(design, outputs)
    assert (optimizer.ask(), optimizer.result().evaluations) == (before, 1)


def test_failures_are_told_as_none_or_nan(path):
    with asking_for(1.0, 2.0, 3.0, checkpoint=path) as optimizer:
        assert (len(optimizer.result()), optimizer.result().stop_reason) == (0, None)
        optimizer.tell({"x": 1}, None)
        optimizer.tell({"x": 2}, {"a": math.nan, "b": 0})
        assert moors.load(path).history.reasons == ["told as failed", "a is nan"]


@pytest.mark.parametrize(
    "change", [{"seed": 9}, {"algorithm": moors.NSGA2(population=3)}, {"budget": 1}], ids=repr
)
def test_designs_that_are_out_stay_pending_whatever_changes(algorithm, change, path):
    first = moors.Optimizer(
        line_problem(None), with_fixed_batches(algorithm), budget=4, seed=1, checkpoint=path
    )
    pending = first.ask()
    assert sql(path, "SELECT state FROM designs") == [("waiting",)] * len(pending)
    with moors.Optimizer(line_problem(None), checkpoint=path, **{"budget": 4} | change) as optimizer:
        assert optimizer.ask() == pending
        for design in pending:
            optimizer.tell(design, parabolas(**design))
    assert moors.load(path).evaluations == len(pending)


def test_a_new_one_takes_over_unless_its_problem_is_another(path):
    old = asking_for(1.0, 2.0, checkpoint=path)
    with pytest.raises(moors.CheckpointError, match="another problem"):
        moors.Optimizer(plate_problem(None), checkpoint=path)
    old.tell({"x": 1.0}, parabolas(1.0))
    with moors.Optimizer(line_problem(None), checkpoint=path) as new:
        with pytest.raises(moors.CheckpointError, match="taken over"):
            old.ask()
        old.close()
        assert new.ask() == [{"x": 2.0}]
    with pytest.raises(moors.ProblemError, match="closed"):
        new.tell({"x": 2.0}, parabolas(2.0))


def test_solve_finishes_what_an_optimizer_began(algorithm, path):
    with moors.Optimizer(line_problem(None), algorithm, budget=30, seed=1, checkpoint=path) as optimizer:
        design = optimizer.ask()[-1]
        optimizer.tell(design, parabolas(**design))
    result = moors.solve(line_problem(), budget=30, checkpoint=path)
    assert_same_run(result, moors.solve(line_problem(), algorithm, budget=30, seed=1))


def test_threads_may_tell_at_once(path):
    options = {"algorithm": moors.NSGA2(population=20), "budget": 60, "seed": 1}
    with (
        moors.Optimizer(line_problem(None), checkpoint=path, **options) as optimizer,
        ThreadPoolExecutor(4) as pool,
    ):
        while not optimizer.done:
            list(pool.map(lambda design: optimizer.tell(design, parabolas(**design)), optimizer.ask()))
    assert_same_run(moors.load(path), moors.solve(line_problem(), **options))
