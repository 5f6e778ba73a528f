"""Reads and checks a run file. Nothing here writes to it or beside it."""

from __future__ import annotations

import contextlib
import os
import shutil
import sqlite3
import stat
import tempfile
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from .._base.checks import brief
from .._base.errors import CheckpointError, ProblemError
from . import locks, older_formats
from .decoding import decode
from .format import APPLICATION_ID, VERSION, Contents, Event

# The seconds to wait while another process is in the middle of a write or a read.
BUSY_TIME = 10.0
_SQLITE = b"SQLite format 3\0"
_HEADER = 100


def checked_path(what: str, path: Any) -> str:
    """The one name of a file, which no link or change of directory alters."""
    name = os.fsdecode(path) if isinstance(path, (str, bytes, os.PathLike)) else ""
    if not name or "\0" in name:
        raise ProblemError(f"{what} must be the path of a file, got {brief(path)}")
    return os.path.realpath(os.path.expanduser(name))


def connect(path: str, mode: str) -> sqlite3.Connection:
    """A connection to an existing file, without implicit transactions."""
    # An empty authority, so that a Windows share is not taken for a host.
    location = Path(path).as_uri().removeprefix("file:")
    location = location if location.startswith("///") else "//" + location
    return sqlite3.connect(
        f"file:{location}?mode={mode}",
        uri=True,
        timeout=BUSY_TIME,
        isolation_level=None,
        check_same_thread=False,
        cached_statements=8,
    )


def is_run_file(path: str | os.PathLike[str]) -> bool:
    """Whether a file starts like a run file, sound or not. False if it cannot be read."""
    name = os.path.expanduser(path)
    with contextlib.suppress(OSError):
        if os.path.isfile(name):
            with locks.file_access, open(name, "rb") as file:
                return _is_ours(file.read(_HEADER))
    return False


def _is_ours(header: bytes) -> bool:
    return header.startswith(_SQLITE) and int.from_bytes(header[68:72], "big") == APPLICATION_ID


def version_of(database: sqlite3.Connection) -> int:
    """The format of an open run file."""
    return int(database.execute("PRAGMA user_version").fetchone()[0])


def holds_a_run(path: str) -> bool:
    """False for an empty file, and an error for any but a run file that this release can read.

    It looks at the header itself, since SQLite may repair a database, or put files beside it, on opening it.
    """
    if not stat.S_ISREG(os.stat(path).st_mode):
        raise CheckpointError(f"{path} is not a run file: it is a folder or a device")
    with locks.file_access, open(path, "rb") as file:
        header = file.read(_HEADER)
        locks.require_locks(path, file.fileno())
    if not header:
        return False
    if len(header) < _HEADER and _SQLITE.startswith(header[:16]):
        raise CheckpointError(f"{path} is damaged: it has been cut short")
    if not _is_ours(header):
        raise CheckpointError(f"{path} is not a run file of moors")
    if (version := int.from_bytes(header[60:64], "big")) > VERSION:
        raise CheckpointError(
            f"{path} is from a newer release of moors: its format is {version}, and this release reads up to "
            f"{VERSION}. Upgrade moors to open it"
        )
    return True


def read(path: str) -> Contents:
    """All that the file held at one moment."""
    if not holds_a_run(path):
        raise CheckpointError(f"{path} is not a run file: it is empty")
    try:
        try:
            return _read(path, "ro")
        except sqlite3.Error as error:
            if "locked" in str(error):
                raise
            return _read_recovered(path)
    except (sqlite3.Error, ValueError, TypeError, LookupError, AttributeError, OverflowError) as error:
        locks.blame_locks(path, error)
        if isinstance(error, sqlite3.Error) and "locked" in str(error):
            raise CheckpointError(f"{path} is in use: another program keeps it locked") from error
        raise CheckpointError(f"{path} is damaged or has been cut short: {error}") from error


def _read_recovered(path: str) -> Contents:
    """A writer that was killed in mid-write leaves a journal, which SQLite must undo. It does so on a copy."""
    with tempfile.TemporaryDirectory() as folder:
        copy = os.path.join(folder, "run")
        try:
            with locks.file_access:
                shutil.copyfile(path + "-journal", copy + "-journal")
                shutil.copyfile(path, copy)
        except FileNotFoundError:
            # There was none, or a new writer has just undone it.
            return _read(path, "ro")
        return _read(copy, "rw")


def _read(path: str, mode: str) -> Contents:
    # A writer has to wait while this reads, so the rows are fetched first and decoded afterwards.
    with contextlib.closing(connect(path, mode)) as database:
        database.execute("BEGIN")
        (pages,), (page_size,) = (
            database.execute(f"PRAGMA page_{what}").fetchone() for what in ("count", "size")
        )
        if os.path.getsize(path) < pages * page_size:
            raise ValueError("its last page is incomplete")
        if database.execute("PRAGMA quick_check(1)").fetchone() != ("ok",):
            raise ValueError("it fails SQLite's integrity check")
        version = version_of(database)
        rows = fetch(database, version)
    return decode(version, *rows)


def fetch(database: sqlite3.Connection, version: int) -> tuple[Sequence[Any], Any, list[Any]]:
    """The events, any row of ``answer``, and those of ``details``, as the present format holds them."""
    details = database.execute("SELECT name, row_count, column_count, data FROM details").fetchall()
    if version < VERSION:
        return *older_formats.fetch(database, version), details
    events = events_after(database, 0)
    if database.execute("SELECT max(number) FROM events").fetchone() != (len(events),):
        raise ValueError("an event is missing")
    answer = database.execute("SELECT stop_reason, evaluations, front, last_event FROM answer").fetchone()
    return events, answer, details


def events_after(database: sqlite3.Connection, number: int) -> list[Any]:
    """The cells of each later ``Event``, in order."""
    query = f"SELECT {', '.join(Event._fields)} FROM events WHERE number > ? ORDER BY number"
    return database.execute(query, [number]).fetchall()
