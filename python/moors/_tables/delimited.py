"""Text files with a separator between their cells."""

from __future__ import annotations

import codecs
import contextlib
import csv
import io
import re
from collections.abc import Collection, Iterator
from itertools import chain, islice

from .._base.errors import ProblemError
from .cells import Row
from .grid import HEADER_WITHIN, Line, find_header, grid_rows, require_header
from .limits import MOST_CELLS, MOST_ROWS, require_at_most

# If several fit equally well, there is only one column. The comma comes last, so that it stays in its numbers.
SEPARATORS = (";", "\t", "|", ",")
# UTF-32 comes first, since one of its marks starts like that of UTF-16.
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
# The byte-order mark, or a Western letter or sign. In Windows-1252 these would be the likes of "Ã©".
_SIGN_OF_UTF_8 = re.compile(rb"^\xef\xbb\xbf|[\xc2\xc3][\x80-\xbf]")
_NOT_UTF_8 = re.compile("[\udc80-\udcff]+")
# Put after the last line. It is missed if a quotation mark is still open, and no text has it.
_END = "\uffff"


def delimited_rows(what: str, data: bytes, names: Collection[str]) -> list[Row]:
    """The rows under the header, with the separator that shows the header best."""
    text = _decoded(what, data)
    require_at_most(what, max(text.count("\n"), text.count("\r")), MOST_ROWS, "rows")
    require_at_most(what, max(map(text.count, SEPARATORS)), MOST_CELLS, "cells")
    headers = {separator: find_header(_first_lines(what, text, separator), names) for separator in SEPARATORS}
    separator = max(SEPARATORS, key=lambda separator: headers[separator].fit)
    header, lines = headers[separator], list(_lines(what, text, separator))
    require_header(what, header, names)
    if len(header.cells) == 1:
        return grid_rows(what, header, lines, names)
    _require_no_surplus(what, header.cells, lines[header.place + 1 :], separator)
    return grid_rows(what, header, lines, names, separator)


def _decoded(what: str, data: bytes) -> str:
    with contextlib.suppress(UnicodeDecodeError):
        # Some old programs end a file with Ctrl-Z, or pad it with zeros.
        text = _text(data).rstrip("\x1a\0")
        if "\0" not in text:
            return text
    raise ProblemError(
        f"{what} is neither a workbook nor text in UTF-8, UTF-16 or Windows-1252, or it is damaged. "
        "Save it again as CSV in UTF-8"
    )


def _text(data: bytes) -> str:
    for mark, encoding in _MARKS.items():
        if data.startswith(mark):
            return data.decode(encoding)
    # In UTF-16, digits and separators have a zero for their high byte.
    start = data[:4096].rstrip(b"\0")
    even, odd = start[0::2].count(0), start[1::2].count(0)
    if max(even, odd) > len(start) / 8:
        return data.decode("utf-16-be" if even > odd else "utf-16-le")
    with contextlib.suppress(UnicodeDecodeError):
        return data.decode("utf-8-sig")
    if not _SIGN_OF_UTF_8.search(data):
        return data.decode("cp1252")
    # Two programs have written to it, one in each encoding.
    text = data.decode("utf-8-sig", "surrogateescape")
    return _NOT_UTF_8.sub(lambda found: found[0].encode("utf-8", "surrogateescape").decode("cp1252"), text)


def _first_lines(what: str, text: str, separator: str) -> list[Line]:
    """As many as can be read, since a wrong separator may well make nonsense of the quotation marks."""
    lines: list[Line] = []
    with contextlib.suppress(ProblemError):
        lines.extend(islice(_lines(what, text, separator), HEADER_WITHIN))
    return lines


def _lines(what: str, text: str, separator: str) -> Iterator[Line]:
    """The lines that are not empty."""
    source = chain(io.StringIO(text, newline=""), [_END])
    # Spaces belong to a cell, unless they stand before its quotation mark.
    reader = csv.reader(source, delimiter=separator, skipinitialspace=f'{separator} "' in text)
    number = 1
    with contextlib.suppress(csv.Error):
        for cells in reader:
            if cells == [_END]:
                return
            if cells and cells[-1].endswith(_END):
                break
            if any(map(str.strip, cells)):
                yield Line(f"line {number}", cells)
            number = reader.line_num + 1
    raise ProblemError(
        f"{what}, line {number}: a quotation mark is never closed, or a cell has more than "
        f"{csv.field_size_limit():,} characters"
    )


def _require_no_surplus(what: str, header: list[str], lines: list[Line], separator: str) -> None:
    """Cells beyond the names mean that a row has shifted, so that its values would stand under the wrong ones."""
    named = max(place for place, name in enumerate(header) if name.strip()) + 1
    for where, cells in lines:
        if len(cells) <= named:
            continue
        is_split = separator == "," and any(cell.strip()[:1].isdigit() for cell in cells[named:])
        if is_split or any(map(str.strip, cells[len(header) :])):
            cause = (
                "If commas both separate the cells and stand in numbers, save the file with semicolons"
                if separator == ","
                else "Give each column a name"
            )
            raise ProblemError(
                f"{what}, {where} has {len(cells)} cells under {named} names, so it is ambiguous which "
                f"belongs to which. {cause}"
            )
