"""Tables as labs and solvers publish them, and what comes back from our own files."""

import numpy as np
import pandas as pd
import polars as pl
import pytest

import moors
from support import Counted, line_problem


@pytest.fixture
def file(tmp_path):
    return tmp_path / "table.csv"


def opened(problem, table):
    return moors.solve(problem, budget=0, initial=table)


@pytest.mark.parametrize(
    "options", [{}, {"comments": "%"}, {"comments": ""}, {"delimiter": "\t", "footer": "end"}], ids=str
)
def test_what_numpy_writes(options, file):
    np.savetxt(file, [[1, 1, 5], [2.5, 4, 3]], header="x a b", **options)
    assert opened(line_problem(None), file).F.tolist() == [[1, 5], [4, 3]]


def test_aligned_columns_with_text_and_with_spaces_in_their_names(file):
    file.write_text("%eval_id interface    x    a    b \n1        NO_ID      0.5    1    5 \n")
    assert opened(line_problem(None), file).designs == [{"x": 0.5, "a": 1, "b": 5}]
    file.write_text("% wall gauge    a    b\n0.5             1    5\n")
    assert opened(line_problem(None, variables={"wall gauge": (0, 1)}), file).X.tolist() == [[0.5]]


def test_outputs_that_are_pending_or_failed(file):
    file.write_text("id,x,a,b\n0,1,PENDING,PENDING\n1,2,failed,\n2,3,9,1\n3,4, Failed,4\n")
    for table in (file, pd.read_csv(file), pl.read_csv(file)):
        result = moors.solve(line_problem(), budget=1, initial=table)
        assert result.history.X.tolist() == [[1]]
        assert result.given.reasons == ["told as failed", "", "told as failed"]


def test_a_first_row_of_words_is_a_design_if_its_choices_are_known(file):
    file.write_text("x,a,b\ntin,n.d.,n.d.\nzinc,1,1\n")
    with pytest.raises(moors.ProblemError, match="line 2, output 'a'"):
        opened(line_problem(None, variables={"x": moors.Choice(["tin", "zinc"])}), file)


def blend(parts=("resin", "filler", "dye"), **options):
    return moors.Problem(None, variables={"mix": moors.Mixture(parts, **options)}, maximize="gloss")


def test_parts_go_by_their_own_names(file):
    file.write_text("Resin,filler,mix[dye],gloss\n0.5,0.25,0.25,7\n")
    for table in (file, pd.read_csv(file)):
        assert opened(blend(), table).X.tolist() == [[0.5, 0.25, 0.25]]
    sensors = line_problem(None, variables={"on": moors.Subset(["inlet", "bend"])})
    assert opened(sensors, {"inlet": [0], "bend": [1], "a": [1], "b": [1]}).designs[0]["on"] == ("bend",)


def test_a_name_that_means_something_else_is_no_part():
    two = {"wet": moors.Mixture(["water", "oil"]), "dry": moors.Mixture(["water", "salt"])}
    with pytest.raises(moors.ProblemError, match=r"wet\[water\] has no value"):
        opened(line_problem(None, variables=two), [{"water": 0.5, "oil": 0.5, "salt": 0.5}])
    optimizer = moors.Optimizer(blend())
    optimizer.tell(optimizer.ask(1)[0], {"gloss": 1, "resin": 99})
    assert optimizer.result().designs[0]["resin"] == 99


@pytest.mark.parametrize("amounts", [(42.33, 51.83, 5.94), (60, 39.89, 0), (59.99, 30, 9.9), (33, 33, 33)])
def test_measured_shares_are_scaled_to_their_total(amounts):
    problem = blend({"resin": (0, 60), "filler": (0, 60), "dye": (0, 40)}, total=100)
    (x,) = opened(problem, [dict(zip(["resin", "filler", "dye", "gloss"], [*amounts, 1], strict=True))]).X
    assert x.sum() == pytest.approx(100, abs=1e-11)
    assert x.max() <= 60
    np.testing.assert_allclose(x, 100 * np.array(amounts) / sum(amounts), rtol=0.002)


@pytest.mark.parametrize("amounts", [(0.8, 0.19, 0), (0.5, 0.3, 0.1), (0.333, 0.333, 0.321)])
def test_shares_that_no_measurement_explains_only_guide(amounts):
    with pytest.warns(UserWarning, match="add up to"):
        assert not len(opened(blend(["r", "s", "t"]), [dict(zip("rst", amounts, strict=True), gloss=1)]))


def test_weighed_amounts_in_a_sheet_count_and_can_be_read_again(file):
    optimizer = moors.Optimizer(blend(total=100), initial=[{"resin": 40, "filler": 29.96, "dye": 30.04}])
    optimizer.ask()
    file.write_text("id,mix[resin],mix[filler],mix[dye],gloss\n0,40.3,30.0,30.0,7\n")
    for _ in range(2):
        optimizer.tell_sheet(file)
    assert optimizer.result().X[0, 0] == pytest.approx(40.3 / 1.003)
    file.write_text(file.read_text().replace("40.3", "39.7"))
    with pytest.raises(moors.ProblemError, match="told already"):
        optimizer.tell_sheet(file)


