"""Workbooks whose cells are not what they seem."""

import re
import zipfile

import openpyxl
import pandas as pd
import polars as pl
import pytest
import xlsxwriter

import moors
from support import line_problem

ROWS = [["x", "a", "b"], [1, 1, 5], [2, 4, 3]]


@pytest.fixture
def book(tmp_path):
    return tmp_path / "trials.xlsx"


def opened(book):
    return moors.solve(line_problem(None), budget=0, initial=book).given


def written(book, rows, change=lambda sheet: None):
    workbook = openpyxl.Workbook()
    for row in rows:
        workbook.active.append(row)
    change(workbook.active)
    workbook.save(book)
    return book


def squares(book, *values):
    """The output a as formulas, for which XlsxWriter stores these values."""
    with xlsxwriter.Workbook(book) as workbook:
        sheet = workbook.add_worksheet()
        for number, row in enumerate(ROWS):
            sheet.write_row(number, 0, row)
        for number, value in enumerate(values, 2):
            sheet.write_formula(f"B{number}", f"=A{number}^2", None, value)
        if not values:
            sheet.write_array_formula("B2:B3", "{=A2:A3^2}")
    return book


WRITERS = {
    "pandas": lambda book: pd.DataFrame({"x": [1], "a": ["=A2^2"], "b": [5]}).to_excel(
        book, index=False, engine="xlsxwriter"
    ),
    "polars": lambda book: pl.DataFrame({"x": [1], "b": [5]}).write_excel(book, formulas={"a": "=[@x]^2"}),
    "an array formula": squares,
    "a row of formulas": lambda book: written(book, [*ROWS, ["=A3+1", "=A4^2", "=C3-1"]]),
}


@pytest.mark.parametrize("write", WRITERS.values(), ids=WRITERS)
def test_a_formula_that_was_never_worked_out_is_refused(write, book):
    write(book)
    with pytest.raises(moors.ProblemError, match=r"row [24], .*value is not stored.*Recalculate Hard"):
        opened(book)


def test_formulas_do_no_harm_with_their_values_or_in_other_columns(book):
    assert opened(squares(book, 1, 4)).F.tolist() == [[1, 5], [4, 3]]
    pl.DataFrame(ROWS[1:], ROWS[0], orient="row").write_excel(book, formulas={"twice": "=2*[@x]"})
    assert opened(book).F.tolist() == [[1, 5], [4, 3]]
    with pytest.warns(UserWarning, match="row 3: the formula for 'a' has the value 0"):
        opened(squares(book, 1, 0))


def saved_by(program, book):
    """The workbook as a spreadsheet leaves it: with its own name, and without the call to calculate."""
    with zipfile.ZipFile(book) as archive:
        parts = {name: archive.read(name) for name in archive.namelist()}
    parts["xl/workbook.xml"] = re.sub(rb'fullCalcOnLoad="1"', b"", parts["xl/workbook.xml"]).replace(
        b'appName="xl"', b'appName="%s"' % program
    )
    with zipfile.ZipFile(book, "w") as archive:
        for name, part in parts.items():
            archive.writestr(name, part)
    return book


def test_zeros_that_libreoffice_may_have_kept_get_a_warning(book):
    with pytest.warns(UserWarning, match="may never have been worked out"):
        opened(saved_by(b"Calc", squares(book, 0, 0)))
    assert opened(saved_by(b"Calc", squares(book, 0, 4))).F[:, 0].tolist() == [0, 4]
    assert opened(saved_by(b"xl", squares(book, 0, 0))).F[:, 0].tolist() == [0, 0]


TOTALS = {
    "of a table": lambda book: pl.DataFrame(ROWS[1:], ROWS[0], orient="row").write_excel(
        book, column_totals=True
    ),
    "as formulas": lambda book: written(book, [*ROWS, [f"=SUM({c}2:{c}3)" for c in "ABC"]]),
    "with a label": lambda book: written(book, [*ROWS, [], ["best", "=MIN(B2:B3)", "=MIN($C$2:$C$3)"]]),
    "as numbers": lambda book: written(book, [*ROWS, [3, 5, 8, "Total"]]),
}


@pytest.mark.parametrize("write", TOTALS.values(), ids=TOTALS)
def test_a_row_of_totals_is_no_design(write, book):
    write(book)
    assert opened(book).X.tolist() == [[1], [2]]


def test_a_row_that_only_looks_like_totals_is_a_design(book):
    assert len(opened(written(book, [*ROWS, [3, 5, 8]]))) == 3
    assert len(opened(written(book, [*ROWS, [3, 9, 1, "mean"]]))) == 3


def test_a_hidden_row_is_read_with_a_warning(book):
    written(book, ROWS, lambda sheet: setattr(sheet.row_dimensions[3], "hidden", True))
    with pytest.warns(UserWarning, match="1 hidden row.*row 3"):
        assert len(opened(book)) == 2


def test_per_cent_beside_plain_numbers_gets_a_warning(book):
    def formatted(form, *cells):
        rows = [["x", "a", "b", "other"], [1, 0.31, 5, 0.5], [2, 44, 3, 50]]
        return written(book, rows, lambda sheet: [setattr(sheet[c], "number_format", form) for c in cells])

    with pytest.warns(UserWarning, match="'a' mixes.*31% in row 2 is read as 0.31, beside 44 in row 3"):
        opened(formatted("0%", "B2"))
    assert len(opened(formatted("0.0%", "B2", "B3", "D2"))) == len(opened(formatted('0" %"', "B2"))) == 2
