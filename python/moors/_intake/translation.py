"""Records of one problem as those of another: for a revision, and for an earlier result as ``initial`` or ``related``.

Columns are matched by name and choices by label, so that the choices may be other objects or in another order.
Nothing is dropped. What the new problem has no column for becomes a further output, from where a later
translation can take it back.
"""

from __future__ import annotations

import contextlib
import math
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from .._base.checks import listing, suggestion
from .._base.errors import ProblemError
from .._base.types import Extras, Flags, Floats
from .._functions.cheap import Cheap
from .._records.table import MISSING, WITH_OUTCOME, Note, Table, is_missing, note_column
from .._schema.fields import Field, OutsideError
from .._schema.labels import labels_for
from .._schema.schema import Schema, other_length
from .._session.cheap_outputs import completed
from .._session.fixed import SAME_VALUE, Values
from .._tables.cells import is_blank, read_number
from .._tables.names import match_names

# Before the header of a variable whose value a record keeps, although `only_if` now says that it has none.
FORMER = "former_"


class NoValueError(ProblemError):
    """Some records do not say what value a variable had."""

    def __init__(self, message: str, name: str) -> None:
        super().__init__(message)
        self.name = name


def removed_variables(old: Schema, new: Schema) -> list[Field]:
    """Those of the old problem that the new one has no columns for."""
    return [field for field in old.fields if {field.name, *field.headers}.isdisjoint(_inputs(new))]


def _inputs(schema: Schema) -> list[str]:
    return list(dict.fromkeys(name for field in schema.fields for name in (field.name, *field.headers)))


def translated(what: str, table: Table, schema: Schema, cheap: Cheap | None, values: Values) -> Table:
    """The same records, judged under the schema, which gets the arrays that they have.

    A removed variable without one of the ``values`` must not have varied. A record only guides if it had another
    value, if the problem does not allow it, or if it lacks an output.
    """
    schema = _with_its_arrays(what, table, schema)
    reader = _Translator(what, table, schema, values)
    X = reader.designs()
    outputs = np.hstack([reader.output(name) for name in schema.output_names])
    planned = _planned(what, table, schema, values)
    notes = {
        row: note for row in range(len(table)) if (note := reader.note(row, outputs[row], planned.get(row)))
    }
    outside = reader.outside | np.isin(table.states, ["related", "partial"])
    rows = replace(table, schema=schema, X=X, outputs=outputs, outside=outside, evidence=None)
    rows = replace(rows, notes=note_column(notes, len(rows)))
    is_open = ~table.has_outcome
    align_echoes(rows)
    outputs[is_open] = np.nan
    closed = completed(rows.take(~is_open), cheap)
    # A design that failed stays so, whichever further outputs the problem has come to need.
    lacks = is_missing(closed.outputs).any(axis=1) & ~closed.as_guides().failed
    closed = replace(closed, outside=closed.outside | lacks).judged()
    order = np.concatenate([np.flatnonzero(~is_open), np.flatnonzero(is_open)])
    return closed.followed_by(rows.take(is_open)).take(np.argsort(order))


def align_echoes(rows: Table) -> None:
    """An output that is a variable has that variable's value, which may have been moved onto a bound or step."""
    for name in rows.schema.numbers.keys() & {*rows.schema.output_names}:
        echo = rows.outputs[:, rows.schema.place(name).start]
        np.copyto(echo, rows.X[:, rows.schema.numbers[name].start], where=~np.isnan(echo) | is_missing(echo))


def _planned(what: str, table: Table, schema: Schema, values: Values) -> dict[int, Floats]:
    """By row, the designs that were planned in the place of actual ones, as far as the problem still allows them."""
    rows = {row: note.planned for row, note in enumerate(table.notes) if note.planned is not None}
    if not rows:
        return {}
    notes = {place: Note(table.notes[row].extras) for place, row in enumerate(rows)}
    plans = Table.of(table.schema, "pending", np.array(list(rows.values())), notes=notes)
    reader = _Translator(what, plans, schema, values)
    with contextlib.suppress(ProblemError):
        return {
            row: x
            for row, x, outside in zip(rows, reader.designs(), reader.outside, strict=True)
            if not outside
        }
    return {}


