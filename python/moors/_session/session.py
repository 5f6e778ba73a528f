"""The core's run together with what only Python holds. Every event passes through here, and on to the journal."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from .. import _core
from .._algorithms.base import Algorithm, driver_of
from .._analysis.findings import REJECTED, Findings, rejected_design
from .._analysis.judges import judge_of
from .._base.errors import ProblemError, warn
from .._base.types import Design, Extras, Flags, Floats, Ids, State, StopReason
from .._functions.cheap import Cheap
from .._functions.outputs import REMARK
from .._intake.start import Given, Start
from .._records.log import Notes
from .._records.table import Table
from .._result import Result, findings_of
from .._schema.schema import Schema
from .arrays import spread

if TYPE_CHECKING:
    from .._run_file.journal import Journal


class Actual(NamedTuple):
    """A design that was evaluated in the place of the planned one."""

    x: Floats
    # Why the problem has no such design, or an empty string.
    fault: str
    # The labels of unknown choices.
    labels: Extras


def id_array(*ids: int) -> Ids:
    """Ids as the core takes them."""
    return np.array(ids, dtype=np.uint64)


class Session:
    """One run. ``ask`` hands designs out, and ``record``, ``fail`` or ``withdraw`` closes them.

    Each event goes to the journal before the core, so that Ctrl-C between the two loses nothing.
    """

    def __init__(
        self,
        schema: Schema,
        algorithm: Algorithm,
        *,
        budget: int | None,
        seed: int,
        history: bool = True,
        workers: int = 1,
        cheap: Cheap | None = None,
    ) -> None:
        import json

        driver_of(algorithm).check_noise(schema)
        # Estimates draw on every evaluation.
        self.shows_history, self._keeps_history = history, history or schema.noisy
        plan = {
            "algorithm": driver_of(algorithm).plan(schema, workers),
            "seed": seed,
            "budget": budget,
            "history": self._keeps_history,
        }
        self.run = _core.Run(json.dumps(schema.plan() | plan), None if cheap is None else cheap.outputs)
        self.cheap = cheap
        # The keys among a design's further outputs that are no such outputs.
        self._special = {REMARK, *filter(schema.may_be_array, schema.constraints)}
        self._dropped: set[object] = set()
        self.schema, self.algorithm, self.seed, self.budget = schema, algorithm, seed, budget
        self.journal: Journal | None = None
        self.notes = Notes()
        # The pending designs that the journal has as such, and so stay pending whatever becomes of the run.
        self.promised: set[int] = set()
        self._given: Table | None = None
        self._judge = judge_of(schema)
        self._tidy_at = 0
        # The id, the reason and the design.
        self.first_failure: tuple[int, str, Design] | None = None

    def prepare(self, count: int | None) -> None:
        """Has the algorithm propose what is missing for ``count`` further designs, or for the next batch."""
        request = self.run.shortfall(count)
        if request is not None:
            if self.journal is not None:
                self.journal.add_proposal(request)
            self.run.propose(request)

    def ask(self, count: int | None) -> tuple[Ids, Floats]:
        """Hands out up to ``count`` further designs, or a batch."""
        self.prepare(count)
        return self.run.ask(count)

    def promise(self, ids: Ids) -> None:
        """Stores pending designs that someone is working on, or whose exception is ending the run."""
        if new := [id_ for id_ in ids.tolist() if id_ not in self.promised]:
            self._log("pending", id_array(*new))
            self.promised.update(new)

    def record(self, ids: Ids, outputs: Floats, extras: Sequence[Extras] | None = None) -> None:
        """Takes the outputs of some open designs, as ``read_outputs`` gives them.

        If an array has another length than before, it takes the other designs and then raises.
        """
        is_plain = self.cheap is None and not self.schema.lengths
        if is_plain and (not extras or all(map(self._special.isdisjoint, extras))):
            return self._record(ids, outputs, extras)
        is_sound, outputs, extras, fault = self._completed(self.run.records(ids)[0], outputs, extras)
        dropped = [row.pop(REMARK) for row in extras if REMARK in row]
        self._record(ids[is_sound], outputs, extras)
        if fault is not None:
            raise fault
        self._warn_of(dropped)

    def _completed(
        self, X: Floats, values: Floats, extras: Sequence[Extras] | None
    ) -> tuple[Flags, Floats, list[Extras], ProblemError | None]:
        """Which rows are sound; their outputs with the arrays and the cheap ones in place; and any fault."""
        schema, is_sound, outputs, extras, fault = spread(
            self.schema, values, extras or [{}] * len(X), self._has_had_value
        )
        self.fit(schema.lengths)
        if self.cheap is not None:
            outputs[:, schema.cheap_columns()] = np.nan
            further = self.cheap.complete(schema, X[is_sound], outputs)
            extras = [own | more for own, more in zip(extras, further, strict=True)]
        return is_sound, outputs, extras, fault

    def _warn_of(self, dropped: Sequence[object]) -> None:
        for remark in sorted(set(dropped) - self._dropped, key=str):
            self._dropped.add(remark)
            warn(str(remark))

    def _known_outputs(self) -> Floats:
        """Those of every design that it still has."""
        return np.vstack([self.run.records(self.run.remembered())[1], self._given_table().outputs])

    def _has_had_value(self, name: str) -> bool:
        return not np.isnan(self._known_outputs()[:, self.schema.place(name)]).all()

    def fitted(self, lengths: Mapping[str, int]) -> Schema:
        """Its schema with arrays of these lengths. Raises ``ProblemError`` if its results have had others."""
        wider = self.schema.with_lengths(lengths)
        if wider is not self.schema:
            wider.widened(self._known_outputs(), self.schema)
        return wider

    def fit(self, lengths: Mapping[str, int]) -> None:
        """Goes on with arrays of these lengths."""
        import json

        narrow, wider = self.schema, self.fitted(lengths)
        if wider is narrow:
            return
        given = self._given_table()
        try:
            self.run.widen(json.dumps(wider.criteria_plan()), wider.sources(narrow))
        finally:
            # Ctrl-C in the cheap function comes only once the core has changed.
            if self.run.records(id_array())[1].shape[1] == len(wider.outputs):
                self.schema, self.notes.replicates = wider, self.notes.widened(wider, narrow).replicates
                self._given = replace(given, schema=wider, outputs=wider.widened(given.outputs, narrow))
                if self.journal is not None:
                    self.journal.add_lengths(wider.lengths)

    def _record(self, ids: Ids, outputs: Floats, extras: Sequence[Extras] | None) -> None:
        notes = self.notes
        if extras:
            notes.extras.update((id_, row) for id_, row in zip(ids.tolist(), extras, strict=True) if row)
        if self.journal is not None:
            self._log("evaluated", ids, outputs=outputs)
        failed = self.run.tell(ids, outputs)
        if failed:
            self.note_failure(int(ids[failed].min()))
        if not self._keeps_history and len(notes.extras) + len(notes.reasons) > self._tidy_at:
            self._forget()

    def record_actual(self, id_: int, actual: Actual, outputs: Floats, extras: Extras) -> None:
        """Like ``record`` for one design, in whose place another was evaluated."""
        _, rows, further, fault = self._completed(actual.x[None], outputs[None], [extras])
        if fault is not None:
            raise fault
        outputs, extras = rows[0], further[0]
        dropped = [extras.pop(REMARK)] if REMARK in extras else []
        self.notes.planned[id_] = self.run.records(id_array(id_))[0][0]
        if extras or actual.labels:
            self.notes.extras[id_] = extras | actual.labels
        if actual.fault:
            self.notes.outside.add(id_)
        self._log("evaluated", id_array(id_), actual.x[None], outputs[None])
        if self.run.tell_actual(id_, actual.x.tolist(), outputs.tolist(), bool(actual.fault)):
            self.note_failure(id_)
        self._warn_of(dropped)

    def fail(self, ids: Ids, reason: str) -> None:
        """Takes some open designs as failed."""
        self.notes.reasons.update(dict.fromkeys(ids.tolist(), reason))
        self.record(ids, np.full((len(ids), len(self.schema.output_names)), np.nan))

    def withdraw(self, ids: Ids) -> None:
        """Takes back some open designs."""
        self._log("withdrawn", ids)
        self.run.withdraw(ids)

    def add(self, start: Start) -> None:
        """Takes distinct given designs, each in the place of any earlier one, and queues the new untried ones.

        With noise, every given row is a further sample, and an untried design is queued until the run has it as often.
        """
        if len(start.given):
            self.fit(start.schema.lengths)
            self._give(start.widened(self.schema).given)
        if self.schema.noisy:
            X = start.untried[start.untried_beyond(self.run.records(self.run.remembered())[0])]
        else:
            X = start.untried_except(lambda x: self.run.find(x) is not None)
        ids = self.run.next_id + np.arange(len(X), dtype=np.uint64)
        self._log("queued", ids, X)
        self.insert("queued", ids, X, np.full((len(X), len(self.schema.outputs)), np.nan))

    def _give(self, given: Given) -> None:
        notes, first = self.notes, self.run.next_id
        earlier = dict(zip(self.given().keys(self.schema), self._given_table().ids.tolist(), strict=True))
        ids = first + np.arange(len(given), dtype=np.uint64)
        if earlier and not self.schema.noisy:
            ids = id_array(*map(earlier.get, given.keys(self.schema), ids.tolist()))
            is_new = ids >= first
            ids[is_new] = first + np.arange(is_new.sum(), dtype=np.uint64)
        for part in ("extras", "reasons", "replicates"):
            by_id = getattr(notes, part)
            for id_ in ids[ids < first].tolist():
                by_id.pop(id_, None)
            by_id.update((int(ids[row]), note) for row, note in getattr(given, part).items())
        notes.outside.update(ids[given.outside].tolist())
        self._log("given", ids, given.X, given.outputs)
        self.insert("given", ids, given.X, given.outputs)
        # Now, since a run without a history forgets them.
        self._given_table()

    def insert(self, state: State, ids: Ids, X: Floats, outputs: Floats) -> None:
        """Gives the core designs that its algorithm did not propose. They are in the log and the notes already."""
        X, outputs = np.ascontiguousarray(X), np.ascontiguousarray(outputs)
        if state == "given":
            self._given = None
        self.run.insert(state, ids, X, outputs, self.notes.are_outside(ids))

    def _log(self, state: State, ids: Ids, X: Floats | None = None, outputs: Floats | None = None) -> None:
        if self.journal is not None:
            self.journal.add(state, ids, self.run.records(ids)[0] if X is None else X, outputs, self.notes)

    def save(self) -> None:
        """Brings the run file up to date, if there is one."""
        if self.journal is not None:
            self.journal.save()

    def review(self) -> None:
        """Lets the algorithm refuse a setting that only the evaluations could show to be wrong."""
        driver_of(self.algorithm).review(lambda: self.run.answer()[1], self.schema)

    def store_end(self, result: Result) -> None:
        """Puts the result in the run file, if there is one."""
        if self.journal is not None:
            findings = findings_of(result)
            self.journal.end(result.stop_reason, result.evaluations, findings.front.ids, findings.arrays)

    def close(self) -> None:
        """Frees the run file, if there is one."""
        if self.journal is not None:
            self.journal.close()

    def note_failure(self, id_: int) -> None:
        """Keeps the failed design with the lowest id."""
        if self.first_failure is None or id_ < self.first_failure[0]:
            self.first_failure = (id_, *self.table(id_array(id_)).failure(0))

    def _forget(self) -> None:
        """Follows the core in forgetting designs. Earlier results keep the dicts that they were given."""
        notes, remembered = self.notes, self.run.remembered().tolist()
        notes.extras = {id_: notes.extras[id_] for id_ in remembered if id_ in notes.extras}
        notes.reasons = {id_: notes.reasons[id_] for id_ in remembered if id_ in notes.reasons}
        self._tidy_at = 2 * len(remembered) + 10_000

    def table(self, ids: Ids) -> Table:
        """The listed designs, which the run must remember, with their outcomes."""
        notes = self.notes
        return Table(self.schema, ids, *self.run.records(ids), notes.extras, notes.reasons, notes.outside)

    def _given_table(self) -> Table:
        if self._given is None:
            self._given = self.table(self.run.ids("given")).detached()
        return self._given

    def given(self) -> Given:
        """The given designs."""
        table = self._given_table()
        return Given.of(table.ids, table.X, table.outputs, self.notes)

    def _history(self, schema: Schema, next_id: int, open_ids: Ids) -> Table:
        """The evaluations of the moment that had this schema, this next id and these open designs."""
        ids = self.run.ids("evaluated")
        table = self.table(ids[(ids < next_id) & ~np.isin(ids, open_ids)])
        if schema is self.schema:
            return table
        return replace(table, schema=schema, outputs=table.outputs[:, schema.sources(self.schema)])

    def _rejected(self) -> dict[str, Floats]:
        """If no design has passed the cheap constraints, the closest as an entry of ``Findings.arrays``."""
        if self.cheap is None or (x := self.run.closest_rejected()) is None:
            return {}
        X, outputs = np.array([x]), np.full((1, len(self.schema.outputs)), np.nan)
        self.cheap.complete(self.schema, X, outputs)
        return {REJECTED: np.hstack([X, outputs, self.cheap.skipping_errors().violations(X)[None]])}

    def result(self, stop_reason: StopReason | None) -> Result:
        """The result so far. Later events do not change it."""
        run = self.run
        front, details = run.answer()
        details |= self._rejected()
        open_ids = np.concatenate([run.ids("queued"), run.ids("pending")])
        closest = (
            rejected_design(self.schema, details)
            if run.closest is None
            else self.table(id_array(run.closest))
        )
        findings = Findings(
            verdict=self._judge.verdict(
                self.table(front),
                closest,
                lambda: self._given_table().followed_by(self.table(run.ids("evaluated"))),
            ),
            algorithm=self.algorithm,
            seed=self.seed,
            evaluations=run.evaluations,
            failures=run.failures,
            first_failure=self.first_failure and self.first_failure[1:],
            stop_reason=stop_reason,
            evaluated=partial(self._history, self.schema, run.next_id, open_ids)
            if self.shows_history
            else None,
            given=self._given_table(),
            arrays=details,
            cheap=self.cheap,
        )
        return Result(findings)
