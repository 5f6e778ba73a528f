"""When a number that has been through a file or a spreadsheet still means an exact value."""

from __future__ import annotations

import math

DIGITS = 6
# A gap of this share of the spacing is too small to be meant, whatever digits the number has.
SMALL_SHARE = 0.01
# Zero has no digits to compare, so what arithmetic leaves of it is judged by the spacing.
ZERO_SHARE = 1e-9


def is_rounding_of(value: float, exact: float, spacing: float) -> bool:
    """Whether ``value`` is ``exact`` to about six digits. ``spacing`` is the distance to the next value that counts.

    Where values lie so close that six digits hardly tell them apart, 1000.004 is not taken for 1000.001: the gap
    must then be one that dropping digits explains.
    """
    gap = abs(value - exact)
    if not math.isfinite(gap):
        return False
    if exact == 0:
        return gap <= ZERO_SHARE * (spacing if math.isfinite(spacing) else 1)
    if not _is_below_digit(gap, math.floor(math.log10(abs(exact))) + 1 - DIGITS):
        return False
    return gap <= SMALL_SHARE * spacing or _is_below_digit(gap, _last_digit(value))


def _is_below_digit(gap: float, power: int) -> bool:
    # A gap of one whole unit must not pass by a rounding error of its own.
    return gap < 0.999 * 10.0**power


def _last_digit(value: float) -> int:
    """The power of ten of the last digit that is not zero."""
    from decimal import Decimal

    return int(Decimal(repr(value)).normalize().as_tuple().exponent)
