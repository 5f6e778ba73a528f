"""One table in every container and file that people keep it in."""

import collections
import dataclasses
import io
import math
import sys
import time
import zipfile

import numpy as np
import openpyxl
import pandas as pd
import polars as pl
import pytest
from hypothesis import given
from hypothesis import strategies as st

import moors
from moors._tables import limits
from moors._tables.cells import read_number
from moors._tables.read import read_table
from support import line_problem

HEADER = ["Größe", "alloy", "cost", "life"]
RECORDS = [(0.5, "Légère", 1234.5, 7.0), (2.25, "01", 800.0, 0.125), (3.0, "a, b; c", -1.5e-7, 12.0)]
COLUMNS = dict(zip(HEADER, map(list, zip(*RECORDS, strict=True)), strict=True))
ROWS = [dict(zip(HEADER, record, strict=True)) for record in RECORDS]
PROBLEM = moors.Problem(
    None,
    variables={"Größe": (0, 4), "alloy": moors.Choice(["1", "01", "Légère", "a, b; c"])},
    minimize="cost",
    maximize="life",
)
POINTS = 'Größe,alloy,cost,life\n0.5,Légère,1234.5,7\n2.25,01,800,0.125\n3,"a, b; c",-1.5e-7,12\n'
COMMAS = 'Größe;alloy;cost;life\n0,5;Légère;1234,5;7\n2,25;01;800;0,125\n3;"a, b; c";-1,5E-07;12\n'
ALIGNED = (
    'Größe  alloy     cost life\n  0.5 Légère   1234.5    7\n 2.25 01\t800 0.125\n 3 "a, b; c" -1.5e-7 12\n'
)


def opened(table, problem=PROBLEM):
    return moors.solve(problem, budget=0, initial=table).given


def assert_is_the_table(table):
    found = opened(table)
    assert found.X.tolist() == [[0.5, 2], [2.25, 1], [3, 3]]
    assert found.F.tolist() == [list(record[2:]) for record in RECORDS]


@pytest.fixture
def saved(tmp_path):
    """Writes a file whose name says nothing of its kind."""

    def save(content):
        path = tmp_path / "table.dat"
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return path

    return save


def workbook(**sheets):
    book, data = openpyxl.Workbook(), io.BytesIO()
    book.remove(book.active)
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        sheet.sheet_state = "hidden" if title == "hidden" else "visible"
        for row in rows:
            sheet.append(row)
    book.save(data)
    return data.getvalue()


def repacked(data, change):
    """A workbook with the text of its first sheet changed."""
    packed = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(data)) as old, zipfile.ZipFile(packed, "w", zipfile.ZIP_DEFLATED) as new:
        for name in old.namelist():
            new.writestr(name, change(old.read(name)) if name.endswith("sheet1.xml") else old.read(name))
    return packed.getvalue()


STRUCTURED = np.array(RECORDS, dtype=list(zip(HEADER, ["f8", "U9", "f8", "f8"], strict=True)))
Reversed = collections.namedtuple("Reversed", HEADER[::-1])
Measured = dataclasses.make_dataclass("Measured", HEADER)
CONTAINERS = {
    "mappings": lambda: ROWS,
    "columns": lambda: COLUMNS | {"note": "not a column"},
    "arrays": lambda: {name: np.array(column) for name, column in COLUMNS.items()},
    "series in other orders": lambda: {
        name: column[:: 1 if name == "Größe" else -1] for name, column in pd.DataFrame(ROWS).items()
    },
    "nested mappings": lambda: pd.DataFrame(ROWS).to_dict(),
    "pandas": lambda: pd.DataFrame(ROWS).convert_dtypes(),
    "pandas with an index": lambda: pd.DataFrame(ROWS).set_index(["alloy", "Größe"]),
    "pandas with a row of units": lambda: pd.read_csv(io.StringIO(FILES["units"]), dtype={"alloy": str}),
    "pandas with two header rows": lambda: pd.read_csv(io.StringIO(FILES["units"]), header=[0, 1]),
    "polars": lambda: pl.DataFrame(ROWS).select(HEADER[::-1]),
    "lazy polars": lambda: pl.DataFrame(ROWS).lazy(),
    "structured array": lambda: STRUCTURED,
    "records": lambda: list(STRUCTURED.view(np.recarray)),
    "named tuples": lambda: (Reversed(**row) for row in ROWS),
    "dataclasses": lambda: [Measured(**row) for row in ROWS],
    "several frames": lambda: [pd.DataFrame(ROWS[:1]), pl.DataFrame(ROWS[1:])],
}


