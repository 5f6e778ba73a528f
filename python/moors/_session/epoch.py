"""An algorithm at work on a log. Every way of starting one, for the first time or again, is ``Epoch.of``."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from .. import _core
from .._base.errors import ProblemError
from .._base.types import Floats, Ids, Kind
from .._records.log import Log, stretches
from .._records.table import NO_NOTE, WITH_OUTCOME, Note, Table, note_column
from .._records.timing import Timing

# In the order of the core's `State`.
_STATES = np.array(["queued", "pending", "evaluated", "given", "withdrawn"], dtype=object)
_ASIDE: tuple[Kind, ...] = ("related", "partial", "retracted")
# A run without a history lets so many notes of forgotten designs pile up, beyond twice what it remembers.
SPARE_NOTES = 10_000


def id_array(*ids: int) -> Ids:
    """Ids as the core takes them."""
    return np.array(ids, dtype=np.uint64)


class Epoch:
    """The core's run, with what only Python holds of its records."""

    def __init__(self, run: _core.Run, log: Log) -> None:
        self.run, self.schema = run, log.schema
        # Until a success has fixed the lengths of the arrays, the events may have to be repeated with others.
        self._unsettled: tuple[Log, list[Table]] | None = (log, []) if run.closest is None else None
        self._notes: dict[int, Note] = {}
        self._times: list[tuple[Ids, Floats | Timing]] = []
        # The designs that the log has without outputs. The core also has proposals that the log has not.
        self.listed: dict[int, Kind] = {}
        self.ever_listed: dict[int, Kind] = {}
        latest = log.latest()
        self._note(latest)
        # Kept whole, since a run without a history forgets them.
        self.given = latest.only("given").judged()
        # Those that no result shows: related, partial and retracted ones.
        self.aside = latest.only(*_ASIDE).judged()
        self._tidy_at = 0

    @classmethod
    def of(cls, run: _core.Run, log: Log) -> Epoch | None:
        """Takes a new run through a log. It gives ``None`` if the algorithm does not propose the logged designs."""
        inherited, events = log.inherited, log.events
        for state, part in stretches(inherited):
            _insert(run, state, inherited, part)
        run.skip_ids(int(inherited.ids[-1]) + 1 if len(inherited) else 0)
        try:
            is_repeated = all(_repeat(run, state, events, part) for state, part in stretches(events))
        except ProblemError:  # The core knows a logged id in another state.
            return None
        return cls(run, log) if is_repeated else None

    @property
    def is_settled(self) -> bool:
        """Whether it no longer keeps its events."""
        return self._unsettled is None

    def log(self) -> Log | None:
        """All its events, unless it ``is_settled``."""
        if self._unsettled is None:
            return None
        log, later = self._unsettled
        return replace(log, events=log.events.followed_by(*later))

    def enter(self, rows: Table) -> list[int]:
        """Takes events of one kind, and returns the rows that are failed evaluations."""
        if self._unsettled is not None:
            self._unsettled[1].append(rows)
        state = rows.states[0]
        if state != "proposed":
            self._note(rows)
        if state == "given":
            self.given = self.given.followed_by(rows.judged())
        elif state in _ASIDE:
            self.aside = self.aside.followed_by(rows.judged())
        failed = _apply(self.run, state, rows, slice(None))
        if self._unsettled is not None and self.run.closest is not None:
            self._unsettled = None
        return failed

    def _note(self, rows: Table) -> None:
        for id_, state, note in zip(rows.ids.tolist(), rows.states, rows.notes, strict=True):
            if note is not NO_NOTE:
                self._notes[id_] = note
            if state in WITH_OUTCOME:
                self.listed.pop(id_, None)
            else:
                self.listed[id_] = self.ever_listed[id_] = state
        if not np.isnan(rows.times[:, 0]).all():
            self._times.append((rows.ids, rows.times))

    def tell(self, ids: Ids, outputs: Floats, timing: Timing | None) -> list[int]:
        """Like ``enter``, for evaluations with nothing to note, in an epoch that is settled and has nothing listed."""
        if timing is not None:
            self._times.append((ids, timing))
        return self.run.tell(ids, outputs)

    def forget(self) -> None:
        """Follows a run without a history in forgetting designs."""
        self._times.clear()
        if len(self._notes) > self._tidy_at:
            remembered = self.run.remembered().tolist()
            self._notes = {id_: self._notes[id_] for id_ in remembered if id_ in self._notes}
            self._tidy_at = 2 * len(remembered) + SPARE_NOTES

    def table(self, ids: Ids) -> Table:
        """The listed designs, which the run must remember, without their times."""
        (X, outputs, violation), (states, outside) = self.run.records(ids), self.run.standings(ids)
        known = self._notes
        notes = {row: known[id_] for row, id_ in enumerate(ids.tolist()) if id_ in known} if known else {}
        times = np.broadcast_to(np.nan, (len(ids), 2))
        columns = (X, outputs, violation, outside, note_column(notes, len(ids)), times)
        return Table(self.schema, ids, _STATES[states], *columns, self.given.run)

    def history(self, next_id: int, open_ids: Ids) -> Table:
        """The evaluations of the moment that had this next id and these open designs."""
        ids = self.run.ids("evaluated")
        return self._timed(self.table(ids[(ids < next_id) & ~np.isin(ids, open_ids)]))

    def _timed(self, rows: Table) -> Table:
        """Rows by rising id, with their times."""
        if not self._times:
            return rows
        ids = np.concatenate([ids for ids, _ in self._times])
        known = np.vstack(
            [one.times(len(ids)) if isinstance(one, Timing) else one for ids, one in self._times]
        )
        times, is_wanted = np.full((len(rows), 2), np.nan), np.isin(ids, rows.ids)
        times[np.searchsorted(rows.ids, ids[is_wanted])] = known[is_wanted]
        return replace(rows, times=times)

    def records(self) -> Log:
        """What a new epoch would inherit: each design that the log has, as it stands there."""
        listed = np.fromiter(self.listed, dtype=np.uint64)
        without_outputs = replace(
            self.table(listed), states=np.array(list(self.listed.values()), dtype=object)
        )
        rows = self.given.followed_by(self.aside, self.history(self.run.next_id, id_array()), without_outputs)
        return Log.beginning_with(rows.take(np.argsort(rows.ids)))