def _with_its_arrays(what: str, table: Table, schema: Schema) -> Schema:
    """The schema with the lengths that its constrained outputs have in the records, constrained or not."""
    lengths = {
        name: np.size(value)
        for row in table.extras
        for name, value in row.items()
        if isinstance(value, np.ndarray)
    }
    lengths |= table.schema.lengths
    for name in lengths.keys() & {*schema.objectives} - schema.cheap:
        raise ProblemError(f"{what}: its output {name!r} is an array, and an objective is one number")
    try:
        return schema.with_lengths(
            {name: n for name, n in lengths.items() if schema.may_be_array(name) and name not in schema.cheap}
        )
    except ProblemError as error:
        raise ProblemError(f"{what}: {error}") from None


class _Translator:
    """It works column by column, since a history can have millions of rows."""

    def __init__(self, what: str, table: Table, schema: Schema, values: Values) -> None:
        self._what, self._table, self._schema, self._values = what, table, schema, values
        old, self._extras = table.schema, table.extras
        self._fields = {field.name: field for field in (*old.fields, *old.parts)}
        further = dict.fromkeys(name for extras in self._extras for name in extras)
        self._names = list(dict.fromkeys([*self._fields, *old.output_names, *further]))
        self._keys = match_names(schema.reserved, self._names)
        for name in _inputs(schema):
            # A `T` is no further output `t`. Nor is it the variable `t` where a revision says what it was.
            if (key := self._keys.get(name, name)) != name and (
                key not in self._fields or {key, name} & {*values}
            ):
                del self._keys[name]
        self.outside: Flags = np.zeros(len(table), dtype=np.bool_)
        self._faults: dict[int, str] = {}
        # By row, the further outputs that it gains, and the removed variables in which it is unlike the problem.
        self._gained: dict[int, Extras] = {}
        self._unlike: dict[int, list[str]] = {}
        self._spent = {
            *schema.reserved,
            *old.reserved,
            *self._keys.values(),
            *(FORMER + name for name in schema.reserved),
        }
        self._former_outputs = {
            name: (table.outputs[:, old.place(name)], is_missing(table.outputs[:, old.place(name).start]))
            for name in old.output_names
            if name not in self._keys.values() and name not in schema.reserved and name not in old.variables
        }

    def _only_guides(self, row: int, name: str, why: object) -> None:
        self.outside[row] = True
        self._faults.setdefault(row, f"{self._what} design {row}, variable {name!r}: {why}")

    def designs(self) -> Floats:
        """``X``. It also finds the rows that are ``outside``."""
        X = np.empty((len(self._table), self._schema.width))
        for field in self._schema.reading_order if len(X) else ():
            X[:, field.columns] = field.resting
            self._read(field, X)
        for field in removed_variables(self._table.schema, self._schema) if len(X) else ():
            if field.name not in self._keys.values():
                self._remove(field)
        for row, note in enumerate(self._table.notes):
            for name in note.unlike:
                if name not in self._schema.variables and not name.startswith(FORMER):
                    self._differs(row, name)
        for row in np.flatnonzero(self._table.outside).tolist():
            if _has_lost_a_part(self._table, row):
                self._differs(row, "an unknown part")
        return X

    def _differs(self, row: int, name: str) -> None:
        self._unlike.setdefault(row, []).append(name)
        self._only_guides(row, name, "it varied there, and this problem does not have it")

    def _remove(self, field: Field) -> None:
        X, exists = self._table.X[:, field.columns], ~field.absent(self._table.X)
        cells = self._table.cells(field)
        if field.conditions and self._values.get(field.name, ...) is None:
            is_same = ~exists
        elif field.name in self._values:
            fixed = _encoded(field, self._values[field.name])
            is_close = np.isclose(X, fixed.columns, rtol=SAME_VALUE, atol=0, equal_nan=True)
            is_same = np.asarray(is_close.all(axis=1))
            for header, column in zip(field.headers, cells, strict=True):
                is_same &= [header not in fixed.labels or cell == fixed.labels[header] for cell in column]
        else:
            is_same = np.full(
                len(X), len({*map(repr, zip(*cells, strict=True))} - {repr((None,) * len(cells))}) < 2
            )
        for row in np.flatnonzero(exists).tolist():
            own = {header: column[row] for header, column in zip(field.headers, cells, strict=True)}
            self._gain(
                row, {header: cell for header, cell in own.items() if header not in self._schema.reserved}
            )
            if not is_same[row]:
                self._differs(row, field.name)

    def _gain(self, row: int, cells: Mapping[str, Any]) -> None:
        self._gained.setdefault(row, {}).update(
            {key: cell for key, cell in cells.items() if cell is not None}
        )

    def _numbers(self, name: str) -> Floats | None:
        """A column that is known to hold only numbers."""
        key, table = self._keys.get(name, ""), self._table
        if field := table.schema.numbers.get(key):
            return np.where(self._owner(field).absent(table.X), np.nan, table.X[:, field.start])
        is_number = key in table.schema.output_names and key not in table.schema.lengths
        return table.outputs[:, table.schema.place(key).start] if is_number else None

    def _owner(self, part: Field) -> Field:
        return next(one for one in self._table.schema.fields if one.start <= part.start < one.columns.stop)

    def _cells(self, name: str) -> list[Any]:
        """A column of one number or choice, or of a further output, with ``None`` in its gaps."""
        key = self._keys.get(name, name)
        if (field := self._fields.get(key)) and len(field.headers) == 1:
            return self._table.cells(owner := self._owner(field))[field.start - owner.start]
        if (numbers := self._numbers(name)) is not None:
            return [None if math.isnan(number) else number for number in numbers.tolist()]
        return [extras.get(key) for extras in self._extras]

    def _columns(self, field: Field) -> dict[str, list[Any]]:
        """The cells that the records have for a variable, under the headers that it has now."""
        old = self._fields.get(self._keys.get(field.name, ""))
        if old is None or old.headers == (old.name,):
            names = [name for name in dict.fromkeys([field.name, *field.headers]) if name in self._keys]
            columns = {name: self._cells(name) for name in names}
        elif old.is_group:
            headers = (field.name + header.removeprefix(old.name) for header in old.headers)
            columns = dict(zip(headers, self._table.cells(old), strict=True))
            # A subset or a mixture may have had parts that an earlier revision has taken away.
            lost = (
                name for name in self._names if name.startswith(f"{old.name}[") and name not in self._fields
            )
            columns |= {name: [extras.get(name) for extras in self._extras] for name in lost}
        else:
            columns = {
                field.name: [
                    None if row[0] is None else row for row in zip(*self._table.cells(old), strict=True)
                ]
            }
        if old is not None and field.elements and field.is_group and len(old.headers) != len(field.headers):
            # A longer vector is another design, and not this one with some to spare.
            raise ProblemError(
                f"{self._what}, variable {field.name!r}: its size is {len(old.headers):,} there, "
                f"and {len(field.headers):,} here"
            )
        return columns

    def _read(self, field: Field, X: Floats) -> None:
        """Fills in a variable's columns."""
        is_absent, columns = field.absent(X), self._columns(field)
        for row in np.flatnonzero(is_absent).tolist():
            former = {
                key: cell
                for key, cell in self._extras[row].items()
                if key.removeprefix(FORMER) in field.headers
            }
            former |= {
                FORMER + header: column[row] for header, column in columns.items() if column[row] is not None
            }
            if former := {key: cell for key, cell in former.items() if key.startswith(FORMER)}:
                self._gain(row, former)
                self._unlike.setdefault(row, []).append(FORMER + field.name)
                self._only_guides(
                    row, field.name, "it had a value there, and only_if now says that it has none"
                )
        is_unread = ~is_absent
        if all(part.name in self._schema.numbers for part in field.parts) and (
            field.elements or not field.is_group
        ):
            # Most numbers are plainly within their bounds.
            is_plain = is_unread.copy()
            for part in field.numbers:
                numbers = None if part.grid else self._numbers(part.name)
                is_plain &= numbers is not None and (part.low <= numbers) & (numbers <= part.high)
                X[is_plain, part.start] = 0 if numbers is None else numbers[is_plain]
            is_unread &= ~is_plain
        # The labels are exact, so the problem's own text for one cannot be mistaken for another's escaped form.
        texts = {text: text for part in field.listed for text in part.options if type(text) is str}
        known: dict[str, list[float]] = {}
        for row in np.flatnonzero(is_unread).tolist():
            cells = {
                header: _exact(column[row], texts)
                for header, column in columns.items()
                if column[row] is not None
            }
            try:
                if not cells:
                    X[row, field.columns] = self._unrecorded(field, row)
                elif (key := repr(cells)) in known:
                    X[row, field.columns] = known[key]
                else:
                    X[row, field.columns] = known[key] = field.read_row(
                        cells, {} if field.name in cells else cells
                    )
            except OutsideError as error:
                X[row, field.columns] = error.columns
                strays = {
                    key: cell
                    for key, cell in cells.items()
                    if key not in (field.name, *field.headers) and cell
                }
                self._gain(row, strays | error.labels)
                self._only_guides(row, field.name, error)
            except NoValueError:
                raise
            except ValueError as error:
                raise ProblemError(f"{self._what} design {row}, variable {field.name!r}: {error}") from None

    def _unrecorded(self, field: Field, row: int) -> list[float]:
        """The columns of a variable that a record has no value for."""
        extras = self._extras[row]
        if former := {
            header: extras[FORMER + header] for header in field.headers if FORMER + header in extras
        }:
            return field.read_row(former, {} if field.name in former else former)
        if field.name in self._values:
            return field.encode(self._values[field.name])
        if field.size == 1 and not self._values and self._table.states[row] == "given":
            return field.resting
        hint = suggestion(field.name, set(self._names) - set(self._keys.values()))
        message = f"{self._what}, variable {field.name!r}: it is missing; the names are {listing(self._names)}{hint}"
        raise NoValueError(message, field.name)

    def output(self, name: str) -> Floats:
        """A row of values for each record. They are ``MISSING`` where it has none, unlike a NaN of the function."""
        table, key, length = self._table, self._keys.get(name), self._schema.lengths.get(name, 1)
        values = np.full((len(table), length), MISSING)
        if key in table.schema.lengths:
            own = table.outputs[:, table.schema.place(key)]
            return own if own.shape == values.shape else values
        if (numbers := self._numbers(name)) is not None:
            if length > 1 and not np.isnan(numbers).all() and name not in self._schema.cheap:
                raise ProblemError(f"{self._what}: {other_length(name, 1, length)}")
            return np.repeat(numbers[:, None], length, axis=1)
        for row, cell in enumerate(self._cells(name) if key else ()):
            with contextlib.suppress(ValueError):
                if isinstance(cell, np.ndarray):
                    values[row] = cell.reshape(length)
                elif isinstance(cell, float) or not is_blank(cell):
                    values[row] = cell if isinstance(cell, float) else read_number(cell)
        # A failure gave no outputs at all, and so not this one either.
        values[
            np.array([bool(note.reason) for note in table.notes], dtype=np.bool_)
            & is_missing(values).all(axis=1)
        ] = np.nan
        return values

    def note(self, row: int, outputs: Floats, planned: Floats | None) -> Note | None:
        """That of a translated record, if it has anything to note."""
        old, is_open = self._table.notes[row], self._table.states[row] not in WITH_OUTCOME
        extras: Extras = {
            name: values[row] if values.shape[1] > 1 else float(values[row, 0])
            for name, (values, lacks) in self._former_outputs.items()
            if not (lacks[row] or is_open)
        }
        extras |= {name: value for name, value in old.extras.items() if name not in self._spent}
        extras |= self._gained.get(row, {})
        replicates = None if old.replicates is None else self._replicates(old.replicates, outputs)
        parts = (extras, old.reason, planned, replicates, old.origin, tuple(self._unlike.get(row, ())))
        is_bare = all(part is None or (not isinstance(part, np.ndarray) and not part) for part in parts)
        return None if is_bare and row not in self._faults else Note(*parts, self._faults.get(row, ""))

    def _replicates(self, rows: Floats, mean: Floats) -> Floats:
        """An output that they have no column for is at its mean in each."""
        old, new, replicates = self._table.schema, self._schema, np.tile(mean, (len(rows), 1))
        for name in new.simulated:
            if (key := self._keys.get(name, "")) in old.output_names and key not in new.variables:
                replicates[:, new.place(name)] = rows[:, old.place(key)]
        return replicates


def _has_lost_a_part(table: Table, row: int) -> bool:
    """Whether nothing in a record says why it only guides, as when a table's row had a part that its subset lacks."""
    x, outputs = table.X[row], table.outputs[row]
    if table.states[row] not in ("given", "evaluated") or table.inputs(row) or np.isnan(outputs).any():
        return False
    return table.schema.allows(x)


def _exact(cell: Any, texts: Mapping[str, str]) -> Any:
    if isinstance(cell, tuple):
        return [texts.get(item, item) for item in cell]
    return texts.get(cell, cell) if isinstance(cell, str) else cell


def _encoded(field: Field, value: Any) -> OutsideError:
    """A value's columns and labels, whether or not its variable allows it."""
    try:
        return OutsideError("", field.encode(labels_for([value])[0] if value is None else value))
    except OutsideError as error:
        return error
    except ValueError as error:
        raise ProblemError(f"revise, variable {field.name!r}: {error}") from None