@pytest.mark.parametrize("make", CONTAINERS.values(), ids=CONTAINERS)
def test_a_container(make):
    assert_is_the_table(make())


@pytest.mark.parametrize("form", [pl.DataFrame, pd.DataFrame, dict])
def test_a_square_table_is_not_transposed(form):
    problem = line_problem(None, variables={"x": (0, 9), "y": (0, 9)})
    optimizer = moors.Optimizer(problem, initial=form({"x": [1, 2], "y": [7, 8]}))
    assert optimizer.ask() == [{"x": 1, "y": 7}, {"x": 2, "y": 8}]


def test_a_mapping_that_is_valid_as_one_design_is_one():
    def asked(variable, value):
        problem = line_problem(None, variables={"x": variable})
        return [design["x"] for design in moors.Optimizer(problem, initial={"x": value}).ask()]

    assert asked(moors.Choice([1, 2, (1, 2)]), (1, 2)) == [(1, 2)]
    assert asked(moors.Choice([1, 2, (1, 2)]), (2, 1)) == [2, 1]
    assert asked(moors.Permutation([1, 2]), [2, 1]) == [(2, 1)]
    assert asked(moors.Permutation([1, 2]), [[2, 1], [1, 2]]) == [(2, 1), (1, 2)]


FILES = {
    "clean": POINTS,
    "Windows": ("Versuch 3, März;;;\n;;;\n" + COMMAS + ";;;\n").replace("\n", "\r\n").encode("cp1252"),
    "UTF-8 with its mark": POINTS.encode("utf-8-sig"),
    "Excel's Unicode text": COMMAS.replace(";", "\t").replace("b\t", "b;").encode("utf-16"),
    "UTF-16 without a mark": POINTS.encode("utf-16-be"),
    "two encodings": POINTS.encode().replace("Légère".encode(), "Légère".encode("cp1252")),
    "old Mac": POINTS.replace("\n", "\r"),
    "a line for Excel": "sep=;\n" + COMMAS,
    "a title with a name in it": 'life;10 years\n"A study\nof 5"" pipes"\n' + COMMAS,
    "empty columns": "".join(f";{line.replace(';', ';;', 1)};;\n" for line in COMMAS.splitlines()),
    "spaces": POINTS.replace(",", ", ").replace(",  ", ", "),
    "a commented header": "# " + POINTS,
    "thousands": COMMAS.replace("1234,5", "1.234,5").replace("-1,5", "−1,5"),
    "thousands with a space": COMMAS.replace("1234,5", "1\u202f234,5"),
    "thousands in quotes": POINTS.replace("1234.5", '"1,234.50"'),
    "two files joined": POINTS.replace("2.25", "\ufeffGröße,alloy,cost,life\n2.25"),
    "units": POINTS.replace("life\n", "life\nmm,-,10^3 EUR,1/s\n"),
    "two more header rows": POINTS.replace("life\n", "life\nDATA,DATA,DATA,DATA\n(mm),,(EUR),1\n"),
    "a comment below": POINTS + "# end of the trials\n",
    "sums and means": POINTS + "Total,,2034.5,19.1\n,Mean,678.2,6.375\n",
    "aligned": ALIGNED,
    "aligned under #": "# Trials, in May\n# " + ALIGNED + "# end\n",
    "aligned under %": "%" + ALIGNED.replace("\n", "\r\n"),
    "aligned with a rule": ALIGNED.replace("life\n", "life\n----- ----- ---- ----\n"),
    "workbook": workbook(data=[HEADER, *RECORDS]),
    "workbook with units": workbook(data=[HEADER, ["mm", None, "EUR", "h"], *RECORDS]),
    "untidy workbook": workbook(
        notes=[["life", "in hours"]],
        hidden=[HEADER],
        data=[["Trials"], [], [None, *HEADER], [None, "0,5", *RECORDS[0][1:]], []]
        + [[None, *record, "checked"] for record in RECORDS[1:]],
    ),
    "workbook of a wrong size": repacked(
        workbook(data=[HEADER, *RECORDS]), lambda xml: xml.replace(b"A1:D4", b"A1:B2")
    ),
}


@pytest.mark.parametrize("content", FILES.values(), ids=FILES)
def test_a_file(content, saved):
    assert_is_the_table(saved(content))
    assert_is_the_table(str(saved(content)))


