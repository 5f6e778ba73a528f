"""to_pandas, to_csv and the notebook view, and exports read back as `initial`."""

import csv
import io
import re
import subprocess
import sys
import unicodedata
from html import unescape

import numpy as np
import pandas as pd
import pytest
from fronts import AWKWARD, ODD_RESULTS, awkward, bracket_problem, infeasible, mixed, result_with, run

import moors
from moors._records import export
from support import Counted, line_problem, parabolas

COLUMNS = ["thickness", "ribs", "material", "order[0]", "order[1]", "order[2]", "mass", "stiffness", "stress"]


def cells_of(path):
    with path.open(encoding="utf-8-sig", newline="") as file:
        return list(csv.reader(file))


@pytest.fixture
def path(tmp_path):
    return tmp_path / "designs.csv"


def test_the_frame_has_labels_whole_numbers_and_the_users_signs():
    result, frame = mixed(), mixed().to_pandas()
    assert list(frame) == [*COLUMNS, "price", "supplier"]
    assert frame["ribs"].dtype == np.int64
    labels = ["steel", "stainless steel", "None", 2.5, "Alloy(7075)"]
    assert list(frame["material"]) == [labels[int(index)] for index in result.X[:, 2]]
    assert set(result.history.to_pandas()["material"]) == set(labels)
    assert list(frame["order[2]"]) == [design["order"][2] for design in result.designs]
    np.testing.assert_array_equal(frame[["mass", "stiffness"]], result.F)
    assert (frame["stiffness"] > 0).all()


def test_an_empty_front_still_has_its_header(path):
    infeasible().to_csv(path)
    assert cells_of(path) == [COLUMNS] == [list(infeasible().to_pandas())]


def test_a_csv_holds_every_bit(path):
    rng = np.random.default_rng(0)
    values = np.r_[rng.normal(size=2000) * 10.0 ** rng.integers(-8, 20, 2000), 5e-324, 1.7e308, 0.1 + 0.2]
    result_with(values[:, None]).history.to_csv(path)
    assert [float(row[1]) for row in cells_of(path)[1:]] == values.tolist()
    np.testing.assert_allclose(pd.read_csv(path)["a"], values, rtol=1e-15)


def test_ordinary_magnitudes_have_no_exponent_for_excel_to_round(path):
    values = np.random.default_rng(0).uniform(1, 10, (24, 20)) * 10.0 ** np.arange(-9, 15)[:, None]
    values = np.r_[values.ravel(), -values.ravel(), 0.050544912345678904]
    result_with(values[:, None]).history.to_csv(path)
    cells = [row[1] for row in cells_of(path)[1:]]
    assert [cell for cell in cells if not re.fullmatch(r"-?\d+\.\d+", cell)] == []
    assert list(map(float, cells)) == values.tolist()


def test_the_history_marks_failures_and_its_csv_is_its_frame(path, monkeypatch):
    def function(x):
        if x < 0:
            raise RuntimeError("no mesh")
        return parabolas(x) | ({"note": "late"} if x > 4 else {})

    problem = line_problem(function, constraints={"a": moors.AtMost(9)})
    history = run(problem, budget=4, initial=[[-1], [1], [4], [5]], on_error="skip").history
    monkeypatch.setattr(export, "ROWS_AT_ONCE", 3)
    history.to_csv(path)
    assert cells_of(path) == [
        ["x", "a", "b", "note", "feasible", "failed", "reason"],
        ["-1.0", "", "", "", "False", "True", "RuntimeError: no mesh"],
        ["1.0", "1.0", "1.0", "", "True", "False", ""],
        ["4.0", "16.0", "4.0", "", "False", "False", ""],
        ["5.0", "25.0", "9.0", "late", "False", "False", ""],
    ]
    pd.testing.assert_frame_equal(pd.read_csv(path).fillna(np.nan), history.to_pandas().fillna(np.nan))


