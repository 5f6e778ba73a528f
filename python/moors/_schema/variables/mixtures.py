"""Amounts that add up to a total."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import KW_ONLY, dataclass
from itertools import islice
from typing import TYPE_CHECKING, Any

import numpy as np

from ..._base.checks import brief, listing, number, positive, suggestion, whole
from ..._base.errors import ProblemError
from ..._base.types import Array, Floats
from ..._tables.cells import is_missing, is_sequence, read_number, unprinted
from ..fields import Grid, NumberField, OutsideError
from ..groups import GroupField
from ..rounding import last_digit

if TYPE_CHECKING:
    from fractions import Fraction

MOST_PARTS = 1_000
# The most steps in the total, so that a sum of floats still tells them apart.
MOST_STEPS = 10**9
# A number within this share of a step from a multiple of it is that multiple.
ON_GRID = 1e-6
# A step with more digits than this was worked out, and not typed.
TYPED_DIGITS = 6
# Bounds that miss the total by this share of it do so through arithmetic alone.
ARITHMETIC = 5e-14
# The shares of its total by which a mixture's sum is off through arithmetic alone, and through six digits.
SUM_NOISE = 2e-13
SUM_ROUNDING = 1e-5
# The shares by which it may be off through weighing, and through few digits, as that of 0.33, 0.33 and 0.33 is.
SUM_WEIGHING = 0.005
SUM_FEW_DIGITS = 0.02


@dataclass(frozen=True)
class Mixture:
    """Amounts that add up to a total; the function receives a dict with every part's amount.

    Args:
        parts: A list of names, or a mapping from each name to its ``(low, high)``.
        total: What the amounts add up to.
        step: Allows only its multiples.
        most: How many parts may be above zero.

    >>> moors.Mixture({"resin": (40, 70), "filler": (0, 40), "solvent": (0, 30)}, total=100, step=0.5).total
    100
    """

    parts: Iterable[str] | Mapping[str, Sequence[float]]
    _: KW_ONLY
    total: float = 1
    step: float | None = None
    most: int | None = None

    def __post_init__(self) -> None:
        if isinstance(self.parts, Iterator):
            object.__setattr__(self, "parts", tuple(self.parts))


class MixtureField(GroupField):
    """Amounts with these ``names``, which add up to ``total``, and of which at most ``most`` are not zero."""

    members: tuple[NumberField, ...]
    form = "shares"
    is_scaled = True

    def __init__(
        self,
        name: str,
        parts: Sequence[NumberField],
        names: Sequence[str],
        total: float,
        most: int,
        step: float | None,
    ) -> None:
        super().__init__(name, parts)
        self.names, self.total, self.most, self._step = tuple(names), total, most, step

    @property
    def resting(self) -> list[float]:
        return [part.low for part in self.members]

    def _values(self, X: Floats) -> list[Any]:
        return [dict(zip(self.names, amounts, strict=True)) for amounts in X[:, self.columns].tolist()]

    def _array(self, X: Floats) -> Array:
        return X[:, self.columns].copy()

    def array(self, X: Floats) -> Any:
        return dict(zip(self.names, np.ascontiguousarray(super().array(X).T), strict=True))

    def by_header(self, value: Any) -> dict[str, Any]:
        value = unprinted(value)
        if not hasattr(value, "keys"):
            raise ValueError(f"{brief(value)} is not a mapping from {listing(self.names)} to their amounts")
        return {f"{self.name}[{name}]": amount for name, amount in dict(value).items()}

    def read(self, cells: Mapping[str, Any]) -> list[float]:
        gaps = [header for header in self.headers if is_missing(cells.get(header))]
        amounts = dict(cells) | dict.fromkeys(gaps, 0)
        strays = {header: read_number(cells[header]) for header in self._strays(cells)}
        try:
            x, fault = self._encoded(amounts), ""
        except OutsideError as error:
            x, fault = error.columns, str(error)
        amount = sum(x) + sum(strays.values())
        # A recipe may leave out what it does not use, but a sum that is off shows that it was forgotten.
        if gaps and not self._is_measured([*x, *strays.values()]):
            raise ValueError(
                f"{gaps[0]} has no value, and the others add up to {amount:.15g}, not {self.total:.15g}"
            )
        for header in filter(strays.get, strays):
            hint = suggestion(header, gaps)
            raise OutsideError(f"{header} is none of its parts, {listing(self.names)}{hint}", x, dict(strays))
        if fault or (fault := self._settle(x) if self.is_strict else ""):
            raise OutsideError(fault, x)
        return x

    def _settle(self, x: list[float]) -> str:
        """Makes up for what rounding has taken from the sum, or else says why the amounts are no mixture."""
        if (present := np.count_nonzero(x)) > self.most:
            return f"it has {present} parts above zero, and may have {self.most}"
        if abs(self.total - sum(x)) <= SUM_NOISE * self.total:
            return ""
        if self._is_measured(x) and not self.members[0].grid:
            amounts, (lows, highs) = (
                np.array(x),
                np.transpose([(part.low, part.high) for part in self.members]),
            )
            # The proportions stay, but for parts that reach a bound.
            for _ in x:
                gap = self.total - amounts.sum()
                movable = amounts * (amounts < highs if gap > 0 else amounts > lows)
                if abs(gap) <= SUM_ROUNDING * self.total or not movable.any():
                    break
                amounts = np.clip(amounts + gap * movable / movable.sum(), lows, highs)
            gap = self.total - sum(scaled := amounts.tolist())
            for place in np.argsort(scaled)[::-1].tolist() if abs(gap) <= SUM_ROUNDING * self.total else ():
                if scaled[place] and lows[place] <= scaled[place] + gap <= highs[place]:
                    scaled[place] += gap
                    x[:] = scaled
                    return ""
        return f"its parts add up to {sum(x):.15g}, not {self.total:.15g}"

    def _is_measured(self, amounts: list[float]) -> bool:
        """Whether weighing, or rounding to the digits that they have, explains how far they are from the total."""
        gap, present = abs(self.total - sum(amounts)), list(filter(None, amounts))
        if gap <= SUM_WEIGHING * self.total or not gap <= SUM_FEW_DIGITS * self.total:
            return gap <= SUM_WEIGHING * self.total
        return gap < 0.499 * len(present) * 10.0 ** min(0, *map(last_digit, present))

    def describe(self) -> dict[str, Any]:
        rules = {"total": self.total, "step": self._step, "most": self.most}
        return {"kind": "mixture", "parts": list(self.names)} | self._bounds() | rules

    def plan(self) -> list[dict[str, Any]]:
        parts = [plan for part in self.parts for plan in part.plan()]
        return [{"kind": "mixture", "parts": parts, "total": self.total, "most": self.most}]


def mixture_field(name: str, start: int, variable: Mixture) -> MixtureField:
    """The field of a mixture that has at least one recipe."""
    total = positive("total", variable.total)
    bounds = _bounds(variable.parts, total)
    most = len(bounds) if variable.most is None else min(whole("most", variable.most, least=1), len(bounds))
    given = None if variable.step is None else positive("step", variable.step)
    step = _step(given, total) if given else None
    if step:
        total = float(round(total / step) * step)
        bounds = {part: _on_grid(part, *ends, step) for part, ends in bounds.items()}
    _require_reachable(bounds, total, most, step)
    spare = max(total - math.fsum(low for low, _ in bounds.values()), 0)
    parts = []
    for column, (part, (low, high)) in enumerate(bounds.items(), start):
        # No part can have more than the others leave it.
        reach, grid = min(high, low + spare), None
        low = reach if len(bounds) == 1 else low
        if step:
            first, last = round(low / step), round(reach / step)
            grid = Grid(
                float(first * step.numerator),
                float(step.numerator),
                float(step.denominator),
                last - first + 1,
            )
            low, reach = ((grid.first + k * grid.stride) / grid.denominator for k in (0, last - first))
        parts.append(NumberField(f"{name}[{part}]", column, low, reach, grid=grid))
    return MixtureField(name, parts, list(bounds), total, most, given)


def described_mixture(parts: list[str], low: list[float], high: list[float], **options: Any) -> Mixture:
    """The variable that a run file describes."""
    return Mixture(dict(zip(parts, zip(low, high, strict=True), strict=True)), **options)


def _bounds(parts: Any, total: float) -> dict[str, tuple[float, float]]:
    if isinstance(parts, (str, bytes, set, frozenset)) or not isinstance(parts, Iterable):
        raise ProblemError(
            f"Mixture needs a list of names, or a mapping from each to its (low, high); got {brief(parts)}"
        )
    pairs = (
        list(dict(parts).items())
        if hasattr(parts, "keys")
        else [(part, (0, total)) for part in islice(parts, MOST_PARTS + 1)]
    )
    if not 1 <= len(pairs) <= MOST_PARTS:
        raise ProblemError(f"Mixture takes from 1 to {MOST_PARTS:,} parts")
    bounds = {}
    for part, ends in pairs:
        if not isinstance(part, str) or not part.strip():
            raise ProblemError(f"the name of each part must be text that is not blank, got {brief(part)}")
        if not is_sequence(ends) or len(ends) != 2:
            raise ProblemError(f"part {part!r} needs a pair (low, high), got {brief(ends)}")
        low, high = (number(f"each bound of part {part!r}", end, least=0) + 0.0 for end in ends)
        if low > high:
            raise ProblemError(f"part {part!r}: the low bound {low:.15g} is above the high bound {high:.15g}")
        bounds[str(part)] = (low, min(high, max(total, low)))
    for part, uses in Counter(part for part, _ in pairs).most_common(1):
        if uses > 1:
            raise ProblemError(f"{part!r} stands {uses} times among its parts")
    return bounds


def _step(step: float, total: float) -> Fraction:
    """The step as the fraction that was meant, so that three steps of 0.1 are 0.3, and three of 1/3 are 1."""
    from fractions import Fraction

    steps = total / step
    if steps > MOST_STEPS:
        raise ProblemError(f"a step of {step:g} cuts the total {total:g} into more than {MOST_STEPS:,} steps")
    if round(steps) < 1 or abs(steps - round(steps)) > ON_GRID:
        raise ProblemError(f"its total {total:.15g} is not a whole number of steps of {step:.15g}")
    if float(f"{step:.{TYPED_DIGITS}g}") == step:
        return Fraction(repr(step))
    return Fraction(f"{total:.15g}") / round(steps)


def _on_grid(part: str, low: float, high: float, step: Fraction) -> tuple[float, float]:
    first, last = math.ceil(low / step - ON_GRID), math.floor(high / step + ON_GRID)
    if first > last:
        raise ProblemError(f"part {part!r} has no multiple of {float(step):g} from {low:.15g} to {high:.15g}")
    return float(first * step), float(last * step)


def _require_reachable(
    bounds: dict[str, tuple[float, float]], total: float, most: int, step: Fraction | None
) -> None:
    required = [ends for ends in bounds.values() if ends[0] > 0]
    if len(required) > most:
        raise ProblemError(f"most is {most}, but {len(required)} parts have a low bound above 0")
    optional = sorted((high for low, high in bounds.values() if low == 0), reverse=True)
    least = math.fsum(low for low, _ in required)
    greatest = math.fsum([*(high for _, high in required), *optional[: most - len(required)]])
    if not least * (1 - ARITHMETIC) <= total <= greatest * (1 + ARITHMETIC):
        limits = [f"in steps of {float(step):g}"] if step else []
        limits += [f"with at most {most} of them"] if most < len(bounds) else []
        reach = f"at least {least:.15g}" if total < least else f"at most {greatest:.15g}"
        raise ProblemError(
            f"it cannot reach its total of {total:.15g}: {' '.join([*limits, 'its parts'])} add up to {reach}"
        )
