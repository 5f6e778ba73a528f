"""From the cells of a file to rows with names: past any title, and without empty rows and columns."""

from __future__ import annotations

import re
from collections.abc import Collection, Sequence
from typing import Any, NamedTuple

from .._base.checks import listing
from .._base.errors import ProblemError
from .cells import Row, folded, is_blank
from .names import require_distinct, spellings
from .numerals import mark_numerals

# The header is looked for in this many rows, not counting empty ones.
HEADER_WITHIN = 200
_NUMBER = re.compile(r"[-+\d\s.,eE]*")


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
            f"{listing(sorted(names))} between commas, semicolons or tabs, or in a cell of its own. "
            f"It starts with {listing(header.cells, 5)}"
        )


def grid_rows(
    what: str, header: Header, lines: Sequence[Line], names: Collection[str], separator: str = ""
) -> list[Row]:
    """The lines below the header. ``separator`` is what stood between the cells, a hint at the decimal mark."""
    places = [place for place, name in enumerate(header.cells) if name.strip()]
    keys = [header.cells[place] for place in places]
    require_distinct(what, keys, names)
    # Files that were joined repeat their header, and its byte-order mark.
    own = lines[header.place].cells
    body = [line for line in lines[header.place + 1 :] if not _repeats(line.cells, own)]
    columns = [[cells[place] if place < len(cells) else None for _, cells in body] for place in places]
    mark_numerals(columns, separator)
    return [
        Row(f"{what}, {line.where}", dict(zip(keys, cells, strict=True)))
        for line, cells in zip(body, zip(*columns, strict=True), strict=True)
    ]


def _repeats(cells: list[Any], header: list[Any]) -> bool:
    return len(cells) > 1 and cells[1:] == header[1:] and folded(str(cells[0])) == folded(str(header[0]))
