"""Initial designs from an earlier result, whose problem may have been another.

Columns are matched by name and choices by label, so that the choices may be other objects or in another order. It
works column by column, since a history can have millions of rows.
"""

from __future__ import annotations

import contextlib
import math
from collections.abc import Iterable
from dataclasses import replace
from typing import Any

import numpy as np

from .._analysis.judges import judge_of
from .._base.checks import listing, suggestion
from .._base.errors import ProblemError
from .._base.types import Array, Extras, Flags, Floats
from .._functions.cheap import Cheap
from .._records.table import MISSING, Note, Table, is_missing
from .._result import Result, findings_of
from .._schema.fields import Field, ListedField, NumberField, OutsideError
from .._schema.groups import GroupField, VectorField
from .._schema.schema import Schema, other_length
from .._schema.variables.permutations import PermutationField
from .._session.cheap_outputs import completed
from .._tables.cells import is_blank, read_number
from .._tables.names import match_names


def read_result(what: str, result: Result, schema: Schema, cheap: Cheap | None) -> Table:
    """All that the result knew.

    Designs of its front that lack an output are queued. Other designs are dropped if they cannot be used.
    """
    findings = findings_of(result)
    table = findings.own_samples
    schema = _with_its_arrays(what, table, schema)
    columns = _Columns(what, table, schema)
    on_front = np.isin(table.ids, findings.front.ids)
    X, faults = np.empty((len(table), schema.width)), _Faults(what, on_front)
    for field in schema.reading_order if len(table) else ():
        X[:, field.columns] = field.resting
        if len(rows := np.flatnonzero(~field.absent(X))):
            read = _group if isinstance(field, GroupField) else _variable
            X[rows, field.columns] = read(field, rows, columns, faults)  # type: ignore[arg-type]
    outputs, lacking = map(np.hstack, zip(*map(columns.output, schema.output_names), strict=True))
    origins = table.origins() if judge_of(schema).counts_repeats else [None] * len(table)
    notes = {
        row: Note(extras, note.reason, origin=origin, fault=faults.messages.get(row, ""))
        for row, (note, origin) in enumerate(zip(table.notes, origins, strict=True))
        if (extras := columns.further(row) | faults.labels.get(row, {}))
        or note.reason
        or origin
        or row in faults.messages
    }
    outputs[lacking] = MISSING
    given = completed(Table.of(schema, "given", X, outputs, outside=faults.outside, notes=notes), cheap)
    # A design that failed stays so, whichever further outputs the problem has come to need.
    has_failed = replace(given, outside=np.ones(len(given), dtype=np.bool_)).judged().failed
    is_given = np.where(has_failed, ~on_front, ~lacking.any(axis=1)) & ~faults.unreadable
    for row in np.flatnonzero(on_front & ~is_given & faults.outside).tolist():
        raise ProblemError(
            f"{faults.messages[row]}. It also lacks an output of this problem, so it cannot guide the search; "
            "leave such designs out with result.where"
        )
    return given.take(is_given).followed_by(given.take(on_front & ~is_given).in_state("queued"))


def _with_its_arrays(what: str, table: Table, schema: Schema) -> Schema:
    """The schema with the lengths that its constrained outputs had in the result, constrained or not."""
    lengths = {
        name: np.size(value)
        for row in table.extras
        for name, value in row.items()
        if isinstance(value, np.ndarray)
    }
    lengths |= table.schema.lengths
    for name in lengths.keys() & {*schema.objectives}:
        raise ProblemError(f"{what}: its output {name!r} is an array, and an objective is one number")
    try:
        return schema.with_lengths(
            {name: n for name, n in lengths.items() if schema.may_be_array(name) and name not in schema.cheap}
        )
    except ProblemError as error:
        raise ProblemError(f"{what}: {error}") from None


