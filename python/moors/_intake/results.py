"""Rows for ``initial`` or ``related`` from an earlier result, whose problem may have been another."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from .._analysis.findings import Findings
from .._base.errors import ProblemError, warn
from .._base.text import counted
from .._functions.cheap import Cheap
from .._records.table import Table, is_missing, note_column
from .._schema.schema import Schema
from .._session.fixed import Values
from .translation import NoValueError, translated


def read_result(what: str, findings: Findings, schema: Schema, cheap: Cheap | None, values: Values) -> Table:
    """All that the result knew, as given rows. One that lacks an output is partial, and queued if on its front."""
    table = findings.own_samples
    notes = {
        row: replace(note, origin=origin, planned=None, replicates=None)
        for row, (note, origin) in enumerate(zip(table.notes, table.origins(), strict=True))
    }
    given = replace(table.in_state("given"), notes=note_column(notes, len(table)), run="")
    try:
        rows = translated(what, given, schema, cheap, values)
    except NoValueError as error:
        raise ProblemError(
            f"{error}. Carry its run file on with revise={{{error.name!r}: the value that it had}}; or add the "
            "column to pandas.concat([result.given.to_pandas(), result.history.to_pandas()]), and pass that"
        ) from None
    warn_of_units(what, table.schema, schema)
    simulated = [column not in rows.schema.cheap_columns() for column in range(len(rows.schema.outputs))]
    lacks = is_missing(rows.outputs[:, simulated]).any(axis=1) & ~rows.failed
    is_disallowed = np.array([bool(note.fault) for note in rows.notes], dtype=np.bool_)
    on_front = np.isin(table.ids, findings.front.ids)
    again = rows.take(on_front & (lacks | rows.failed) & ~is_disallowed)
    kept = rows.take(~lacks & ~(on_front & rows.failed))
    return kept.followed_by(rows.take(lacks).in_state("partial"), again.in_state("queued"))


def warn_of_pending(what: str, findings: Findings) -> None:
    """Designs that are still out belong to their own run."""
    if findings.pending:
        warn(
            f"The run of {what} has {counted(findings.pending, 'pending design')}, which a new run does not take "
            "over and cannot be told. To keep them, carry its run file on with revise=True."
        )


def warn_of_units(what: str, old: Schema, new: Schema) -> None:
    """Numbers are never converted, since a unit is only a label."""
    names = [name for name, unit in new.units.items() if unit and old.units.get(name) not in (None, "", unit)]
    if names:
        changes = ", and ".join(
            f"{name!r} in {old.units[name]}, where this problem has {new.units[name]}" for name in names
        )
        warn(
            f"{what[0].upper()}{what[1:]} has {changes}. Its numbers are kept as they are, and not converted."
        )
