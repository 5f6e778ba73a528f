"""The one type of record: designs with their outcomes, whether they are of a run, of a file or from a user's table."""

from __future__ import annotations

import dataclasses
import json
import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from .. import _core
from .._base.types import Array, Design, Extras, Flags, Floats, Ids, Kind, Plain
from .._schema.fields import Field
from .._schema.labels import plain
from .._schema.schema import Schema

# An output that was never measured. It is a NaN, but unlike all others it reports no failure.
MISSING = _core.MISSING
# Before the name of a related row's array, which is a further output until the function shows the same length.
RELATED_ARRAY = "related_"
# The states of the records that have outputs.
WITH_OUTCOME = ("evaluated", "given", "related", "partial", "retracted")


class Origin(NamedTuple):
    """The identity of a record, which it keeps in every run that it is given to."""

    run: str
    id: int
    # Whether it came to that run in a table, and so may be a copy of a record that is known by another identity.
    is_copy: bool


@dataclass(frozen=True, eq=False, slots=True)
class Note:
    """What a record has beside its numbers."""

    # The further outputs, and the label of any unknown choice.
    extras: Extras = dataclasses.field(default_factory=dict)
    # Why there are no outputs.
    reason: str = ""
    # The design that was asked for, where another was evaluated.
    planned: Floats | None = None
    # The rows of outputs of which a given design has the mean.
    replicates: Floats | None = None
    # Of a record from another run.
    origin: Origin | None = None
    # Variables that the problem has lost, and in which it differs from the problem. The extras have their values.
    unlike: tuple[str, ...] = ()
    # Why it only guides the search, for the warning when it arrives. A run file does not hold it.
    fault: str = ""


NO_NOTE = Note()


class Evidence(NamedTuple):
    """What stands behind the estimates of one design."""

    # By name, each with a number for each of `schema.outputs`. The standard error is "error".
    statistics: Mapping[str, Floats]
    # Its evaluations that succeeded.
    repeats: int


