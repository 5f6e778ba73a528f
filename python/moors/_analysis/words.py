"""Values and requirements as a reader sees them."""

from __future__ import annotations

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
