"""Checks the user's variables and lays them out as the columns of ``X``."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Iterable, Mapping
from itertools import islice
from typing import Any

import numpy as np

from .._checks import brief, flag, number, positive, whole
from .._errors import ProblemError
from .fields import ChoiceField, Field, Grid, NumberField, PermutationField
from .variables import Choice, Integer, Permutation, Real

# A float holds every whole number up to 2**53, about 9e15.
LARGEST_WHOLE = 10**15
MOST_OPTIONS = 100_000


def lay_out(variables: Mapping[str, Any]) -> tuple[Field, ...]:
    """A field for each variable, in order."""
    if not isinstance(variables, Mapping) or not variables:
        raise ProblemError(
            f"variables must map at least one name to its range, such as {{'width': (1, 5)}}; got {brief(variables)}"
        )
    fields: list[Field] = []
    for name, variable in variables.items():
        require_name("variable", name)
        try:
            fields.append(_field(name, fields[-1].columns.stop if fields else 0, variable))
        except ProblemError as error:
            raise ProblemError(f"variable {name!r}: {error}") from None
    return tuple(fields)


def require_name(what: str, name: object) -> None:
    """Refuses a name that is not text."""
    if not isinstance(name, str) or not name.strip():
        raise ProblemError(f"the name of each {what} must be text that is not blank, got {brief(name)}")


def _field(name: str, start: int, variable: Any) -> Field:
    if isinstance(variable, np.ndarray):
        variable = variable.tolist()
    if isinstance(variable, (tuple, list)) and len(variable) == 2 and not isinstance(variable[0], str):
        variable = Real(*variable)
    if isinstance(variable, Real):
        return _real(name, start, variable)
    if isinstance(variable, Integer):
        low = whole("the low bound", variable.low, least=-LARGEST_WHOLE, most=LARGEST_WHOLE)
        high = whole("the high bound", variable.high, least=-LARGEST_WHOLE, most=LARGEST_WHOLE)
        _require_order(low, high)
        return NumberField(
            name, start, low, high, log=False, grid=Grid(low, 1, 1, high - low + 1), integer=True
        )
    if isinstance(variable, Permutation):
        return PermutationField(name, start, _options(variable))
    if isinstance(variable, Choice):
        field = ChoiceField(name, start, _options(variable))
        ((_, label), uses), *_ = Counter((type(label), label) for label in field.labels).most_common(1)
        if uses > 1:
            raise ProblemError(f"{label!r} stands {uses} times among its values")
        return field
    raise ProblemError(f"expected (low, high), Real, Integer, Choice or Permutation, got {brief(variable)}")


def _require_order(low: float, high: float) -> None:
    if low > high:
        raise ProblemError(f"the low bound {low:.15g} is above the high bound {high:.15g}")


def _real(name: str, start: int, variable: Real) -> NumberField:
    low, high = number("the low bound", variable.low), number("the high bound", variable.high)
    _require_order(low, high)
    if not math.isfinite(high - low):
        raise ProblemError(f"the range from {low:g} to {high:g} is wider than a float can hold")
    log = flag("log", variable.log)
    if log and low <= 0:
        raise ProblemError(f"log=True needs bounds above 0, got a low bound of {low:g}")
    grid = None if variable.step is None else _grid(low, high, positive("step", variable.step))
    return NumberField(name, start, low, high, log=log, grid=grid, integer=False)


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


def _options(variable: Choice | Permutation) -> list[Any]:
    kind, values = type(variable).__name__, variable.values
    if isinstance(values, (set, frozenset)):
        raise ProblemError(f"a set has no fixed order, so runs could not be repeated; give {kind} a list")
    if isinstance(values, (str, bytes)) or not isinstance(values, Iterable):
        raise ProblemError(f"{kind} needs a list of values, got {brief(values)}")
    options = list(islice(values, MOST_OPTIONS + 1))
    if not options:
        raise ProblemError(f"{kind} needs at least one value")
    if len(options) > MOST_OPTIONS:
        raise ProblemError(f"{kind} takes at most {MOST_OPTIONS:,} values")
    return options
