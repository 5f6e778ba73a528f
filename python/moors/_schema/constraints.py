"""The kinds of constraint on an output."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from .._base.checks import brief, number
from .._base.errors import ProblemError
from .._base.types import Floats


class Side(NamedTuple):
    """The one-sided constraint ``sign * (output - value) - slack <= 0``."""

    sign: float
    value: float
    slack: float = 0.0


class Constraint:
    """A requirement on one output."""

    def __str__(self) -> str:
        return words(self, "{:.10g}".format)


@dataclass(frozen=True)
class AtMost(Constraint):
    """The output must not be above ``value``.

    >>> print(moors.AtMost(16))
    at most 16
    """

    value: float


@dataclass(frozen=True)
class AtLeast(Constraint):
    """The output must not be below ``value``.

    >>> print(moors.AtLeast(1.5))
    at least 1.5
    """

    value: float


@dataclass(frozen=True)
class Between(Constraint):
    """The output must lie from ``low`` to ``high``, both included.

    >>> print(moors.Between(5, 12))
    between 5 and 12
    """

    low: float
    high: float


@dataclass(frozen=True)
class EqualTo(Constraint):
    """The output must lie within ``tolerance`` of ``value``. The tolerance is in the output's own units.

    >>> print(moors.EqualTo(1, tolerance=0.01))
    equal to 1 within 0.01
    """

    value: float
    tolerance: float = 1e-4


class Limit:
    """A checked constraint, in the form that the code works with. ``what`` says whose it is, for a message."""

    def __init__(self, constraint: object, what: str = "the limit") -> None:
        try:
            # An upper side stands before a lower one.
            self.sides = _sides(constraint)
        except ProblemError as error:
            raise ProblemError(f"{what}: {error}") from None
        self.is_equality = isinstance(constraint, EqualTo)
        # The excess that counts as a violation of 1, so that constraints in different units can be compared.
        self.scale = max(abs(side.value) for side in self.sides) or 1.0

    def excess(self, outputs: Floats) -> Floats:
        """How far each output lies outside what is allowed: at most 0 where it is met, and NaN for NaN."""
        with np.errstate(over="ignore"):
            excess: Floats = np.max(
                [sign * (outputs - value) - slack for sign, value, slack in self.sides], axis=0
            )
        return excess


def _sides(constraint: object) -> list[Side]:
    match constraint:
        case AtMost(value):
            return [Side(1, number("the limit of AtMost", value))]
        case AtLeast(value):
            return [Side(-1, number("the limit of AtLeast", value))]
        case Between(low, high):
            low, high = number("the low end of Between", low), number("the high end of Between", high)
            if low > high:
                raise ProblemError(f"the low end {low:g} of Between is above its high end {high:g}")
            return [Side(1, high), Side(-1, low)]
        case EqualTo(value, tolerance):
            value = number("the value of EqualTo", value)
            tolerance = number("the tolerance of EqualTo", tolerance, least=0)
            return [Side(1, value, tolerance), Side(-1, value, tolerance)]
    raise ProblemError(f"expected AtMost, AtLeast, Between or EqualTo, got {brief(constraint)}")


def words(constraint: Constraint, shown: Callable[[float], str]) -> str:
    """What a constraint requires, with each number as ``shown`` writes it."""
    wording = next(wording for kind, wording in _WORDINGS.items() if isinstance(constraint, kind))
    return wording.format_map({name: shown(value) for name, value in vars(constraint).items()})


_WORDINGS = {
    AtMost: "at most {value}",
    AtLeast: "at least {value}",
    Between: "between {low} and {high}",
    EqualTo: "equal to {value} within {tolerance}",
}
