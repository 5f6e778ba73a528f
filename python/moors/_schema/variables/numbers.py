"""Real and integer variables, alone or as vectors."""

from __future__ import annotations

import math
from dataclasses import KW_ONLY, dataclass, replace
from typing import TYPE_CHECKING, Any

import numpy as np

from ..._base.checks import as_float, flag, number, positive, whole
from ..._base.errors import ProblemError
from ..._tables.cells import is_sequence
from ..fields import Field, Grid, NumberField, whole_number
from ..groups import MOST_ELEMENTS, VectorField

if TYPE_CHECKING:
    from numpy.typing import ArrayLike

# A float holds every whole number up to 2**53, about 9e15.
LARGEST_WHOLE = 10**15


@dataclass(frozen=True)
class Real:
    """A number from ``low`` to ``high``; the function receives a ``float``.

    ``log=True`` searches evenly in the logarithm, for a range of several decades. ``step`` allows
    only ``low``, ``low + step`` and so on. Equal bounds fix the variable.

    With ``size``, the function receives an array of so many numbers. Either bound may then be a sequence, which
    makes ``size`` needless.

    >>> moors.Real(0.5, 3, step=0.1, size=50)
    Real(low=0.5, high=3, log=False, step=0.1, size=50)
    """

    low: float | ArrayLike
    high: float | ArrayLike
    _: KW_ONLY
    log: bool = False
    step: float | None = None
    size: int | None = None


@dataclass(frozen=True)
class Integer:
    """A whole number from ``low`` to ``high``, both included; the function receives an ``int``.

    ``size``, or a bound that is a sequence, makes it an array as for ``Real``.

    >>> moors.Integer(17, 28)
    Integer(low=17, high=28, size=None)
    """

    low: int | ArrayLike
    high: int | ArrayLike
    _: KW_ONLY
    size: int | None = None


def number_field(name: str, start: int, variable: Real | Integer) -> Field:
    """One number, or a vector of them."""
    lengths = {} if variable.size is None else {"size": whole("size", variable.size, least=1)}
    bounds: dict[str, Any] = {"low": variable.low, "high": variable.high}
    lengths |= {
        end: len(bound) for end, bound in bounds.items() if is_sequence(bound) and as_float(bound) is None
    }
    if not lengths:
        return _number(name, start, variable)
    if len(set(lengths.values())) > 1:
        found = [
            f"size is {n:,}" if what == "size" else f"the {what} bounds are {n:,}"
            for what, n in lengths.items()
        ]
        raise ProblemError(f"its lengths differ: {', and '.join(found)}")
    size = whole("its size", max(lengths.values()), least=1, most=MOST_ELEMENTS)
    lows, highs = (list(bound) if end in lengths else [bound] * size for end, bound in bounds.items())
    parts = []
    for place, (low, high) in enumerate(zip(lows, highs, strict=True)):
        try:
            parts.append(_number(f"{name}[{place}]", start + place, replace(variable, low=low, high=high)))
        except ProblemError as error:
            raise ProblemError(
                f"element {place}: {error}" if len(lengths) > ("size" in lengths) else error
            ) from None
    return VectorField(name, parts, np.int64 if parts[0].integer else np.float64)


def _number(name: str, start: int, variable: Real | Integer) -> NumberField:
    if isinstance(variable, Real):
        return real_field(name, start, variable)
    low = whole("the low bound", variable.low, least=-LARGEST_WHOLE, most=LARGEST_WHOLE)
    high = whole("the high bound", variable.high, least=-LARGEST_WHOLE, most=LARGEST_WHOLE)
    _require_order(low, high)
    return whole_number(name, start, low, high)


def _require_order(low: float, high: float) -> None:
    if low > high:
        raise ProblemError(f"the low bound {low:.15g} is above the high bound {high:.15g}")


def real_field(name: str, start: int, variable: Real) -> NumberField:
    """One real number."""
    low, high = number("the low bound", variable.low), number("the high bound", variable.high)
    _require_order(low, high)
    if not math.isfinite(high - low):
        raise ProblemError(f"the range from {low:g} to {high:g} is wider than a float can hold")
    log = flag("log", variable.log)
    if log and low <= 0:
        raise ProblemError(f"log=True needs bounds above 0, got a low bound of {low:g}")
    step = None if variable.step is None else positive("step", variable.step)
    return NumberField(
        name, start, low, high, log=log, grid=_grid(low, high, step) if step else None, step=step
    )


def _grid(low: float, high: float, step: float) -> Grid:
    from fractions import Fraction

    if max(abs(low), abs(high)) / step > LARGEST_WHOLE:
        raise ProblemError(
            f"a step of {step:g} is finer than floats can tell apart between {low:g} and {high:g}"
        )
    if step > high - low > 0 and not math.isclose(step, high - low):
        raise ProblemError(f"the step {step:g} is larger than the range from {low:g} to {high:g}")
    # The decimals as they were typed, not the binary fractions nearest to them.
    first, last, stride = (Fraction(repr(value)) for value in (low, high, step))
    size = math.floor((last - first) / stride + Fraction(1, 10**9)) + 1
    denominator = math.lcm(first.denominator, stride.denominator)
    if denominator <= 10**22 and max(abs(first), abs(last)) * denominator <= LARGEST_WHOLE:
        return Grid(float(first * denominator), float(stride * denominator), float(denominator), size)
    return Grid(low, step, 1.0, size)
