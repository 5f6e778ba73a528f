"""Which designs lie within the limits given to ``Result.where``."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence

import numpy as np

from .._base.checks import brief, listing, suggestion
from .._base.errors import ProblemError
from .._base.types import Flags, Floats, Plain
from .._records.table import Table
from .._schema.constraints import Constraint, Limit
from .._schema.fields import Field, ListedField
from .._schema.labels import plain
from .._schema.variables.choices import alternatives


def within(table: Table, limits: Mapping[str, object], samples: Callable[[], Table]) -> Flags:
    """Whether each row meets every limit. ``samples`` gives all rows of the run."""
    kept = np.ones(len(table), dtype=bool)
    for name, limit in limits.items():
        if isinstance(limit, Constraint):
            Limit(limit, f"the limit on {name!r}")
        try:
            is_further = name not in table.schema.reserved
            kept &= (
                _further_output_meets(table, name, limit, samples())
                if is_further
                else _meets(table, name, limit)
            )
        except ValueError as error:
            raise ProblemError(f"the limit on {name!r}: {error}") from None
    return kept


def _meets(table: Table, name: str, limit: object) -> Flags:
    schema = table.schema
    for field in (*schema.fields, *schema.parts):
        if name == field.name or (field.listed and not field.is_group and name in field.headers):
            absent = field.absent(table.X)
            if limit is None and field.conditions:
                return absent
            return _field_meets(field, name, table.X, limit) & ~absent
    if name in schema.lengths:
        return np.asarray(_number_meets(table.outputs[:, schema.place(name)], limit).all(axis=1))
    return _number_meets(table.outputs[:, schema.outputs.index(name)], limit)


def _field_meets(field: Field, name: str, X: Floats, limit: object) -> Flags:
    if name in field.headers:
        return _part_meets(field, X[:, field.start + field.headers.index(name)], limit)
    if (pattern := field.pattern(limit)) is None:
        return np.asarray(
            np.all([_part_meets(part, X[:, part.start], limit) for part in field.parts], axis=0)
        )
    found = field.canonical(X)[:, list(pattern)]
    return np.asarray(np.isclose(found, list(pattern.values()), rtol=1e-12, atol=0).all(axis=1))


def _numbers(cells: Sequence[Plain | None]) -> Floats:
    """The cells that are numbers, and NaN, which meets no limit, for the others."""
    return np.array([np.nan if isinstance(cell, str) else cell for cell in cells], dtype=float)


def _number_meets(values: Floats, limit: object) -> Flags:
    if not isinstance(limit, Constraint):
        raise ValueError(f"expected AtMost, AtLeast, Between or EqualTo, got {brief(limit)}")
    return Limit(limit).excess(values) <= 0


def _part_meets(field: Field, column: Floats, limit: object) -> Flags:
    if field.listed:
        return np.isin(column, _allowed_options(field.listed[0], limit))
    # Only a variable with steps has values that can be hit exactly.
    if field.numbers[0].grid and not isinstance(limit, (Constraint, tuple)):
        return np.isin(column, [field.encode(value)[0] for value in alternatives(limit)])
    return _number_meets(column, limit)


def _allowed_options(field: ListedField, limit: object) -> list[int]:
    if isinstance(limit, Constraint):
        numbers = _numbers(field.labels)
        if np.isnan(numbers).all():
            raise ValueError(f"its values are not numbers, so give one or a list of {listing(field.labels)}")
        return [int(index) for index in np.flatnonzero(_number_meets(numbers, limit))]
    # An option may itself be a list.
    if found := field.candidates(limit):
        return found
    if isinstance(limit, tuple):
        raise ValueError(f"{brief(limit)} could be a range or some values; give Between or a list")
    return [index for value in alternatives(limit) for index in field.find(value)]


def _further_output_meets(table: Table, name: str, limit: object, samples: Table) -> Flags:
    # The whole run decides what the name is, so that an empty front gives the same errors as a full one.
    seen = (row[name] for row in samples.extras if name in row)
    if (sample := next(seen, None)) is None:
        schema = table.schema
        further = (key for row in samples.extras for key in row)
        names = list(dict.fromkeys([*schema.variables, *schema.output_names, *further]))
        raise ValueError(
            f"no variable or output has that name; they are {listing(names)}{suggestion(name, names)}"
        )
    if isinstance(sample, np.ndarray):
        rows = (extras.get(name, np.nan) for extras in table.extras)
        return np.array(
            [_number_meets(np.asarray(row, dtype=float), limit).all() for row in rows], dtype=bool
        )
    cells = [row.get(name) for row in table.further()]
    wanted = [plain(value) for value in alternatives(limit)]
    if isinstance(limit, Constraint):
        if isinstance(sample, str) and all(isinstance(value, str) for value in seen):
            raise ValueError(f"it is text, so give a value or a list of values, such as {brief(sample)}")
    elif all(isinstance(value, (str, int)) for value in wanted) and not (
        isinstance(sample, float) and all(isinstance(value, float) for value in seen)
    ):
        return np.array([cell in wanted for cell in cells], dtype=bool)
    elif isinstance(sample, str):
        raise ValueError(f"expected text or a list of texts, got {brief(limit)}")
    return _number_meets(_numbers(cells), limit)
