"""The name and the ticks of an axis."""

from __future__ import annotations

import math
import re
from collections.abc import Sequence

import numpy as np
from matplotlib.axis import Axis
from matplotlib.ticker import Locator, MaxNLocator, NullFormatter, ScalarFormatter

from ..._analysis.columns import Column
from ..._base.text import even_rows
from .style import as_typed

MOST_LEVELS = 16
# The letters of a choice's names that fit side by side in the room of one number.
LETTERS_PER_TICK = 6


class PlainNumbers(ScalarFormatter):
    """Ticks as people write numbers: 2,500,000 rather than 2.5 and a power of ten in the corner."""

    def __init__(self, factor: float = 1) -> None:
        super().__init__(useOffset=False)
        self.set_powerlimits((-5, 8))
        self._factor = factor

    def __call__(self, x: float, pos: int | None = None) -> str:
        text = super().__call__(x, pos) if self._factor == 1 else plain(float(x) / self._factor)
        return re.sub(r"(?<![.\d])\d{4,}", lambda digits: f"{int(digits[0]):,}", text)

    def get_offset(self) -> str:
        return super().get_offset() if self._factor == 1 else ""


def plain(value: float) -> str:
    """A round number with no more digits than it needs."""
    if abs(value) < 1e8:
        return f"{value + 0.0:,.12g}"
    return np.format_float_scientific(value, 10, trim="-").replace(".e", "e") if math.isfinite(value) else ""


class _LogTicks(Locator):
    """Round numbers on a logarithmic axis of any length. Those of matplotlib overprint on about a decade."""

    def __init__(self, most: int) -> None:
        self._most = most

    def __call__(self) -> Sequence[float]:
        assert self.axis is not None
        low, high = sorted(self.axis.get_view_interval())
        powers = 10.0 ** np.arange(math.floor(math.log10(low)), math.floor(math.log10(high)) + 1)
        if high < 4 * low:
            return MaxNLocator(self._most - 1, steps=[1, 2, 5, 10]).tick_values(low, high)
        for leads in ([1, 2, 3, 5], [1, 2, 5], [1, 3], [1]):
            ticks = np.outer(powers, leads).ravel()
            ticks = ticks[(ticks >= low) & (ticks <= high)]
            if len(ticks) <= self._most + 1:
                break
        spaced: list[float] = ticks[:: math.ceil(len(ticks) / (self._most + 1)) or 1].tolist()
        return spaced


def level_ticks(column: Column) -> tuple[list[int], list[str]]:
    """The places and the names of a choice's values: all of a few, or else some of those in use."""
    levels = column.levels or []
    used = np.arange(len(levels)) if len(levels) <= MOST_LEVELS else column.used_levels
    places = used[even_rows(len(used), MOST_LEVELS)].tolist()
    return places, [levels[place] for place in places]


def label(axis: Axis, column: Column, ticks: int = 8) -> None:
    """Puts a column's name and unit on an axis, with about so many ticks that suit its values."""
    axis.set_label_text(column.title, **as_typed())
    if column.levels:
        places, names = level_ticks(column)
        is_crowded = axis is axis.axes.xaxis and len(names) * max(map(len, names), default=0) > (
            LETTERS_PER_TICK * ticks
        )
        axis.set_ticks(places, names, rotation=90 if is_crowded else 0, **as_typed())
    elif axis.get_scale() == "log":
        axis.set_major_locator(_LogTicks(ticks))
        factor = column.shown_unit.factor
        axis.set_major_formatter(lambda x, _: plain(x / factor))
        axis.set_minor_formatter(NullFormatter())
    else:
        integer = column.field is not None and column.field.integer
        axis.set_major_locator(
            MaxNLocator(ticks, steps=[1, 2, 5, 10], integer=integer, min_n_ticks=2 - integer)
        )
        axis.set_major_formatter(PlainNumbers(column.shown_unit.factor))