def test_our_columns_give_way_to_the_users(path):
    problem = line_problem(
        lambda failed: parabolas(failed) | {"feasible": "yes"}, variables={"failed": (0, 1)}
    )
    history = run(problem, budget=3).history
    history.to_csv(path)
    assert (
        cells_of(path)[0]
        == list(history.to_pandas())
        == ["failed", "a", "b", "feasible", "feasible_", "failed_"]
    )


def test_a_csv_is_marked_as_utf_8_and_holds_no_formula(path):
    awkward().history.to_csv(path)
    assert path.read_bytes().startswith(b"\xef\xbb\xbf")
    header, *rows = cells_of(path)
    expected = {"'=A1" if text == "=A1" else text for text in AWKWARD}
    assert set(header[:-3]) == {row[1] for row in rows} == expected
    assert set(awkward().history.to_pandas()) >= set(AWKWARD)


@pytest.mark.parametrize(
    "options",
    [
        AWKWARD,
        ["=1", "'=2", "''=3", "-x", "+", "@a", " =2", "\t3", "two\nlines"],
        ["007", "1e3", "-5", "2.50"],
        ["1", "01", "1.0"],
        ["NA", "None", "null", "x"],
        [None, "a"],
        ["", "a"],
        [True, False],
        [0.1 + 0.2, 1e-300, 3, 2**62 + 1],
        [(1, 2), [3], {"a": 1}, min, object(), object()],
    ],
    ids=lambda options: ascii(options[0]),
)
def test_choices_come_back_from_a_csv_as_themselves(options, path):
    function = Counted(lambda **design: {"-a": design["=x"], "ß": -design["=x"]})
    variables = {"=x": (0, 1), "pick": moors.Choice(options), "order": moors.Permutation(options)}
    problem = moors.Problem(function, variables=variables, minimize=["-a", "ß"])
    first = run(problem, budget=40)
    first.to_csv(path)
    exact = pd.read_csv(path, dtype=str, keep_default_na=False)
    for table in (path, exact, first.to_pandas(), guessed := pd.read_csv(path)):
        if table is guessed and options[0] in ("1", "NA"):
            # pandas has made different choices the same.
            with pytest.raises(moors.ProblemError, match=r"could be any of.*dtype=str"):
                run(problem, budget=1, initial=table)
            continue
        function.calls.clear()
        second = run(problem, budget=1, initial=table)
        assert len(function.calls) == 1
        same = np.isclose(first.X[:, None], second.X, rtol=1e-15, atol=0).all(axis=2)
        assert same.any(axis=1).all()


def test_a_choice_that_looks_like_another_one_escaped_is_not_guessed(path):
    problem = line_problem(
        lambda x: {"a": len(x), "b": -len(x)}, variables={"x": moors.Choice(["=1", "'=1"])}
    )
    first = run(problem)
    assert run(problem, initial=first.designs).designs == first.designs
    first.to_csv(path)
    with pytest.raises(moors.ProblemError, match="could be any of"):
        run(problem, initial=pd.read_csv(path))


def retyped_problem():
    variables = {"Größe": (0, 2000), "grade": moors.Choice(["Légère", "m", "M"])}
    return line_problem(lambda **design: parabolas(design["Größe"]), variables=variables)


@pytest.mark.parametrize(
    ("text", "index"),
    [
        (unicodedata.normalize("NFD", "Größe,grade\n7,Légère"), 0),
        ("GRÖSSE,Grade\n7,LÉGÈRE\xa0", 0),
        ("Größe,grade\n7, M ", 2),
    ],
)
def test_case_spaces_and_the_encoding_of_accents_do_not_matter(text, index):
    result = run(retyped_problem(), budget=1, initial=pd.read_csv(io.StringIO(text)))
    assert result.X.tolist() == [[7, index]]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("My study,\nGröße,grade\n7,m", "skiprows="),
        ("sep=,\nGröße,grade\n7,m", "skiprows="),
        ("Größe;grade\n7,5;m", "sep="),
        ('Größe,grade\n"1,250.5",m', "thousands="),
        ("Größe,grade\n7,", "an empty cell is not one of"),
    ],
)
def test_a_misread_table_says_how_to_read_it(text, message):
    with pytest.raises(moors.ProblemError, match=message):
        run(retyped_problem(), initial=pd.read_csv(io.StringIO(text)))


