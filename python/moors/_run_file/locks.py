"""Keeps a run file to one writer."""

from __future__ import annotations

import contextlib
import errno
import os
import sqlite3
import sys
import tempfile
import threading

from .._base.errors import CheckpointError

# Closing any descriptor of a file drops all of a process's POSIX locks on it, SQLite's too. So this is held
# during each write, and whenever a run file is opened other than through SQLite.
file_access = threading.RLock()


def _renew() -> None:
    global file_access
    file_access = threading.RLock()


if sys.platform != "win32":
    os.register_at_fork(after_in_child=_renew)

# How a system says that a file cannot be locked at all, as opposed to being locked by someone else.
_NO_LOCKS = {errno.ENOLCK, errno.ENOSYS, errno.EOPNOTSUPP, errno.ENOTSUP, errno.EINVAL}


def require_locks_beside(path: str) -> None:
    """Refuses a folder in which files cannot be locked. Any other trouble with it is left for the caller to meet."""
    with contextlib.suppress(OSError), tempfile.TemporaryFile(dir=os.path.dirname(path)) as file:
        require_locks(path, file.fileno())


def require_locks(path: str, descriptor: int) -> None:
    """Refuses an open file that cannot be locked. SQLite would call that a busy database or a disk error."""
    if sys.platform == "win32":
        return
    import fcntl

    try:
        # SQLite locks other bytes, so no writer is in the way.
        fcntl.lockf(descriptor, fcntl.LOCK_SH | fcntl.LOCK_NB, 1)
    except OSError as error:
        if error.errno in _NO_LOCKS:
            raise _no_locks(path, error.strerror) from error


def blame_locks(path: str, error: BaseException) -> None:
    """Raises if SQLite itself puts an error down to locking. Python says so from 3.11 on."""
    if getattr(error, "sqlite_errorname", "") in ("SQLITE_IOERR_LOCK", "SQLITE_IOERR_RDLOCK"):
        raise _no_locks(path, error) from error


def _no_locks(path: str, cause: object) -> CheckpointError:
    return CheckpointError(
        f"{path} is on a file system that does not support file locking ({cause}), which a run file needs. "
        "Keep or copy it on a local disk, or have locks turned on for that mount"
    )


class WriterLock:
    """An open transaction on an empty database beside the run file, which itself stays free for readers.

    The system releases it when the process dies, and a forked child does not inherit it.
    """

    def __init__(self, path: str) -> None:
        self._path = path + "-lock"
        # The last holder may remove the file between our opening and our locking it.
        while True:
            before = self._identity()
            self._connection = sqlite3.connect(self._path, timeout=0.2, check_same_thread=False)
            try:
                self._connection.executescript("PRAGMA journal_mode = OFF")
                self._connection.execute("BEGIN EXCLUSIVE")
            except sqlite3.Error as error:
                self._connection.close()
                if "locked" not in str(error):
                    raise
                raise CheckpointError(
                    f"{path} is in use by another run or an open Optimizer. moors.load can read it meanwhile"
                ) from None
            if before is not None and before == self._identity():
                return
            self._connection.close()

    def _identity(self) -> int | None:
        try:
            return os.stat(self._path).st_ino
        except FileNotFoundError:
            return None

    def release(self) -> None:
        # Windows removes no file that is open, which there prevents the same race.
        if sys.platform == "win32":
            self._connection.close()
        with contextlib.suppress(OSError):
            # One that holds anything is somebody's own file of that name.
            if not os.path.getsize(self._path):
                os.remove(self._path)
        self._connection.close()
