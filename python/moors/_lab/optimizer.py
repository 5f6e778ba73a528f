"""A run that is driven by hand."""

from __future__ import annotations

import contextlib
import os
import threading
import weakref
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from typing import TYPE_CHECKING, Any

import numpy as np

from .._algorithms.base import Algorithm
from .._base.checks import whole
from .._base.errors import CheckpointError, ProblemError, warn
from .._base.text import counted
from .._base.types import Design, Floats
from .._intake.news import news_on_adding
from .._intake.read import read_rows
from .._opening.opening import open_session
from .._opening.request import Request
from .._problem import Problem, definition_of
from .._records.log import MOST_REQUESTED
from .._records.table import Table, design_keys
from .._result import Result
from .._session.epoch import id_array
from .tell_reader import Outcome, TellReader

if TYPE_CHECKING:
    from .sheets.read import Findings

# The open optimizers, by process and run file.
_open: weakref.WeakValueDictionary[tuple[int, str], Optimizer] = weakref.WeakValueDictionary()


class Optimizer:
    """The same run as that of ``solve``, driven by hand: for a lab, or a queue of jobs.

    With a run file it can be closed between ``ask`` and ``tell``, and opened again days later. A new one on the
    same file in the same process takes over from the old. Several threads may share one.

    Args:
        problem: What to solve. Its function may be ``None``, and is never called.
        algorithm: The settings of an algorithm, or ``None`` for the run file's or the default.
        budget: The most designs to hand out, counting those in the run file. It may be 0.
        seed: The same seed and settings give the same designs. ``None`` takes the run file's, or draws one.
        initial: Designs to start from, as for ``solve``.
        checkpoint: The path of a run file, which keeps every asked design and every told output.

    >>> problem = moors.Problem(None, variables={"heat": (150, 250)}, minimize="energy", maximize="strength")
    >>> with moors.Optimizer(problem, budget=20, checkpoint="oven.moors") as optimizer:
    ...     while not optimizer.done:
    ...         for design in optimizer.ask():
    ...             optimizer.tell(design, {"energy": design["heat"], "strength": design["heat"] ** 0.5})
    >>> optimizer.result().evaluations
    20
    """

    def __init__(
        self,
        problem: Problem,
        algorithm: Algorithm | None = None,
        *,
        budget: int | None = None,
        seed: int | None = None,
        initial: Any = None,
        checkpoint: str | os.PathLike[str] | None = None,
    ) -> None:
        schema, _, cheap, *_ = definition_of(problem)
        request = Request.checked(schema, cheap, algorithm, budget, seed, initial, checkpoint)
        self._open(replace(request, lab_budget=request.budget))

    @classmethod
    def _opened(cls, request: Request) -> Optimizer:
        optimizer = cls.__new__(cls)
        optimizer._open(request)
        return optimizer

    def _open(self, request: Request) -> None:
        self._schema, self._reader = request.schema, TellReader(request.schema)
        self._guard = threading.RLock()
        # Whether an `ask` may have ended between handing designs out and logging them, as by Ctrl-C.
        self._was_interrupted = False
        self._refusal: tuple[type[Exception], str] | None = None
        if request.path is not None and (previous := _open.get((os.getpid(), request.path))):
            previous._give_way(request.path, self)
        self._session = open_session(request)
        try:
            self._look_for_the_end()
        except BaseException:
            self._session.close()
            raise
        if request.path is not None:
            _open[os.getpid(), request.path] = self

    def _give_way(self, path: str, successor: Optimizer) -> None:
        from .._opening.differences import require_same_problem

        with self._guard:
            if self._refusal is None:
                require_same_problem(path, self._schema, successor._schema)
                self._require_saved()
                self.close()
                self._refusal = (CheckpointError, f"a newer Optimizer has taken over {path}; use that one")

    def ask(self, n: int | None = None) -> list[Design]:
        """Designs to evaluate. They are in the run file before this returns.

        Args:
            n: How many further designs, which are chosen knowing those that are pending. There are fewer only
                if the budget, the space or the method has no more. ``None`` gives the pending designs until all
                are told, then the next batch, and none at the end.

        >>> optimizer = moors.Optimizer(moors.problems.i_beam(), budget=5)
        >>> len(optimizer.ask(3)), len(optimizer.ask(3)), len(optimizer.pending)
        (3, 2, 5)
        """
        with self._guard:
            self._require_open()
            session, run = self._session, self._session.run
            self._was_interrupted = True
            if n is None:
                ids = run.ids("pending") if run.pending else session.ask(None)[0]
            else:
                count = min(whole("n", n, least=0), run.allowance)
                count = whole("n", count, least=0, most=MOST_REQUESTED)
                # First, so that trying again on a full disk does not pile up designs.
                self._require_saved()
                ids = session.ask(count)[0]
            self._promise_pending()
            self._require_saved()
            session.save_now()
            if run.stop is not None:
                session.review()
            return self._schema.designs(run.records(ids)[0])

    @property
    def pending(self) -> list[Design]:
        """The designs that are asked and not told, oldest first.

        >>> optimizer = moors.Optimizer(moors.problems.i_beam())
        >>> optimizer.ask(2) == optimizer.pending
        True
        """
        with self._guard:
            run = self._session.run
            if self._refusal is None and self._was_interrupted:
                self._promise_pending()
            return self._schema.designs(run.records(run.ids("pending"))[0])

    def tell(
        self, design: Mapping[str, Any], outputs: Any, *, actual: Mapping[str, Any] | None = None
    ) -> None:
        """Takes the outputs of one pending design, or ``None`` if it failed. They may come in any order.

        The design is recognised if it is right to about six digits, and numbers may be text. So a row of a
        spreadsheet can be given as both arguments. Cheap outputs need not be told. After a ``ProblemError`` the
        run is as it was.

        ``actual`` has the variables that came out differently from the plan, and that design is the one recorded.
        If the problem does not allow it, it guides the search and is never on the front.

        >>> problem = moors.Problem(None, variables={"heat": (150, 250)}, maximize="strength")
        >>> optimizer = moors.Optimizer(problem, initial=[{"heat": 180}])
        >>> optimizer.tell(optimizer.ask()[0], {"strength": 41.5}, actual={"heat": 183})
        >>> optimizer.result().designs
        [{'heat': 183.0, 'strength': 41.5}]
        """
        with self._changing():
            id_, x = self._find(design, may_be_unasked=True)
            self._take([self._reader.outcome(id_, x, outputs, actual)])

    def withdraw(self, design: Mapping[str, Any]) -> None:
        """Takes back a pending design. It is no failure, costs no budget, and is not asked for again.

        >>> optimizer = moors.Optimizer(moors.problems.i_beam(), budget=1)
        >>> optimizer.withdraw(optimizer.ask()[0])
        >>> optimizer.pending, len(optimizer.ask())
        ([], 1)
        """
        with self._changing():
            self._session.withdraw(id_array(self._find(design, may_be_unasked=False)[0]))

    def add(self, table: Any) -> None:
        """Takes results that nobody asked for, at any time and at no cost. They join ``result().given``.

        ``table`` is anything that ``initial`` takes, under the same rules, so a row without outputs is asked for
        in its turn. Rows that the run already has are passed over, so a table can be added again when it has grown.

        >>> optimizer = moors.Optimizer(moors.problems.two_parabolas())
        >>> optimizer.add({"x": [0.5, 1.5], "f1": [0.25, 2.25], "f2": [2.25, 0.25]})
        >>> len(optimizer.result().given), optimizer.result().evaluations
        (2, 0)
        """
        with self._changing():
            session = self._session
            rows = read_rows("the added table", table, session.schema, session.cheap)
            session.fit(rows.schema.lengths)
            news = news_on_adding("The added table", rows, session.known())
            # A row that equals an earlier one may yet be a further sample, as a count can be.
            passed_over = rows.only("given").origins().count(None) - news.only("given").origins().count(None)
            if session.judge.counts_repeats and passed_over > 0:
                warn(
                    f"{counted(passed_over, 'row')} of the added table had the design and the outputs of a result "
                    "that the run has, and did not count again. To add a further sample that came out the same, "
                    "list both."
                )
            session.add(news)

    def to_sheet(self, path: str | os.PathLike[str]) -> None:
        """Writes the pending designs as ``.csv`` or ``.xlsx``, with an ``id`` and an empty column per output.

        It refuses to overwrite a file that holds anything which the run does not have.

        >>> optimizer = moors.Optimizer(moors.problems.two_parabolas(), initial=[{"x": 0.5}])
        >>> _ = optimizer.ask()
        >>> optimizer.to_sheet("samples.csv")
        >>> with open("samples.csv", encoding="utf-8-sig") as file:
        ...     file.read().split()
        ['id,x,f1,f2', '0,0.5,,']
        """
        from .sheets.write import checked_target, write_sheet

        with self._guard:
            self._require_open()
            self._promise_pending()
            self._require_saved()
            write_sheet(checked_target(path, self._session), self._session)

    def tell_sheet(self, path: str | os.PathLike[str]) -> None:
        """Reads a sheet from ``to_sheet``, however a spreadsheet has saved it. Reading it again does no harm.

        A row with its outputs is told, and one without stays pending. ``failed`` in the cell of an output is a
        failure. A variable that was edited, and not merely rounded, is told as ``actual``. A row without an ``id``
        is added. If any row is bad, a ``ProblemError`` names it and nothing is taken.

        >>> optimizer = moors.Optimizer(moors.problems.two_parabolas(), initial=[{"x": 0.5}])
        >>> _ = optimizer.ask()
        >>> with open("filled.csv", "w") as file:
        ...     print("id;x;f1;f2", "0;0,6;0,36;1,96", sep="\\n", file=file)
        >>> optimizer.tell_sheet("filled.csv")
        >>> optimizer.result().designs
        [{'x': 0.6, 'f1': 0.36, 'f2': 1.96}]
        """
        self._tell_sheet(path)

    def _tell_sheet(self, path: str | os.PathLike[str]) -> tuple[Findings, int]:
        """Also returns what it found, and how many designs it added."""
        from .sheets.read import SheetReader, read_sheet

        with self._changing():
            session = self._session
            found = SheetReader(session, read_sheet(path, session.schema)).findings()
            if found.added:
                session.fit(found.schema.lengths)
            rows = Table.of(session.schema, "given").followed_by(*found.added)
            added = news_on_adding("The sheet", rows, session.known())
            for doubt in found.doubts:
                warn(doubt)
            if found.partial:
                warn(
                    f"Only some outputs are filled in for {counted(len(found.partial), 'row')}, and a row is not "
                    f"taken until it has them all. The first is {found.partial[0]}."
                )
            self._take(found.told)
            session.add(added)
            return found, len(added)

    @contextlib.contextmanager
    def _changing(self) -> Iterator[None]:
        """A block that changes the run, and raises only before it has begun to."""
        with self._guard:
            self._require_open()
            if self._was_interrupted:
                self._promise_pending()
            yield
            try:
                self._session.save(insist=True)
            finally:
                self._look_for_the_end()

    def _take(self, outcomes: Sequence[Outcome]) -> None:
        if faults := [one.actual.fault for one in outcomes if one.actual is not None and one.actual.fault]:
            warn(
                f"This problem does not allow {counted(len(faults), 'told design')}. Such designs are in the history "
                f"and guide the search, but are never on the front. The first is {faults[0]}"
            )
        for id_, outputs, extras, reason, actual in outcomes:
            self._session.record(id_array(id_), outputs[None], [extras], reason, actual)

    def _find(self, design: Mapping[str, Any], *, may_be_unasked: bool) -> tuple[int, Floats]:
        """The id and the exact values of the pending design that is meant."""
        run, x = self._session.run, self._reader.design(design)
        id_ = run.find(x.tolist())
        if id_ is not None and run.state(id_) == "pending":
            return id_, x
        if not run.pending and may_be_unasked:
            # A script may tell what an earlier one with the same seed has asked.
            if id_ is None:
                self._session.prepare(None)
            ids = run.ids("queued")[: run.allowance]
        else:
            ids = run.ids("pending")
        # With noise a design may be out several times, and then the oldest is meant.
        X = run.records(ids)[0]
        first = list({key: row for row, key in reversed(list(enumerate(design_keys(X))))}.values())[::-1]
        ids, X = ids[first], X[first]
        as_told = self._reader.as_told(X)
        exact = np.flatnonzero((as_told == x).all(axis=1))
        if id_ is not None and run.state(id_) == "withdrawn" and not len(exact):
            raise ProblemError("the design has been withdrawn; if it was evaluated after all, add its result")
        row = exact[0] if len(exact) else self._reader.nearest(x, as_told, lambda: self._known(X))
        return int(ids[row]), X[row]

    def _known(self, pending: Floats) -> Floats:
        """The designs that have been told or given, as they were planned too, but for those that are out again."""
        table = self._session.known()
        plans = (note.planned for note in table.notes if note.planned is not None)
        known = np.vstack([table.X[~np.isnan(table.violation) & ~table.outside], *plans])
        again = set(design_keys(pending)) if self._session.judge.counts_repeats else set()
        return known[[key not in again for key in design_keys(known)]] if again else known

    def _look_for_the_end(self) -> None:
        """Stores the end of the run if it has come. A method that ends by itself shows that only when asked."""
        session = self._session
        if session.has_own_answer and session.run.evaluations:
            session.prepare(None)
        if session.journal is not None and self.done:
            session.store_end(session.findings(session.run.stop))

    def _promise_pending(self) -> None:
        self._session.promise(self._session.run.ids("pending"))
        self._was_interrupted = False

    def _require_saved(self) -> None:
        if self._session.journal is not None:
            self._session.journal.require_saved()

    @property
    def done(self) -> bool:
        """Whether the run has ended, so that there is nothing more to ask for or to tell."""
        with self._guard:
            return self._session.run.stop is not None

    def result(self) -> Result:
        """The result so far. This also works after ``close``."""
        with self._guard:
            return Result(self._session.findings(self._session.run.stop))

    def close(self) -> None:
        """Frees the run file. Pending designs stay pending in it."""
        with self._guard:
            if self._refusal is not None:
                return
            self._refusal = (ProblemError, "this Optimizer is closed; with a run file, a new one carries on")
            try:
                if self._session.journal is not None:
                    self._session.store_end(self._session.findings(self._session.run.stop))
            finally:
                self._session.close()

    def _require_open(self) -> None:
        if self._refusal is not None:
            kind, message = self._refusal
            raise kind(message)

    def __enter__(self) -> Optimizer:
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()

    def __repr__(self) -> str:
        state = "done" if self.done else f"{self._session.run.pending:,} pending"
        told, name = (
            counted(self._session.run.evaluations, "evaluation"),
            type(self._session.algorithm).__name__,
        )
        return f"<Optimizer: {name}, {told}, {state}{'' if self._refusal is None else ', closed'}>"
