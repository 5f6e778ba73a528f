"""Reads what ``Optimizer.tell`` is given, which may have been through a spreadsheet."""

from __future__ import annotations

import copy
import math
from collections.abc import Callable, Mapping
from typing import Any, NamedTuple

import numpy as np

from .._analysis.judges import judge_of
from .._base.checks import brief, listing, suggestion
from .._base.errors import ProblemError
from .._base.text import call, counted
from .._base.types import Design, Extras, Floats
from .._functions.containers import told_outputs
from .._functions.outputs import read_outputs
from .._records.table import Table
from .._schema.design_reader import TOLD_AS_FAILED, DesignReader
from .._schema.labels import equal
from .._schema.schema import Schema
from .._session.outcomes import Actual
from .._tables.cells import is_blank, read_number, says_failed
from .._tables.names import match_names

# Six digits, whether rounded or cut off.
RELATIVE_TOLERANCE = 1e-5
# Near zero the digits are counted from the variable's range, as a fixed number of decimals does.
RANGE_TOLERANCE = 1e-6
# Of several designs within the tolerance, the nearest is meant if the next is this many times as far.
CLEARLY_NEARER = 4
# Within this share of the tolerance, a design has all the 15 digits that a spreadsheet keeps.
UNROUNDED = 1e-8


class Outcome(NamedTuple):
    """All that is told of one design."""

    id: int
    # As `read_outputs` gives them.
    outputs: Floats
    extras: Extras
    # Why it has failed, if that was told in so many words.
    reason: str
    actual: Actual | None


