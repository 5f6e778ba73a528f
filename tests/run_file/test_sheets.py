"""Sheets, as people and spreadsheets send them back."""

import csv
import datetime

import numpy as np
import openpyxl
import pandas as pd
import pytest
from openpyxl.chart import BarChart
from openpyxl.comments import Comment
from studies import plate, plate_problem, untouched

import moors
from support import assert_same_run, line_problem, parabolas

MEASURED = ["mass", "life", "stress", "slack", "closure"]


@pytest.fixture
def sheet(tmp_path):
    return tmp_path / "samples.csv"


def asking_for(*values, variable=(-400, 600), **options):
    problem = line_problem(None, variables={"x": variable})
    optimizer = moors.Optimizer(problem, initial=[{"x": x} for x in values], **options)
    optimizer.ask()
    return optimizer


def filled(sheet, *lines, header="id,x,a,b"):
    sheet.write_text("\n".join([header, *lines]), encoding="utf-8")
    return sheet


def titled(table, path):
    with pd.ExcelWriter(path, engine="openpyxl") as workbook:
        table.to_excel(workbook, startrow=2, startcol=1, index=False)
        workbook.book.active["A1"] = "Week 12"


SAVINGS = {
    "as written": lambda table, path: table.to_csv(path, index=False),
    "three digits": lambda table, path: table.to_csv(path, index=False, float_format="%.3g"),
    "two decimals": lambda table, path: table.to_csv(path, index=False, float_format="%.2f"),
    "scientific": lambda table, path: table.to_csv(path, index=False, float_format="%.2E"),
    "German": lambda table, path: table.to_csv(
        path, index=False, sep=";", decimal=",", float_format="%.4f", encoding="cp1252"
    ),
    "Unicode text": lambda table, path: table.to_csv(path, index=False, sep="\t", encoding="utf-16"),
    "rearranged": lambda table, path: table.iloc[:, ::-1].rename(columns=str.upper).to_csv(path),
    "outputs alone": lambda table, path: table[["id", *MEASURED]].to_csv(path, index=False),
    "workbook": titled,
}


@pytest.mark.parametrize("suffix", [".csv", ".xlsx"])
@pytest.mark.parametrize("save", SAVINGS.values(), ids=SAVINGS)
def test_a_sheet_comes_back_as_it_was_planned(save, suffix, tmp_path):
    optimizer = moors.Optimizer(plate_problem(None), moors.NSGA2(), budget=30, seed=1)
    designs, path = optimizer.ask(), tmp_path / f"samples{suffix}"
    optimizer.to_sheet(path)
    table = (pd.read_csv if suffix == ".csv" else pd.read_excel)(path, dtype={"alloy": object})
    assert list(table) == [
        "id",
        "width",
        "plies",
        "gap",
        "rate",
        "alloy",
        *(f"order[{n}]" for n in range(3)),
        *MEASURED,
    ]
    assert table[MEASURED].isna().all(axis=None)
    table[MEASURED] = np.arange(30.0)[:, None] + [1, 2, 3, 4, 5]
    back = tmp_path / "back.xlsx" if save is titled else tmp_path / "back.csv"
    save(table.sort_values("width").assign(operator="Jörg"), back)
    for _ in range(2):
        optimizer.tell_sheet(back)
    twin = moors.Optimizer(plate_problem(None), moors.NSGA2(), budget=30, seed=1)
    for design, outputs in zip(designs, table[MEASURED].to_dict("records"), strict=True):
        twin.tell(design, outputs)
    assert_same_run(optimizer.result(), twin.result())
    assert (optimizer.done, len(optimizer.result().given)) == (True, 0)


def test_each_kind_of_row(sheet, path):
    with asking_for(1.25, 2.5, 3.75, 5.0, 6.0, checkpoint=path) as optimizer:
        lines = [
            "0,1.25,1,9,007",
            "1,2.5,,,late",
            "2,3.75, FAILED,7,",
            "3,5.5,2,8,12.5",
            "4,6,3,,",
            ",7,4,6,",
            ",8,,,",
        ]
        filled(sheet, *lines, ",9,failed,,", ",,,,a remark", header="id,x,a,b,note")
        for _ in range(2):
            with pytest.warns(UserWarning, match="Only some outputs.* 1 row.*line 6"):
                optimizer.tell_sheet(sheet)
        assert optimizer.pending == [{"x": 2.5}, {"x": 6.0}]
    result = moors.load(path)
    assert (result.history.X.tolist(), result.history.reasons) == (
        [[1.25], [3.75], [5.5]],
        ["", "told as failed", ""],
    )
    assert result.history.to_pandas()["b"].tolist() == [9, 7, 8]
    assert (result.given.X.tolist(), result.given.failed.tolist()) == ([[7], [9]], [False, True])
    assert [design.get("note") for design in result.designs] == ["007", 12.5, None]


