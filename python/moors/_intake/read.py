"""Tells the forms of ``initial`` apart, and warns of what its rows turn out to be."""

from __future__ import annotations

import io
from collections.abc import Iterator
from itertools import compress
from typing import Any

import numpy as np

from .._base.errors import ProblemError, warn
from .._base.text import call, counted
from .._base.types import Floats
from .._functions.cheap import Cheap
from .._result import Result
from .._schema.fields import NumberField
from .._schema.schema import Schema
from .._tables.read import is_path
from .repeats import merged, samples_not_among
from .results import read_result
from .start import Given, Start
from .tables import read_designs


def read_initial(initial: Any, schema: Schema, cheap: Cheap | None) -> Start:
    """The checked and distinct designs, in any of the forms that ``solve`` takes."""
    if initial is None:
        return Start(schema, Given.none(schema), np.empty((0, schema.width)))
    start, fault = read_rows("initial", initial, schema, cheap)
    given = merged("initial", start.given, start.schema)
    warn_of_outside(given, fault)
    return Start(start.schema, given, start.untried)


def read_rows(what: str, sources: Any, schema: Schema, cheap: Cheap | None) -> tuple[Start, str]:
    """The checked rows, repeats included, and why the first that lies outside the problem does."""
    starts, heirs, fault = [], [], ""
    for name, source in (_loaded(*source) for source in _sources(what, sources)):
        start, own_fault = (read_result if isinstance(source, Result) else read_designs)(
            name, source, schema, cheap
        )
        # A result that was started from another source holds its samples too, and they must not count twice.
        heirs.append(schema.noisy and isinstance(source, Result) and len(source.given) > 0)
        starts.append(start)
        schema, fault = start.schema, fault or own_fault
    parts = [start.widened(schema).given for start in starts]
    own = [part for part, is_heir in zip(parts, heirs, strict=True) if not is_heir]
    given = Given.joined(own or [Given.none(schema)])
    for part in compress(parts, heirs):
        given = Given.joined([given, samples_not_among(part, given, schema)])
    align_echoes(given, schema)
    untried = np.vstack([start.untried for start in starts])
    return Start(schema, given, _passing(what, untried, cheap) if cheap else untried), fault


def _passing(what: str, X: Floats, cheap: Cheap) -> Floats:
    """The designs that may be evaluated."""
    is_barred = cheap.violations(X) > 0
    if is_barred.any():
        warn(
            f"In {what}, the cheap constraints stop {counted(int(is_barred.sum()), 'design')} from being "
            f"evaluated. The first is {call(cheap.schema.designs(X[is_barred][:1])[0])}."
        )
    return X[~is_barred]


def warn_of_outside(given: Given, fault: str) -> None:
    """Warns once if the problem does not allow some of the designs."""
    if outside := int(given.outside.sum()):
        warn(
            f"This problem does not allow {outside:,} of the {counted(len(given), 'given design')}. Such designs "
            f"only guide the search, and are never on the front. The first is {fault}"
        )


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


def align_echoes(given: Given, schema: Schema) -> None:
    """An output that is a variable has that variable's value, which may have been moved onto a bound or step."""
    for field in schema.fields:
        if isinstance(field, NumberField) and field.name in schema.output_names:
            echo = given.outputs[:, schema.place(field.name).start]
            np.copyto(echo, given.X[:, field.start], where=~np.isnan(echo))
