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

from .._base.errors import CheckpointError
from .._core import __version__
from .._schema.description import describe_problem
from .._schema.schema import Schema
from . import format_1, locks
from .format import EVENT_COLUMNS, TABLES, Contents, Ending, Origin, Row, to_blob
from .reader import connect, holds_a_run, read, version_of

# The rows that one statement can hold, by SQLite's limit on its parameters.
MOST_ROWS = (32_766 if sqlite3.sqlite_version_info >= (3, 32) else 999) // len(EVENT_COLUMNS)
# Ctrl-C may come just after a write, which is then made again.
_INSERT = f"INSERT OR REPLACE INTO events ({', '.join(EVENT_COLUMNS)}) VALUES "
_PLACES = f"({','.join('?' * len(EVENT_COLUMNS))})"
_IN_FORCE = "number = (SELECT max(number) FROM starts)"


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

    def begin(self, schema: Schema, origin: Origin, reason: str | None, rows: Sequence[Row]) -> None:
        """Marks the run as going on, in the present format. A ``reason`` makes ``origin`` a new start."""
        with self._opening():
            if self.contents is None:
                with _new_file(self.path) as database:
                    _begin(database, schema, origin, reason, rows)
            self._database = self._resources.enter_context(contextlib.closing(connect(self.path, "rw")))
            # Not WAL, which fails on network file systems.
            self._database.executescript("PRAGMA journal_mode = DELETE; PRAGMA synchronous = FULL")
            if self.contents is not None:
                _begin(self._database, schema, origin, reason, rows)
        self.contents = None

    def append(self, rows: Sequence[Row]) -> None:
        """Stores up to ``MOST_ROWS`` events."""
        # One statement, since a thread has to win the interpreter back from the function after each.
        with locks.file_access:
            self._database.execute(_INSERT + ",".join([_PLACES] * len(rows)), list(chain.from_iterable(rows)))

    def end(self, ending: Ending) -> None:
        """Stores the result."""
        with _transaction(self._database) as database:
            _forget_ending(database)
            database.execute(
                "INSERT INTO ending (stop_reason, evaluations, front, last_event) VALUES (?,?,?,?)",
                (
                    ending.stop_reason,
                    ending.evaluations,
                    json.dumps(ending.front.tolist()),
                    ending.last_event,
                ),
            )
            database.executemany(
                "INSERT INTO details (name, row_count, column_count, data) VALUES (?,?,?,?)",
                [(name, *array.shape, to_blob(array)) for name, array in ending.details.items()],
            )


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


def _forget_ending(database: sqlite3.Connection) -> None:
    database.execute("DELETE FROM ending")
    database.execute("DELETE FROM details")


def _migrate(database: sqlite3.Connection, schema: Schema) -> None:
    (*_, inherited, _), events, _ = format_1.fetch(database, schema.width)
    for statement in format_1.MIGRATION:
        database.execute(statement)
    database.executemany(_INSERT + _PLACES, events)
    database.execute(f"UPDATE starts SET inherited = ? WHERE {_IN_FORCE}", [inherited])


def _begin(
    database: sqlite3.Connection, schema: Schema, origin: Origin, reason: str | None, rows: Sequence[Row]
) -> None:
    with _transaction(database):
        if version_of(database) == 1:
            _migrate(database, schema)
        _forget_ending(database)
        # Its title and units may have changed.
        database.execute("DELETE FROM problem")
        database.execute(
            "INSERT INTO problem (description) VALUES (?)", [json.dumps(describe_problem(schema))]
        )
        if reason or not database.execute("SELECT 1 FROM starts").fetchall():
            settings = (origin.algorithm, json.dumps(origin.settings), str(origin.seed), origin.workers)
            database.execute(
                "INSERT INTO starts (moors_version, reason, algorithm, settings, seed, workers, inherited) "
                "VALUES (?,?,?,?,?,?,?)",
                (__version__, reason, *settings, origin.inherited),
            )
        if origin.budget is not None:
            database.execute(f"UPDATE starts SET budget = ? WHERE {_IN_FORCE}", [str(origin.budget)])
        database.executemany(_INSERT + _PLACES, rows)
