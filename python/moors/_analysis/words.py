"""Values, requirements and breaches of them, as a reader sees them."""

from __future__ import annotations

from collections.abc import Iterable

import numpy as np

from .._records.table import Table
from .._schema.constraints import words
from .._schema.schema import Schema
from .._schema.units import NO_UNIT, Unit

# Of a value whose unit gets a prefix.
PREFIXED_DIGITS = 4


def show(value: object, unit: Unit = NO_UNIT) -> str:
    """A value, short enough for a cell."""
    if isinstance(value, bool) or not isinstance(value, (int, float)):
        text = "" if value is None else " ".join(str(value).splitlines())
        return text if len(text) <= 30 else text[:27] + "..."
    if unit.takes_prefix:
        # Rounded first, so that 999.99 kHz becomes 1 MHz.
        suited = unit.suited_to(float(f"{value:.{PREFIXED_DIGITS}g}"))
        if suited != unit:
            return suited.after(f"{value / suited.factor:.{PREFIXED_DIGITS}g}")
    if isinstance(value, int):
        return unit.after(show(str(value)))
    return unit.after(f"{value:.0f}" if 99_999 < abs(value) < 1e9 else f"{value:.5g}")


def requirement(schema: Schema, name: str) -> str:
    """The constraint on an output in words, with its unit."""
    unit = schema.unit(name)

    def exactly(value: float) -> str:
        suited = unit.suited_to(value)
        return suited.after(f"{value / suited.factor:.10g}")

    return words(schema.constraints[name], exactly)


def listed(texts: Iterable[str], most: int, separator: str = ", ") -> str:
    """The first few, and how many more there are."""
    items = list(texts)
    return separator.join(items[:most]) + (f" and {len(items) - most:,} more" if len(items) > most else "")


def breaches(design: Table) -> list[str]:
    """A line for each constraint that the design in a table of one row, or none, breaks."""
    schema, outputs, lines = design.schema, design.outputs, []
    for name, amount in violations(design).items():
        (worst,), unit = schema.tightest(name, outputs).tolist(), schema.unit(name)
        # An output that is a variable too has that variable's type.
        value = design.columns()[name][0] if name in schema.variables else float(outputs[0, worst])
        broken = np.count_nonzero(schema.excesses(name, outputs) > 0)
        more = f" ({broken:,} of its {schema.lengths[name]:,} elements are off)" if broken > 1 else ""
        lines.append(
            f"{schema.outputs[worst]} is {show(value, unit)} and must be "
            f"{requirement(schema, name)}: off by {show(amount, unit)}{more}"
        )
    cheap = (name for name in schema.output_names if name in schema.cheap)
    gaps = (name for name in cheap if np.isnan(outputs[:, schema.place(name)]).any())
    return lines + [f"{name} is nan, and cheap must give it a value" for name in gaps]


def violations(design: Table) -> dict[str, float]:
    """The constraints that the design in a table of one row, or none, breaks, with the amounts in their units."""
    return {
        name: excess
        for name in design.schema.constraints
        for excess in design.schema.excesses(name, design.outputs).max(axis=1).tolist()
        if excess > 0
    }


def first_of(most: int, count: int, things: str) -> str:
    """The note of a picture that has no room for all."""
    return f"These are the first {most} of {count:,} {things}." if count > most else ""
