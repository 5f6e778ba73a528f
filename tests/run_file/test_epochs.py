"""What starts an algorithm again and what does not, and reading a file without running one."""

import math
import shutil
import time

import numpy as np
import pytest
from released import boxes_problem, space_problem
from studies import epochs, sql, untouched

import moors
from moors._command import main
from moors._session.session import Session
from support import Counted, assert_same_run, line_problem, parabolas

OWN_ANSWERS = [
    (space_problem, moors.SolutionSpace()),
    (boxes_problem, moors.CPOS()),
    (line_problem, moors.CPOS()),
    (line_problem, moors.EvMOGA()),
    (line_problem, moors.NormalConstraint()),
]


def forbid_algorithms(monkeypatch):
    monkeypatch.setattr(moors._core, "Run", lambda *_: pytest.fail("an algorithm was started"))


@pytest.mark.parametrize(("problem", "algorithm"), OWN_ANSWERS)
def test_a_killed_run_is_read_as_its_own_answer(problem, algorithm, path, monkeypatch, capsys):
    killed, results = path.with_name("killed"), []

    def copy(progress):
        shutil.copyfile(path, killed)
        results.append(progress.result())
        return progress.evaluations >= 120

    moors.solve(problem(), algorithm, budget=400, seed=1, checkpoint=path, callback=copy)
    forbid_algorithms(monkeypatch)
    loaded = moors.load(killed)
    assert_same_run(loaded, results[-1])
    np.testing.assert_array_equal(loaded.boxes, results[-1].boxes)
    assert loaded.stop_reason is None
    assert main(["status", str(killed)]) == main(["report", str(killed), str(path.with_name("p.html"))]) == 0
    assert str(loaded) in capsys.readouterr().out


def test_the_answer_is_stored_while_a_slow_run_goes_on(path, monkeypatch):
    monkeypatch.setattr("moors._session.session.ANSWERING_SHARE", math.inf)
    fronts = []

    def function(x):
        fronts.append(moors.load(path).X.tolist())
        return parabolas(x)

    algorithm = moors.EvMOGA(population=8, boxes=3)
    moors.solve(line_problem(function), algorithm, budget=30, seed=1, checkpoint=path)
    assert fronts[-1] == moors.solve(line_problem(), algorithm, budget=29, seed=1).X.tolist()


def test_an_open_lab_is_read_as_its_own_answer(path):
    problem = space_problem()
    with moors.Optimizer(problem, moors.SolutionSpace(), budget=60, seed=1, checkpoint=path) as lab:
        for design in lab.ask():
            lab.tell(design, problem.function(**design))
        np.testing.assert_array_equal(moors.load(path).boxes, lab.result().boxes)


def test_an_initial_design_that_came_out_beyond_a_bound_is_replayed(algorithm, path):
    def told(checkpoint):
        lab = moors.Optimizer(
            line_problem(None), algorithm, seed=1, initial=[{"x": 6}], checkpoint=checkpoint
        )
        with pytest.warns(UserWarning, match="does not allow"):
            lab.tell(lab.ask()[0], parabolas(6.1), actual={"x": 6.1})
        for design in lab.ask():
            lab.tell(design, parabolas(**design))
        return lab

    told(path).close()
    with moors.Optimizer(line_problem(None), checkpoint=path) as lab:
        assert lab.ask() == told(None).ask()
    assert epochs(path) == [None]


def with_cheap(cheap):
    return line_problem(lambda x: {"b": (x - 2) ** 2}, cheap=cheap)


