"""With noise, each sample counts once however it reaches a run, and equal samples of different runs all count."""

import math

import pytest

import moors

# Its samples are equal in every run, as those of a count often are.
PROBLEM = moors.Problem(
    lambda n: {"late": n % 2}, variables={"n": moors.Integer(0, 2)}, minimize="late", noisy=True
)
TABLE = [{"n": 0, "late": 0}, {"n": 0, "late": 0}, {"n": 1, "late": 1}]


def count(*sources):
    return len(moors.solve(PROBLEM, budget=0, initial=list(sources)).given)


@pytest.mark.parametrize("initial", [None, TABLE], ids=["alone", "from a table"])
def test_the_stages_of_one_run_and_its_file(initial, tmp_path):
    path, extra = tmp_path / "run.moors", len(initial or ())
    early, later = (
        moors.solve(PROBLEM, budget=n, seed=1, initial=initial, checkpoint=path) for n in (20, 24)
    )
    assert count(early, later) == count(later, early) == count(later, path, path) == 24 + extra


def test_runs_that_agree_all_count():
    one, other = (moors.solve(PROBLEM, budget=12, seed=1) for _ in range(2))
    heir = moors.solve(PROBLEM, budget=12, seed=1, initial=one)
    assert (count(one, other), count(heir, one), count(other, heir), count(heir, one, other)) == (
        24,
        24,
        36,
        36,
    )
    assert count(one.where(n=0), one) == 12


def test_a_table_counts_once_beside_the_runs_that_started_from_it(tmp_path):
    pandas = pytest.importorskip("pandas")
    one, other = (moors.solve(PROBLEM, budget=6, initial=TABLE) for _ in range(2))
    assert count(one, other) == count(pandas.DataFrame(TABLE), one, other) == 15
    assert count(pandas.DataFrame(TABLE), moors.solve(PROBLEM, budget=6)) == 9


def test_adding_and_resuming_know_a_sample_too(tmp_path):
    one, other = (moors.solve(PROBLEM, budget=12, seed=1) for _ in range(2))
    for _ in range(2):
        with moors.Optimizer(PROBLEM, initial=one, checkpoint=tmp_path / "run.moors") as lab:
            for source in (one, other, other, lab.result()):
                lab.add(source)
        assert len(moors.load(tmp_path / "run.moors").given) == 24


def wall(x):
    return {"mass": math.sqrt(2.5 - x)}


CHEAP = {"variables": {"x": (0, 2.5)}, "minimize": "mass", "maximize": "strength", "cheap": wall}


@pytest.mark.parametrize("noisy", [False, True])
@pytest.mark.parametrize("way", ["actual", "initial", "sheet"])
def test_a_measurement_is_kept_where_cheap_raises(way, noisy, tmp_path):
    problem, path = moors.Problem(None, **CHEAP, noisy=noisy), tmp_path / "run.moors"
    rows = [{"x": 1.0, "strength": 3}, {"x": 2.508, "strength": 7} if way == "initial" else {"x": 2.5}]
    (tmp_path / "sheet.csv").write_text("id,x,strength\n,2.508,7\n")
    with pytest.warns(UserWarning, match="does not allow 1"):  # noqa: PT031
        lab = moors.Optimizer(problem, initial=rows, checkpoint=path)
        if way == "actual":
            lab.tell(lab.ask()[0], {"strength": 7}, actual={"x": 2.508})
        elif way == "sheet":
            lab.tell_sheet(tmp_path / "sheet.csv")
    lab.close()
    with moors.Optimizer(problem, checkpoint=path) as again:
        for design in again.ask(2) and again.pending:
            again.withdraw(design)
    with pytest.warns(UserWarning, match="does not allow 1"):
        heir = moors.solve(problem, budget=0, initial=path)
    for result in (lab.result(), moors.load(path), heir):
        table = result.history if len(result.history) else result.given
        assert (result.failures, table.failed.any(), table.F[-1, 1]) == (0, False, 7)
        assert result.X.tolist() == [[1.0]]
        assert "fail" not in str(result)