@pytest.mark.parametrize(
    ("variable", "planned", "cell", "recorded"),
    [
        ((-400, 600), 183.2749, "183.27", 183.2749),
        ((-400, 600), 183.2749, "183", 183.2749),
        ((-400, 600), 183.2749, "1.8E+02", 183.2749),
        ((-400, 600), 183.2749, "183.00", 183),
        ((-400, 600), 183.2749, "183.28", 183.28),
        ((-400, 600), 183.2749, "180", 180),
        ((-400, 600), 183.2749, '"183,00"', 183),
        ((-400, 600), 183.2749, "", 183.2749),
        ((-400, 600), -0.004, "-0.00", -0.004),
        ((-400, 600), 0.04, "0.00", 0),
        ((0, 1), 0.4, "0", 0),
        ((0, 1e7), 1234567.8, "1234570", 1234567.8),
        (moors.Integer(0, 10**7), 1234567, "1.23E+06", 1234567),
        (moors.Integer(0, 10**7), 1234567, "1234568", 1234568),
        (moors.Real(0, 9, step=0.125), 2.375, "2.4", 2.375),
        (moors.Real(0, 9, step=0.125), 2.375, "2.5", 2.5),
        (moors.Choice([0.125, 0.5]), 0.125, "0.13", 0.125),
        (moors.Choice([0.125, 0.5]), 0.125, "0.50", 0.5),
        (moors.Choice(["01", "1"]), "01", "01", "01"),
        (moors.Choice(["001", "002"]), "001", "1", "001"),
        (moors.Choice(["tin", "zinc"]), "tin", " Zinc", "zinc"),
    ],
)
def test_a_variable_is_edited_or_only_rounded(variable, planned, cell, recorded, sheet):
    optimizer = asking_for(planned, variable=variable)
    optimizer.tell_sheet(filled(sheet, f"0,{cell},1,2"))
    optimizer.tell_sheet(sheet)
    assert optimizer.result().designs == [{"x": recorded, "a": 1, "b": 2}]


@pytest.mark.parametrize(("other", "recorded"), [("4.5", 3), ("5", 2.5)])
def test_the_next_step_is_an_edit_if_its_column_shows_steps(other, recorded, sheet):
    optimizer = asking_for(2.5, 4.5, variable=moors.Real(0, 20, step=0.5))
    optimizer.tell_sheet(filled(sheet, "0,3,1,2", f"1,{other},,"))
    assert optimizer.result().X.tolist() == [[recorded]]


@pytest.mark.parametrize(
    ("cell", "other", "recorded"),
    [
        ("183", "12.3456789", 183),
        ("183.3", "12.3456789", 183.3),
        ("183.275", "12.3456789", 183.2749),
        ("183", "12", 183.2749),
        ("183", "12.3", 183.2749),
        ("183.27", "12.35", 183.2749),
        ("183", "14.6251", 183.2749),
    ],
)
def test_a_short_number_was_typed_if_its_column_is_not_rounded(cell, other, recorded, sheet):
    optimizer = asking_for(183.2749, 12.3456789)
    for _ in range(2):
        optimizer.tell_sheet(filled(sheet, f"0,{cell},1,2", f"1,{other},,"))
    assert optimizer.result().X.tolist() == [[recorded]]
    optimizer.tell_sheet(filled(sheet, f"0,{cell},1,2", "1,12.3456789,2,1"))


def test_an_edit_beyond_the_bounds_is_taken_with_a_warning(sheet):
    optimizer = asking_for(600)
    with pytest.warns(UserWarning, match="line 2, variable 'x': 603.0 is outside"):
        optimizer.tell_sheet(filled(sheet, "0,603,1,2"))
    optimizer.tell_sheet(sheet)
    assert (optimizer.result().history.X.tolist(), len(optimizer.result())) == ([[603]], 0)


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("3,4,1,n.d.", "line 4, output 'b': 'n.d.' is not a number"),
        ("3,4,#DIV/0!,1", "line 4, output 'a'"),
        ("3,hot,1,1", "line 4, variable 'x': 'hot' is not a number"),
        ("3,inf,1,1", "line 4, variable 'x'"),
        ("9,4,1,1", "line 4: this run has asked for no design with the id '9'"),
        ("3.5,4,1,1", "line 4: this run has asked for no design"),
        ("2,3,1,1", "line 4 has the id 2, and so has line 2"),
        ("0,1,1,2", r"line 4 has been told already, with b=1\.0"),
        ("0,1.5,1,1", r"line 4 has been told already, with x=1\.0"),
        ("0,1,failed,", "line 4 has been told already"),
        ("1,2,1,1", "line 4 has outputs, but was withdrawn"),
        (",,1,1", "line 4, variable 'x': it has no value"),
    ],
)
def test_one_bad_row_is_named_and_nothing_is_taken(line, message, sheet, path):
    with asking_for(1, 2, 3, 4, checkpoint=path) as optimizer:
        optimizer.tell({"x": 1}, parabolas(1))
        optimizer.withdraw({"x": 2})
        filled(sheet, "2,3,1,1", ",5,1,1", line)
        with untouched(path.parent), pytest.raises(moors.ProblemError, match=message):
            optimizer.tell_sheet(sheet)
        assert (len(optimizer.pending), len(optimizer.result().given)) == (2, 0)


