"""From a table of properties to the features by which the core tells which values of a choice are alike."""

from __future__ import annotations

import contextlib
import math
from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple

import numpy as np

from ..._base.checks import brief, listing
from ..._base.errors import ProblemError
from ..._base.types import Floats
from ..._tables.cells import is_missing, read_number
from ..._tables.read import read_table
from ..fields import ListedField
from ..labels import plain

MOST_PROPERTIES = 2_500
MOST_FEATURES = 24
# Among more values than this, an index of objects is matched by identity alone.
MOST_COMPARED = 2_000
# With more properties than this, a gap gets the mean of its column.
MOST_FOR_FILLING = 100
# A property adds nothing if the others leave less than this share of its variance unexplained.
REDUNDANT = 0.002
# A column is numeric although up to this share of its filled cells is text, such as "-" or "unknown".
MOST_TEXT = 0.5
# The rounds of filling gaps from the other properties, and the ridge that keeps each regression tame.
FILLING_ROUNDS = 20
FILLING_RIDGE = 0.01
# So that a run file holds them exactly, in few digits.
DECIMALS = 6


class Features(NamedTuple):
    """Features that were worked out earlier, in the place of a table."""

    rows: Sequence[Sequence[float]]


def features_of(properties: Any, field: ListedField) -> Floats | None:
    """A row of numbers from 0 to 1 for each option, or ``None`` if no property tells them apart."""
    if isinstance(properties, Features):
        features = np.array(properties.rows, dtype=np.float64).reshape(len(field.options), -1)
        if not (features.size and (features >= 0).all() and (features <= 1).all()):
            raise ProblemError("its features must lie from 0 to 1")
        return features
    table = _numbers(properties, field)
    columns = [_evened(column) for column in table.T if np.nanmin(column) < np.nanmax(column)]
    if not columns:
        return None
    filled = _filled(np.column_stack(columns))
    kept = filled[:, _telling(filled)]
    return np.asarray(((kept - kept.min(axis=0)) / np.ptp(kept, axis=0)).round(DECIMALS))


def _numbers(properties: Any, field: ListedField) -> Floats:
    """The numeric columns with a row for each option, and NaN in their gaps."""
    index, columns = _read(properties, field)
    if len(columns) > MOST_PROPERTIES:
        raise ProblemError(f"properties may have {MOST_PROPERTIES:,} columns, and has {len(columns):,}")
    numeric = list(map(_numeric, columns))
    texts = [cells for cells, numbers in zip(columns, numeric, strict=True) if numbers is None]
    rows = _rows_of(field, [index, *texts] if index else texts, len(columns[0]) if columns else 0)
    kept = [numbers[rows] for numbers in numeric if numbers is not None and np.isfinite(numbers[rows]).any()]
    if not kept:
        raise ProblemError("properties has no column of numbers, which could say which values are alike")
    return np.column_stack(kept)


def _read(properties: Any, field: ListedField) -> tuple[list[Any], list[Sequence[Any]]]:
    """The labels of the rows, if they have any, and the columns."""
    if hasattr(properties, "to_frame") and not hasattr(properties, "columns"):  # A series.
        properties = properties.to_frame()
    if hasattr(properties, "itertuples"):  # pandas
        return list(properties.index), [column.to_numpy() for _, column in properties.items()]
    if isinstance(properties, np.ndarray) and not properties.dtype.names and properties.ndim in (1, 2):
        return [], list(np.asarray(properties).reshape(len(properties), -1).T)
    index = []
    if hasattr(properties, "keys") and (entries := list(dict(properties).values())):
        if hasattr(entries[0], "keys") and _places(field, list(properties.keys())):  # A row under each value.
            index, properties = list(properties.keys()), entries
        elif hasattr(entries[0], "keys"):
            index = list(entries[0].keys())
    rows = read_table("properties", properties)
    if rows is None:
        raise ProblemError(f"properties must be a table with named columns, got {brief(properties)}")
    records = [dict(row.cells) for row in rows]
    names = dict.fromkeys(name for record in records for name in record)
    return index, [[record.get(name) for record in records] for name in names]