class TellReader:
    """Finds which design is meant, and reads its outputs."""

    def __init__(self, schema: Schema) -> None:
        self._schema = schema
        self._exact_reader = DesignReader(schema)
        lenient = copy.copy(schema)
        lenient.fields = tuple(field.lenient() for field in schema.fields)
        self._reader = DesignReader(lenient)
        # Among outputs, the name of a mixture's part may be that of a further output.
        self._output_reader = DesignReader(lenient, by_own_names=False)
        # For each column of X. The indices of choices and permutations must be exact.
        self._relative, self._absolute = np.zeros(schema.width), np.zeros(schema.width)
        for field in schema.numbers.values():
            # No rounding changes a whole number of up to six digits.
            if not (field.integer and max(-field.low, field.high) < 1e6):
                self._relative[field.start] = RELATIVE_TOLERANCE
                if not field.log and not field.integer:
                    self._absolute[field.start] = RANGE_TOLERANCE * (field.high - field.low)

    def design(self, design: Any) -> Floats:
        """The row of ``X`` as it was told."""
        if not hasattr(design, "keys"):
            raise ProblemError(f"the design must be one mapping, as ask() returns them; got {brief(design)}")
        return np.array(self._reader.design(design, "the told design"), dtype=np.float64)

    def as_told(self, X: Floats) -> Floats:
        """Designs as ``design`` reads them, which cannot tell equal values of a permutation apart."""
        return np.hstack([field.canonical(X) for field in self._schema.fields])

    def _as_told(self, rows: Table) -> Floats:
        X = rows.X.copy()
        X[~rows.outside] = self.as_told(X[~rows.outside])
        return X

    def matches(self, design: Any, rows: Table) -> Table:
        """The rows that a design is, or else is a rounding of, whether or not the problem allows them."""
        if not hasattr(design, "keys"):
            raise ProblemError(f"the design must be one mapping, as ask() returns them; got {brief(design)}")
        x, _, labels = self._reader.any_design(design, "the told design")
        distances, told = (
            self._distances(np.array(x, dtype=np.float64), self._as_told(rows)),
            dict(design) | labels,
        )
        for row in np.flatnonzero(rows.outside & (distances <= 1)).tolist():
            if not all(_is_rounding(told.get(name, cell), cell) for name, cell in rows.inputs(row).items()):
                distances[row] = math.inf
        return rows.take(distances <= (UNROUNDED if (distances <= UNROUNDED).any() else 1))

    def nearest(self, x: Floats, pending: Floats, known: Callable[[], Floats]) -> int:
        """The row of ``pending`` that ``x`` is a rounding of. ``known`` gives the designs that have outputs."""
        distances, earlier = self._distances(x, pending), self._distances(x, self.as_told(known()))
        matches = sorted(np.flatnonzero(distances <= 1).tolist(), key=distances.__getitem__)
        values = {
            field.name: field.values(x[None])[0] for field in self._schema.fields if np.isfinite(x).all()
        }
        told = f"the design {call(values)}" if values else "the design"
        # A short number may be a pending design's rounding even if an earlier design has just that value.
        is_short = all(float(f"{value:.6g}") == value for value in x.tolist())
        if (earlier <= 1).any() and (not matches or (earlier.min() <= UNROUNDED and not is_short)):
            is_sample = judge_of(self._schema).counts_repeats
            hint = "; a further sample that was not asked for goes to add" if is_sample else ""
            raise ProblemError(
                f"{told} has been told already, and its outputs stand until retract strikes them out{hint}"
            )
        if not matches:
            hint = "none is pending"
            if len(pending):
                closest = self._schema.designs(pending[[np.argmin(distances)]])[0]
                hint = f"the nearest of {counted(len(pending), 'pending design')} is {call(closest)}"
                hint += ". If it came out otherwise than planned, tell the planned design with actual="
            raise ProblemError(f"{told} is not, to six digits, one that ask() returned; {hint}")
        if len(matches) > 1 and distances[matches[1]] < CLEARLY_NEARER * distances[matches[0]]:
            raise ProblemError(
                f"{told} could be any of {len(matches)} pending designs; tell it with more digits"
            )
        return int(matches[0])

    def _distances(self, x: Floats, X: Floats) -> Floats:
        """How far ``x`` is from each row, where 1 is as far as rounding can take it."""
        with np.errstate(all="ignore"):
            gaps = np.abs(X - x) / np.maximum(self._relative * np.abs(X), self._absolute)
        distances: Floats = np.where(
            (x == X) | (np.isnan(x) & np.isnan(X)), 0, np.where(np.isnan(gaps), np.inf, gaps)
        ).max(axis=1)
        return distances

    def outcome(self, planned: Table, outputs: Any, changes: Any) -> Outcome:
        """The arguments of ``tell`` for one pending design, checked."""
        id_ = int(planned.ids[0])
        actual = None if changes is None else self.actual(changes, planned, "actual")
        if outputs is None:
            return Outcome(id_, np.full(len(self._schema.output_names), np.nan), {}, TOLD_AS_FAILED, actual)
        values, extras = self._outputs(outputs, planned, actual)
        return Outcome(id_, np.array(values), extras, "", actual)

    def actual(self, changes: Any, planned: Table, where: str) -> Actual | None:
        """The planned design with other values for some variables, or ``None`` if those change nothing."""
        if not hasattr(changes, "keys"):
            raise ProblemError(
                f"{where} must map the names of variables to their values, got {brief(changes)}"
            )
        names, given = self._schema.variables, list(changes.keys())
        keys = match_names({*names, *(part.name for part in self._schema.parts)}, given)
        for key in (key for key in given if key not in keys.values()):
            hint = suggestion(str(key), names)
            raise ProblemError(
                f"{where} has {brief(key)}, which is none of the variables {listing(names)}{hint}"
            )
        row = planned.variables()[0] | {name: changes[key] for name, key in keys.items()}
        values, fault, labels = self._exact_reader.any_design(row, where)
        changed = np.array(values, dtype=np.float64)
        is_same = np.array_equal(changed, self._as_told(planned)[0], equal_nan=True)
        return (
            None
            if is_same and labels.items() <= planned.inputs(0).items()
            else Actual(changed, fault, labels)
        )

    def variables(self, planned: Table, actual: Actual | None) -> Design:
        """The variables of the design that was evaluated: ``actual``, or else the planned one."""
        design = (
            planned.variables()[0] if actual is None else self._schema.as_it_came(actual.x, actual.labels)
        )
        return {name: design[name] for name in self._schema.variables}

    def _outputs(self, outputs: Any, planned: Table, actual: Actual | None) -> tuple[list[float], Extras]:
        """The required and the further outputs, checked like those of a function."""
        schema = self._schema
        outputs = told_outputs(outputs, schema.simulated)
        if not hasattr(outputs, "keys"):
            raise ProblemError(
                f"outputs must be a mapping of names to values, or None for a failure; got {brief(outputs)}"
            )
        cells = self._output_reader.cells(outputs)
        indexed = self._output_reader.indexed(outputs)
        taken = {*self._output_reader.keys(outputs).values(), *schema.cheap}
        taken.update(key for name in filter(schema.may_be_array, indexed) for key in indexed[name].values())
        returned = {key: cell for key, cell in dict(outputs).items() if key not in taken}
        design = self.variables(planned, actual)
        # A whole row of a table may serve as both the design and its outputs.
        if not cells.keys().isdisjoint(design) or not indexed.keys().isdisjoint(design):
            self._require_same_design(cells, planned, actual)
        for name in schema.simulated:
            if name in design:
                returned[name] = design[name]
            elif (
                schema.may_be_array(name)
                and (elements := self._output_reader.elements(outputs, name)) is not None
            ):
                returned[name] = [_number(name, cell) for cell in elements]
            elif name in cells:
                returned[name] = _number(name, cells[name])
        return read_outputs(returned, design, schema)

    def _require_same_design(self, cells: Mapping[str, Any], planned: Table, actual: Actual | None) -> None:
        """The variables among the outputs may be those that were planned or the actual ones."""
        for meant in (None, actual):
            echoed = self._reader.any_design({**self.variables(planned, meant), **cells}, "the outputs")[0]
            row = self._as_told(planned) if meant is None else meant.x[None]
            if self._distances(np.array(echoed, dtype=np.float64), row)[0] <= 1:
                return
        raise ProblemError(
            f"the outputs name variables too, with other values than the design "
            f"{call(self.variables(planned, actual))}; give those that came out differently as actual="
        )


def _is_rounding(told: Any, cell: Any) -> bool:
    try:
        return equal(told, cell) or math.isclose(
            read_number(told), read_number(cell), rel_tol=RELATIVE_TOLERANCE
        )
    except ValueError:
        return False


def _number(name: str, cell: Any) -> float:
    # NaN reports a failure, while an empty cell is more likely a measurement that is still to come.
    if says_failed(cell) or (isinstance(cell, (float, np.floating)) and math.isnan(cell)):
        return math.nan
    try:
        return read_number(cell)
    except ValueError as error:
        hint = "; for a failed design, tell None as its outputs" if is_blank(cell) else ""
        raise ProblemError(f"output {name!r}: {error}{hint}") from None
