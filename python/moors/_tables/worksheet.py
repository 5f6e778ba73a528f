"""What a worksheet's XML says besides its values, which openpyxl's reader of large files passes over."""

from __future__ import annotations

import io
import re
from dataclasses import dataclass, field
from typing import Any
from xml.etree import ElementTree

from .limits import MOST_CELLS, require_at_most

_HAS_MARKUP = re.compile(rb"[<:]f[\s>/]|hidden=.(1|true)")
# A function of a range in one column, such as SUM(B2:B9) or SUBTOTAL(109,B2:B9).
_SUMMARY = re.compile(
    r"\b(?:SUM|SUBTOTAL|AVERAGE|MEDIAN|MIN|MAX|COUNTA?|STDEV[.\w]*)\((?:\d+,)?\$?([A-Z]+)\$?\d+:\$?\1\$?(\d+)\)"
)


@dataclass
class Markup:
    """Rows are numbered from 1 as in a spreadsheet, and columns from 0."""

    # Whether the program that wrote the workbook left its formulas for a spreadsheet to work out.
    awaits_calculation: bool
    is_from_libreoffice: bool
    # By row and column.
    formulas: dict[int, dict[int, str]] = field(default_factory=dict)
    hidden_rows: set[int] = field(default_factory=set)
    # Those that the sheet's tables declare.
    totals_rows: set[int] = field(default_factory=set)
    # The rows and columns of the formulas that sum up the cells above them.
    summaries: set[tuple[int, int]] = field(default_factory=set)

    def is_totals(self, number: int, values: list[Any]) -> bool:
        """Whether a row is declared as one of totals, or has no numbers but summaries."""
        if number in self.totals_rows:
            return True
        places = {place for place, value in enumerate(values) if isinstance(value, (int, float))}
        places.update(self.formulas.get(number, ()))
        return bool(places) and all((number, place) in self.summaries for place in places)


def read_markup(what: str, reader: Any, title: str) -> Markup:
    """That of one sheet, from openpyxl's ``ExcelReader``."""
    from openpyxl.packaging.relationship import get_dependents, get_rels_path  # type: ignore[import-untyped]
    from openpyxl.utils import range_boundaries  # type: ignore[import-untyped]

    archive = reader.archive
    book = ElementTree.fromstring(archive.read(reader.parser.workbook_part_name))
    markup = Markup(
        any(_is_set(element, "fullCalcOnLoad") for element in book),
        any(element.get("appName") == "Calc" for element in book),
    )
    path = next(link.target for sheet, link in reader.parser.find_sheets() if sheet.name == title)
    for link in (
        get_dependents(archive, get_rels_path(path)) if get_rels_path(path) in reader.valid_files else ()
    ):
        if link.Type.endswith("/table"):
            table = ElementTree.fromstring(archive.read(link.target))
            if _is_set(table, "totalsRowCount"):
                markup.totals_rows.add(range_boundaries(table.attrib["ref"])[3] or 0)
    if _HAS_MARKUP.search(xml := archive.read(path)):
        _read_rows(what, xml, markup)
    return markup


def _is_set(element: ElementTree.Element, attribute: str) -> bool:
    return element.get(attribute) in ("1", "true")


def _read_rows(what: str, xml: bytes, markup: Markup) -> None:
    from openpyxl.utils import coordinate_to_tuple, get_column_letter, range_boundaries

    number = count = 0
    # A formula that was filled across has its text only in its first cell. By its key: that text, and if it sums up.
    shared: dict[str | None, tuple[str, bool]] = {}
    for _, row in ElementTree.iterparse(io.BytesIO(xml)):
        if not row.tag.endswith("}row"):
            continue
        number, column = int(row.get("r", number + 1)), 0
        if _is_set(row, "hidden"):
            markup.hidden_rows.add(number)
        for cell in row:
            column = coordinate_to_tuple(cell.attrib["r"])[1] if "r" in cell.attrib else column + 1
            if (formula := cell.find("{*}f")) is None:
                continue
            if formula.text:
                found = _SUMMARY.search(formula.text)
                is_above = found and found[1] == get_column_letter(column) and int(found[2]) < number
                shared[formula.get("si")] = formula.text, bool(is_above)
            text, is_summary = shared.get(formula.get("si"), ("", False))
            if is_summary:
                markup.summaries.add((number, column - 1))
            # The other cells of an array formula look like plain numbers.
            ends: Any = range_boundaries(formula.attrib["ref"]) if formula.get("t") == "array" else None
            left, top, right, bottom = ends or (column, number, column, number)
            count += (right - left + 1) * (bottom - top + 1)
            require_at_most(what, count, MOST_CELLS, "cells")
            for own in range(top, bottom + 1):
                markup.formulas.setdefault(own, {}).update(dict.fromkeys(range(left - 1, right), text))
        row.clear()