def _numeric(cells: Sequence[Any]) -> Floats | None:
    """A column as numbers, or ``None`` if it is text."""
    if isinstance(cells, np.ndarray) and cells.dtype.kind in "fiub":
        numbers = cells.astype(np.float64)
    elif isinstance(cells, np.ndarray) and cells.dtype.kind in "mM":
        return None
    else:
        numbers, filled = np.full(len(cells), math.nan), 0
        for row, cell in enumerate(cells):
            if not is_missing(cell):
                filled += 1
                with contextlib.suppress(ValueError):
                    numbers[row] = read_number(cell)
        if np.count_nonzero(~np.isnan(numbers)) < (1 - MOST_TEXT) * filled:
            return None
    return np.where(np.isfinite(numbers), numbers, math.nan)


def _places(field: ListedField, labels: Iterable[Any]) -> dict[int, list[int]]:
    """For each option that is among the labels, where it stands."""
    places: dict[int, list[int]] = {}
    # Looking for an object that is no option takes a comparison with each.
    own = {id(option): [index] for index, option in enumerate(field.options)}
    for row, label in enumerate(labels):
        may_search = plain(label) is not None or len(own) <= MOST_COMPARED
        found = own.get(id(label)) or (field.candidates(label) if may_search else [])
        if found and len(found) == 1:
            places.setdefault(found[0], []).append(row)
    return places


def _rows_of(field: ListedField, keys: list[Sequence[Any]], count: int) -> list[int]:
    """The row of each option: by the first of the ``keys`` that holds the options, and otherwise in order."""
    options, hint = range(len(field.options)), ""
    for labels in keys:
        places = _places(field, labels)
        if len(places) == len(options) and all(len(rows) == 1 for rows in places.values()):
            return [places[option][0] for option in options]
        # Names that are mostly there, but in other rows, show that the order is not what is meant.
        is_named = 2 * len(places) > len(options) and any(isinstance(label, str) for label in labels)
        if is_named and (count != len(options) or any(option not in rows for option, rows in places.items())):
            odd = next(option for option in options if len(places.get(option, ())) != 1)
            hint = hint or f"has {len(places.get(odd, ())) or 'no'} rows named {listing([field.labels[odd]])}"
    if hint or count != len(options):
        found = hint or f"has {count:,} rows for {len(options):,} values"
        raise ProblemError(f"properties {found}; it needs one for each value, by its index or else in order")
    return list(options)


def _evened(column: Floats) -> Floats:
    """A property with a mean of 0 and a variance of 1, in logarithms if that spreads its values more evenly."""
    forms = [_standard(column)]
    if np.nanmin(column) > 0 and np.nanmin(np.log(column)) < np.nanmax(np.log(column)):
        forms.append(_standard(np.log(column)))
    return min(forms, key=lambda form: round(abs(float(np.nanmean(form**3))), 1))


def _standard(column: Floats) -> Floats:
    # First, so that no square overflows.
    column = column / np.nanmax(np.abs(column))
    return np.asarray((column - np.nanmean(column)) / np.nanstd(column))


def _filled(table: Floats) -> Floats:
    """The table with each gap estimated from the other properties of its row, by linear regression."""
    gaps = np.isnan(table)
    table, count = np.where(gaps, 0, table), table.shape[1]
    for _ in range(FILLING_ROUNDS if gaps.any() and 1 < count <= MOST_FOR_FILLING else 0):
        centred = table - table.mean(axis=0)
        precision = np.linalg.inv(centred.T @ centred / len(table) + FILLING_RIDGE * np.eye(count))
        # Half steps, since two gaps in one row would otherwise swap their errors back and forth.
        table -= gaps * (centred @ precision / np.diag(precision)) / 2
    return np.asarray(table)


def _telling(table: Floats) -> list[int]:
    """The properties that together explain the others, by a pivoted Cholesky factorisation of their correlations."""
    left = np.atleast_2d(np.corrcoef(table, rowvar=False))
    kept: list[int] = []
    while len(kept) < MOST_FEATURES and len(open_ := np.flatnonzero(np.diag(left) > REDUNDANT)):
        gains = (left[open_] ** 2).sum(axis=1) / np.diag(left)[open_]
        kept.append(best := int(open_[gains.round(DECIMALS).argmax()]))
        left = left - np.outer(left[best], left[best]) / left[best, best]
    return sorted(kept)
