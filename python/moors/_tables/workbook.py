"""Excel workbooks, through openpyxl."""

from __future__ import annotations

import contextlib
import io
import re
import warnings
import zipfile
from collections.abc import Collection, Iterator
from itertools import islice
from typing import Any

from .._base.checks import listing
from .._base.errors import ProblemError, describe
from .._base.extras import require
from .._base.text import counted
from .cells import Numeral, folded, is_blank
from .grid import HEADER_WITHIN, Contents, Line, find_header, grid_contents, require_header
from .limits import MOST_BYTES, MOST_CELLS, MOST_ROWS, require_at_most
from .names import spellings
from .worksheet import Markup, read_markup

_RECALCULATE = (
    "Open the workbook in Excel and save it. In LibreOffice, first choose Data > Calculate > Recalculate Hard "
    "(Ctrl+Shift+F9), since a plain save can keep a 0 for each formula"
)
# The starts of the names of a workbook's parts that hold something besides cells.
_OTHER_PARTS = {
    "xl/comments": "a comment",
    "xl/threadedComments": "a comment",
    "xl/chart": "a chart",
    "xl/media": "a picture",
    "xl/vbaProject": "a macro",
}
# In a number format, a quoted or escaped sign is only shown, and does not scale the number.
_LITERAL = re.compile(r'"[^"]*"|\\.')


def workbook_contents(what: str, data: bytes, names: Collection[str]) -> Contents:
    """The rows of the one visible sheet that has the wanted columns."""
    with _refusing_damage(what):
        _require_workbook(what, data)
    excel = require("openpyxl", purpose="Reading an .xlsx file", extra="excel").reader.excel
    with _refusing_damage(what):
        reader = excel.ExcelReader(io.BytesIO(data), read_only=True, data_only=True, keep_links=False)
        reader.read()
        sheet = _chosen_sheet(what, reader.wb, names)
        others = [
            f"another tab, {other.title!r}"
            for other in reader.wb.worksheets
            if other is not sheet
            and any(cell.value is not None for _, row in _cells(what, other) for cell in row)
        ]
        parts = reader.archive.namelist()
        others += [thing for start, thing in _OTHER_PARTS.items() if any(p.startswith(start) for p in parts)]
        what = f"{what}, sheet {sheet.title!r}"
        cells = _Cells(what, sheet, read_markup(what, reader, sheet.title))
    lines = [Line(f"row {number}", values) for number, values in cells.rows.items()]
    header = find_header(lines[:HEADER_WITHIN], names)
    require_header(what, header, names)
    wanted = spellings(names)
    needed = {
        place: name
        for place, name in enumerate(header.cells)
        if not names or not wanted.isdisjoint((folded(name), folded(name.rpartition("[")[0])))
    }
    body = list(cells.rows)[header.place + 1 :]
    doubts = [f"{what}{doubt}" for doubt in cells.doubts(body, needed)]
    contents = grid_contents(what, header, lines, names)
    contents.others += others
    contents.doubts += doubts
    return contents


class _Cells:
    """The values of a sheet, without its totals, and with a mark on each formula that was never worked out."""

    def __init__(self, what: str, sheet: Any, markup: Markup) -> None:
        self._markup = markup
        self.rows: dict[int, list[Any]] = {}
        # By column, the rows whose number is shown in per cent.
        self._percents: dict[int, set[int]] = {}
        # By column, the row and the stored value of each formula.
        self._results: dict[int, dict[int, Any]] = {}
        for number, cells in _cells(what, sheet):
            values, formulas = [cell.value for cell in cells], markup.formulas.get(number, {})
            if markup.is_totals(number, values):
                continue
            for place, cell in enumerate(cells):
                # A formula that gives empty text has no value either, but another type.
                if place in formulas and (cell.value is not None or cell.data_type == "n"):
                    self._results.setdefault(place, {})[number] = cell.value
                if _is_number(cell.value) and "%" in _LITERAL.sub("", cell.number_format or ""):
                    self._percents.setdefault(place, set()).add(number)
            if formulas or not all(map(is_blank, values)):
                self.rows[number] = values
        for place, results in self._results.items():
            # A program that writes formulas does not work them out. It stores nothing for them, or a 0.
            has_none = markup.awaits_calculation and not any(results.values())
            for number in (number for number, value in results.items() if has_none or value is None):
                doubt = f"is a formula whose value is not stored. {_RECALCULATE}"
                self.rows[number][place] = Numeral(f"={markup.formulas[number][place]}", doubt=doubt)
        self.rows = {number: values for number, values in self.rows.items() if not all(map(is_blank, values))}

    def doubts(self, body: list[int], needed: dict[int, str]) -> Iterator[str]:
        """What may be misread in these rows and columns, as the ends of sentences."""
        markup = self._markup
        if hidden := [number for number in body if number in markup.hidden_rows]:
            yield (
                f" has {counted(len(hidden), 'hidden row')}, read like the others. The first is row {hidden[0]}. "
                "Delete a row that should not count."
            )
        is_all_zero = not any(any(results.values()) for results in self._results.values())
        may_be_stale = markup.awaits_calculation or (markup.is_from_libreoffice and is_all_zero)
        for place, name in needed.items():
            column = {
                row: cell for row in body for cell in self.rows[row][place : place + 1] if _is_number(cell)
            }
            results, percents = self._results.get(place, {}), self._percents.get(place, set())
            if may_be_stale and (zeros := [row for row in results if column.get(row) == 0]):
                yield (
                    f", row {zeros[0]}: the formula for {name!r} has the value 0, and may never have been worked "
                    f"out. {_RECALCULATE}."
                )
            plain = [row for row, cell in column.items() if cell and row not in percents]
            if plain and (shown := [row for row, cell in column.items() if cell and row in percents]):
                yield (
                    f": the column {name!r} mixes per cent and plain numbers. The {column[shown[0]] * 100:g}% in "
                    f"row {shown[0]} is read as {column[shown[0]]:g}, beside {column[plain[0]]:g} in row {plain[0]}."
                )


def _is_number(value: Any) -> bool:
    return type(value) in (int, float)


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
    headers = [find_header(_first_lines(what, sheet), names) for sheet in sheets]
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


def _first_lines(what: str, sheet: Any) -> list[Line]:
    rows = ([cell.value for cell in cells] for _, cells in _cells(what, sheet))
    return [
        Line("", row) for row in islice((row for row in rows if not all(map(is_blank, row))), HEADER_WITHIN)
    ]
