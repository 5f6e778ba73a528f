"""The files in tests/data were written by earlier releases. They must open for ever, and are never made anew."""

import json
import math
import shutil
from pathlib import Path

import numpy as np
import pytest
from studies import epochs, plate, plate_problem, sql, untouched

import moors
from support import Counted, assert_same_run, line_problem

pytestmark = pytest.mark.filterwarnings("ignore:.*evaluations? failed")

VERSION_1 = Path(__file__).parents[1] / "data" / "format-1.moors"
# After one given design. A seventh is waiting, and an eighth is untried.
X = [
    [1.5, 2, 0.1, 0.5, 6, 0, 1, 2],
    [2, 5, 0.1, 0.5, 1, 0, 1, 2],
    [2, 2, 0.5, 0.5, 1, 0, 1, 2],
    [8.25, 3, 0.1, 0.5, 5, 2, 0, 1],
    [4, 1, 0.1, 0.001, 4, 0, 1, 2],
    [1, 1, 0.1, 0.5, 2, 0, 1, 2],
]


@pytest.fixture
def old(path):
    return shutil.copyfile(VERSION_1, path)


@pytest.mark.parametrize("was_killed", [False, True])
def test_version_1_loads(old, was_killed):
    if was_killed:
        sql(old, "DELETE FROM ending")
    with untouched(old.parent):
        result = moors.load(old)
    assert (result.evaluations, result.failures, result.seed, result.stop_reason) == (6, 2, 2**64 - 1, None)
    assert result.history.X.tolist() == X
    assert result.history.reasons == ["", "ValueError: too thick to mesh", "life is nan", "", "", ""]
    assert result.history.feasible.tolist() == [True, False, False, True, True, False]
    assert result.F.tolist() == [[3, 21], [4, 40 / 1.001], [25.75, 257.5 / 1.5]]
    assert [design["alloy"] for design in result.designs] == ["rolled", False, "(1, 2)"]
    np.testing.assert_array_equal(
        [design["limit"] for design in result.designs], [-math.inf, math.inf, math.nan]
    )
    wanted = {"order": ("weld", "cut", "bend"), "note": "=Größe", "cracked": False, "cycles": 2**60 + 3}
    assert wanted.items() <= result.designs[2].items()


def test_version_1_holds_the_details_of_cpos(path):
    result = moors.load(shutil.copyfile(VERSION_1.with_name("format-1-cpos.moors"), path))
    assert result.intervals == [(-1.1508825004113987e-09, 2.0000000014737997)]
    assert result.details.generations[10:] == [[(-0.00013458081511075193, 2.0007437101721006)]]


def test_version_1_holds_the_details_of_the_normal_constraint_methods(path):
    result = moors.load(shutil.copyfile(VERSION_1.with_name("format-1-normal-constraint.moors"), path))
    assert (result.evaluations, len(result), result.details.singular) == (111, 3, False)
    np.testing.assert_allclose(
        result.details.anchors, [[0.002148, 4.187532], [4.110256, 0.000749]], atol=1e-6
    )
    np.testing.assert_allclose(
        result.details.transform, np.diag(1 / (result.details.nadir - result.details.utopia))
    )


def test_version_1_is_carried_on(old):
    function = Counted(plate)
    result = moors.solve(plate_problem(function), budget=20, on_error="skip", checkpoint=old)
    assert result.history.X[:6].tolist() == X
    assert [call["width"] for call in function.calls[:2]] == [3.0, 3.5]
    assert (len(function.calls), moors.load(old).evaluations) == (14, 20)


@pytest.fixture
def lab(path):
    """`Adaptive` in a lab. Of its fifth round, two designs are told and four are still out."""
    return shutil.copyfile(VERSION_1.with_name("format-1-lab.moors"), path)


WIDTHS_IN_THE_LAB = [4.332798735647076, 2.440313372365045, 2.384980440588297, 3.306811872307108]
# This release need not propose the designs that an earlier one did.
may_start_again = pytest.mark.filterwarnings("ignore:.*cannot be replayed.*none is lost or repeated")


def measure(design):
    return None if design["plies"] == 5 else plate(**design)


def assert_carried_on(before, after, budget):
    """Each earlier evaluation is still there as it was, and no design stands twice."""
    earlier, later = before.history.to_pandas(), after.history.to_pandas()
    assert len(later) == len({x.tobytes() for x in after.history.X}) == after.evaluations == budget
    assert set(map(repr, earlier.to_dict("records"))) <= set(map(repr, later.to_dict("records")))


def test_a_lab_of_version_1_loads_whole(lab):
    with untouched(lab.parent):
        result = moors.load(lab)
    assert (result.evaluations, result.failures, len(result), result.stop_reason) == (26, 10, 10, None)
    for design in result.designs:
        variables = {name: design[name] for name in plate_problem().variables}
        assert design["mass"] == plate(**variables)["mass"]
        assert design["cycles"] == 2**60 + design["plies"]


@may_start_again
@pytest.mark.parametrize("proposes_others", [False, True])
def test_the_designs_in_a_lab_of_version_1_can_still_be_told(lab, proposes_others):
    before = moors.load(lab)
    if proposes_others:
        sql(lab, "UPDATE starts SET seed = '8'")
    for told in range(4):
        with moors.Optimizer(plate_problem(None), budget=45, checkpoint=lab) as optimizer:
            waiting = optimizer.ask()
            assert [design["width"] for design in waiting] == WIDTHS_IN_THE_LAB[told:]
            optimizer.tell(waiting[0], measure(waiting[0]))
    with moors.Optimizer(plate_problem(None), budget=45, checkpoint=lab) as optimizer:
        while not optimizer.done:
            for design in optimizer.ask():
                optimizer.tell(design, measure(design))
    assert_carried_on(before, moors.load(lab), 45)
    assert len(epochs(lab)) <= 2


