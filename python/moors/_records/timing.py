"""When evaluations ran."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from .._base.types import Floats


class Timing(NamedTuple):
    """As the clock gave it. Most runs are never asked for their times, so those are worked out only then."""

    # A start for each evaluation, which ran until the next; or one for all, which then share the time evenly.
    starts: Sequence[float]
    end: float
    # What makes Unix time of these.
    offset: float = 0.0

    def times(self, count: int) -> Floats:
        """``Table.times`` for so many evaluations."""
        seconds = np.diff([*self.starts, self.end]) * (len(self.starts) / count)
        return np.column_stack(
            [np.broadcast_to(self.starts, count) + self.offset, np.broadcast_to(seconds, count)]
        )
