"""What the user has asked of a page."""

from __future__ import annotations

from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from ..._analysis.findings import Findings
from ..._base.checks import brief, listing, suggestion
from ..._base.errors import ProblemError, warn
from ..._base.types import Array, Floats
from ..._records.table import MISSING, Note, Table
from ..._schema.design_reader import DesignReader
from ..._schema.labels import plain

# Numbers this close are the same ones, as after a trip through a spreadsheet.
SAME = 1e-9
# The id of a design whose outputs the user has supplied. No record has it.
SUPPLIED = 2**64 - 2


class Brief(NamedTuple):
    title: str | None = None
    notes: str | None = None
    # Each has one row.
    chosen: Table | None = None
    baseline: Table | None = None


def checked_brief(findings: Findings, title: Any, notes: Any, chosen: Any, baseline: Any) -> Brief:
    """The arguments of ``Result.report``."""
    for what, text in (("title", title), ("notes", notes)):
        if text is not None and not isinstance(text, str):
            raise ProblemError(f"{what} must be text, got {brief(text)}")
    if (
        baseline is not None
        and chosen is None
        and not (findings.mark and len(findings.front) + len(findings.closest))
    ):
        raise ProblemError("this result has no design to hold against the baseline; name one with chosen")
    return Brief(
        title,
        notes,
        None if chosen is None else _chosen(findings, chosen),
        None if baseline is None else _baseline(findings, baseline),
    )


def _chosen(findings: Findings, design: Any) -> Table:
    """The run's own record of it, if there is one."""
    row, known = _read(findings, "chosen", design), _succeeded(findings)
    if len(own := _record_of(row, known)):
        if not _agree(row.outputs, own.outputs).all():
            warn(
                "chosen has other outputs than the run has for that design. The page shows those of the run."
            )
        return own
    _require("chosen", row, findings.schema.output_names, design)
    if len(row.schema.simulated) and _agree(row.outputs, known.outputs).all(axis=1).any():
        raise ProblemError(
            "chosen has the very outputs of another design of the run, but not its variables. After a change to a "
            "design, evaluate it again; if its outputs are indeed the same, give it to the run with initial"
        )
    return row


def _baseline(findings: Findings, design: Any) -> Table:
    """The user's outputs count, and the run fills any gaps."""
    row = _read(findings, "baseline", design)
    if len(own := _record_of(row, _succeeded(findings))):
        if _agree(row.outputs, own.outputs).all():
            return own
        row = replace(row, outputs=np.where(np.isnan(row.outputs), own.outputs, row.outputs))
    _require("baseline", row, findings.schema.objectives, design)
    return row


def _read(findings: Findings, what: str, design: Any) -> Table:
    schema, reader = findings.schema, DesignReader(findings.schema)
    if not hasattr(design, "keys"):
        raise ProblemError(f"{what} must be one design as a mapping, like result.knee(); got {brief(design)}")
    cells, X = dict(design), np.full((1, schema.width), np.nan)
    names = {*reader.keys(cells), *reader.indexed(cells)}
    # Today's design may be of another kind altogether, and have none of the variables.
    is_placed = what == "chosen" or any(
        names & {field.name, *field.headers} - set(schema.outputs) for field in schema.fields
    )
    X[0], fault, labels = reader.any_design(cells, what) if is_placed else (X[0], "", {})
    outputs = np.array([reader.outputs(cells, what)])
    further = {name: plain(cells[name]) for name in set().union(*findings.whole.further()) & cells.keys()}
    extras = {name: value for name, value in further.items() if value is not None} | labels
    return Table.of(
        schema,
        "given",
        X,
        np.where(np.isnan(outputs), MISSING, outputs),
        ids=np.array([SUPPLIED], dtype=np.uint64),
        outside=np.array([bool(fault)]),
        notes={0: Note(extras, fault=fault)},
    )


def _succeeded(findings: Findings) -> Table:
    table = findings.judged.followed_by(findings.closest)
    return table.take(~table.failed)


def _record_of(row: Table, known: Table) -> Table:
    """The first known row of the same design, or none."""
    return known.take(np.flatnonzero(np.isclose(known.X, row.X, rtol=SAME, atol=0).all(axis=1))[:1])


def _agree(supplied: Floats, known: Floats) -> Array:
    with np.errstate(over="ignore"):
        return np.asarray(np.isnan(supplied) | np.isclose(supplied, known, rtol=SAME, atol=0))


def _require(what: str, row: Table, names: tuple[str, ...], design: Any) -> None:
    schema = row.schema
    for name in (name for name in schema.objectives if np.isinf(row.outputs[0, schema.place(name)]).any()):
        raise ProblemError(f"{what} has an infinite {name!r}")
    if lacking := [name for name in names if np.isnan(row.outputs[0, schema.place(name)]).any()]:
        hint = suggestion(lacking[0], dict(design).keys() - schema.reserved)
        raise ProblemError(
            f"the run has no outputs for {what}, so it needs its own; it lacks {listing(lacking)}{hint}"
        )