def test_a_choice_that_has_become_a_date_is_refused(tmp_path):
    optimizer, path = asking_for("3/4", variable=moors.Choice(["1/2", "3/4"])), tmp_path / "samples.xlsx"
    pd.DataFrame([{"id": 0, "x": datetime.date(2020, 3, 4), "a": 1, "b": 1}]).to_excel(path, index=False)
    with pytest.raises(moors.ProblemError, match=r"row 2, variable 'x': .* is not one of"):
        optimizer.tell_sheet(path)


@pytest.mark.parametrize(("header", "missing"), [("x,a,b", "'id'.*Optimizer.add"), ("id,x,a", "'b'")])
def test_a_missing_column_is_named(header, missing, sheet):
    with pytest.raises(moors.ProblemError, match=f"no column {missing}"):
        asking_for(1).tell_sheet(filled(sheet, "0,1,1", header=header))


def test_the_sheet_of_another_run_is_refused(sheet):
    ours, theirs = (moors.Optimizer(moors.problems.i_beam(), seed=seed) for seed in (1, 2))
    ours.ask(20), theirs.ask(20)
    theirs.to_sheet(sheet)
    pd.read_csv(sheet).fillna(1).to_csv(sheet, index=False)
    with pytest.raises(moors.ProblemError, match="may be from another run"):
        ours.tell_sheet(sheet)


@pytest.mark.parametrize("suffix", [".csv", ".xlsx"])
def test_text_stays_text(suffix, tmp_path):
    labels = ["=1+1", "+49", "-x", "@SUM(A1)", "#N/A", "007", "a,b;c", 'say "hi"\nthen', "bell\a"]
    variables = {"=name": moors.Choice(labels), "ID": moors.Integer(1, 1)}
    optimizer = moors.Optimizer(moors.Problem(None, variables=variables, minimize="@cost"))
    designs, path = optimizer.ask(99), tmp_path / f"samples{suffix}"
    optimizer.to_sheet(path)
    if suffix == ".xlsx":
        workbook = openpyxl.load_workbook(path)
        assert {cell.data_type for cell in (*workbook.active[1], *workbook.active["B"])} == {"s"}
        for cell in workbook.active["D"][1:]:
            cell.value = 1
        workbook.save(path)
    else:
        with path.open(encoding="utf-8-sig", newline="") as file:
            header, *rows = csv.reader(file)
        assert header == ["id_", "'=name", "ID", "'@cost"]
        assert not any(row[1].startswith(tuple("=+-@")) for row in rows)
        with path.open("w", encoding="utf-8", newline="") as file:
            csv.writer(file).writerows([header, *([*row[:3], 1] for row in rows)])
    optimizer.tell_sheet(path)
    assert optimizer.result().history.X[:, 0].tolist() == [
        labels.index(design["=name"]) for design in designs
    ]


@pytest.mark.parametrize(
    ("lines", "message"),
    [
        (["0,1,1,1"], "outputs that have not been told"),
        ([",7,1,1"], "outputs that have not been told"),
        (["0,1,1,"], "line 2 is partly filled in"),
        (["0,1.5,,"], "line 2 is partly filled in"),
        (["0,1,?,1"], "outputs that this run cannot take"),
        (['0,"1'], "cannot be read as a sheet"),
    ],
)
def test_no_sheet_is_written_over_what_the_run_does_not_have(lines, message, sheet):
    filled(sheet, *lines)
    with untouched(sheet.parent), pytest.raises(moors.ProblemError, match=message):
        asking_for(1).to_sheet(sheet)


