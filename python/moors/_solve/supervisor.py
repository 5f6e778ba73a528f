"""The rules of ``solve`` for the outcomes of evaluations."""

from __future__ import annotations

import contextlib
import math
import time
from collections.abc import Callable, Iterator, Sequence
from itertools import compress
from typing import Any

import numpy as np

from .._base.errors import EvaluationError, ProblemError, describe
from .._base.text import call, counted
from .._base.types import Design, Extras, Floats, Ids
from .._functions import stop_signals
from .._records.timing import Timing
from .._session.epoch import id_array
from .._session.session import Session
from .outage import OutageWatch
from .progress import Bar

# Without a run file, outcomes of a quick function are recorded in groups, at most this many seconds apart.
RECORD_INTERVAL = 0.01


class Supervisor:
    """A ``Recorder`` that passes outcomes on to the session, and ends the run when they call for that."""

    def __init__(
        self, session: Session, bar: Bar, *, deadline: float, skips_errors: bool, workers: int
    ) -> None:
        self.deadline = self._time_limit = deadline
        self.skips_errors, self._watch = skips_errors, OutageWatch(workers)
        # Whether no evaluation may start until the simulator has been checked.
        self.is_paused = False
        self.starts: list[float] = []
        # When the evaluations began that are to be recorded next, unless `starts` or `timed` says better.
        self._mark = time.monotonic()
        self._timing: Timing | None = None
        self.interval = RECORD_INTERVAL if session.journal is None else 0.0
        self._session, self._bar = session, bar
        self._is_gathering = False
        self._causes: dict[int, Exception] = {}
        self._has_succeeded = False

    def oversee(self, evaluate: Callable[[Ids, Floats, Supervisor], None], ids: Ids, X: Floats) -> None:
        """Has a batch evaluated. While all have failed, it is cut where that would end the run."""
        self._mark = time.monotonic()
        while (
            not self._has_succeeded
            and (run := self._session.run).failures
            and 0 < (cut := run.failure_limit - run.failures) < len(ids)
        ):
            evaluate(ids[:cut], X[:cut], self)
            ids, X = ids[cut:], X[cut:]
        evaluate(ids, X, self)

    def record(self, ids: Ids, outputs: Floats, extras: Sequence[Extras] | None) -> None:
        if stop_signals.casualties(outputs) is not None:
            self.keep(ids, outputs, extras)
            raise stop_signals.JobStopped
        self._session.record(ids, outputs, extras, timing=self._timing_of(len(ids)))
        if self._watch.streak:
            self._watch.note_answers(ids)
        self._review()

    def timed(self, start: float, end: float) -> None:
        self._timing = Timing([start], end)

    def _timing_of(self, count: int) -> Timing:
        now = time.monotonic()
        starts, self.starts[:count] = self.starts[:count] if len(self.starts) >= count else [self._mark], []
        timing, self._timing = self._timing, None
        # The next evaluation may have begun, and be the one that has raised.
        return timing or Timing(starts, self.starts[0] if self.starts else now, time.time() - now)

    def keep(self, ids: Ids, outputs: Floats, extras: Sequence[Extras] | None) -> None:
        new = np.isin(ids, self._session.run.ids("pending"))
        if (casualties := stop_signals.casualties(outputs)) is not None:
            new &= ~casualties
        # An array of another length must not take the place of the error that is ending the run.
        with contextlib.suppress(ProblemError):
            timing = self._timing_of(len(ids)) if new.all() else None
            self._session.record(
                ids[new], outputs[new], extras and list(compress(extras, new)), timing=timing
            )

    def raised(self, ids: Ids, design: Design, error: Exception) -> None:
        stop_signals.require_running(stop_signals.exit_code_in(error))
        if not self.skips_errors:
            if len(ids) == 1:
                self._session.promise(ids)
            where = f"at {call(design)}" if len(ids) == 1 else f"on a batch of {len(ids):,} designs"
            hint = "With on_error='skip', such a design counts as failed and the run goes on."
            raise EvaluationError(f"the function raised {describe(error)} {where}. {hint}", design) from error
        if not self._has_succeeded:
            self._causes[int(ids[0])] = error
        self.lost(ids, describe(error))

    def lost(self, ids: Ids, reason: str) -> None:
        self._session.fail(ids, reason, self._timing_of(len(ids)))
        if self.skips_errors:
            self._watch.streak += ids.tolist()
            run = self._session.run
            if self._watch.is_due and (run.evaluations > run.failures or run.closest is not None):
                self.is_paused, self.deadline = True, -math.inf
        self._review()

    def finds_outage(self, evaluate: Callable[[Ids, Floats, Any], None]) -> bool:
        """Ends a pause with a check of the simulator. The designs that have not begun are handed out again."""
        self.is_paused, self.deadline = False, self._time_limit
        self._session.run.recall()
        # An evaluation that was still under way may have broken the streak.
        if self._watch.is_due:
            self._watch.check(self._session.known(), evaluate)
        return bool(self._watch.reason)

    def end_in_outage(self) -> str:
        """Strikes out the failures that the outage has caused, and says what has happened."""
        streak, reason = self._watch.streak, self._watch.reason
        self._session.strike_out("an outage had made evaluations fail", id_array(*streak))
        again = "the same call carries on" if self._session.journal else "initial=result carries on"
        return (
            f"The simulator seems to be down: designs that once succeeded now fail with {reason.rstrip('.')}. The "
            f"last {counted(len(streak), 'failure')} are neither kept nor charged. When it is back, {again}."
        )

    @contextlib.contextmanager
    def together(self) -> Iterator[None]:
        self._is_gathering = True
        try:
            yield
        finally:
            self._is_gathering = False
            self._session.save_now()

    def _review(self) -> None:
        if not self._is_gathering:
            self._session.save_soon()
        self._bar.update()
        self._mark = time.monotonic()
        if not self._has_succeeded:
            self.require_a_success(self._session.run.failure_limit)

    def require_a_success(self, after: int) -> None:
        """Raises if at least ``after`` designs have been evaluated, and all have failed."""
        run, first_failure = self._session.run, self._session.first_failure
        self._has_succeeded = run.evaluations > run.failures
        if self._has_succeeded:
            self._causes.clear()
        elif run.failures >= after and first_failure is not None:
            id_, reason, design = first_failure
            message = f"all of {counted(run.failures, 'evaluation')} failed. The first was at {call(design)}: {reason}"
            raise EvaluationError(message, design) from self._causes.get(id_)
