"""The way in for every table."""

from __future__ import annotations

import os
from collections.abc import Callable, Collection, Mapping
from typing import Any

from .._base.errors import warn
from .cells import Row
from .containers import container_rows


def read_table(
    what: str,
    table: Any,
    names: Collection[str] = (),
    is_one_row: Callable[[Mapping[Any, Any]], bool] = lambda mapping: False,
) -> list[Row] | None:
    """The rows of a table in any container or file, and ``None`` if it is no table with named columns.

    Args:
        what: How messages refer to the table.
        table: What the user gave. An iterator is used up.
        names: The columns that the caller looks for, which show where a file's header is. Others are read too.
        is_one_row: Whether a mapping is valid as a single row, although its values could be columns.
    """
    if is_path(table):
        from .files import read_file

        contents = read_file(what, table, names)
        for doubt in contents.doubts:
            warn(doubt)
        return contents.rows
    return container_rows(what, table, names, is_one_row)


def is_path(table: Any) -> bool:
    """Whether a table is given by the name of its file."""
    return isinstance(table, (str, os.PathLike))
