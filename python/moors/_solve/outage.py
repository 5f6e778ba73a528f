"""Tells a simulator that is down from designs that it cannot evaluate."""

from __future__ import annotations

import contextlib
import math
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from .._base.errors import describe
from .._base.types import Design, Extras, Floats, Ids
from .._functions import stop_signals
from .._records.table import Table

# A check comes after so many raises, deaths or timeouts in a row, or after so many for each worker if that is more.
LEAST_STREAK = 10
STREAK_PER_WORKER = 2
# The simulator is down if so many designs fail that once succeeded.
PROBES = 3


class OutageWatch:
    """Follows the evaluations that gave no answer at all."""

    def __init__(self, workers: int) -> None:
        self._longest = max(LEAST_STREAK, STREAK_PER_WORKER * workers)
        # Their ids. Ids rise in the order of starting, which is the order in which an outage hits.
        self.streak: list[int] = []
        # Why the last probe failed, once the simulator is known to be down.
        self.reason = ""

    @property
    def is_due(self) -> bool:
        return len(self.streak) >= self._longest

    def note_answers(self, ids: Ids) -> None:
        """An answer, even NaN, clears the failures that started before it. A slow one says nothing of later ones."""
        last = int(ids.max())
        self.streak = [id_ for id_ in self.streak if id_ > last]

    def check(self, known: Table, evaluate: Callable[[Ids, Floats, Any], None]) -> None:
        """Evaluates designs again that have succeeded, the latest first, and keeps nothing of what they give."""
        # After a revision there may be only designs that it no longer allows, but the function has taken those too.
        sound = known.take(np.isfinite(known.violation) & ~np.isnan(known.X).any(axis=1))
        inside, evaluated = sound.take(~sound.outside), sound.only("evaluated")
        sound = inside.only("given").followed_by(inside.only("evaluated")) if len(inside) else evaluated
        probe = _Probe()
        for row in np.resize(np.arange(len(sound))[::-1], PROBES if len(sound) else 0).tolist():
            evaluate(sound.ids[row : row + 1], sound.X[row : row + 1], probe)
            if not probe.reason:
                break
        self.reason = probe.reason
        if not self.reason:
            # Such designs just fail, and there may be many more.
            self.streak, self._longest = [], 2 * self._longest


class _Probe:
    """An ``Overseer`` that hears only whether an evaluation succeeds."""

    deadline, skips_errors, interval = math.inf, True, 0.0

    def __init__(self) -> None:
        self.starts: list[float] = []
        self.reason = ""

    def record(self, ids: Ids, outputs: Floats, extras: Sequence[Extras] | None) -> None:
        self.reason = "it returned NaN" if np.isnan(outputs).any() else ""

    def keep(self, ids: Ids, outputs: Floats, extras: Sequence[Extras] | None) -> None:
        pass

    def raised(self, ids: Ids, design: Design, error: Exception) -> None:
        stop_signals.require_running(stop_signals.exit_code_in(error))
        self.reason = describe(error)

    def lost(self, ids: Ids, reason: str) -> None:
        self.reason = reason

    def timed(self, start: float, end: float) -> None:
        pass

    def together(self) -> contextlib.AbstractContextManager[None]:
        return contextlib.nullcontext()