@may_start_again
def test_solve_finishes_a_lab_of_version_1(lab):
    before, function = moors.load(lab), Counted(plate)
    result = moors.solve(plate_problem(function), budget=45, on_error="skip", checkpoint=lab)
    assert [call["width"] for call in function.calls[:4]] == WIDTHS_IN_THE_LAB
    assert len(function.calls) == 45 - 26
    assert_carried_on(before, result, 45)


@pytest.mark.filterwarnings("ignore:This problem does not allow")
def test_a_migrated_file_holds_a_design_outside_its_problem(lab):
    before = moors.load(lab)
    wide = before.designs[0] | {"width": 12.5, "alloy": "brass"}
    with pytest.warns(UserWarning, match="other initial designs"):
        moors.Optimizer(plate_problem(None), budget=45, initial=[wide], checkpoint=lab).close()
    assert sql(lab, "PRAGMA user_version") == [(3,)]
    with moors.Optimizer(plate_problem(None), budget=45, checkpoint=lab) as optimizer:
        assert [design["width"] for design in optimizer.ask()] == WIDTHS_IN_THE_LAB
    after = moors.load(lab)
    assert after.given.to_pandas()[["width", "alloy"]].to_numpy().tolist() == [[12.5, "brass"]]
    assert_carried_on(before, after, 26)
    sql(lab, "UPDATE events SET x = zeroblob(64) WHERE outside")
    with pytest.raises(moors.CheckpointError, match=r"damaged.*'order'"):
        moors.load(lab)


def sliver(x):
    """It fails almost everywhere, and its constraint says by how much."""
    load = min(abs(x - 0.5), 50 * abs(x - 3))
    return {"a": x * x if load < 0.8 else math.nan, "b": -x, "load": load}


@pytest.mark.parametrize("was_killed", [False, True])
@pytest.mark.parametrize("name", ["nsga2", "cpos"])
def test_version_1_starts_again_where_failed_designs_now_guide_the_search(
    name, was_killed, path, unshifted_seeds
):
    shutil.copyfile(VERSION_1.with_name(f"format-1-failures-{name}.moors"), path)
    closed = moors.load(path)
    if was_killed:
        sql(path, "DELETE FROM ending")
    with untouched(path.parent):
        before = moors.load(path)
    assert_same_run(before, closed)
    assert (before.intervals, before.failures) == (closed.intervals, closed.failures)
    assert np.isfinite(before.history.to_pandas()["load"]).all()
    function, budget = Counted(sliver), before.evaluations + 30
    problem = line_problem(function, constraints={"load": moors.AtMost(0.7)})
    with pytest.warns(UserWarning, match="proposes other designs.*none is lost|evaluations failed") as caught:
        moors.solve(problem, budget=budget, checkpoint=path)
    assert (len(caught), len(function.calls)) == (2, 30)
    assert_carried_on(before, moors.load(path), budget)


def test_version_1_with_a_design_twice_is_damaged(old):
    sql(old, "UPDATE designs SET x = (SELECT x FROM designs WHERE id = 1) WHERE id = 2")
    with pytest.raises(moors.CheckpointError, match="stands twice"):
        moors.load(old)


@may_start_again
def test_the_query_for_reading_without_moors_gives_the_same_after_the_migration(lab):
    query = "SELECT id, state, x, outputs, further, failure FROM designs ORDER BY id"
    before = sql(lab, query)
    moors.Optimizer(plate_problem(None), checkpoint=lab).close()
    assert (sql(lab, query), sql(lab, "PRAGMA user_version")) == (before, [(3,)])


def test_an_evaluation_that_ctrl_c_has_had_logged_twice_counts_once(path):
    result = moors.solve(line_problem(), budget=10, seed=1, checkpoint=path)
    columns = "kind, id, x, outputs, outside"
    sql(path, f"INSERT INTO events ({columns}) SELECT {columns} FROM events ORDER BY number DESC LIMIT 1")
    sql(path, "UPDATE answer SET last_event = last_event + 1")
    assert_same_run(moors.load(path), result)
    assert_same_run(moors.solve(line_problem(), budget=10, checkpoint=path), result)


@may_start_again
def test_a_new_file_is_laid_out_like_a_migrated_one_and_holds_standard_json(old):
    moors.Optimizer(plate_problem(None), checkpoint=old).close()
    new = old.with_name("new")
    moors.solve(plate_problem(), budget=40, seed=1, on_error="skip", checkpoint=new)
    for query in (
        "PRAGMA application_id",
        "PRAGMA user_version",
        "PRAGMA journal_mode",
        "SELECT sql FROM sqlite_master ORDER BY name",
        "SELECT * FROM problem",
    ):
        assert sql(new, query) == sql(old, query)
    texts = sql(new, "SELECT further FROM designs WHERE further NOT NULL")
    limits = {json.loads(text, parse_constant=pytest.fail)["limit"] for (text,) in texts}
    assert limits == {None, math.inf, -math.inf}


def test_an_algorithm_of_a_later_release_loads_and_can_be_replaced(old):
    sql(old, "UPDATE starts SET algorithm = 'Future'")
    assert "Future" in str(moors.load(old))
    with untouched(old.parent), pytest.raises(moors.CheckpointError, match="no algorithm 'Future'"):
        moors.solve(plate_problem(), checkpoint=old)
    result = moors.solve(plate_problem(), moors.NSGA2(), budget=8, on_error="skip", checkpoint=old)
    assert result.history.X[:6].tolist() == X
