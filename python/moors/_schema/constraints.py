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

    def _sides(self) -> list[Side]:
        """Its one-sided constraints, an upper one before a lower one. Raises ``ProblemError`` if it is ill-formed."""
        raise NotImplementedError

    def _excess(self, outputs: Floats) -> Floats:
        """How far each output lies outside what is allowed: at most 0 where it is met, and NaN for NaN."""
        with np.errstate(over="ignore"):
            excess: Floats = np.max(
                [sign * (outputs - value) - slack for sign, value, slack in self._sides()], axis=0
            )
        return excess

    def _scale(self) -> float:
        """The excess that counts as a violation of 1, so that constraints in different units can be compared."""
        return max(abs(side.value) for side in self._sides()) or 1.0

    def _words(self, shown: Callable[[float], str]) -> str:
        """What it requires, with each number as ``shown`` writes it."""
        raise NotImplementedError

    def __str__(self) -> str:
        return self._words("{:.10g}".format)


@dataclass(frozen=True)
class AtMost(Constraint):
    """The output must not be above ``value``.

    >>> print(moors.AtMost(16))
    at most 16
    """

    value: float

    def _sides(self) -> list[Side]:
        return [Side(1, number("the limit of AtMost", self.value))]

    def _words(self, shown: Callable[[float], str]) -> str:
        return f"at most {shown(self.value)}"


@dataclass(frozen=True)
class AtLeast(Constraint):
    """The output must not be below ``value``.

    >>> print(moors.AtLeast(1.5))
    at least 1.5
    """

    value: float

    def _sides(self) -> list[Side]:
        return [Side(-1, number("the limit of AtLeast", self.value))]

    def _words(self, shown: Callable[[float], str]) -> str:
        return f"at least {shown(self.value)}"


@dataclass(frozen=True)
class Between(Constraint):
    """The output must lie from ``low`` to ``high``, both included.

    >>> print(moors.Between(5, 12))
    between 5 and 12
    """

    low: float
    high: float

    def _sides(self) -> list[Side]:
        low, high = number("the low end of Between", self.low), number("the high end of Between", self.high)
        if low > high:
            raise ProblemError(f"the low end {low:g} of Between is above its high end {high:g}")
        return [Side(1, high), Side(-1, low)]

    def _words(self, shown: Callable[[float], str]) -> str:
        return f"between {shown(self.low)} and {shown(self.high)}"


@dataclass(frozen=True)
class EqualTo(Constraint):
    """The output must lie within ``tolerance`` of ``value``. The tolerance is in the output's own units.

    >>> print(moors.EqualTo(1, tolerance=0.01))
    equal to 1 within 0.01
    """

    value: float
    tolerance: float = 1e-4

    def _sides(self) -> list[Side]:
        value = number("the value of EqualTo", self.value)
        tolerance = number("the tolerance of EqualTo", self.tolerance, least=0)
        return [Side(1, value, tolerance), Side(-1, value, tolerance)]

    def _words(self, shown: Callable[[float], str]) -> str:
        return f"equal to {shown(self.value)} within {shown(self.tolerance)}"


def checked(what: str, constraint: object) -> Constraint:
    """``constraint`` if it is a well-formed one. ``what`` says whose it is, for the message."""
    if not isinstance(constraint, Constraint):
        raise ProblemError(f"{what}: expected AtMost, AtLeast, Between or EqualTo, got {brief(constraint)}")
    try:
        constraint._sides()
    except ProblemError as error:
        raise ProblemError(f"{what}: {error}") from None
    return constraint