class _Columns:
    """The columns of the earlier result, under the names of the problem."""

    def __init__(self, what: str, table: Table, schema: Schema) -> None:
        self._what, self._table, self._schema = what, table, schema
        old = table.schema
        self._fields = {field.name: field for field in (*old.fields, *old.parts)}
        self._X = old.shown(table.X) if old.only_if else table.X
        further = dict.fromkeys(name for extras in table.extras for name in extras)
        self._names = list(dict.fromkeys([*self._fields, *old.output_names, *further]))
        self._keys = match_names(schema.reserved, self._names)
        self._taken = schema.reserved | old.reserved
        self._former_outputs = {
            name: list(values) if name in old.lengths else values[:, 0].tolist()
            for name in old.output_names
            if name not in self._keys.values() and name not in schema.reserved
            for values in [table.outputs[:, old.place(name)]]
        }

    def numbers(self, name: str) -> Floats | None:
        """A column that is known to hold only numbers."""
        key, table = self._keys.get(name), self._table
        if isinstance(field := self._fields.get(key or ""), NumberField):
            return self._X[:, field.start]
        is_number = key in table.schema.output_names and key not in table.schema.lengths
        return table.outputs[:, table.schema.place(key or "").start] if is_number else None

    def cells(self, name: str) -> list[Any]:
        """Any column, with ``None`` in its gaps. A permutation is a tuple of labels."""
        key, table = self._keys.get(name), self._table
        if isinstance(field := self._fields.get(key or ""), ListedField):
            cells = table.cells(field)
            return list(zip(*cells, strict=True)) if isinstance(field, PermutationField) else cells[0]
        if isinstance(field, GroupField):
            return list(zip(*table.cells(field), strict=True))
        if (numbers := self.numbers(name)) is not None:
            return list(numbers.tolist())
        return [extras.get(key or "") for extras in table.extras]

    def variable(self, field: Field) -> list[Any]:
        """The cells of a variable, which must be there unless it is fixed."""
        if field.name in self._keys:
            return self.cells(field.name)
        if isinstance(field, NumberField) and field.low == field.high:
            return [field.low] * len(self._table)
        hint = suggestion(field.name, set(self._names) - set(self._keys.values()))
        raise ProblemError(
            f"{self._what}, variable {field.name!r}: it is missing; the names are {listing(self._names)}{hint}. "
            "Add the column to result.history.to_pandas(), and pass that"
        )

    def parts(self, field: GroupField) -> dict[str, list[Any]]:
        """The cells of each part that the variable has in the result, under the headers that it has now."""
        if not isinstance(old := self._fields.get(self._keys.get(field.name, "")), GroupField):
            if not (own := [header for header in field.headers if header in self._keys]):
                raise ProblemError(
                    f"{self._what}, variable {field.name!r}: it is missing; the names are {listing(self._names)}"
                )
            return {header: self.cells(header) for header in own}
        headers = (field.name + header.removeprefix(old.name) for header in old.headers)
        return dict(zip(headers, self._table.cells(old), strict=True))

    def require_same_size(self, field: VectorField) -> None:
        """A longer vector is another design, and not this one with some to spare."""
        old = self._fields.get(self._keys.get(field.name, ""))
        if old is not None and len(old.headers) != len(field.headers):
            raise ProblemError(
                f"{self._what}, variable {field.name!r}: its size is {len(old.headers):,} there, "
                f"and {len(field.headers):,} here"
            )

    def output(self, name: str) -> tuple[Floats, Flags]:
        """A row of values for each design, and where the result has none, unlike a NaN that the function returned."""
        table, key, length = self._table, self._keys.get(name), self._schema.lengths.get(name, 1)
        values = np.full((len(table), length), np.nan)
        lacking = np.full(values.shape, name not in self._schema.cheap)
        if key in table.schema.lengths:
            own = table.outputs[:, table.schema.place(key)]
            return (own, is_missing(own) & lacking) if own.shape == values.shape else (values, lacking)
        if (numbers := self.numbers(name)) is not None:
            if length > 1 and not np.isnan(numbers).all() and name not in self._schema.cheap:
                raise ProblemError(f"{self._what}: {other_length(name, 1, length)}")
            return values if length > 1 else numbers[:, None], is_missing(numbers)[:, None] & lacking
        for row, cell in enumerate(self.cells(name) if key else ()):
            with contextlib.suppress(ValueError):
                if isinstance(cell, np.ndarray):
                    values[row] = cell.reshape(length)
                else:
                    values[row] = cell if isinstance(cell, float) else read_number(cell)
                lacking[row] = False
        return values, lacking

    def further(self, row: int) -> Extras:
        """A design's outputs that are no objectives or constraints of this problem."""
        former = {name: values[row] for name, values in self._former_outputs.items()}
        extras = self._table.notes[row].extras
        return former | {name: value for name, value in extras.items() if name not in self._taken}