def _insert(run: _core.Run, state: Kind, rows: Table, part: slice) -> None:
    X, outputs = np.ascontiguousarray(rows.X[part]), np.ascontiguousarray(rows.outputs[part])
    if state != "retracted":
        # To the core, a row that only guides is a given one that lies outside.
        run.insert("given" if state in _ASIDE else state, rows.ids[part], X, outputs, rows.outside[part])


def _apply(run: _core.Run, state: Kind, rows: Table, part: slice) -> list[int]:
    """Passes events of one kind to the core, and returns those of them that are failed evaluations."""
    ids = rows.ids[part]
    if state == "proposed":
        for demand in ids.tolist():
            run.propose(demand)
    elif state in ("given", "queued", *_ASIDE):
        _insert(run, state, rows, part)
    elif state == "pending":
        run.hand_out(ids)
    elif state == "withdrawn":
        run.withdraw(ids)
    else:
        return _tell(run, rows, part)
    return []


def _tell(run: _core.Run, rows: Table, part: slice) -> list[int]:
    ids, outside = rows.ids[part], rows.outside[part]
    # The design may have been another than planned, or its outcome may have changed whether it only guides.
    is_other = np.array([note.planned is not None for note in rows.notes[part]], dtype=np.bool_)
    is_other |= outside != run.standings(ids)[1]
    if not is_other.any():
        return run.tell(ids, rows.outputs[part])
    columns = (ids.tolist(), rows.X[part], rows.outputs[part], outside.tolist(), is_other)
    has_failed = [
        run.tell_actual(id_, x.tolist(), outputs.tolist(), is_outside)
        if other
        else run.tell(id_array(id_), outputs[None])
        for id_, x, outputs, is_outside, other in zip(*columns, strict=True)
    ]
    return [row for row, failed in enumerate(has_failed) if failed]


def _repeat(run: _core.Run, state: Kind, events: Table, part: slice) -> bool:
    """Applies logged events of one kind, if they are about the designs that the algorithm has proposed."""
    if state in ("pending", "evaluated", "withdrawn"):
        ids = events.ids[part]
        # A log from format 1 does not say when a batch was proposed. It goes on by rising ids.
        while ids[-1] >= run.next_id:
            middle = part.start + int(np.searchsorted(ids, np.uint64(run.next_id)))
            if (
                middle > part.start and not _repeat(run, state, events, slice(part.start, middle))
            ) or run.open:
                return False
            run.propose(0)
            if not run.open:
                return False
            part = slice(middle, part.stop)
            ids = events.ids[part]
        asked = events.X[part].copy()
        for row, note in enumerate(events.notes[part]):
            if note.planned is not None:
                asked[row] = note.planned
        # One with an unknown choice equals nothing, and was inherited.
        is_whole = ~np.isnan(asked).any(axis=1)
        if not run.holds(ids[is_whole], asked[is_whole]):
            return False
    _apply(run, state, events, part)
    return True
