"""Excel workbooks, through openpyxl."""

from __future__ import annotations

import contextlib
import io
import warnings
import zipfile
from collections.abc import Collection, Iterator
from itertools import islice
from typing import Any

from .._base.checks import listing
from .._base.errors import ProblemError, describe
from .._base.extras import require
from .cells import Numeral, Row, is_blank
from .grid import HEADER_WITHIN, Line, find_header, grid_rows, require_header
from .limits import MOST_BYTES, MOST_CELLS, MOST_ROWS, require_at_most

_NO_VALUE = "is a formula whose value is not stored; open the workbook in a spreadsheet and save it"


def workbook_rows(what: str, data: bytes, names: Collection[str]) -> list[Row]:
    """The rows of the one visible sheet that has the wanted columns."""
    with _refusing_damage(what):
        _require_workbook(what, data)
    openpyxl = require("openpyxl", purpose="Reading an .xlsx file", extra="excel")

    def opened(*, values: bool) -> Any:
        return openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=values, keep_links=False)

    with _refusing_damage(what):
        sheet = _chosen_sheet(what, opened(values=True), names)
        what = f"{what}, sheet {sheet.title!r}"
        gaps: dict[tuple[int, int], list[Any]] = {}
        lines = list(_lines(what, sheet, gaps))
        if gaps:
            _mark_formulas(what, opened(values=False)[sheet.title], gaps)
    header = find_header(lines[:HEADER_WITHIN], names)
    require_header(what, header, names)
    return grid_rows(what, header, lines, names)


@contextlib.contextmanager
def _refusing_damage(what: str) -> Iterator[None]:
    try:
        with warnings.catch_warnings():
            # They are about styles and extensions that openpyxl would lose on saving.
            warnings.filterwarnings("ignore", module="openpyxl")
            yield
    except (ProblemError, MemoryError):
        raise
    except Exception as error:  # zipfile, the XML parser and openpyxl each have many kinds.
        raise ProblemError(f"{what} is a damaged workbook ({describe(error)})") from error


def _require_workbook(what: str, data: bytes) -> None:
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        parts = archive.infolist()
    # zipfile never unpacks more of a part than the size that it declares.
    require_at_most(what, sum(part.file_size for part in parts), MOST_BYTES, "bytes when unpacked")
    if not any(part.filename.startswith("xl/workbook") and part.filename.endswith(".xml") for part in parts):
        raise ProblemError(f"{what} is a zip archive, but no .xlsx workbook. Save the table as CSV or .xlsx")


def _chosen_sheet(what: str, workbook: Any, names: Collection[str]) -> Any:
    sheets = [sheet for sheet in workbook.worksheets if sheet.sheet_state == "visible"]
    headers = [find_header(list(islice(_lines(what, sheet, {}), HEADER_WITHIN)), names) for sheet in sheets]
    fits = [(header.matches, bool(header.cells)) for header in headers]
    best = [sheet for sheet, fit in zip(sheets, fits, strict=True) if fit == max(fits)]
    matches, is_filled = max(fits)
    if len(best) > 1 and (matches if names else is_filled):
        raise ProblemError(
            f"{what} is ambiguous: the table could be any of the sheets {listing(sheet.title for sheet in best)}. "
            "Hide the others, or pass pandas.read_excel(path, sheet_name=...)"
        )
    return best[0]


def _cells(what: str, sheet: Any) -> Iterator[tuple[int, tuple[Any, ...]]]:
    """Each row with its number."""
    # The size that a sheet declares is often wrong, and openpyxl would cut or pad the rows to it.
    sheet.reset_dimensions()
    count = 0
    for number, cells in enumerate(sheet.iter_rows(), 1):
        count += len(cells)
        require_at_most(what, number, MOST_ROWS, "rows")
        require_at_most(what, count, MOST_CELLS, "cells")
        yield number, cells


def _lines(what: str, sheet: Any, gaps: dict[tuple[int, int], list[Any]]) -> Iterator[Line]:
    """The rows that are not empty. ``gaps`` gets the places that may be formulas without a value, with their rows."""
    for number, cells in _cells(what, sheet):
        values = [cell.value for cell in cells]
        if all(map(is_blank, values)):
            continue
        for place, cell in enumerate(cells):
            # A cell that is not in the file has no row, and a formula that gives empty text has another type.
            if cell.value is None and cell.data_type == "n" and hasattr(cell, "row"):
                gaps[number, place] = values
        yield Line(f"row {number}", values)


def _mark_formulas(what: str, sheet: Any, gaps: dict[tuple[int, int], list[Any]]) -> None:
    """A program that writes formulas does not work them out, and they must not pass for empty cells."""
    for number, cells in _cells(what, sheet):
        for place, cell in enumerate(cells):
            if cell.data_type == "f" and (number, place) in gaps:
                gaps[number, place][place] = Numeral(str(cell.value), doubt=_NO_VALUE)