@pytest.mark.parametrize("name", ["clean", "aligned", "Windows", "empty columns", "workbook"])
def test_the_header_is_found_without_knowing_its_names(name, saved):
    rows = read_table("properties", saved(FILES[name]))
    assert [list(row.cells) for row in rows] == [HEADER] * 3
    assert [read_number(row.cells["cost"]) for row in rows] == COLUMNS["cost"]


@pytest.mark.parametrize(
    ("text", "a"),
    [
        ("x;a;b\n1;1,250;2\n", 1.25),
        ("x\ta\tb\n0,5\t1,250\t2\n", 1.25),
        ("x,a,b\n1,1.250,2\n", 1.25),
        ("x;a;b\n0.5;1.250;2\n", 1.25),
        ('x,a,b\n0.5,"1,250",2\n', 1250),
        ("x;a;b\n1;1.250;2.000,5\n", 1250),
    ],
)
def test_the_other_numbers_settle_a_mark_before_three_digits(text, a, saved):
    assert opened(saved(text), line_problem(None)).F[0, 0] == a


def test_a_lone_column_keeps_its_decimal_commas(saved):
    optimizer = moors.Optimizer(line_problem(None), initial=saved("x\n0,5\n1,25\n"))
    assert optimizer.ask() == [{"x": 0.5}, {"x": 1.25}]


@pytest.mark.parametrize("gap", ["", "NA", "#N/A", "nan"])
def test_a_row_of_a_file_that_lacks_an_output_is_evaluated(gap, saved):
    result = moors.solve(line_problem(), budget=1, initial=saved(f"x,a,b\n1,1,1\n2,4,{gap}\n"))
    assert (result.given.X.tolist(), result.history.X.tolist()) == ([[1]], [[2]])


def test_an_output_whose_column_has_a_unit_is_pointed_out(saved):
    with pytest.warns(UserWarning, match=r"no column 'b'.*'B \[kg\]'"):
        moors.Optimizer(line_problem(None), initial=saved("x,a,B [kg]\n1,1,1\n"))


TABLE = [["x", "a", "b"], [1, 1, 1]]
REFUSED = {
    "comma in doubt": ('x,a,b\n1,"1,250",2\n', "line 2, output 'a': '1,250' is ambiguous.*thousands"),
    "point in doubt": ("x;a;b\n0,5;1.250;2\n", "line 2, output 'a': '1.250' is ambiguous"),
    "point among whole numbers": ("x;a;b\n1;800;2\n2;1.250;2\n", "line 3, output 'a': '1.250' is ambiguous"),
    "both habits": ("x;a;b\n0,5;1,250;2.5\n", "'1,250' is ambiguous"),
    "commas for both": ("x,a,b\n0,5,1,2\n", "line 2 has 4 cells under 3 names.*semicolons"),
    "the same, with a spare comma": ("x,a,b,\n0,5,1,2\n", "line 2 has 4 cells under 3 names"),
    "row names": ("x\ta\tb\n1\t2\t3\t4\n", "line 2 has 4 cells under 3 names"),
    "a name twice": ("x,a,b,a\n1,1,1,2\n", "2 columns named 'a'"),
    "open quote": ('x,a,b,note\n1,1,1,"late\n2,4,0,\n', "line 2: a quotation mark is never closed"),
    "units below a design": ("x,a,b\n1,1,1\nmm,kg,s\n", "line 3, variable 'x': 'mm' is not a number"),
    "a slip in the first row": ("x,a,b\nl.5,,\n1,1,1\n", "line 2, variable 'x': 'l.5' is not a number"),
    "numbers with units": ("x,a,b\n2 mm,4 kg,0 s\n1,1,1\n", "line 2, variable 'x': '2 mm' is not a number"),
    "a gap between spaces": ("x a b\n1 1 1\n2   0\n3 9 1\n", "line 3 has 2 cells under 3 names"),
    "names between spaces alone": ("## x a b\n1,1,1\n", "line 2 has 1 cell under 3 names"),
    "a lost point": ("x;a;b\n1625;1;1\n", "line 2, variable 'x': 1625 is 1.625 without its decimal point"),
    "no header": ("1,1,1\n2,4,0\n", "has no header.*'a', 'b', 'x'"),
    "empty": (" \n", "is empty"),
    "bytes": (bytes(range(256)), "neither a workbook nor text"),
    "a zero byte": ("x,a,b,note\n1,1,1,o\0k\n", "neither a workbook nor text.*damaged"),
    "cut UTF-16": ("x,a,b\n1,1,1".encode("utf-16")[:-1], "neither a workbook nor text"),
    "xls": (b"\xd0\xcf\x11\xe0" + bytes(600), r"old \.xls"),
    "two sheets": (workbook(May=TABLE, June=TABLE), "ambiguous.*'May', 'June'"),
    "formula": (workbook(data=[*TABLE, [2, "=A3^2", 0]]), "'data', row 3, output 'a'.*value is not stored"),
    "cut workbook": (workbook(data=TABLE)[:900], "damaged workbook"),
    "broken sheet": (repacked(workbook(data=TABLE), lambda xml: xml[:-60]), "damaged workbook"),
    "endless rows": (
        repacked(workbook(data=TABLE), lambda xml: xml.replace(b'<row r="2"', b'<row r="9999999999"')),
        "more than 1,048,576 rows",
    ),
}