@pytest.mark.parametrize(
    "before",
    [with_cheap(lambda x: {"a": x * x - 100, "size": 1}), line_problem(lambda x: parabolas(x) | {"a": -100})],
    ids=["corrected", "moved"],
)
def test_cheap_outputs_are_worked_out_anew(before, algorithm, path):
    moors.solve(before, algorithm, budget=20, seed=1, initial=[{"x": 1, "a": -100, "b": 1}], checkpoint=path)
    after = with_cheap(lambda x: {"a": x * x, "size": 2})
    with pytest.warns(UserWarning, match="cheap now gives other outputs for 21 designs"):
        moors.solve(after, budget=25, checkpoint=path)
    for result in (moors.solve(after, budget=30, checkpoint=path), moors.load(path)):
        for rows in (result.history, result.given, result):
            np.testing.assert_array_equal(rows.F[:, 0], rows.X[:, 0] ** 2)
            assert set(rows.to_pandas()["size"]) == {2}
    assert len(epochs(path)) == 2


def test_a_cheap_function_that_gives_the_same_is_no_change(path):
    moors.solve(line_problem(), moors.NSGA2(), budget=120, seed=1, checkpoint=path)
    resumed = moors.solve(with_cheap(lambda x: {"a": x * x}), budget=120, checkpoint=path)
    assert_same_run(resumed, moors.solve(line_problem(), moors.NSGA2(), budget=120, seed=1))


def test_the_time_limit_does_not_count_the_replay(path, monkeypatch):
    moors.solve(line_problem(), budget=10, checkpoint=path)
    replay, clock, ahead = Session.replay, time.monotonic, []
    monkeypatch.setattr(time, "monotonic", lambda: clock() + sum(ahead))
    monkeypatch.setattr(Session, "replay", lambda *arguments: ahead.append(1e4) or replay(*arguments))
    assert moors.solve(line_problem(), budget=15, time_limit=1e3, checkpoint=path).evaluations == 15


def test_a_corrected_given_result_begins_an_epoch_that_is_replayed(algorithm, path):
    def corrected(checkpoint):
        lab = moors.Optimizer(line_problem(None), algorithm, seed=1, checkpoint=checkpoint)
        lab.add({"x": 1, "a": -9, "b": -9})
        first, *others = lab.ask(3)
        lab.tell(first, parabolas(**first))
        with pytest.warns(UserWarning, match="the mean is used"):
            lab.add({"x": 1, "a": 11, "b": 11})
        assert lab.pending == others
        lab.ask(2)
        return lab

    corrected(path).close()
    with moors.Optimizer(line_problem(None), checkpoint=path) as lab:
        assert lab.pending + lab.ask(2) == (twin := corrected(None)).pending + twin.ask(2)
    assert (moors.load(path).given.F.tolist(), len(epochs(path))) == ([[1, 1]], 2)


def test_an_event_is_never_replaced_by_that_of_a_writer_that_got_past_the_lock(path, monkeypatch):
    monkeypatch.setattr("moors._lab.lab._open", type("Forgetful", (dict,), {"get": lambda *_: None})())
    monkeypatch.setattr("moors._run_file.locks.WriterLock", lambda _: type("Lock", (), {"release": print}))
    first = moors.Optimizer(line_problem(None), checkpoint=path)
    one, other = first.ask(2)
    with moors.Optimizer(line_problem(None), checkpoint=path) as second:
        second.tell(one, parabolas(**one))
    with untouched(path.parent), pytest.warns(UserWarning, match="another run has written"):
        first.tell(other, parabolas(**other))
    with pytest.warns(UserWarning, match="lacks the last 1 design"):
        first.close()
    assert (moors.load(path).history.X.tolist(), first.result().evaluations) == ([[one["x"]]], 1)


def test_a_write_that_ctrl_c_has_had_repeated_stores_each_event_once(path):
    function = Counted()
    with moors.Optimizer(line_problem(None), checkpoint=path) as lab:
        one, other = lab.ask(2)
        journal = lab._lab.session.journal
        backlog = journal._backlog
        lab.tell(one, function(**one))
        journal._backlog = backlog
        lab.tell(other, function(**other))
    assert sql(path, "SELECT count(*) FROM events WHERE kind = 'evaluated'") == [(2,)]
