"""Tells the forms of ``initial`` apart, and warns of what its rows turn out to be."""

from __future__ import annotations

import io
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from .._base.checks import listing
from .._base.errors import ProblemError, warn
from .._base.text import call, counted
from .._base.types import Floats
from .._functions.cheap import Cheap
from .._records.table import MISSING, RELATED_ARRAY, Table, note_column
from .._result import Result, findings_of
from .._schema.schema import Schema
from .._session.fixed import Values
from .._tables.read import is_path
from .news import joined, warn_of_outside
from .repeats import merged
from .results import read_result, warn_of_pending
from .tables import read_designs
from .translation import align_echoes


def read_initial(initial: Any, schema: Schema, cheap: Cheap | None, values: Values | None) -> Table:
    """The checked and distinct designs, in any of the forms that ``solve`` takes."""
    if initial is None:
        return Table.of(schema, "given")
    rows = read_rows("initial", initial, schema, cheap, values)
    given = merged("initial", rows.only("given"))
    warn_of_outside(given)
    return given.followed_by(rows.only("partial", "queued"))


def read_related(related: Any, schema: Schema, cheap: Cheap | None, values: Values | None) -> Table:
    """The rows of a similar function that have any output."""
    if related is None:
        return Table.of(schema, "related")
    rows = _read("related", related, schema, cheap, values, only_guide=True).only("given", "partial")
    if not len(rows := rows.take(~rows.failed)):
        raise ProblemError(
            f"related has no row with a value for any of the outputs {listing(schema.simulated)}, so there is "
            "nothing to learn from it. Designs without outputs go to initial"
        )
    return rows.in_state("related")


def with_arrays_of(schema: Schema, related: Table) -> Table:
    """The rows under a schema whose lengths they must not fix, since another mesh may have other arrays."""
    own = related.schema
    if own.lengths == schema.lengths:
        return related.under(schema)
    outputs, arrays = np.full((len(related), len(schema.outputs)), MISSING), {}
    for name in schema.output_names:
        if own.lengths.get(name) == schema.lengths.get(name):
            outputs[:, schema.place(name)] = related.outputs[:, own.place(name)]
        elif name not in schema.lengths:
            arrays[RELATED_ARRAY + name] = related.outputs[:, own.place(name)]
    notes = {
        row: replace(
            note, extras=note.extras | {key: rows[row] for key, rows in arrays.items()}, replicates=None
        )
        for row, note in enumerate(related.notes)
    }
    return replace(related, schema=schema, outputs=outputs, notes=note_column(notes, len(related))).judged()


def read_rows(what: str, sources: Any, schema: Schema, cheap: Cheap | None, values: Values | None) -> Table:
    """The checked rows, repeats included. One that lacks an output is queued, and what it has is a partial row."""
    rows = _read(what, sources, schema, cheap, values, only_guide=False)
    X = rows.only("queued").X
    queued = Table.of(rows.schema, "queued", _passing(what, X, cheap) if cheap else X)
    return rows.only("given", "partial").followed_by(queued)


def _read(
    what: str, sources: Any, schema: Schema, cheap: Cheap | None, values: Values | None, *, only_guide: bool
) -> Table:
    parts = []
    for name, source in (_loaded(*source) for source in _sources(what, sources)):
        if isinstance(source, Result):
            parts.append(read_result(name, findings_of(source), schema, cheap, values or {}))
            if what == "initial":
                warn_of_pending(name, findings_of(source))
        else:
            parts.append(read_designs(name, source, schema, cheap, values, only_guide=only_guide))
        schema = parts[-1].schema
    given = joined([part.only("given").under(schema) for part in parts])
    align_echoes(given)
    return given.judged().followed_by(*(part.take(part.states != "given").under(schema) for part in parts))


def _passing(what: str, X: Floats, cheap: Cheap) -> Floats:
    """The designs that may be evaluated."""
    is_barred = cheap.violations(X) > 0
    if is_barred.any():
        warn(
            f"In {what}, the cheap constraints stop {counted(int(is_barred.sum()), 'design')} from being "
            f"evaluated. The first is {call(cheap.schema.designs(X[is_barred][:1])[0])}."
        )
    return X[~is_barred]


def _sources(what: str, sources: Any) -> list[tuple[str, Any]]:
    """Each table or result, with how messages refer to it."""
    if isinstance(sources, io.IOBase):
        raise ProblemError(f"{what} is an open file; give its path instead")
    # An iterator can be gone through only once, and the values of a dict have no first entry to look at.
    if isinstance(sources, (Iterator, type({}.values()))):
        sources = list(sources)
    if isinstance(sources, (list, tuple)) and any(map(_is_source, sources)):
        return [(what if is_path(part) else f"{what}[{place}]", part) for place, part in enumerate(sources)]
    return [(what, sources)]


def _is_source(entry: Any) -> bool:
    """Whether an entry of a list is more than one row."""
    return (
        isinstance(entry, Result)
        or is_path(entry)
        or hasattr(type(entry), "columns")
        or hasattr(entry, "itertuples")
    )


def _loaded(what: str, source: Any) -> tuple[str, Any]:
    """A run file as its result, and any other source as it is."""
    if is_path(source):
        from .._load import load
        from .._run_file.reader import is_run_file

        if is_run_file(source):
            return f"{what} file {str(source)!r}", load(source)
    return what, source
