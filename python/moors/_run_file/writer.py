"""Writes to a run file. Each method changes it wholly or not at all."""

from __future__ import annotations

import contextlib
import json
import os
import shutil
import sqlite3
import weakref
from collections.abc import Iterator, Sequence
from itertools import chain
from typing import Any

from .._base.errors import CheckpointError
from .._records.log import Answer
from . import locks
from .format import TABLES, VERSION, Contents, Event, to_blob
from .reader import connect, events_after, fetch, holds_a_run, read, version_of

# The events that one statement can hold, by SQLite's limit on its parameters.
MOST_AT_ONCE = (32_766 if sqlite3.sqlite_version_info >= (3, 32) else 999) // (1 + len(Event._fields))
_INSERT = f"INSERT INTO events (number, {', '.join(Event._fields)}) VALUES "
_PLACES = f"(?{',?' * len(Event._fields)})"


class Writer:
    """The one writer of a file. It changes nothing before ``begin``."""

    def __init__(self, path: str) -> None:
        self.path = path
        self._resources = contextlib.ExitStack()
        # An `Optimizer` may be dropped without being closed.
        self.close = weakref.finalize(self, _release, self._resources, os.getpid())
        with self._opening():
            self._exists()  # Not even a lock is put beside a foreign file.
            self._resources.callback(locks.WriterLock(path).release)
            self.contents: Contents | None = read(path) if self._exists() else None

    def _exists(self) -> bool:
        return os.path.exists(self.path) and holds_a_run(self.path)

    @contextlib.contextmanager
    def _opening(self) -> Iterator[None]:
        try:
            yield
        except BaseException as error:
            self.close()
            if not isinstance(error, (OSError, sqlite3.Error)):
                raise
            locks.blame_locks(self.path, error)
            cause = error if os.path.isdir(os.path.dirname(self.path)) else "its folder does not exist"
            raise CheckpointError(f"the run file {self.path} cannot be written: {cause}") from error

    def begin(self, events: Sequence[Event], answer: Answer | None) -> None:
        """Makes the first write, which leaves the file in the present format."""
        with self._opening():
            if self.contents is None:
                with _new_file(self.path) as database, _transaction(database):
                    _insert(database, 0, events, answer)
            self._database = self._resources.enter_context(contextlib.closing(connect(self.path, "rw")))
            # Not WAL, which fails on network file systems.
            self._database.executescript("PRAGMA journal_mode = DELETE; PRAGMA synchronous = FULL")
            if self.contents is not None:
                with _transaction(self._database) as database:
                    _migrate(database)
                    _insert(database, self.contents.last_number, events, answer)
        self.contents = None

    def append(self, after: int, events: Sequence[Event]) -> None:
        """Stores the events that follow a number. No event ever takes the place of another."""
        try:
            self._append(after, events)
        except sqlite3.IntegrityError:
            # Ctrl-C may come just after a write, which is then made again.
            with locks.file_access:
                stored = events_after(self._database, after)
            if stored != list(events[: len(stored)]):
                raise sqlite3.IntegrityError("another run has written to it") from None
            self._append(after + len(stored), events[len(stored) :])

    def _append(self, after: int, events: Sequence[Event]) -> None:
        if len(events) > MOST_AT_ONCE:
            with _transaction(self._database) as database:
                _insert(database, after, events)
        elif events:
            # One statement, since a thread has to win the interpreter back from the function after each.
            cells = list(chain.from_iterable(_numbered(after, events)))
            with locks.file_access:
                self._database.execute(_INSERT + ",".join([_PLACES] * len(events)), cells)

    def store(self, answer: Answer, last_event: int) -> None:
        """Stores the result, in the place of the one before."""
        with _transaction(self._database) as database:
            _insert(database, last_event, [], answer)


def _release(resources: contextlib.ExitStack, owner: int) -> None:
    # A forked child that exits must leave its parent's lock alone.
    if os.getpid() == owner:
        resources.close()


@contextlib.contextmanager
def _new_file(path: str) -> Iterator[sqlite3.Connection]:
    """Empty tables, under another name until the block ends. So a kill leaves either no file or a whole one."""
    draft = f"{path}-{os.urandom(4).hex()}"
    open(draft, "xb").close()
    try:
        with contextlib.closing(connect(draft, "rw")) as database:
            database.executescript(f"PRAGMA journal_mode = OFF; BEGIN; {';'.join(TABLES)}; COMMIT;")
            yield database
        with contextlib.suppress(FileNotFoundError):
            shutil.copymode(path, draft)
        # SQLite would apply the journal of a killed run, whose file has since been deleted, to the new file.
        with contextlib.suppress(FileNotFoundError):
            os.remove(path + "-journal")
        os.replace(draft, path)
    finally:
        with contextlib.suppress(FileNotFoundError):
            os.remove(draft)


@contextlib.contextmanager
def _transaction(database: sqlite3.Connection) -> Iterator[sqlite3.Connection]:
    with locks.file_access, database:
        database.execute("BEGIN IMMEDIATE")
        yield database


def _numbered(after: int, events: Sequence[Event]) -> Iterator[tuple[Any, ...]]:
    return ((number, *event) for number, event in enumerate(events, after + 1))


def _insert(
    database: sqlite3.Connection, after: int, events: Sequence[Event], answer: Answer | None = None
) -> None:
    database.executemany(_INSERT + _PLACES, _numbered(after, events))
    if answer is not None:
        row = (answer.stop_reason, answer.evaluations, json.dumps(answer.front.tolist()), after + len(events))
        _store(database, row, [(name, *array.shape, to_blob(array)) for name, array in answer.arrays.items()])


def _store(database: sqlite3.Connection, answer: Any, details: list[Any]) -> None:
    for table, rows in (("answer", [answer]), ("details", details)):
        database.execute(f"DELETE FROM {table}")
        database.executemany(f"INSERT INTO {table} VALUES (?,?,?,?)", rows)


def _migrate(database: sqlite3.Connection) -> None:
    """Writes a file of an older format anew, as it is read."""
    if (version := version_of(database)) == VERSION:
        return
    events, answer, details = fetch(database, version)
    parts = dict(database.execute("SELECT name, type FROM sqlite_master").fetchall())
    # By name, since a user may have put tables of their own into the file.
    for name in parts.keys() & {"designs", "events", "problem", "starts", "ending", "details"}:
        database.execute(f"DROP {parts[name]} {name}")
    for statement in TABLES:
        database.execute(statement)
    _insert(database, 0, events)
    if answer is not None:
        _store(database, answer, details)
