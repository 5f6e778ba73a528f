"""Tables in memory. Libraries are known by their methods, so that none has to be imported."""

from __future__ import annotations

import dataclasses
from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from typing import Any

import numpy as np

from .._base.checks import brief, listing
from .._base.errors import ProblemError
from .cells import Row, folded
from .names import match_names, require_distinct, spellings

# A longer label is no help in a message, so the row's place stands in for it.
LONGEST_LABEL = 20


def container_rows(
    what: str, table: Any, names: Collection[str], is_one_row: Callable[[Mapping[Any, Any]], bool]
) -> list[Row] | None:
    """See ``read_table``."""

    def rows(header: Sequence[Any], records: Iterable[Any], labels: Sequence[Any] = ()) -> list[Row]:
        require_distinct(what, header, names)
        return [
            Row(_where(what, place, labels), dict(zip(header, record, strict=True)))
            for place, record in enumerate(records)
        ]

    if hasattr(table, "collect_schema") and hasattr(table, "collect"):  # A lazy polars frame.
        table = table.collect()
    if hasattr(table, "itertuples") and hasattr(table, "columns"):  # pandas
        return rows(*_pandas(table, names))
    if hasattr(table, "iter_rows") and hasattr(table, "columns"):  # polars
        return rows(table.columns, table.iter_rows())
    if hasattr(table, "to_pylist") and hasattr(table, "column_names"):  # Arrow
        return rows(table.column_names, zip(*(column.to_pylist() for column in table.columns), strict=True))
    if fields := _record_fields(table):
        return rows(fields, map(_record_cells, np.ravel(table)))
    if hasattr(table, "keys"):
        columns = None if is_one_row(table) else _columns(what, table, names)
        if columns is None:
            return [Row(_where(what, 0), table)]
        return rows(list(columns), zip(*columns.values(), strict=True))
    if (mapping := _as_mapping(table, names)) is not None:
        return [Row(_where(what, 0), mapping)]
    if (
        isinstance(table, (bytes, np.matrix))
        or not isinstance(table, Iterable)
        or getattr(table, "ndim", 1) == 0
    ):
        return None
    return _listed(what, list(table), names)


def _where(what: str, place: int, labels: Sequence[Any] = ()) -> str:
    # pandas puts the cells that a misread header has no names for into the index.
    is_labelled = labels and len(str(labels[place])) <= LONGEST_LABEL
    return f"{what} row {brief(labels[place]) if is_labelled else place}"


def _pandas(frame: Any, names: Collection[str]) -> tuple[list[Any], Iterable[Any], list[Any]]:
    """The header, the records and their labels. A named index, as ``groupby`` leaves it, is a column too."""
    labels = list(frame.index)
    if frame.columns.nlevels > 1:
        # Of several header rows, one has the names, and the others have units or groups.
        headers, wanted = map(frame.columns.get_level_values, range(frame.columns.nlevels)), spellings(names)
        frame = frame.set_axis(
            max(headers, key=lambda keys: sum(folded(str(k)) in wanted for k in keys)), axis=1
        )
    levels = [name for name in frame.index.names if name is not None and name not in frame.columns]
    if levels:
        frame = frame.reset_index(level=levels)
    return list(frame.columns), frame.itertuples(index=False, name=None), labels


def _record_fields(value: Any) -> tuple[str, ...] | None:
    """The names in a structured array, or in one of its records."""
    return value.dtype.names if isinstance(value, (np.ndarray, np.void)) else None


def _record_cells(record: Any) -> list[Any]:
    """As Python's own types, but for times, which would lose their unit."""
    cells = [
        record[place] if record.dtype[place].base.kind in "mM" else cell
        for place, cell in enumerate(record.tolist())
    ]
    return [cell.decode(errors="replace") if isinstance(cell, bytes) else cell for cell in cells]


def _columns(what: str, table: Any, names: Collection[str]) -> dict[Any, list[Any]] | None:
    """The columns of a mapping, or ``None`` if a wanted one is a single value."""
    keys = list(table.keys())
    matched = set(match_names(names, keys).values())
    wanted = [key for key in keys if key in matched] or keys
    if not wanted or not all(_is_column(table[key]) for key in wanted):
        return None
    first = table[wanted[0]]
    for key in wanted:
        if len(table[key]) != len(first):
            raise ProblemError(
                f"the columns of {what} differ in length: {wanted[0]!r} has {len(first):,} values, "
                f"and {key!r} has {len(table[key]):,}"
            )
    keys = [key for key in keys if _is_column(table[key]) and len(table[key]) == len(first)]
    return {key: _cells(what, key, table[key], first) for key in keys}


def _is_column(value: Any) -> bool:
    is_single = isinstance(value, (str, bytes, set, frozenset, type)) or getattr(value, "ndim", 1) == 0
    return hasattr(value, "__len__") and not is_single


def _cells(what: str, key: Any, column: Any, first: Any) -> list[Any]:
    """A column with labelled cells, such as a Series, is put in the order of the ``first`` one's labels."""
    if not hasattr(column, "keys"):
        return [None if cell is np.ma.masked else cell for cell in column]
    labelled = list(column.items())
    if not hasattr(first, "keys") or list(column.keys()) == list(first.keys()):
        return [cell for _, cell in labelled]
    cells = dict(labelled)
    if len(cells) < len(labelled) or cells.keys() != set(first.keys()):
        raise ProblemError(
            f"the columns of {what} label their rows differently: {key!r} has {listing(column.keys(), 5)}, "
            f"not {listing(first.keys(), 5)}"
        )
    return [cells[label] for label in first.keys()]  # noqa: SIM118 (a Series iterates over values)


def _as_mapping(entry: Any, names: Collection[str]) -> Mapping[Any, Any] | None:
    """A row whose cells have names. A named tuple with none of the wanted names is a plain row of numbers."""
    mapping: Mapping[Any, Any]
    if hasattr(entry, "keys"):
        mapping = entry
    elif isinstance(entry, np.void) and (fields := _record_fields(entry)):
        mapping = dict(zip(fields, _record_cells(entry), strict=True))
    elif dataclasses.is_dataclass(entry) and not isinstance(entry, type):
        mapping = {field.name: getattr(entry, field.name) for field in dataclasses.fields(entry)}
    elif hasattr(entry, "_asdict") and not (
        names and spellings(names).isdisjoint(map(folded, entry._fields))
    ):
        mapping = entry._asdict()
    else:
        return None
    return mapping


def _listed(what: str, entries: list[Any], names: Collection[str]) -> list[Row] | None:
    mappings = [_as_mapping(entry, names) for entry in entries]
    if entries and all(mapping is None for mapping in mappings):
        return None
    rows = []
    for place, (entry, mapping) in enumerate(zip(entries, mappings, strict=True)):
        if mapping is None:
            raise ProblemError(f"{_where(what, place)} must be a mapping like the others, got {brief(entry)}")
        rows.append(Row(_where(what, place), mapping))
    return rows
