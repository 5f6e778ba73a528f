"""Keeps the fitting of models from holding a watched page up."""

from __future__ import annotations

import contextlib
import threading
import time
from collections.abc import Sequence

from .._analysis.model.fitting import fit_objectives
from .._analysis.model.output import OutputModel
from .._base.errors import ProblemError
from .._records.table import Table
from .._schema.description import describe_problem

# A page waits for models that take no more seconds than this.
QUICK = 0.5
# Slower ones are fitted anew in the background, for at most this share of the time.
FITTING_SHARE = 0.2


class Models:
    """The latest models of a run. The page says how many designs they have learnt from."""

    def __init__(self) -> None:
        # It rises whenever there are newer models than a page has had.
        self.generation = 0
        self._guard = threading.Lock()
        self._models: dict[str, OutputModel] = {}
        self._problem: object = None
        self._learnt, self._seconds = b"", 0.0
        # What the background is to fit next. While there is something, a thread is at work.
        self._wanted: tuple[Table, Sequence[str]] | None = None

    def fit(self, known: Table, names: Sequence[str]) -> list[OutputModel]:
        """Like ``fit_objectives``, but they may lag behind the records."""
        with self._guard:
            problem = _problem_of(known)
            if problem != self._problem or self._seconds <= QUICK:
                self._models, self._seconds = _timed_fit(known, names)
                self._problem, self._learnt = problem, known.outputs.tobytes()
            elif missing := [name for name in names if name not in self._models]:
                self._models |= _timed_fit(known, missing)[0]
            if known.outputs.tobytes() != self._learnt:
                if self._wanted is None:
                    threading.Thread(target=self._catch_up, daemon=True).start()
                self._wanted = (known, names)
            return [self._models[name] for name in names]

    def _catch_up(self) -> None:
        time.sleep(self._seconds * (1 / FITTING_SHARE - 1))
        with self._guard:
            assert self._wanted is not None
            known, names = self._wanted
        fitted = None
        with contextlib.suppress(ProblemError):
            fitted = _timed_fit(known, names)
        with self._guard:
            if fitted and _problem_of(known) == self._problem:
                (self._models, self._seconds), self._learnt = fitted, known.outputs.tobytes()
                self.generation += 1
            self._wanted = None


def _problem_of(known: Table) -> object:
    return describe_problem(known.schema), known.schema.outputs


def _timed_fit(known: Table, names: Sequence[str]) -> tuple[dict[str, OutputModel], float]:
    started = time.monotonic()
    models = dict(zip(names, fit_objectives(known, names), strict=True))
    for model in models.values():
        # It is worked out on first use, and takes half as long again.
        _ = model.doubt or model.importance
    return models, time.monotonic() - started
