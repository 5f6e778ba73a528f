"""A table as a DataFrame or a CSV file."""

from __future__ import annotations

import csv
import io
import math
import os
from collections.abc import Iterable, Mapping, Sequence
from itertools import chain
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from .._base.checks import brief
from .._base.errors import ProblemError
from .._base.extras import require
from .._base.text import unused
from .._base.types import Array, Plain
from .._schema.schema import Schema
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
    at_once = min(ROWS_AT_ONCE, 1 + CELLS_AT_ONCE // len(names))
    with checked_path(path).open("wb") as file:
        for start in range(0, len(table) or 1, at_once):
            rows = np.arange(start, min(start + at_once, len(table)))
            columns = dict.fromkeys(names, [None] * len(rows)) | table.take(rows).columns()
            columns |= {name: values[rows].tolist() for name, values in own.items()}
            file.write(csv_bytes(columns, table.schema, is_first=not start))


def _giving_way(own: Mapping[str, Array], taken: list[str]) -> dict[str, Array]:
    """Our own columns, with underscores added to a name that the user has."""
    return {unused(name, taken): values for name, values in own.items()}


def csv_bytes(columns: Mapping[str, Sequence[Any]], schema: Schema, *, is_first: bool = True) -> bytes:
    """Columns as the lines of a CSV file. Its first piece has the header."""
    cells: dict[str, Iterable[Any]] = dict(columns)
    for part in (part for part in schema.parts if part.spellings):
        cells |= {name: [part.spellings.get((type(c), c), c) for c in columns[name]] for name in part.headers}
    text, rows = io.StringIO(newline=""), zip(*cells.values(), strict=True)
    csv.writer(text).writerows(map(_csv_cell, row) for row in chain([columns] * is_first, rows))
    # Excel takes a file for UTF-8 only if it starts with a byte-order mark.
    return text.getvalue().encode("utf-8-sig" if is_first else "utf-8", "backslashreplace")


def _csv_cell(value: Plain | None) -> Plain | None:
    if isinstance(value, str):
        return escape(value)
    if not isinstance(value, float):
        return value
    if SMALLEST_PLAIN <= abs(value) < 1e-4:  # Where `repr` has an exponent.
        return np.format_float_positional(value)
    return "" if math.isnan(value) else repr(value)
