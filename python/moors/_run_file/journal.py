"""Decides when events are written, and holds them while they cannot be."""

from __future__ import annotations

import sqlite3
import threading
import time
from collections.abc import Mapping
from itertools import count

from .._base.errors import CheckpointError, warn
from .._base.text import counted
from .._base.types import Floats, Ids, State, StopReason
from .._records.log import Notes
from .._schema.schema import Schema
from .format import Ending, Origin, Row, design_row, lengths_row, proposal_row
from .writer import MOST_ROWS, Writer

# An evaluation of this many seconds is always written before the next one starts.
SLOW = 0.008
# So is a quicker one, while writing has taken less than this share of the time, as in a run of mostly slow ones.
WRITING_SHARE = 0.05
# Otherwise they are written together, when the oldest has waited this long.
GROUP_TIME = 0.025
# If a slow evaluation is in the way of that, a thread writes them after this long.
TIMER_TIME = 0.04


class Journal:
    """The events on their way to a run file. A write that fails never ends the run: it is tried again."""

    def __init__(self, writer: Writer, last_number: int) -> None:
        self._writer, self._numbers = writer, count(last_number + 1)
        self._last_stored = last_number
        self._rows: list[Row] = []
        self._guard = threading.RLock()
        self._timer: threading.Timer | None = None
        self._looked = self._due = self._next_try = time.monotonic()
        # The seconds that may be spent on writing quick evaluations one by one.
        self._credit = 0.05
        self._trouble: sqlite3.Error | None = None
        self._has_warned = False

    def add(self, state: State, ids: Ids, X: Floats, outputs: Floats | None, notes: Notes) -> None:
        """Queues the events in which designs enter a state."""
        values = [None] * len(ids) if outputs is None else outputs
        self._rows += [
            design_row(next(self._numbers), state, id_, x, row, notes)
            for id_, x, row in zip(ids.tolist(), X, values, strict=True)
        ]

    def add_proposal(self, request: int) -> None:
        """Queues the event in which the algorithm is asked for designs."""
        self._rows.append(proposal_row(next(self._numbers), request))

    def add_lengths(self, lengths: Mapping[str, int]) -> None:
        """Queues the event in which outputs turn out to be arrays."""
        self._rows.append(lengths_row(next(self._numbers), lengths))

    def begin(self, schema: Schema, origin: Origin, reason: str | None) -> None:
        """Makes the first write, with the events so far. A ``reason`` makes ``origin`` a new start."""
        self._writer.begin(schema, origin, reason, self._rows)
        if self._rows:
            self._last_stored, self._rows = self._rows[-1][0], []

    def save_soon(self) -> None:
        """Writes now or shortly, by how long it is since the last call."""
        now = time.monotonic()
        taken = now - self._looked
        self._credit = min(1.0, self._credit + WRITING_SHARE * taken)
        if taken >= SLOW or self._credit > 0 or (self._timer is not None and now >= self._due):
            self.save()
            self._credit = max(-GROUP_TIME, self._credit - (time.monotonic() - now))
        elif self._timer is None:
            self._due = now + GROUP_TIME
            timer = threading.Timer(TIMER_TIME, self._write)
            timer.start()
            self._timer = timer
        self._looked = time.monotonic()

    def save(self, *, insist: bool = False) -> None:
        """Writes now, and warns once if that fails. Only ``insist`` cuts the pause after a failure short."""
        self._stop_timer()
        self._write(insist)
        if self._trouble is not None and not self._has_warned:
            self._has_warned = True
            warn(
                f"The run file {self._writer.path} cannot be written ({self._trouble}). The run goes on with its "
                "evaluations in memory, and stores them as soon as it can."
            )

    def require_saved(self) -> None:
        """Writes now, or raises."""
        self._write(insist=True)
        if self._trouble is not None:
            raise CheckpointError(
                f"the run file {self._writer.path} cannot be written ({self._trouble}). Nothing is lost while this "
                "Optimizer stays open: make room and ask again"
            ) from self._trouble

    def _stop_timer(self) -> None:
        if self._timer is not None:
            self._timer.cancel()
            self._timer.join()
            self._timer = None

    def _write(self, insist: bool = False) -> None:
        with self._guard:
            started = time.monotonic()
            if started < self._next_try and not insist:
                return
            try:
                # In order, so that the file always holds the run up to some moment.
                while rows := self._rows[:MOST_ROWS]:
                    self._writer.append(rows)
                    self._last_stored = rows[-1][0]
                    del self._rows[: len(rows)]
                self._trouble = None
            except sqlite3.Error as error:
                self._trouble = error
                # A try can be slow, as when another program holds the file.
                self._next_try = started + 10 * (time.monotonic() - started)

    def end(
        self, stop_reason: StopReason | None, evaluations: int, front: Ids, details: Mapping[str, Floats]
    ) -> None:
        """Stores the rest and the result, and warns if it cannot."""
        self._stop_timer()
        self._write(insist=True)
        if self._rows:
            designs = len({row[2] for row in self._rows} - {None})
            return warn(
                f"The run file {self._writer.path} lacks the last {counted(designs, 'design')} "
                f"({self._trouble}). The result has them all: save it elsewhere, as with result.history.to_csv."
            )
        try:
            self._writer.end(Ending(stop_reason, evaluations, front, details, self._last_stored))
        except sqlite3.Error as error:
            warn(f"The run file {self._writer.path} has every evaluation, but not the run's end ({error}).")

    def close(self) -> None:
        """Frees the file."""
        try:
            self._stop_timer()
            self._write()
        finally:
            self._writer.close()
