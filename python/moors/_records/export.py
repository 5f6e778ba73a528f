"""A table as a DataFrame or a CSV file."""

from __future__ import annotations

import csv
import math
import os
from collections.abc import Iterable, Iterator, Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from .._base.checks import brief
from .._base.errors import ProblemError
from .._base.extras import require
from .._base.text import unused
from .._base.types import Array, Plain
from .._tables.cells import escape
from .table import Table

if TYPE_CHECKING:
    import pandas

# A long history is written in pieces, since its cells as Python objects take many times its own memory.
ROWS_AT_ONCE = 20_000
CELLS_AT_ONCE = 1_000_000
# Excel shows a number with an exponent to three digits, and saves it so. But older releases of pandas read only
# 17 digits, leading zeros included, so a smaller number than this keeps its exponent.
SMALLEST_PLAIN = 1e-9


def checked_path(path: object) -> Path:
    """The place to write a file, with ``~`` expanded."""
    if not isinstance(path, (str, os.PathLike)) or not os.fspath(path):
        raise ProblemError(f"path must be the name of a file, got {brief(path)}")
    return Path(path).expanduser()


def to_frame(table: Table, own: Mapping[str, Array]) -> pandas.DataFrame:
    """The table's columns, and then our ``own``."""
    library = require("pandas", purpose="to_pandas", extra="pandas")
    columns = table.columns()
    frame: pandas.DataFrame = library.DataFrame(
        columns | _giving_way(own, [*table.schema.reserved, *columns])
    )
    return frame


def write_csv(table: Table, own: Mapping[str, Array], path: object) -> None:
    """The same columns as ``to_frame``."""
    further = (
        name for extras in table.extras for name, value in extras.items() if not isinstance(value, np.ndarray)
    )
    names = list(dict.fromkeys([*table.take(np.arange(0)).columns(), *further]))
    own = _giving_way(own, [*table.schema.reserved, *names])
    spellings = table.schema.spellings()
    # Excel takes a file for UTF-8 only if it starts with a byte-order mark.
    with checked_path(path).open("w", encoding="utf-8-sig", errors="backslashreplace", newline="") as file:
        writer = csv.writer(file)
        writer.writerow(map(escape, [*names, *own]))
        at_once = min(ROWS_AT_ONCE, 1 + CELLS_AT_ONCE // len(names))
        for start in range(0, len(table), at_once):
            rows = np.arange(start, min(start + at_once, len(table)))
            columns = table.take(rows).columns()
            cells = [csv_cells(columns.get(name, [None] * len(rows)), spellings.get(name)) for name in names]
            writer.writerows(
                zip(*cells, *(csv_cells(values[rows].tolist()) for values in own.values()), strict=True)
            )


def _giving_way(own: Mapping[str, Array], taken: list[str]) -> dict[str, Array]:
    """Our own columns, with underscores added to a name that the user has."""
    return {unused(name, taken): values for name, values in own.items()}


def csv_cells(
    values: Iterable[Any], spellings: Mapping[tuple[type, Plain], str] | None = None
) -> Iterator[Plain | None]:
    """A column as it is written for a spreadsheet, with the ``spellings`` of its field."""
    return map(_csv_cell, (spellings.get((type(v), v), v) for v in values) if spellings else values)


def _csv_cell(value: Plain | None) -> Plain | None:
    if isinstance(value, str):
        return escape(value)
    if not isinstance(value, float):
        return value
    if SMALLEST_PLAIN <= abs(value) < 1e-4:  # Where `repr` has an exponent.
        return np.format_float_positional(value)
    return "" if math.isnan(value) else repr(value)