def test_a_history_read_back_costs_nothing_and_gives_the_same_front(path):
    mixed().history.to_csv(path)
    again = run(bracket_problem(), budget=1, initial=pd.read_csv(path))
    assert again.evaluations == 1
    assert moors.igd_plus(again.F, mixed().F, maximize=[False, True]) < 1e-12


def test_a_wrong_path_is_explained():
    with pytest.raises(moors.ProblemError, match="path must be the name of a file, got None"):
        mixed().to_csv(None)


def test_the_notebook_view_shows_the_knee_among_a_few_rows():
    result = result_with([[a, 1 / a] for a in range(1, 101)])
    view = result._repr_html_()
    assert "100 designs on the front after 100 evaluations" in view
    assert "<th>knee 9</th><td>10</td><td>0.1</td>" in view
    assert view.count("<tr") <= 14


def test_the_notebook_view_shows_names_as_text():
    view = awkward()._repr_html_()
    headers = [unescape(text) for text in re.findall("<th>([^<]*)</th>", view)]
    assert {header.removesuffix(" (min)").removesuffix(" (max)") for header in headers} >= set(AWKWARD)
    assert "<b>" not in view
    assert "</script>" not in view


@pytest.mark.parametrize("name", ODD_RESULTS)
def test_the_notebook_view_says_what_the_printout_says(name):
    result = ODD_RESULTS[name]()
    view = unescape(result._repr_html_())
    assert repr(result).splitlines()[0] in view
    assert ("must be at most 5" in view) == name.startswith("infeasible")


@pytest.mark.parametrize(
    ("library", "call", "extra"),
    [
        ("pandas", lambda result: result.to_pandas(), "pandas"),
        ("matplotlib", lambda result: result.plot(), "plot"),
        ("plotly.offline", lambda result: result.report("never.html"), "report"),
    ],
)
def test_a_missing_library_says_what_to_install(library, call, extra, monkeypatch):
    monkeypatch.setitem(sys.modules, library, None)
    with pytest.raises(ModuleNotFoundError, match=re.escape(f'pip install ".[{extra}]"')):
        call(mixed())


def test_choosing_and_writing_a_csv_load_no_other_library(path):
    script = """
import sys, moors
result = moors.solve(moors.problems.i_beam(), moors.NSGA2(), budget=200, seed=1)
result.smart().thin(3).knee(), result._repr_html_(), result.to_csv(sys.argv[1])
print(sorted({"matplotlib", "moocore", "pandas", "plotly"} & set(sys.modules)))
"""
    assert subprocess.check_output([sys.executable, "-c", script, path], text=True).strip() == "[]"


def test_the_history_says_why_a_design_failed(tmp_path):
    def model(x):
        if x > 0.5:
            raise type("=Mesh", (Exception,), {})("too fine")
        return {"a": x, "b": -x}

    problem = moors.Problem(model, variables={"x": (0, 1)}, minimize=["a", "b"])
    with pytest.warns(UserWarning, match="failed"):
        history = moors.solve(problem, budget=6, seed=1, initial=[[0.25], [0.75]], on_error="skip").history
    assert history.to_pandas()["reason"].fillna("").tolist() == [
        "=Mesh: too fine" if x > 0.5 else "" for (x,) in history.X
    ]
    history.to_csv(tmp_path / "history.csv")
    assert "'=Mesh: too fine" in (tmp_path / "history.csv").read_text(encoding="utf-8-sig")
