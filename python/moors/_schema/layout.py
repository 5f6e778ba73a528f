"""Checks the user's variables and lays them out as the columns of ``X``."""

from __future__ import annotations

import copy
import math
import numbers
from collections import Counter
from collections.abc import Iterable, Mapping
from dataclasses import replace
from itertools import islice
from typing import Any

import numpy as np

from .._base.checks import as_float, brief, flag, number, positive, whole
from .._base.errors import ProblemError
from .._tables.cells import is_sequence
from .catalogue import features_of
from .fields import ChoiceField, Field, Grid, NumberField, PermutationField, whole_number
from .groups import SubsetField, VectorField
from .variables import Choice, Integer, Mixture, Permutation, Real, Subset

# A float holds every whole number up to 2**53, about 9e15.
LARGEST_WHOLE = 10**15
MOST_OPTIONS = 100_000
# Of a vector, and of the values of a subset.
MOST_ELEMENTS = 10_000
# Fewer values than this are alike in any order.
LEAST_ORDERED = 3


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
        # A list of two pairs would be taken for the low and the high bounds of a vector.
        return _real(name, start, Real(*variable))
    if isinstance(variable, (Real, Integer)):
        return _numbers(name, start, variable)
    if isinstance(variable, Permutation):
        return PermutationField(name, start, _options(variable))
    if isinstance(variable, Choice):
        return _choices(name, start, variable)
    if isinstance(variable, Subset):
        return _subset(name, start, variable)
    if isinstance(variable, Mixture):
        # Only now, to keep `fractions` out of `import moors`.
        from .mixtures import mixture_field

        return mixture_field(name, start, variable)
    raise ProblemError(
        f"expected (low, high), Real, Integer, Choice, Permutation, Subset or Mixture, got {brief(variable)}"
    )


def _numbers(name: str, start: int, variable: Real | Integer) -> Field:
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
    return VectorField(name, parts)


def _number(name: str, start: int, variable: Real | Integer) -> NumberField:
    if isinstance(variable, Real):
        return _real(name, start, variable)
    low = whole("the low bound", variable.low, least=-LARGEST_WHOLE, most=LARGEST_WHOLE)
    high = whole("the high bound", variable.high, least=-LARGEST_WHOLE, most=LARGEST_WHOLE)
    _require_order(low, high)
    return whole_number(name, start, low, high)


def _require_distinct(labels: Iterable[tuple[Any, Any]]) -> None:
    ((_, label), uses), *_ = Counter(labels).most_common(1)
    if uses > 1:
        raise ProblemError(f"{label!r} stands {uses} times among its values")


def _choices(name: str, start: int, variable: Choice) -> Field:
    """One choice, or a vector of them."""
    field = ChoiceField(name, start, _options(variable))
    _require_distinct((type(label), label) for label in field.labels)
    _say_which_are_alike(field, variable)
    if variable.size is None:
        return field
    parts = [copy.copy(field) for _ in range(whole("size", variable.size, least=1, most=MOST_ELEMENTS))]
    for place, part in enumerate(parts):
        Field.__init__(part, f"{name}[{place}]", start + place, [f"{name}[{place}]"])
    return VectorField(name, parts)


def _say_which_are_alike(field: ChoiceField, variable: Choice) -> None:
    ordered, count = flag("ordered", variable.ordered), len(field.options)
    if variable.properties is not None:
        field.features = features_of(variable.properties, field)
        if ordered and field.features is not None:
            field.features = np.column_stack([field.features, np.linspace(0, 1, count)])
    if field.features is not None or count < LEAST_ORDERED:
        return
    is_number = (isinstance(one, numbers.Number) and not isinstance(one, bool) for one in field.options)
    sizes = np.array(list(map(as_float, field.options)) if all(is_number) else [None], dtype=np.float64)
    if ordered or np.isnan(sizes).any():
        field.ordered = ordered
    elif (sizes[1:] >= sizes[:-1]).all() or (sizes[1:] <= sizes[:-1]).all():
        field.ordered = True
    else:
        field.features = (np.argsort(np.argsort(sizes, kind="stable")) / (count - 1))[:, None]


def _subset(name: str, start: int, variable: Subset) -> SubsetField:
    items = ChoiceField(name, start, _options(variable, MOST_ELEMENTS))
    # As text, since each names a column.
    _require_distinct((str, str(label)) for label in items.labels)
    size: Any = variable.size
    count = len(items.options)
    if size is None or is_sequence(size):
        ends = (0, count) if size is None else list(size)
        if len(ends) != 2:
            raise ProblemError(f"size must be a number or a pair (least, most), got {brief(size)}")
    else:
        ends = [size, size]
    least, most = (whole("size", end, least=0) for end in ends)
    if least > most:
        raise ProblemError(f"the least size {least:,} is above the greatest, {most:,}")
    if most > count:
        raise ProblemError(f"size asks for {most:,} values, but there are only {count:,}")
    return SubsetField(items, least, most)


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


def _options(variable: Choice | Permutation | Subset, most: int = MOST_OPTIONS) -> list[Any]:
    kind, values = type(variable).__name__, variable.values
    if isinstance(values, (set, frozenset)):
        raise ProblemError(f"a set has no fixed order, so runs could not be repeated; give {kind} a list")
    if isinstance(values, (str, bytes)) or not isinstance(values, Iterable):
        raise ProblemError(f"{kind} needs a list of values, got {brief(values)}")
    options = list(islice(values, most + 1))
    if not options:
        raise ProblemError(f"{kind} needs at least one value")
    if len(options) > most:
        raise ProblemError(f"{kind} takes at most {most:,} values")
    return options
