"""Shows how far a run is: to a callback, and as a bar."""

from __future__ import annotations

import sys
import time
import warnings
from typing import Any

from .._result import Result
from .._session.session import Session

# Unless it is asked for, a bar appears only once a run has taken this many seconds.
BAR_DELAY = 1.0


class Progress:
    """What a callback sees of a run.

    >>> def enough(progress):
    ...     return len(progress.result()) >= 10
    >>> moors.solve(moors.problems.i_beam(), callback=enough).stop_reason
    'callback'
    """

    def __init__(self, session: Session, elapsed: float) -> None:
        self._session = session
        #: The number of finished evaluations.
        self.evaluations: int = session.run.evaluations
        #: How many of those failed.
        self.failures: int = session.run.failures
        #: The seconds since ``solve`` was called.
        self.elapsed = elapsed

    def result(self) -> Result:
        """The result so far."""
        return Result(self._session.findings(None))

    def __repr__(self) -> str:
        return (
            f"Progress(evaluations={self.evaluations}, failures={self.failures}, elapsed={self.elapsed:.3g})"
        )


class Bar:
    """A tqdm bar that costs nothing until it is due."""

    def __init__(self, session: Session, budget: int | None, wanted: bool | None) -> None:
        self._session, self._budget = session, budget
        self._bar: Any = None
        self._due = time.monotonic() + (0 if wanted else BAR_DELAY)
        self._hidden = not (_has_audience() if wanted is None else wanted)
        self.update()

    def update(self) -> None:
        """Brings the bar up to date. tqdm itself limits how often it draws."""
        if self._hidden:
            return
        run = self._session.run
        if self._bar is None:
            if time.monotonic() < self._due:
                return
            with warnings.catch_warnings():
                # In a notebook without widgets, tqdm warns before it falls back to text.
                warnings.simplefilter("ignore")
                from tqdm.auto import tqdm
            title = self._session.schema.name or "moors"
            self._bar = tqdm(
                desc=title, total=self._budget, initial=run.evaluations, unit=" designs", miniters=1
            )
        if run.failures:
            self._bar.set_postfix_str(f"{run.failures:,} failed", refresh=False)
        self._bar.update(run.evaluations - self._bar.n)

    def close(self) -> None:
        if self._bar is not None:
            self._bar.close()


def _has_audience() -> bool:
    in_notebook = "ipykernel" in sys.modules or "google.colab" in sys.modules
    try:
        return in_notebook or sys.stderr.isatty()
    except (AttributeError, ValueError):  # There is no stderr, or it is closed.
        return False
