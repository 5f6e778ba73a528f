"""Chooses the data of a model, and refuses too few or too many."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ..._base.checks import listing
from ..._base.errors import ProblemError, warn
from ..._base.text import counted
from ..._base.types import Floats
from ..._records.table import Table
from ..columns import further_columns
from ..judges import judge_of
from .output import OutputModel

LEAST_DESIGNS = 5
# With fewer designs than this for each column of `X`, a model comes with a warning.
FEW_PER_COLUMN = 2
MOST_COLUMNS = 1_000
MOST_OUTPUTS = 1_000
# Under noise a flag is modelled too, as the share of evaluations in which it is true.
FLAGS = ["False", "True"]


def fit_outputs(known: Table) -> dict[str, OutputModel]:
    """A model of each numeric output that has enough values, the objectives first."""
    table = informative_designs(known)
    schema, is_own = table.schema, ~table.is_related
    values = dict(zip(schema.outputs, table.outputs.T, strict=True))
    for name in sorted(schema.lengths, key=schema.lengths.__getitem__, reverse=True):
        # Something must be left to model.
        if len(values) > MOST_OUTPUTS and len(values) > schema.lengths[name]:
            warn(
                f"The model leaves out {name!r}, whose {schema.lengths[name]:,} elements would take it beyond "
                f"{MOST_OUTPUTS:,} outputs."
            )
            for header in schema.outputs[schema.place(name)]:
                del values[header]
    for column in further_columns(table):
        if column.name in schema.reserved:
            continue
        if column.levels is None:
            values[column.name] = column.values
        elif judge_of(schema).counts_repeats and set(column.levels) <= set(FLAGS):
            values[column.name] = column.with_levels(FLAGS).values
    if len(values) > MOST_OUTPUTS:
        raise ProblemError(f"a model takes at most {MOST_OUTPUTS:,} outputs, and there are {len(values):,}")
    varying = sum(len(field.headers) for field in table.schema.fields if field.size > 1)
    if not _has_distinct(table.X[is_own], FEW_PER_COLUMN * varying):
        warn(
            f"{counted(len(np.unique(table.X[is_own], axis=0)), 'design')} are few for a model of "
            f"{counted(varying, 'variable')}. Even its accuracy is uncertain."
        )
    sparse = [
        name for name, column in values.items() if not _has_distinct(table.X[np.isfinite(column) & is_own])
    ]
    if sparse:
        names = ", ".join(map(repr, sparse))
        warn(
            f"The model leaves out {names}, for which fewer than {LEAST_DESIGNS} designs have a finite value."
        )
    models = {name: fit(table, name, column) for name, column in values.items() if name not in sparse}
    if penalised := [name for name, model in models.items() if model.penalties]:
        warn(
            f"The model leaves out values of {listing(penalised)} that lie so far from the rest that they look like "
            "penalties. It does not predict where those occur."
        )
    return models


def fit_objectives(known: Table, names: Sequence[str]) -> list[OutputModel]:
    """The models of some objectives."""
    table = informative_designs(known)
    return [fit(table, name, table.outputs[:, table.schema.outputs.index(name)]) for name in names]


def informative_designs(known: Table) -> Table:
    """The designs that have any output, if a model can be fitted to them. Each output learns from all that have it."""
    if known.schema.width > MOST_COLUMNS:
        raise ProblemError(
            f"a model takes at most {MOST_COLUMNS:,} variables, with each place of a permutation or a vector as one, "
            f"and this problem has {known.schema.width:,}"
        )
    table = known.take(~known.failed | np.isfinite(known.outputs).any(axis=1))
    if not _has_distinct(own := table.X[~table.is_related]):
        failed = f", besides {len(known) - len(table):,} that failed" if len(table) < len(known) else ""
        raise ProblemError(
            f"a model needs at least {LEAST_DESIGNS} different designs, and this result knows "
            f"{len(np.unique(own, axis=0))}{failed}"
        )
    return table


def fit(table: Table, name: str, values: Floats) -> OutputModel:
    try:
        related = table.is_related
        return OutputModel(
            table.schema, name, table.X[~related], values[~related], (table.X[related], values[related])
        )
    except ArithmeticError:
        raise ProblemError(
            f"no model fits {name!r}: its values or designs span more than floats can hold"
        ) from None


def _has_distinct(X: Floats, count: int = LEAST_DESIGNS) -> bool:
    seen: set[bytes] = set()
    for x in X:
        seen.add(x.tobytes())
        if len(seen) >= count:
            return True
    return False
