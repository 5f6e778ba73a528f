"""Checks that a mixture can reach its total, and gives its parts their bounds and their grid."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Iterable
from fractions import Fraction
from itertools import islice
from typing import Any

from .._base.checks import brief, number, positive, whole
from .._base.errors import ProblemError
from .._tables.cells import is_sequence
from .fields import Grid, NumberField
from .groups import MixtureField
from .variables import Mixture

MOST_PARTS = 1_000
# The most steps in the total, so that a sum of floats still tells them apart.
MOST_STEPS = 10**9
# A number within this share of a step from a multiple of it is that multiple.
ON_GRID = 1e-6
# A step with more digits than this was worked out, and not typed.
TYPED_DIGITS = 6
# Bounds that miss the total by this share of it do so through arithmetic alone.
ARITHMETIC = 5e-14


def mixture_field(name: str, start: int, variable: Mixture) -> MixtureField:
    """The field of a mixture that has at least one recipe."""
    total = positive("total", variable.total)
    bounds = _bounds(variable.parts, total)
    most = len(bounds) if variable.most is None else min(whole("most", variable.most, least=1), len(bounds))
    step = None if variable.step is None else _step(positive("step", variable.step), total)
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
        parts.append(NumberField(f"{name}[{part}]", column, low, reach, log=False, grid=grid, integer=False))
    return MixtureField(name, parts, list(bounds), total, most)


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
