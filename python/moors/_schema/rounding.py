"""When a number that has been through a file or a spreadsheet still means an exact value."""

from __future__ import annotations

import math

DIGITS = 6
# The relative error of a number with the 15 digits that spreadsheets keep.
FLOAT_NOISE = 1e-14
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
    return gap <= SMALL_SHARE * spacing or _is_below_digit(gap, last_digit(value))


def has_lost_its_point(value: float, exact: float) -> bool:
    """Whether ``value`` is ``exact`` as a spreadsheet reads it in which a point marks thousands."""
    whole, _, decimals = repr(exact).partition(".")
    is_taken_so = len(decimals) >= 3 and decimals.isdecimal()
    # Excel saves a number of twelve digits or more with an exponent, and may keep only three.
    tolerance = 5e-3 if abs(value) >= 1e11 else 1e-5
    return is_taken_so and math.isclose(value, float(whole + decimals), rel_tol=tolerance)


def lost_point(value: float, exact: float) -> str:
    """The phrase for such a value."""
    return (
        f"{value:.15g} is {exact!r} without its decimal point. A spreadsheet that is set to decimal commas has taken "
        "the point for a thousands separator, and may have done so in other cells. Import the original file with "
        "English as its language, or use .xlsx"
    )


def _is_below_digit(gap: float, power: int) -> bool:
    # A gap of one whole unit must not pass by a rounding error of its own.
    return gap < 0.999 * 10.0**power


def last_digit(value: float) -> int:
    """The power of ten of the last digit that is not zero."""
    from decimal import Decimal

    return int(Decimal(repr(value)).normalize().as_tuple().exponent)
