"""A session that is driven by hand, through ``Optimizer`` or the ``moors`` command."""

from __future__ import annotations

import contextlib
import os
import threading
import weakref
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from typing import TYPE_CHECKING, Any

import numpy as np

from .._analysis.findings import Findings
from .._base.checks import brief, listing, whole
from .._base.errors import CheckpointError, ProblemError, warn
from .._base.text import counted
from .._base.types import Design, Floats
from .._intake.news import news_on_adding
from .._intake.read import read_rows
from .._intake.retraction import REASON, retracted
from .._opening.opening import open_session
from .._opening.request import Request
from .._records.log import MOST_REQUESTED, values_of
from .._records.table import Table, design_keys
from .._session.epoch import id_array
from .._session.fixed import fixed_extras
from .tell_reader import Outcome, TellReader

if TYPE_CHECKING:
    from .sheets.read import Entries

# The open labs, by process and run file.
_open: weakref.WeakValueDictionary[tuple[int, str], Lab] = weakref.WeakValueDictionary()


class Lab:
    """``Optimizer`` documents its methods. Several threads may share one."""

    def __init__(self, request: Request) -> None:
        self._reader, request = TellReader(request.schema), replace(request, is_lab=True)
        self._guard = threading.RLock()
        # Whether an `ask` may have ended between handing designs out and logging them, as by Ctrl-C.
        self._was_interrupted = False
        self._refusal: tuple[type[Exception], str] | None = None
        if request.path is not None and (previous := _open.get((os.getpid(), request.path))):
            previous.give_way(request.path, request)
        self.session = open_session(request)
        try:
            self._look_for_the_end()
        except BaseException:
            self.session.close()
            raise
        if request.path is not None:
            _open[os.getpid(), request.path] = self

    def give_way(self, path: str, successor: Request) -> None:
        """Closes, so that a newer one can take over its file."""
        from .._opening.revision import revised

        with self._guard:
            if self._refusal is None:
                # First, so that a refusal leaves this one open.
                revised(path, self.session.epoch.records().inherited, self.session.revisions, successor)
                self.require_saved()
                self.close()
                self._refusal = (CheckpointError, f"a newer Optimizer has taken over {path}; use that one")

    def ask(self, n: int | None = None) -> list[Design]:
        with self._guard:
            self._require_open()
            session, run = self.session, self.session.run
            self._was_interrupted = True
            if n is None:
                ids = run.ids("pending") if run.pending else session.ask(None)[0]
            else:
                count = min(whole("n", n, least=0), run.allowance)
                count = whole("n", count, least=0, most=MOST_REQUESTED)
                # First, so that trying again on a full disk does not pile up designs.
                self.require_saved()
                ids = session.ask(count)[0]
            self._promise_pending()
            self.require_saved()
            session.save_now()
            if run.stop is not None:
                session.review()
            return session.table(ids).variables()

    @property
    def pending(self) -> list[Design]:
        with self._guard:
            run = self.session.run
            if self._refusal is None and self._was_interrupted:
                self._promise_pending()
            return self.session.table(run.ids("pending")).variables()

    def tell(self, design: Mapping[str, Any], outputs: Any, actual: Mapping[str, Any] | None) -> None:
        with self._changing():
            planned = self.session.table(id_array(self._find(design, may_be_unasked=True)))
            self._take([self._reader.outcome(planned, outputs, actual)])

    def withdraw(self, design: Mapping[str, Any]) -> None:
        with self._changing():
            self.session.withdraw(id_array(self._find(design, may_be_unasked=False)))

    def retract(self, design: Mapping[str, Any] | int) -> None:
        with self._changing():
            records = self.session.epoch.records()
            id_ = (
                self._find_told(design, records.inherited)
                if hasattr(design, "keys")
                else whole("the id", design, least=0)
            )
            self.session.begin_epoch(REASON, retracted(records.inherited, [id_]), records)

    def _find_told(self, design: Any, records: Table) -> int:
        """The id of the one record that is meant: as it was evaluated or given, or else as it was planned."""
        design, told = self._completed(design), records.only("evaluated", "given")
        changed = told.take(np.array([note.planned is not None for note in told.notes], dtype=np.bool_))
        plans = np.reshape([note.planned for note in changed.notes], changed.X.shape)
        for rows in (told, replace(changed, X=plans), records.only("pending", "withdrawn", "retracted")):
            if len(ids := self._reader.matches(design, rows).ids.tolist()) == 1:
                return int(ids[0])
            if ids:
                raise ProblemError(
                    f"the design stands in several records, with the ids {listing(ids)}; give one id"
                )
        raise ProblemError(f"the design {brief(design)} is not, to six digits, one that was told or given")

    def _completed(self, design: Any) -> Any:
        """A design from before a revision, with the value that each added variable had until then."""
        added = values_of(self.session.revisions)
        added = {name: value for name, value in added.items() if name in self.session.schema.variables}
        return added | dict(design) if added and hasattr(design, "keys") else design

    def add(self, table: Any) -> None:
        with self._changing():
            session = self.session
            rows = read_rows(
                "the added table", table, session.schema, session.cheap, values_of(session.revisions) or None
            )
            session.fit(rows.schema.lengths)
            news = news_on_adding("The added table", rows, session.known(), session.epoch.aside)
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
        from .sheets.write import checked_target, write_sheet

        with self._guard:
            self._require_open()
            self._promise_pending()
            self.require_saved()
            write_sheet(checked_target(path, self.session), self.session)

    def tell_sheet(self, path: str | os.PathLike[str]) -> tuple[Entries, int]:
        """Returns what it found, and how many designs it added."""
        from .sheets.read import SheetReader, read_sheet

        with self._changing():
            session = self.session
            found = SheetReader(session, read_sheet(path, session)).entries()
            if found.added:
                session.fit(found.schema.lengths)
            rows = Table.of(session.schema, "given").followed_by(*found.added)
            added = news_on_adding("The sheet", rows, session.known(), session.epoch.aside)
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
                self.session.save(insist=True)
            finally:
                self._look_for_the_end()

    def _take(self, outcomes: Sequence[Outcome]) -> None:
        if faults := [one.actual.fault for one in outcomes if one.actual is not None and one.actual.fault]:
            warn(
                f"This problem does not allow {counted(len(faults), 'told design')}. Such designs are in the history "
                f"and guide the search, but are never on the front. The first is {faults[0]}"
            )
        for id_, outputs, extras, reason, actual in outcomes:
            self.session.record(id_array(id_), outputs[None], [extras], reason, actual)

    def _find(self, design: Mapping[str, Any], *, may_be_unasked: bool) -> int:
        """The id of the pending design that is meant."""
        run, design = self.session.run, self._completed(design)
        if self.session.revisions:
            pending = self.session.table(run.ids("pending"))
            if (found := self._reader.matches(design, pending)).outside.any():
                # Several may differ only in variables that have been removed.
                fixed = fixed_extras(values_of(self.session.revisions), self.session.schema).items()
                is_meant = [
                    all(extras.get(name, value) == design.get(name, value) for name, value in fixed)
                    for extras in found.extras
                ]
                return int(found.ids[np.argmax(is_meant)])
        x = self._reader.design(design)
        id_ = run.find(x.tolist())
        if id_ is not None and run.state(id_) == "pending":
            return id_
        if not run.pending and may_be_unasked:
            # A script may tell what an earlier one with the same seed has asked.
            if id_ is None:
                self.session.prepare(None)
            ids = run.ids("queued")[: run.allowance]
        else:
            ids = run.ids("pending")
        # With noise a design may be out several times, and then the oldest is meant.
        ids = ids[~run.standings(ids)[1]]
        X = run.records(ids)[0]
        first = list({key: row for row, key in reversed(list(enumerate(design_keys(X))))}.values())[::-1]
        ids, X = ids[first], X[first]
        as_told = self._reader.as_told(X)
        exact = np.flatnonzero((as_told == x).all(axis=1))
        if id_ is not None and run.state(id_) == "withdrawn" and not len(exact):
            raise ProblemError("the design has been withdrawn; if it was evaluated after all, add its result")
        row = exact[0] if len(exact) else self._reader.nearest(x, as_told, lambda: self._known(X))
        return int(ids[row])

    def _known(self, pending: Floats) -> Floats:
        """The designs that have been told or given, as they were planned too, but for those that are out again."""
        table = self.session.known()
        plans = (
            note.planned
            for note in table.notes
            if note.planned is not None and np.isfinite(note.planned).all()
        )
        known = np.vstack([table.X[~np.isnan(table.violation) & ~table.outside], *plans])
        again = set(design_keys(pending)) if self.session.judge.counts_repeats else set()
        return known[[key not in again for key in design_keys(known)]] if again else known

    def _look_for_the_end(self) -> None:
        """Stores the end of the run if it has come. A method that ends by itself shows that only when asked."""
        session = self.session
        if session.has_own_answer and session.run.evaluations:
            session.prepare(None)
        if session.journal is not None and self.done:
            session.store_end(self.findings())

    def _promise_pending(self) -> None:
        self.session.promise(self.session.run.ids("pending"))
        self._was_interrupted = False

    def require_saved(self) -> None:
        """Raises unless the run file has every event."""
        if self.session.journal is not None:
            self.session.journal.require_saved()

    @property
    def done(self) -> bool:
        with self._guard:
            return self.session.run.stop is not None

    def findings(self) -> Findings:
        with self._guard:
            return self.session.findings(self.session.run.stop)

    def close(self) -> None:
        with self._guard:
            if self._refusal is not None:
                return
            self._refusal = (ProblemError, "this Optimizer is closed; with a run file, a new one carries on")
            try:
                if self.session.journal is not None:
                    self.session.store_end(self.findings())
            finally:
                self.session.close()

    @property
    def is_closed(self) -> bool:
        return self._refusal is not None

    def _require_open(self) -> None:
        if self._refusal is not None:
            kind, message = self._refusal
            raise kind(message)
