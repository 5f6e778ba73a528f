"""One run, from epoch to epoch. Every event passes through here, and on to the journal."""

from __future__ import annotations

import time
from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING

import numpy as np

from .. import _core
from .._algorithms.base import Algorithm, driver_of
from .._analysis.findings import REJECTED, Findings, rejected_design
from .._analysis.judges import judge_of
from .._base.errors import warn
from .._base.types import Design, Extras, Floats, Ids, Kind, StopReason
from .._functions.cheap import Cheap
from .._functions.outputs import REMARK
from .._records.log import Answer, Log, Revision, last_of_each, proposal, values_of
from .._records.table import Table
from .._records.timing import Timing
from .._schema.schema import Schema
from .arrays import spread
from .epoch import Epoch, id_array
from .outcomes import Actual, as_it_came_out, evaluated

if TYPE_CHECKING:
    from .._run_file.journal import Journal

# Storing an algorithm's own answer as the run goes on takes at most this share of the time.
ANSWERING_SHARE = 0.03
_STRUCK_STATES: tuple[Kind, ...] = ("retracted", "queued", "pending")


class Session:
    """``ask`` hands designs out, and ``record``, ``fail`` or ``withdraw`` closes them.

    Each event goes to the journal before the core, so that Ctrl-C between the two loses nothing.
    """

    def __init__(
        self,
        schema: Schema,
        algorithm: Algorithm,
        *,
        identity: str,
        budget: int | None,
        seed: int,
        history: bool = True,
        workers: int = 1,
        cheap: Cheap | None = None,
    ) -> None:
        self.algorithm, self.seed, self.budget, self.cheap = algorithm, seed, budget, cheap
        self.judge, self._driver = judge_of(schema), driver_of(algorithm)
        self._driver.check_noise(schema)
        self._workers = workers
        self.shows_history, self._keeps_history = history, history or self.judge.needs_all_samples
        self.journal: Journal | None = None
        # The keys among a design's further outputs that are no such outputs.
        self._special = {REMARK, *filter(schema.may_be_array, schema.constraints)}
        self._remarks: set[object] = set()
        self._answer_due = 0.0
        self.revisions: list[Revision] = []
        # The failures that a run without a history has struck out, and that its core still counts.
        self._uncharged = 0
        # The id, the reason and the design.
        self.first_failure: tuple[int, str, Design] | None = None
        self.replay(Log.beginning_with(replace(Table.of(schema, "given"), run=identity)))

    @property
    def run(self) -> _core.Run:
        """That of the present epoch. Recording an outcome may put another in its place."""
        return self.epoch.run

    @property
    def schema(self) -> Schema:
        return self.epoch.schema

    @property
    def has_own_answer(self) -> bool:
        """Whether the algorithm chooses its own front. Those are the ones that end by themselves."""
        return self._driver.default_budget is None

    def _started(self, log: Log) -> Epoch | None:
        import json

        plan = log.schema.plan() | {
            "algorithm": self._driver.plan(log.schema, self._workers),
            "seed": self.seed,
            "budget": self.budget,
            "history": self._keeps_history,
        }
        return Epoch.of(_core.Run(json.dumps(plan), None if self.cheap is None else self.cheap.outputs), log)

    def replay(self, log: Log) -> bool:
        """Goes on from where a log stands, unless the algorithm proposes other designs than it has."""
        if (epoch := self._started(log)) is None:
            return False
        self._adopt(epoch)
        return True

    def _adopt(self, epoch: Epoch) -> None:
        self.epoch, self.first_failure = epoch, None
        if epoch.run.failures:
            ids = epoch.run.ids("evaluated")
            self._note_failures(ids[np.isinf(epoch.run.records(ids)[2])])

    def begin_epoch(
        self, reason: str, changed: Table, before: Log | None = None, revision: Revision | None = None
    ) -> None:
        """Starts the algorithm afresh on its records, or those of a log, with the ``changed`` ones in their place."""
        rows = (before or self.epoch.records()).latest().under(changed.schema).followed_by(changed)
        rows = rows.take(last_of_each(rows.ids, np.ones(len(rows), dtype=np.bool_)))
        epoch = self._started(Log.beginning_with(rows))
        assert epoch is not None
        if self.journal is not None:
            self.journal.add_epoch(reason, changed, revision)
        self._adopt(epoch)
        self.revisions += [revision] if revision else []

    def strike_out(self, reason: str, ids: Ids) -> None:
        """Takes back failed evaluations, which then cost nothing."""
        if self._keeps_history:
            records = self.epoch.records()
            failures = records.inherited.take(np.isin(records.inherited.ids, ids))
            # The designs that the user has brought, or has in a lab, stand as they did.
            states = np.array(
                [self.epoch.ever_listed.get(id_, "retracted") for id_ in failures.ids.tolist()], dtype=object
            )
            parts = [failures.take(states == state).in_state(state) for state in _STRUCK_STATES]
            self.begin_epoch(reason, parts[0].followed_by(*parts[1:]), records)
        else:
            # A new epoch would know only the designs that are remembered. The run is ending, so none is needed.
            self._uncharged += len(ids)
            self.first_failure = (
                None if self.first_failure and self.first_failure[0] in ids else self.first_failure
            )

    def fitted(self, lengths: Mapping[str, int]) -> Schema:
        """Its schema with arrays of these lengths. Raises ``ProblemError`` if its results have had others."""
        wider = self.schema.with_lengths(lengths)
        if wider is not self.schema:
            self.known().under(wider)
        return wider

    def fit(self, lengths: Mapping[str, int]) -> None:
        """Goes on with arrays of these lengths, and where it can, as if it had known them all along."""
        if (wider := self.fitted(lengths)) is self.schema:
            return
        pending, log = self.run.ids("pending"), self.epoch.log()
        epoch = None if log is None else self._started(log.under(wider))
        if epoch is None or not epoch.run.holds(pending, self.run.records(pending)[0]):
            self.promise(pending)
            return self.begin_epoch("an output has turned out to be an array", Table.of(wider, "given"))
        # The log does not say which designs `solve` has in hand.
        epoch.run.recall()
        epoch.run.hand_out(pending)
        if self.journal is not None:
            self.journal.add_problem(wider)
        self._adopt(epoch)

    def _enter(self, rows: Table) -> None:
        """Takes events of one kind."""
        if len(rows):
            if self.journal is not None:
                self.journal.add(rows)
            self._note_failures(rows.ids[self.epoch.enter(rows)])

    def _note_failures(self, ids: Ids) -> None:
        """Keeps the failed design with the lowest id."""
        if len(ids) and (self.first_failure is None or ids.min() < self.first_failure[0]):
            self.first_failure = (int(ids.min()), *self.table(id_array(ids.min())).failure(0))

    def prepare(self, count: int | None) -> None:
        """Has the algorithm propose what is missing for ``count`` further designs, or for the next batch."""
        epoch = self.epoch
        if (demand := epoch.run.shortfall(count)) is not None:
            if self.journal is None and epoch.is_settled:
                epoch.run.propose(demand)
            else:
                self._enter(proposal(epoch.schema, demand))

    def ask(self, count: int | None) -> tuple[Ids, Floats]:
        """Hands out up to ``count`` further designs, or a batch."""
        self.prepare(count)
        return self.epoch.run.ask(count)

    def promise(self, ids: Ids) -> None:
        """Stores pending designs that someone is working on, or whose exception is ending the run."""
        new = id_array(*(id_ for id_ in ids.tolist() if self.epoch.listed.get(id_) != "pending"))
        self._enter(self.table(new).in_state("pending"))

    def withdraw(self, ids: Ids) -> None:
        """Takes back some open designs."""
        self._enter(self.table(ids).in_state("withdrawn"))

    def record(
        self,
        ids: Ids,
        outputs: Floats,
        extras: Sequence[Extras] | None = None,
        reason: str = "",
        actual: Actual | None = None,
        timing: Timing | None = None,
    ) -> None:
        """Takes the outputs of some open designs, as ``read_outputs`` gives them. An ``actual`` is for one design.

        If an array has another length than before, it takes the other designs and then raises.
        """
        epoch, fault = self.epoch, None
        is_plain = self.cheap is None and not epoch.schema.lengths
        is_bare = is_plain and not (extras or reason or actual or epoch.listed or self.revisions)
        if is_bare and self.journal is None and epoch.is_settled:
            # Nothing but the core needs these rows, and a table of them would cost more than a quick function.
            if failed := epoch.tell(ids, outputs, timing if self._keeps_history else None):
                self._note_failures(ids[failed])
            return
        asked, extras, remarks = epoch.table(ids), extras or [{}] * len(ids), []
        times = asked.times if timing is None else timing.times(len(ids))
        if not (is_plain and all(map(self._special.isdisjoint, extras))):
            schema, is_sound, outputs, extras, fault = spread(
                epoch.schema, outputs, extras, self._has_had_value
            )
            asked, times = asked.take(is_sound), times[is_sound]
            self.fit(schema.lengths)
            outputs[:, schema.cheap_columns()] = np.nan
            if self.cheap is not None and not (actual or asked.outside.any()):
                further = self.cheap.complete(schema, asked.X, outputs)
                extras = [own | more for own, more in zip(extras, further, strict=True)]
            remarks = [row.pop(REMARK) for row in extras if REMARK in row]
        rows = evaluated(
            replace(asked, schema=self.schema, times=times),
            outputs,
            extras,
            reason,
            values_of(self.revisions),
        )
        self._enter(as_it_came_out(rows, actual, self.cheap))
        if not self._keeps_history:
            self.epoch.forget()
        if fault is not None:
            raise fault
        self._warn_of(remarks)

    def _warn_of(self, remarks: Sequence[object]) -> None:
        for remark in sorted(set(remarks) - self._remarks, key=str):
            self._remarks.add(remark)
            warn(str(remark))

    def _has_had_value(self, name: str) -> bool:
        return not np.isnan(self.known().outputs[:, self.schema.place(name)]).all()

    def fail(self, ids: Ids, reason: str, timing: Timing | None = None) -> None:
        """Takes some open designs as failed."""
        self.record(
            ids, np.full((len(ids), len(self.schema.output_names)), np.nan), None, reason, None, timing
        )

    def add(self, rows: Table) -> None:
        """Takes rows that are given, related, partial or queued. All must be news.

        Unless repeats count, a given row corrects any earlier one of its design.
        """
        if rows.has_outcome.any():
            self.fit(rows.schema.lengths)
        given, related, lacking = (
            rows.only(state).under(self.schema) for state in ("given", "related", "partial")
        )
        if len(earlier := self.epoch.given) and len(given) and not self.judge.counts_repeats:
            ids = dict(zip(earlier.design_keys(), earlier.ids.tolist(), strict=True))
            is_correction = given.is_among(earlier)
            if len(corrections := given.take(is_correction)):
                corrections = replace(
                    corrections, ids=id_array(*map(ids.__getitem__, corrections.design_keys()))
                )
                self.begin_epoch("a given result has changed", corrections)
            given = given.take(~is_correction)
        for part in (given, related, lacking, Table.of(self.schema, "queued", rows.only("queued").X)):
            self._enter(replace(part, ids=self.run.next_id + np.arange(len(part), dtype=np.uint64)))

    def table(self, ids: Ids) -> Table:
        """The listed designs, which the run must remember, with their outcomes."""
        return self.epoch.table(ids)

    def known(self) -> Table:
        """Every design that it still has, in any state."""
        rows = self.table(self.run.remembered())
        return self.epoch.given.followed_by(rows.take(rows.states != "given"))

    def save(self, *, insist: bool = False) -> None:
        """Brings the run file up to date, if there is one, with the answer too if only the algorithm knows that."""
        self._answer_due = 0.0
        self.save_now(insist=insist)

    def save_now(self, *, insist: bool = False) -> None:
        """Writes the events now, and the answer if it is due."""
        if self.journal is not None:
            self.journal.save(insist=insist)
            self._store_answer()

    def save_soon(self) -> None:
        """The same, but in a run of quick evaluations it may wait for more."""
        if self.journal is not None:
            self.journal.save_soon()
            self._store_answer()

    def own_answer(self) -> Answer | None:
        """The result so far, if a reader of the run file could not work it out from the records."""
        return Answer(None, self.run.evaluations, *self.run.answer()) if self.has_own_answer else None

    def _store_answer(self) -> None:
        started = time.monotonic()
        if self.journal is not None and started >= self._answer_due and (answer := self.own_answer()):
            self.journal.note(answer)
            self._answer_due = started + (time.monotonic() - started) / ANSWERING_SHARE

    def review(self) -> None:
        """Lets the algorithm refuse a setting that only the evaluations could show to be wrong."""
        self._driver.review(lambda: self.run.answer()[1], self.schema)

    def store_end(self, findings: Findings) -> None:
        """Puts the result in the run file, if there is one."""
        if self.journal is not None:
            front = findings.front.ids
            self.journal.end(Answer(findings.stop_reason, findings.evaluations, front, findings.arrays))

    def close(self) -> None:
        """Frees the run file, if there is one."""
        if self.journal is not None:
            self.journal.close()

    def _rejected(self) -> dict[str, Floats]:
        """If no design has passed the cheap constraints, the closest as an entry of ``Findings.arrays``."""
        if self.cheap is None or (x := self.run.closest_rejected()) is None:
            return {}
        X, outputs = np.array([x]), np.full((1, len(self.schema.outputs)), np.nan)
        self.cheap.complete(self.schema, X, outputs)
        return {REJECTED: np.hstack([X, outputs, self.cheap.skipping_errors().violations(X)[None]])}

    def findings(self, stop_reason: StopReason | None) -> Findings:
        """The result so far. Later events do not change it."""
        epoch, run = self.epoch, self.run
        front, arrays = run.answer()
        arrays |= self._rejected()
        history = partial(epoch.history, run.next_id, np.concatenate([run.ids("queued"), run.ids("pending")]))
        closest = (
            rejected_design(self.schema, arrays) if run.closest is None else self.table(id_array(run.closest))
        )
        return Findings(
            verdict=self.judge.verdict(
                self.table(front), closest, lambda: epoch.given.followed_by(history())
            ),
            algorithm=self.algorithm,
            seed=self.seed,
            evaluations=run.evaluations - self._uncharged,
            failures=run.failures - self._uncharged,
            first_failure=self.first_failure and self.first_failure[1:],
            stop_reason=stop_reason,
            evaluated=history if self.shows_history else None,
            given=epoch.given,
            arrays=arrays,
            cheap=self.cheap,
            guides=epoch.aside.only("related", "partial"),
            revisions=tuple(revision.text for revision in self.revisions),
            pending=list(epoch.listed.values()).count("pending"),
        )
