"""How large a table's file may be. Each limit is checked before the memory is spent."""

from __future__ import annotations

from .._base.errors import ProblemError

# Of the file, and of what a workbook unpacks to.
MOST_BYTES = 200_000_000
# Empty ones count. As Python objects, this many take about a gigabyte.
MOST_CELLS = 10_000_000
# As in Excel.
MOST_ROWS = 1_048_576


def require_at_most(what: str, count: int, most: int, unit: str) -> None:
    """Refuses a file that has too many of something."""
    if count > most:
        raise ProblemError(
            f"{what} is too large: it has more than {most:,} {unit}, which is the limit for a table's file. "
            "Keep only the rows and columns that matter, or read it yourself and pass the frame"
        )
