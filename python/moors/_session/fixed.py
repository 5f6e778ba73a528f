"""Variables that a revision has added or removed, in rows that may be from before it."""

from __future__ import annotations

import math
from collections.abc import Mapping
from typing import Any, TypeAlias

from .._base.types import Extras, Plain
from .._schema.schema import Schema
from .._tables.cells import is_blank, is_sequence, read_number

# By name, the value that an added variable had until it was added, or that a removed one has since.
Values: TypeAlias = Mapping[str, Any]
# A removed variable has the value that it is now fixed at if the two agree this closely.
SAME_VALUE = 1e-9


def fixed_extras(values: Values, schema: Schema) -> Extras:
    """The removed variables that a cell can hold. Every later record has them as further outputs."""
    removed = {name: value for name, value in values.items() if name not in schema.reserved}
    return {name: value for name, value in removed.items() if isinstance(value, (str, int, float))}


def other_values(cells: Mapping[Any, Any], values: Values, schema: Schema) -> tuple[tuple[str, ...], Extras]:
    """The removed variables that a row has another value of than they are fixed at, and its cells of those."""
    unlike = []
    lost: Extras = {}
    for name, value in values.items():
        parts = (
            value.items()
            if isinstance(value, Mapping)
            else enumerate(value)
            if isinstance(value, list)
            else ()
        )
        fixed = (
            {} if name in schema.reserved else {name: value} | {f"{name}[{key}]": part for key, part in parts}
        )
        own = {header: _plain(cells[header]) for header in fixed if not is_blank(cells.get(header))}
        if not all(_is_same(cell, _plain(fixed[header])) for header, cell in own.items()):
            unlike.append(name)
            lost |= own
    return tuple(unlike), lost


def _plain(cell: Any) -> Plain:
    try:
        return read_number(cell)
    except ValueError:
        return str([_plain(part) for part in cell] if is_sequence(cell) else cell)


def _is_same(one: Plain, other: Plain) -> bool:
    if isinstance(one, float) and isinstance(other, float):
        return math.isclose(one, other, rel_tol=SAME_VALUE)
    return one == other
