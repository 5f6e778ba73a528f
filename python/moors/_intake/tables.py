"""Initial designs from a table, or from an array that is encoded like ``Result.X``."""

from __future__ import annotations

import re
from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np

from .._base.checks import brief
from .._base.errors import ProblemError, warn
from .._base.types import Floats
from .._functions.cheap import Cheap
from .._functions.outputs import real_array
from .._records.table import MISSING, Note, Table
from .._schema.design_reader import TOLD_AS_FAILED, DesignReader
from .._schema.schema import Schema
from .._session.cheap_outputs import completed
from .._session.fixed import Values, other_values
from .._tables.cells import Row, folded
from .._tables.read import read_table

# A unit at the end of a column's name, as in "mass (kg)", "mass [kg]" or "mass / kg".
_UNIT = re.compile(r"\s*(\(.*\)|\[.*\]|/.*)$")


def read_designs(
    what: str, source: Any, schema: Schema, cheap: Cheap | None, values: Values | None, *, only_guide: bool
) -> Table:
    """The designs. A row that lacks an output is queued, and if it has others, is a partial row too."""
    # A run that has been revised may have outgrown the designs that it began with.
    reader, refuses, values = DesignReader(schema), values is None and not only_guide, values or {}
    rows = read_table(
        what, source, {*reader.names, *values}, lambda cells: reader.is_design(_filled(cells, reader, values))
    )
    if rows is None:
        return Table.of(schema, "queued", _encoded(what, source, schema))
    rows = [Row(where, _filled(cells, reader, values)) for where, cells in reader.records(rows)]
    try:
        # The lengths that are known stand, so that a row with another is named.
        wider = schema.with_lengths(reader.lengths(row.cells for row in rows) | schema.lengths)
    except ProblemError as error:
        raise ProblemError(f"{what}: {error}") from None
    if wider is not schema:
        schema, reader = wider, DesignReader(wider)
    X, outputs = np.empty((len(rows), schema.width)), np.empty((len(rows), len(schema.outputs)))
    notes, (outside, says_failed) = {}, np.zeros((2, len(rows)), dtype=np.bool_)
    for place, (where, cells) in enumerate(rows):
        X[place], fault, labels = reader.any_design(cells, where)
        outputs[place] = reader.outputs(cells, where)
        unlike, lost = other_values(dict(cells), values, schema) if values else ((), {})
        if unlike and not np.isnan(outputs[place]).all():
            fault = (
                fault or f"{where}, variable {unlike[0]!r}: it is not at the value that a revision has fixed"
            )
        outside[place] = bool(fault)
        says_failed[place] = np.isnan(outputs[place]).any() and reader.says_failed(cells)
        if fault or says_failed[place]:
            notes[place] = Note(
                labels | lost, TOLD_AS_FAILED if says_failed[place] else "", unlike=unlike, fault=fault
            )
    given = completed(Table.of(schema, "given", X, outputs, outside=outside, notes=notes), cheap)
    is_incomplete = given.failed & ~says_failed
    for place in np.flatnonzero(is_incomplete & outside).tolist() if refuses else ():
        if not _is_marked_failed(rows[place].cells, schema):
            raise ProblemError(
                f"{notes[place].fault}. Such a row can guide the search only if it has every output"
            )
    if (is_untried := is_incomplete & (~outside | only_guide)).any() and not only_guide:
        _warn_of_units(what, rows[int(is_untried.argmax())], reader, schema)
    untried = given.take(is_untried)
    untried.outputs[np.isnan(untried.outputs)] = MISSING
    measured = [name for name in schema.simulated if name not in schema.variables]
    has_output = np.any(
        [~np.isnan(untried.outputs[:, schema.place(name).start]) for name in measured], axis=0
    )
    partial = untried.take(np.broadcast_to(has_output, len(untried))).in_state("partial")
    is_outgrown = is_incomplete & outside & (not refuses)
    return given.take(~is_untried & ~is_outgrown).followed_by(partial, untried.in_state("queued"))


def _filled(cells: Any, reader: DesignReader, values: Values) -> Any:
    """A row from before a revision, with the value that each added variable had until then."""
    if not values:
        return cells
    present = {*reader.keys(cells), *reader.indexed(cells)}
    return {name: value for name, value in values.items() if name in reader.names - present} | dict(cells)


def _is_marked_failed(cells: Mapping[Any, Any], schema: Schema) -> bool:
    """Whether the row is from the table of a history, which says that it has no outputs to bring."""
    return "failed" not in schema.reserved and str(dict(cells).get("failed")).strip().casefold() == "true"


def _warn_of_units(what: str, row: Row, reader: DesignReader, schema: Schema) -> None:
    """A column that is passed over for its name would have all its rows paid for again."""
    found = reader.keys(row.cells)
    spare = (key for key in dict(row.cells) if isinstance(key, str) and key not in found.values())
    bare = {folded(_UNIT.sub("", key)): key for key in spare}
    for name in schema.simulated:
        if name not in found and name not in schema.lengths and folded(name) in bare:
            return warn(
                f"{what} has no column {name!r}, so its rows count as not yet evaluated. If {bare[folded(name)]!r} "
                "is that output, and in the same unit, rename it."
            )


def _encoded(what: str, source: Any, schema: Schema) -> Floats:
    if isinstance(source, bytes) or not isinstance(source, Iterable):
        raise ProblemError(
            f"{what} must be a table, the path of a table or a run file, a Result or an array, got {brief(source)}"
        )
    X = real_array(f"{what}, as an array encoded like Result.X,", source).copy()
    if X.ndim != 2 or X.shape[1] != schema.width:
        raise ProblemError(
            f"{what} has shape {X.shape}, expected a row per design with {schema.width} columns"
        )
    order = schema.reading_order
    for row, values in enumerate(X.tolist()):
        for field in order:
            try:
                exists = field.exists_in(values)
                values[field.columns] = field.check(values[field.columns]) if exists else field.resting
            except ValueError as error:
                raise ProblemError(f"{what} row {row}, variable {field.name!r}: {error}") from None
        X[row] = values
    return X
