"""Decides when events are written, and holds them while they cannot be."""

from __future__ import annotations

import contextlib
import sqlite3
import threading
import time
from dataclasses import asdict

from .._base.errors import CheckpointError, warn
from .._base.text import counted
from .._core import __version__
from .._records.log import Answer, Revision
from .._records.table import Table
from .._schema.schema import Schema
from .format import Event, Setup, events_of, problem_event, stated
from .writer import Writer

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

    def __init__(self, writer: Writer) -> None:
        self._writer = writer
        # The number of the last stored event, and those that follow it. One value, so that Ctrl-C cannot part them.
        self._backlog: tuple[int, list[Event]] = (writer.contents.last_number if writer.contents else 0, [])
        self._guard = threading.RLock()
        self._timer: threading.Timer | None = None
        self._looked = self._due = self._next_try = time.monotonic()
        # The seconds that may be spent on writing quick evaluations one by one.
        self._credit = 0.05
        self._trouble: sqlite3.Error | None = None
        self._has_warned = False

    def _add(self, events: list[Event]) -> None:
        """Queues events, which reach the file all together or not at all."""
        with self._guard:
            self._backlog[1].extend(events)

    def add(self, rows: Table) -> None:
        """Queues the events in which designs enter their states."""
        self._add(events_of(rows))

    def add_problem(self, schema: Schema) -> None:
        """Queues the event in which the problem gets another title, units or lengths of its arrays."""
        self._add([problem_event(schema)])

    def add_setup(self, setup: Setup) -> None:
        """Queues the event in which a writer opens the file."""
        self._add([stated("opened", asdict(setup) | {"version": __version__})])

    def add_epoch(self, reason: str | None, changed: Table, revision: Revision | None = None) -> None:
        """Queues the beginning of an epoch, with its problem and the records that are not as they were."""
        data = {"reason": reason} | ({"revision": revision._asdict()} if revision else {})
        self._add([problem_event(changed.schema), *events_of(changed), stated("epoch", data)])

    def begin(self, answer: Answer | None) -> None:
        """Makes the first write, with the events so far and any answer. It raises if it cannot."""
        stored, events = self._backlog
        self._writer.begin(events, answer)
        self._backlog = (stored + len(events), [])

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
                stored, events = self._backlog
                self._writer.append(stored, events)
                self._backlog = (stored + len(events), [])
                self._trouble = None
            except sqlite3.Error as error:
                self._trouble = error
                # A try can be slow, as when another program holds the file.
                self._next_try = started + 10 * (time.monotonic() - started)

    def note(self, answer: Answer) -> None:
        """Stores the events and the result so far, if it can. A later try makes up for one that fails."""
        self.save()
        if self._trouble is None:
            with contextlib.suppress(sqlite3.Error):
                self._writer.store(answer, self._backlog[0])

    def end(self, answer: Answer) -> None:
        """Stores the rest and the result, and warns if it cannot."""
        self._stop_timer()
        self._write(insist=True)
        stored, events = self._backlog
        if events:
            designs = len({event.id for event in events} - {None})
            return warn(
                f"The run file {self._writer.path} lacks the last {counted(designs, 'design')} "
                f"({self._trouble}). The result has them all: save it elsewhere, as with result.history.to_csv."
            )
        try:
            self._writer.store(answer, stored)
        except sqlite3.Error as error:
            warn(f"The run file {self._writer.path} has every evaluation, but not the run's end ({error}).")

    def close(self) -> None:
        """Frees the file."""
        try:
            self._stop_timer()
            self._write()
        finally:
            self._writer.close()