@pytest.mark.parametrize("name", ["+5V ripple", "-rail", "=gap", "@tip"])
def test_an_exported_array_whose_name_starts_like_a_formula_is_trusted(name, file):
    function = Counted(lambda x: {"a": x, "b": -x, name: [x, 2 * x]})
    problem = line_problem(function, constraints={name: moors.AtMost(99)})
    moors.solve(problem, budget=5, seed=1).history.to_csv(file)
    assert len(opened(problem, file).given) == 5
    optimizer = moors.Optimizer(problem, initial=[{"x": 1}])
    optimizer.ask()
    file.write_text(f"id,x,a,b,'{name}[0],'{name}[1]\n0,1,1,1,3,4\n")
    optimizer.tell_sheet(file)
    assert optimizer.result().designs[0][name] == [3, 4]


@pytest.mark.parametrize("twins", [["1", 1], [-2.5, "-2.5"], [True, "True"]], ids=str)
def test_choices_that_print_alike_come_back_as_themselves(twins, file):
    variables = {
        "x": moors.Choice(twins),
        "order": moors.Permutation(twins),
        "y": moors.Choice(twins, size=1),
    }
    problem = line_problem(None, variables=variables)
    optimizer = moors.Optimizer(problem, seed=1)
    designs = optimizer.ask(8)
    optimizer.to_sheet(file)
    pd.read_csv(file).fillna(1).to_csv(file, index=False)
    optimizer.tell_sheet(file)
    history = optimizer.result().history
    assert [repr(twins[int(x)]) for x in history.X[:, 0]] == [repr(design["x"]) for design in designs]
    history.to_csv(file)
    for table in (file, pd.read_csv(file)):
        np.testing.assert_array_equal(opened(problem, table).given.X, history.X)


def test_a_file_that_does_not_tell_such_choices_apart(file):
    problem = line_problem(None, variables={"x": moors.Choice(["1", 1])})
    file.write_text("id,x,a,b\n0,1,1,1\n")
    with pytest.raises(moors.ProblemError, match=r"could be any of.*'1 \(number\)', '1 \(text\)'"):
        opened(problem, file)
    optimizer = moors.Optimizer(problem, initial=[{"x": 1}])
    optimizer.ask()
    optimizer.tell_sheet(file)
    assert optimizer.result().X.tolist() == [[1]]


TIME = np.timedelta64(5, "ns")


def told(outputs):
    optimizer = moors.Optimizer(line_problem(None))
    optimizer.tell(optimizer.ask(1)[0], outputs)
    return optimizer.result()


def solved(problem, **options):
    return moors.solve(problem, budget=2, seed=1, **options)


WAYS_IN = {
    "number": lambda: solved(line_problem(lambda x: {"a": TIME, "b": x})),
    "array of one": lambda: solved(line_problem(lambda x: {"a": np.array([TIME]), "b": x})),
    "frame": lambda: solved(line_problem(lambda x: pd.DataFrame({"a": [TIME], "b": [x]}))),
    "array constraint": lambda: solved(
        line_problem(lambda x: {"a": 5, "b": x, "c": [TIME, TIME]}, constraints={"c": moors.AtMost(6)})
    ),
    "vectorised": lambda: solved(
        line_problem(lambda x: {"a": np.full(len(x), TIME), "b": x}, vectorized=True)
    ),
    "polars": lambda: solved(
        line_problem(lambda x: {"a": pl.Series(np.full(len(x), TIME)), "b": x}, vectorized=True)
    ),
    "from_arrays": lambda: solved(
        moors.Problem.from_arrays(lambda X: np.full(X.shape, TIME), [(0, 1)], objectives=1)
    ),
    "cheap": lambda: solved(line_problem(lambda x: {"b": x}, cheap=lambda x: {"a": TIME})),
    "workers": lambda: solved(line_problem(lambda x: {"a": np.timedelta64(5, "ns"), "b": x}), workers=2),
    "told": lambda: told({"a": TIME, "b": 1}),
    "told as an array": lambda: told({"a": np.array([TIME]), "b": 1}),
    "columns": lambda: opened(line_problem(None), {"x": [1], "a": np.array([TIME]), "b": [1]}),
    "records": lambda: opened(
        line_problem(None), np.array([(1, 5, 1)], [("x", "f8"), ("a", "m8[ns]"), ("b", "f8")])
    ),
}


@pytest.mark.parametrize("run", WAYS_IN.values(), ids=WAYS_IN)
def test_a_duration_is_a_count_whose_unit_is_named(run):
    with pytest.warns(UserWarning, match="count of nanoseconds"):
        assert run().F[0, 0] == 5


def test_a_first_row_of_yes_and_no_is_a_subset(file):
    file.write_text("inlet,bend\n-,-\nyes,no\nno,yes\n")
    problem = line_problem(None, variables={"on": moors.Subset(["inlet", "bend"])})
    assert moors.Optimizer(problem, initial=file).ask() == [{"on": ("inlet",)}, {"on": ("bend",)}]
