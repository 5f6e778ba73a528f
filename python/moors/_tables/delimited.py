"""Text files with a separator between their cells, or with columns aligned by spaces."""

from __future__ import annotations

import codecs
import contextlib
import csv
import io
import re
from collections import Counter
from collections.abc import Collection, Iterator
from itertools import chain, islice

from .._base.errors import ProblemError
from .._base.text import counted
from .grid import HEADER_WITHIN, Contents, Header, Line, find_header, grid_contents, require_header
from .limits import MOST_CELLS, MOST_ROWS, require_at_most

# If several fit equally well, there is only one column. The comma comes last, so that it stays in its numbers.
SEPARATORS = (";", "\t", "|", ",")
# What stands between aligned columns: any spaces, or else several, where names have spaces of their own.
_GAPS = (re.compile(r"[ \t]+"), re.compile(r"[ \t]{2,}|\t"))
# The header of aligned columns is looked for in this many characters.
_ALIGNED_WITHIN = 2_000_000
_COMMENT_MARKS = ("#", "%")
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


def delimited_contents(what: str, data: bytes, names: Collection[str]) -> Contents:
    """The rows under the header, with the separator that shows the header best."""
    text = _decoded(what, data)
    require_at_most(what, max(text.count("\n"), text.count("\r")), MOST_ROWS, "rows")
    require_at_most(what, max(map(text.count, SEPARATORS)), MOST_CELLS, "cells")
    headers = {separator: find_header(_first_lines(what, text, separator), names) for separator in SEPARATORS}
    separator = max(SEPARATORS, key=lambda separator: headers[separator].fit)
    header = headers[separator]
    if aligned := _aligned(what, text, names, header):
        (header, lines), separator = aligned, " "
    else:
        lines = list(_lines(what, text, separator))
    require_header(what, header, names)
    if len(header.cells) == 1:
        return grid_contents(what, header, lines, names, "")
    body = [line for line in lines[header.place + 1 :] if len(line.cells) > 1 or not _is_comment(line)]
    _require_no_surplus(what, header.cells, body, separator)
    return grid_contents(what, header, lines[: header.place + 1] + body, names, separator)


def _is_comment(line: Line) -> bool:
    return bool(line.cells[0].startswith(_COMMENT_MARKS))


def _aligned(what: str, text: str, names: Collection[str], rival: Header) -> tuple[Header, list[Line]] | None:
    """The header and the lines, if spaces show a better header than any separator does."""
    best = None
    for gap in _GAPS:
        lines = _first_lines(what, _tabbed(text[:_ALIGNED_WITHIN], gap), "\t")
        widths = Counter(len(line.cells) for line in lines if not _is_comment(line))
        width = max(reversed(widths), key=widths.__getitem__, default=0)
        for cells in (line.cells for line in lines):
            # The mark of a comment is no name, unless it has a column below it.
            if not cells[0].strip("#%") and len(cells) not in (1, width):
                del cells[0]
        header = find_header(lines, names)
        is_better = header.matches > rival.matches if names else header.words > rival.words
        is_better &= bool(names) or not any(mark in cell for mark in SEPARATORS for cell in header.cells)
        # Several names that no separator shows are the header even if the rows do not fit, which is then refused.
        is_certain = header.matches > 1 and not rival.matches
        if is_certain or (is_better and len(header.cells) == (width or len(header.cells)) > 1):
            best, rival = gap, header
    if best is None:
        return None
    text = _tabbed(text, best)
    require_at_most(what, text.count("\t"), MOST_CELLS, "cells")
    lines = list(_lines(what, text, "\t"))
    body = [line for line in lines[rival.place + 1 :] if not _is_comment(line)]
    for where, cells in body:
        if len(cells) != len(rival.cells) and any(cell.strip("-=") for cell in cells):
            raise ProblemError(
                f"{what}, {where} has {counted(len(cells), 'cell')} under {len(rival.cells)} names, and spaces do "
                "not show which belongs to which. Write NaN in an empty cell, and quote text that has spaces"
            )
    return rival, lines[: rival.place + 1] + [line for line in body if any(c.strip("-=") for c in line.cells)]


def _tabbed(text: str, gap: re.Pattern[str]) -> str:
    """Aligned text with a tab between its cells."""
    pieces = "\n".join(line.strip() for line in io.StringIO(text, newline="")).split('"')
    # Every second piece stands between quotation marks.
    return '"'.join(piece if place % 2 else gap.sub("\t", piece) for place, piece in enumerate(pieces))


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
