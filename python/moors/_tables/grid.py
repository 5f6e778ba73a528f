"""From the cells of a file to rows with names: past any title, and without empty rows and columns."""

from __future__ import annotations

import contextlib
import math
import re
from collections.abc import Collection, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from .._base.checks import listing
from .._base.errors import ProblemError
from .cells import Row, Untyped, folded, is_blank, read_number
from .names import require_distinct, spellings
from .numerals import mark_numerals

# The header is looked for in this many rows, not counting empty ones.
HEADER_WITHIN = 200
_NUMBER = re.compile(r"[-+\d\s.,eE]*")
# The labels of a row that sums up those above it.
_TOTALS = {"total", "totals", "grand total", "sum", "mean", "average", "summe", "gesamt", "mittelwert"}
# Its numbers may be rounded by this share.
TOTALS_ROUNDING = 0.01


@dataclass
class Contents:
    """All that a file holds."""

    rows: list[Row]
    # The filled columns that have no name.
    unnamed: list[list[Any]]
    # A phrase for each other thing in the file that is no part of its table.
    others: list[str]
    # Warnings about rows that may not be what they seem.
    doubts: list[str] = field(default_factory=list)


class Line(NamedTuple):
    """A row of a file that is not empty, and how a message refers to it."""

    where: str
    cells: list[Any]


class Header(NamedTuple):
    """The line that most looks like the names of the columns."""

    place: int
    cells: list[str]
    # How many of the wanted names it has.
    matches: int
    # How many of its cells are words with a column below them.
    words: int

    @property
    def fit(self) -> tuple[int, int]:
        return self.matches, self.words


def find_header(lines: Sequence[Line], names: Collection[str]) -> Header:
    """The first line with most of the wanted names, and then with most words. It has no cells if there is no line."""
    wanted, headers = spellings(names), [Header(0, [], 0, -1)]
    for place, line in enumerate(lines):
        cells = ["" if is_blank(cell) else str(cell) for cell in line.cells]
        # NumPy and many solvers write the header as a comment.
        if (
            cells[0].startswith(("#", "%"))
            and folded(cells[0]) not in wanted
            and folded(cells[0][1:]) in wanted
        ):
            cells[0] = cells[0][1:]
        words = sum(not _NUMBER.fullmatch(cell) or cell in ("e", "E") for cell in cells)
        below = lines[min(place + 1, len(lines) - 1)].cells
        headers.append(
            Header(place, cells, len(wanted.intersection(map(folded, cells))), min(words, len(below)))
        )
    best = max(headers, key=lambda header: header.fit)
    return best if best.matches or not names else headers[min(1, len(lines))]


def require_header(what: str, header: Header, names: Collection[str]) -> None:
    """Refuses a file in which none was found."""
    if not header.cells:
        raise ProblemError(f"{what} is empty")
    if names and not header.matches:
        raise ProblemError(
            f"{what} has no header: none of its first {HEADER_WITHIN} rows has any of the names "
            f"{listing(sorted(names))} between commas, semicolons, tabs or spaces, or in a cell of its own. "
            f"It starts with {listing(header.cells, 5)}"
        )


def grid_contents(
    what: str, header: Header, lines: Sequence[Line], names: Collection[str], separator: str | None = None
) -> Contents:
    """The lines below the header. A text file has a ``separator``, which hints at its decimal mark."""
    require_distinct(what, [name for name in header.cells if name.strip()], names)
    # Files that were joined repeat their header, and its byte-order mark.
    own = lines[header.place].cells
    body = [line for line in lines[header.place + 1 :] if not _repeats(line.cells, own)]
    named = {place: name for place, name in enumerate(header.cells) if name.strip()}
    columns = [[cells[place] if place < len(cells) else None for _, cells in body] for place in named]
    mark_numerals(columns, separator or "")
    while body and _ends_in_totals(body[-1], columns):
        body, columns = body[:-1], [column[:-1] for column in columns]
    if separator is not None:
        columns = [[Untyped(cell) if type(cell) is str else cell for cell in column] for column in columns]
    rows = [
        Row(f"{what}, {line.where}", dict(zip(named.values(), cells, strict=True)))
        for line, cells in zip(body, zip(*columns, strict=True), strict=True)
    ]
    unnamed: dict[int, list[Any]] = {}
    for _, cells in body:
        for place, cell in enumerate(cells) if len(cells) > len(named) or len(own) > len(named) else ():
            if place not in named and not is_blank(cell):
                unnamed.setdefault(place, []).append(cell)
    # pandas numbers the rows in a first column without a name.
    numbers = [str(cell) for cell in unnamed.get(0, ())]
    if len(set(numbers)) == len(body) and all(map(str.isdecimal, numbers)):
        unnamed.pop(0, None)
    titles = [line for line in lines[: header.place] if not str(line.cells[0]).startswith("sep=")]
    return Contents(
        rows, list(unnamed.values()), [f"text above its header, in {line.where}" for line in titles]
    )


def _ends_in_totals(last: Line, columns: list[list[Any]]) -> bool:
    """Whether the last row is labelled as a total, and has only the sums or means of the rows above."""
    if not any(isinstance(cell, str) and folded(cell).rstrip(":") in _TOTALS for cell in last.cells):
        return False
    checks = []
    for column in columns:
        if total := _numbers(column[-1:]):
            above = _numbers(column[:-1])
            # The row before may be a total too, as when the sums stand above the means.
            results = [sum(part) / n for part in (above, above[:-1]) if len(part) > 1 for n in (1, len(part))]
            checks.append(any(math.isclose(total[0], one, rel_tol=TOTALS_ROUNDING) for one in results))
    return bool(checks) and all(checks)


def _numbers(cells: list[Any]) -> list[float]:
    numbers = []
    for cell in cells:
        with contextlib.suppress(ValueError):
            numbers.append(read_number(cell))
    return numbers


def _repeats(cells: list[Any], header: list[Any]) -> bool:
    return len(cells) > 1 and cells[1:] == header[1:] and folded(str(cells[0])) == folded(str(header[0]))