@pytest.mark.parametrize(("content", "message"), REFUSED.values(), ids=REFUSED)
def test_a_file_that_is_ambiguous_or_no_table(content, message, saved):
    with pytest.raises(moors.ProblemError, match=f"table.dat.*{message}"):
        opened(saved(content), line_problem(None))


@pytest.mark.parametrize(
    ("table", "message"),
    [
        ({"x": [1, 2], "a": [1]}, "differ in length"),
        ({"x": pd.Series([1, 2]), "a": pd.Series([1, 2], index=[5, 6])}, "label their rows differently"),
        ([{"x": 1}, [2]], "row 1 must be a mapping"),
        (io.StringIO("x\n1\n"), "give its path"),
        (".", "a folder"),
        (7, "must be a table"),
    ],
)
def test_a_container_that_is_no_table(table, message):
    with pytest.raises(moors.ProblemError, match=message):
        opened(table, line_problem(None))


def test_a_file_beyond_a_limit_is_refused_at_once(saved):
    def assert_refused(path, unit):
        started = time.process_time()
        with pytest.raises(moors.ProblemError, match=f"too large: it has more than [0-9,]+ {unit}"):
            opened(path)
        assert time.process_time() - started < 2

    with saved("").open("wb") as file:
        file.truncate(limits.MOST_BYTES + 1)
    assert_refused(file.name, "bytes")
    assert_refused(saved("1\n" * (limits.MOST_ROWS + 1)), "rows")
    assert_refused(saved("," * (limits.MOST_CELLS + 1)), "cells")
    bomb = saved(workbook(data=TABLE))
    with zipfile.ZipFile(bomb, "a", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        archive.writestr("xl/padding.xml", bytes(limits.MOST_BYTES))
    assert_refused(bomb, "bytes when unpacked")


def test_a_workbook_says_which_extra_it_needs(saved, monkeypatch):
    monkeypatch.setitem(sys.modules, "openpyxl", None)
    with pytest.raises(ModuleNotFoundError, match=r"\[excel\]"):
        opened(saved(FILES["workbook"]))


@given(
    values=st.lists(st.floats(allow_nan=False, allow_infinity=False), min_size=1, max_size=6),
    habit=st.sampled_from([",.", ";,", ";.", "\t,", "\t."]),
    form=st.sampled_from(["{!r}", "{:.3f}", "{:,.3f}", "{:,.0f}", "{:.3e}"]),
)
def test_numbers_are_read_as_they_were_meant(values, habit, form, tmp_path_factory):
    """With thousands marked, a column of one 1,250 looks like 1.25, so the file also has a plain fraction."""
    separator, decimal = habit
    swap = str.maketrans(".,", ",." if decimal == "," else ".,")
    texts = [form.format(value) for value in values]
    lines = [f'"{text}"{separator}0{decimal}5' for text in (text.translate(swap) for text in texts)]
    path = tmp_path_factory.getbasetemp() / "numbers"
    path.write_text("\n".join([f"a{separator}b", *lines]))
    for row, text in zip(read_table("it", path, ["a", "b"]), texts, strict=True):
        meant = float(text.replace(",", ""))
        try:
            assert read_number(row.cells["a"]) == meant
        except ValueError:
            assert form == "{:,.0f}"
            assert 3 <= math.log10(abs(meant)) < 6


@given(st.binary(max_size=60) | st.text('xab01,;.\t"\r\n -e', max_size=40).map(str.encode))
def test_any_bytes_give_rows_or_an_explanation(tmp_path_factory, content):
    path = tmp_path_factory.getbasetemp() / "anything"
    path.write_bytes(b"x;a\n" * (len(content) % 2) + content)
    try:
        assert all("x" in map(str.strip, map(str.lower, row.cells)) for row in read_table("it", path, ["x"]))
    except moors.ProblemError as error:
        assert "anything" in str(error)  # noqa: PT017 (either outcome is right)