def test_a_sheet_that_has_been_told_or_is_blank_is_replaced(sheet):
    optimizer = asking_for(1, 2)
    optimizer.tell_sheet(filled(sheet, "0,1,1,1", "1,2,,", ",7,1,1"))
    for _ in range(2):
        optimizer.to_sheet(sheet)
    assert sheet.read_text(encoding="utf-8-sig").split() == ["id,x,a,b", "1,2.0,,"]
    with pytest.raises(moors.ProblemError, match=r"must end in \.csv or \.xlsx"):
        optimizer.to_sheet(sheet.with_suffix(".xls"))


@pytest.mark.filterwarnings("ignore:.*cannot be replayed")
def test_ids_outlast_a_new_start(sheet, path):
    with moors.Optimizer(plate_problem(None), moors.NSGA2(), seed=1, checkpoint=path) as optimizer:
        first, *designs = optimizer.ask(4)
        optimizer.withdraw(first)
        optimizer.to_sheet(sheet)
    pd.read_csv(sheet, dtype=str).assign(**dict.fromkeys(MEASURED, 1)).to_csv(sheet, index=False)
    known = first | {"plies": 1}
    with moors.Optimizer(
        plate_problem(None), seed=2, initial=[known | plate(**known) | {"life": 1}], checkpoint=path
    ) as optimizer:
        optimizer.tell_sheet(sheet)
    assert moors.load(path).history.X[:, 0].tolist() == [design["width"] for design in designs]


@pytest.mark.parametrize("header", ["x (C)", "X_set", "heat", ""])
def test_an_edit_under_a_changed_header_is_not_passed_over(header, sheet):
    with pytest.raises(moors.ProblemError, match="no column 'x'"):
        asking_for(180).tell_sheet(filled(sheet, "0,250,1,1", header=f"id,{header},a,b"))


def test_a_sheet_without_its_variables_may_have_a_note(sheet):
    optimizer = asking_for(180)
    optimizer.tell_sheet(filled(sheet, "0,1,1,late", header="id,a,b,note"))
    assert optimizer.result().designs == [{"x": 180, "a": 1, "b": 1, "note": "late"}]


@pytest.mark.parametrize(
    ("variable", "planned", "cell"),
    [
        ((0, 2), 1.625, "1625"),
        ((-2000, 2000), -1.625, "-1625"),
        ((0, 1), 0.125, "125"),
        ((0, 400), 183.2749123456789, "1.832.749.123.456.780"),
        ((0, 400), 183.2749123456789, "1,83E+15"),
        (moors.Choice([1.625, 2.5]), 1.625, "1625"),
    ],
)
def test_a_number_that_has_lost_its_point_is_refused(variable, planned, cell, sheet):
    with pytest.raises(moors.ProblemError, match=r"line 2, variable 'x'.*without its decimal point"):
        asking_for(planned, variable=variable).tell_sheet(filled(sheet, f"0;{cell};1,5;2", header="id;x;a;b"))


def put(**cells):
    return lambda book: [book.active.__setitem__(place, value) for place, value in cells.items()]


ADDITIONS = {
    "another tab, 'Notes'": lambda book: book.create_sheet("Notes").append(["oven B drifts"]),
    "a comment": lambda book: setattr(book.active["B2"], "comment", Comment("ask the shift", "lab")),
    "a chart": lambda book: book.active.add_chart(BarChart()),
    "the 'batch' of its row 3": put(E1="batch", E3="B7"),
    "the 'batch' of its row 2": put(E1="batch", E2="B7", C2=1, D2=1),
    "the 'batch' of its row 5": put(E1="batch", E5="a remark"),
    "a column without a name": put(G3="cracked"),
    "text above its header": lambda book: [book.active.insert_rows(1), put(A1="Week 12")(book)],
}


@pytest.mark.parametrize(("message", "add"), ADDITIONS.items(), ids=ADDITIONS)
def test_no_workbook_is_written_over_what_somebody_has_added(message, add, tmp_path):
    optimizer, path = asking_for(1, 2), tmp_path / "samples.xlsx"
    optimizer.to_sheet(path)
    optimizer.tell({"x": 1}, parabolas(1))
    book = openpyxl.load_workbook(path)
    add(book)
    book.save(path)
    with untouched(tmp_path), pytest.raises(moors.ProblemError, match=f"not overwritten.*{message}"):
        optimizer.to_sheet(path)


def test_added_columns_that_the_run_has_taken_do_not_keep_a_sheet(sheet):
    optimizer = asking_for(1, 2)
    optimizer.tell_sheet(filled(sheet, "0,0,1,1,1,B7", "1,1,2,,,", "2,,7,1,1,2.5", header=",id,x,a,b,batch"))
    optimizer.to_sheet(sheet)
    assert sheet.read_text(encoding="utf-8-sig").split() == ["id,x,a,b", "1,2.0,,"]