class _Faults:
    """The rows that are no designs of the problem."""

    def __init__(self, what: str, on_front: Flags) -> None:
        self._what, self._on_front = what, on_front
        self.outside, self.unreadable = np.zeros_like(on_front), np.zeros_like(on_front)
        self.messages: dict[int, str] = {}
        self.labels: dict[int, Extras] = {}

    def note(self, row: int, field: Field, error: ValueError) -> list[float]:
        """The columns of ``X`` that stand for the value. Only a design of the front can raise."""
        message = self.messages[row] = f"{self._what} design {row}, variable {field.name!r}: {error}"
        if isinstance(error, OutsideError):
            self.outside[row] = True
            self.labels.setdefault(row, {}).update(error.labels)
            return error.columns
        if self._on_front[row]:
            raise ProblemError(message)
        self.unreadable[row] = True
        return [math.nan] * len(field.headers)


def _group(field: GroupField, rows: Array, columns: _Columns, faults: _Faults) -> Floats:
    """The group's columns of ``X`` in some rows."""
    if isinstance(field, VectorField):
        columns.require_same_size(field)
        return np.hstack([_variable(part, rows, columns, faults) for part in field.parts])
    cells, X = columns.parts(field), np.empty((len(rows), len(field.headers)))
    for place, row in enumerate(rows.tolist()):
        try:
            if all(is_blank(column[row]) for column in cells.values()):
                raise ValueError("it has no value")
            X[place] = field.read({header: column[row] for header, column in cells.items()})
        except ValueError as error:
            X[place] = faults.note(row, field, error)
    return X


def _variable(field: Field, rows: Array, columns: _Columns, faults: _Faults) -> Floats:
    """The variable's columns of ``X`` in some rows."""
    numbers = columns.numbers(field.name)
    unread: Iterable[tuple[int, Any]]
    if isinstance(field, NumberField) and not field.grid and numbers is not None:
        X = numbers[:, None].copy()
        doubtful = rows[~((field.low <= numbers) & (numbers <= field.high))[rows]]
        unread = zip(doubtful.tolist(), numbers[doubtful].tolist(), strict=True)
    else:
        cells = columns.variable(field)
        X, unread = np.empty((len(cells), len(field.headers))), ((row, cells[row]) for row in rows.tolist())
    # The labels are exact, so the problem's own text for one cannot be mistaken for another's escaped form.
    texts = (
        {text: text for text in field.options if type(text) is str} if isinstance(field, ListedField) else {}
    )
    known: dict[tuple[type, Any], list[float]] = {}
    for row, cell in unread:
        key = (type(cell), repr(cell) if isinstance(cell, tuple) else cell)
        try:
            if key not in known:
                own = (
                    [texts.get(item, item) for item in cell]
                    if isinstance(cell, tuple)
                    else texts.get(cell, cell)
                )
                known[key] = field.encode(own)
            X[row] = known[key]
        except ValueError as error:
            X[row] = faults.note(row, field, error)
    return np.asarray(X[rows])