@dataclass(frozen=True, eq=False)
class Table:
    """A row per record. Nothing changes its arrays; users get copies."""

    schema: Schema
    ids: Ids
    # The `Kind` of each row's last event.
    states: Array
    X: Floats
    # A column for each of `schema.outputs`, as the function returned it.
    outputs: Floats
    # 0 for a feasible design and infinite for a failed one. One that is `outside` is not feasible.
    violation: Floats
    # Whether a row only guides the search: a variable does not allow its value, or an output is `MISSING`.
    outside: Flags
    # A `Note` for each row.
    notes: Array
    # The start of each evaluation in Unix time, and its seconds. NaN where unknown.
    times: Floats
    # What tells the run that has these ids from all others.
    run: str = ""
    # By id, if the outputs are estimates.
    evidence: Mapping[int, Evidence] | None = None

    @classmethod
    def of(
        cls,
        schema: Schema,
        state: Kind,
        X: Floats | None = None,
        outputs: Floats | None = None,
        *,
        ids: Ids | None = None,
        outside: Flags | None = None,
        notes: Mapping[int, Note] | None = None,
    ) -> Table:
        """Rows in one state, with ``notes`` by row. They have no violations until they are ``judged``."""
        X = np.empty((0, schema.width)) if X is None else X
        count = len(X)
        return cls(
            schema,
            np.arange(count, dtype=np.uint64) if ids is None else ids,
            column_of(state, count),
            X,
            np.full((count, len(schema.outputs)), np.nan) if outputs is None else outputs,
            np.full(count, np.nan),
            np.zeros(count, dtype=np.bool_) if outside is None else outside,
            note_column(notes or {}, count),
            np.full((count, 2), np.nan),
        )

    def __len__(self) -> int:
        return len(self.ids)

    @property
    def F(self) -> Floats:
        """The objectives in the user's signs."""
        return self.outputs[:, : len(self.schema.objectives)]

    @property
    def feasible(self) -> Flags:
        return np.equal(self.violation, 0)

    @property
    def failed(self) -> Flags:
        return np.isinf(self.violation)

    @property
    def extras(self) -> list[Extras]:
        """The further outputs of each row."""
        return [note.extras for note in self.notes.tolist()]

    def statistic(self, name: str) -> Floats:
        """One of the estimates' statistics in the shape of ``outputs``, and NaN where there is none."""
        values = np.full(self.outputs.shape, np.nan)
        for row, id_ in enumerate(self.ids.tolist()):
            if self.evidence and id_ in self.evidence:
                values[row] = self.evidence[id_].statistics[name]
        return values

    @property
    def repeats(self) -> Array:
        """For estimates, how many evaluations of each design have succeeded."""
        known = self.evidence or {}
        return np.array(
            [known[id_].repeats if id_ in known else 0 for id_ in self.ids.tolist()], dtype=np.intp
        )

    def by_output(self, statistic: str) -> dict[str, Floats]:
        """A statistic of each output that is an estimate. An array has that of its tightest element."""
        if self.evidence is None:
            return {}
        schema, rows = self.schema, np.arange(len(self))
        values, errors = self.statistic(statistic), self.statistic("error")
        columns = {
            name: schema.tightest(name, self.outputs) if name in schema.lengths else schema.place(name).start
            for name in schema.output_names
        }
        return {name: values[rows, at] for name, at in columns.items() if (errors[rows, at] > 0).any()}

    def take(self, rows: Array) -> Table:
        """The rows that an array of indices or flags selects."""
        return self._with(*[column[rows] for column in self.parts()])

    def only(self, *states: Kind) -> Table:
        """The rows in some states."""
        return self.take(np.isin(self.states, states))

    def followed_by(self, *others: Table) -> Table:
        """These rows, and then those of other tables with the same columns."""
        columns = zip(*[part.parts() for part in (self, *others)], strict=True)
        return self._with(*map(np.concatenate, columns))

    def parts(self) -> tuple[Array, ...]:
        """The arrays that have a row per record."""
        return (
            self.ids,
            self.states,
            self.X,
            self.outputs,
            self.violation,
            self.outside,
            self.notes,
            self.times,
        )

    def _with(self, *columns: Array) -> Table:
        return Table(self.schema, *columns, self.run, self.evidence)  # type: ignore[arg-type, call-arg]

    def in_state(self, state: Kind) -> Table:
        """The same designs in another state. In one without outputs, they keep nothing of their outcome."""
        if state in WITH_OUTCOME:
            rows = replace(self, states=column_of(state, len(self)))
            return rows.as_guides() if state in ("related", "partial") else rows
        is_open, rows = ~self.has_outcome, Table.of(self.schema, state, self.X, ids=self.ids)
        return replace(rows, outside=self.outside & is_open, notes=np.where(is_open, self.notes, rows.notes))

    @property
    def has_outcome(self) -> Flags:
        return np.isin(self.states, WITH_OUTCOME)

    @property
    def is_related(self) -> Flags:
        """Whether a row is of another function than the problem's, as it is with another value of a fixed variable."""
        related = np.asarray(self.states == "related")
        rows = np.flatnonzero(self.outside & ~related)
        related[rows] = [bool(note.unlike) for note in self.notes[rows]]
        for field in self.schema.fields if len(rows) else ():
            for part in (part for part in field.parts if part.size == 1):
                related[rows] |= (self.X[rows, part.columns] != part.resting).any(axis=1)
        return related

    def as_guides(self) -> Table:
        """The same rows, all ``outside``. Only those have failed whose measured outputs say so."""
        return replace(self, outside=np.ones(len(self), dtype=np.bool_)).judged()

    def with_extras(self, extras: Sequence[Extras]) -> Table:
        """The same rows with other further outputs."""
        notes = self.notes.copy()
        for row, (note, own) in enumerate(zip(self.notes.tolist(), extras, strict=True)):
            if own or note.extras:
                notes[row] = replace(note, extras=own)
        return replace(self, notes=notes)

    def judged(self) -> Table:
        """The same rows, with the violations that their outputs have."""
        if not len(self):
            return self
        criteria, outputs = json.dumps(self.schema.criteria_plan()), np.ascontiguousarray(self.outputs)
        return replace(self, violation=_core.violations(criteria, outputs, self.outside))

    def under(self, schema: Schema) -> Table:
        """The same rows for the same problem, which may know more arrays."""
        if len(schema.outputs) == len(self.schema.outputs):
            return replace(self, schema=schema)
        notes, outputs = self.notes.copy(), schema.widened(self.outputs, self.schema)
        for row, note in enumerate(notes.tolist()):
            if note.replicates is not None:
                notes[row] = replace(note, replicates=schema.widened(note.replicates, self.schema))
            for name, length in schema.lengths.items() if self.states[row] == "related" else ():
                if np.shape(array := note.extras.get(RELATED_ARRAY + name, 0)) == (length,):
                    outputs[row, schema.place(name)] = array
        return replace(self, schema=schema, outputs=outputs, notes=notes)

    def design_keys(self) -> list[bytes]:
        """For each row, what is equal only for the same design."""
        keys = design_keys(self.X)
        for row in np.flatnonzero(self.outside).tolist():
            if inputs := self.inputs(row):
                keys[row] += ascii(
                    sorted((key, float(cell) if type(cell) is int else cell) for key, cell in inputs.items())
                ).encode()
        return keys

    def inputs(self, row: int) -> Extras:
        """What tells a design from others beside its row of ``X``: unknown choices, and variables that are lost."""
        note = self.notes[row]
        names = {*self.schema.variables, *note.unlike}
        return {key: cell for key, cell in note.extras.items() if {key, key.partition("[")[0]} & names}

    def variables(self) -> list[Design]:
        """Each row as the arguments of the function, also if the problem does not allow it."""
        designs = iter(self.schema.designs(self.X[~self.outside]))
        return [
            self.schema.as_it_came(self.X[row], self.inputs(row)) if outside else next(designs)
            for row, outside in enumerate(self.outside.tolist())
        ]

    def is_among(self, others: Table) -> Flags:
        """Whether the design of each row is one that the others have."""
        keys = set(others.design_keys())
        return np.array([key in keys for key in self.design_keys()], dtype=np.bool_)

    def origins(self) -> list[Origin | None]:
        """The identity of each row. One from a user's table has none."""
        return [
            note.origin or (Origin(self.run, id_, state == "given") if self.run else None)
            for id_, state, note in zip(self.ids.tolist(), self.states, self.notes, strict=True)
        ]

    def designs(self) -> list[Design]:
        """Each row as a mapping of its variables and all its outputs."""
        designs = self.schema.designs(self.X)
        places = {name: self.schema.place(name) for name in self.schema.output_names}
        for design, extras, outputs in zip(designs, self.extras, self.outputs.tolist(), strict=True):
            for name, place in places.items():
                design.setdefault(
                    name, outputs[place] if name in self.schema.lengths else outputs[place.start]
                )
            for name, value in extras.items():
                design[name] = value.tolist() if isinstance(value, np.ndarray) else value
        return designs

    def further(self) -> list[dict[str, Plain]]:
        """For each row, the further outputs that a cell can hold."""
        return [
            {name: value for name, value in row.items() if not isinstance(value, np.ndarray)}
            for row in self.extras
        ]

    def cells(self, field: Field) -> list[list[Plain | None]]:
        """A variable as a file shows it, as a list per header. An unknown choice has the label that it came with."""
        cells = field.cells(self.X)
        for row, place in np.argwhere(np.isnan(self.X[:, field.columns])).tolist():
            cells[place][row] = plain(self.notes[row].extras.get(field.headers[place]))
        for row in np.flatnonzero(field.absent(self.X)).tolist() if field.conditions else ():
            for column in cells:
                column[row] = None
        return cells

    def columns(self) -> dict[str, list[Plain | None]]:
        """The variables, the required outputs and the further ones, as a file shows them. A gap is ``None``."""
        columns: dict[str, list[Plain | None]] = {}
        for field in self.schema.fields:
            columns.update(zip(field.headers, self.cells(field), strict=True))
        for name, values in zip(self.schema.outputs, self.outputs.T.tolist(), strict=True):
            columns.setdefault(name, values)
        extras = self.further() if any(self.extras) else []
        for name in dict.fromkeys(name for row in extras for name in row if name not in columns):
            columns[name] = [row.get(name) for row in extras]
        return columns

    def failure(self, row: int) -> tuple[str, Design]:
        """Why the design in a row failed, and its variables."""
        one = self.take(np.array([row]))
        if not one.outside[0]:
            return self.reason(row), self.schema.designs(one.X)[0]
        cells = one.columns()
        return self.reason(row), {
            name: cells[name][0] for field in self.schema.fields for name in field.headers
        }

    def reason(self, row: int) -> str:
        """Why the design in a row failed, and an empty string if it did not."""
        if math.isfinite(self.violation[row]):
            return ""
        objectives, missing = len(self.schema.objectives), is_missing(self.outputs[row])
        faults = [
            f"{name} is {value}"
            for place, (name, value) in enumerate(
                zip(self.schema.outputs, self.outputs[row].tolist(), strict=True)
            )
            if (math.isnan(value) or (math.isinf(value) and place < objectives)) and not missing[place]
        ]
        return self.notes[row].reason or ", ".join(faults[:3])


def is_missing(outputs: Floats) -> Flags:
    """Which values are ``MISSING``."""
    return np.equal(outputs.view(np.uint64), np.float64(MISSING).view(np.uint64))


def column_of(value: object, count: int) -> Array:
    """One object in every row. Unlike ``np.full``, it makes no copy of a text for each."""
    column = np.empty(count, dtype=object)
    column.fill(value)
    return column


def note_column(notes: Mapping[int, Note], count: int) -> Array:
    """``Table.notes``, from those of some rows."""
    column = column_of(NO_NOTE, count)
    for row, note in notes.items():
        column[row] = note
    return column


def design_keys(X: Floats) -> list[bytes]:
    """For each design, what is equal only for the same one."""
    # Adding zero gives both zeros the same bits.
    return [x.tobytes() for x in X + 0.0]
