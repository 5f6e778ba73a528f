"""Keeps a run file to one writer."""

from __future__ import annotations

import contextlib
import errno
import os
import sys
import threading
import time

from .._base.errors import CheckpointError

if sys.platform == "win32":
    import msvcrt
else:
    import fcntl

# Closing any descriptor of a file drops all of a process's POSIX locks on it, SQLite's too. So this is held
# during each write, and whenever a run file is opened other than through SQLite.
file_access = threading.RLock()
# The descriptors of the lock files that this process has open.
_descriptors: set[int] = set()

# How a system says that a file cannot be locked at all, as opposed to being locked by someone else.
_NO_LOCKS = {errno.ENOLCK, errno.ENOSYS, errno.EOPNOTSUPP, errno.ENOTSUP, errno.EINVAL}
# The seconds to wait for a holder that is just leaving.
_PATIENCE = 0.2
# The byte of a lock file that earlier releases lock, through SQLite. It lies far past the end, so that on
# Windows, where a lock also bars reading, the file can still be copied.
_LOCKED_BYTE = 2**30


def _after_fork() -> None:
    """A child shares its parent's locks, and would keep them after the parent was killed."""
    global file_access
    file_access = threading.RLock()
    while _descriptors:
        os.close(_descriptors.pop())


if sys.platform != "win32":
    os.register_at_fork(after_in_child=_after_fork)


def require_locks(path: str, descriptor: int) -> None:
    """Refuses an open file that cannot be locked. SQLite would call that a busy database or a disk error."""
    if sys.platform == "win32":
        return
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
    """A lock on an empty file beside the run file, which itself stays free for readers.

    It belongs to one descriptor, so it holds while the process copies or reads that file. The system releases it
    when the process dies.
    """

    def __init__(self, path: str) -> None:
        self._path = path + "-lock"
        deadline = time.monotonic() + _PATIENCE
        while not self._acquire(path):
            if time.monotonic() > deadline:
                raise CheckpointError(
                    f"{path} is in use by another run or an open Optimizer. moors.load can read it meanwhile"
                )
            time.sleep(_PATIENCE / 10)

    def _acquire(self, path: str) -> bool:
        existed = os.path.exists(self._path)
        self._descriptor = _open(self._path)
        _descriptors.add(self._descriptor)
        try:
            _lock(self._descriptor)
            # The last holder may have removed the file between our opening and our locking it.
            if self._is_in_place():
                return True
        except OSError as error:
            if error.errno not in (errno.EAGAIN, errno.EACCES):
                self._close(remove=not existed)
                if error.errno in _NO_LOCKS:
                    raise _no_locks(path, error.strerror) from error
                raise
        self._close(remove=False)
        return False

    def _is_in_place(self) -> bool:
        try:
            return os.path.samestat(os.fstat(self._descriptor), os.stat(self._path))
        except OSError:
            return False

    def release(self) -> None:
        # One that holds anything is somebody's own file of that name.
        remove = self._is_in_place() and not os.fstat(self._descriptor).st_size
        if sys.platform != "win32" and not remove:
            # Closing is not enough while a child that is just starting has the descriptor too.
            fcntl.flock(self._descriptor, fcntl.LOCK_UN)
        self._close(remove=remove)

    def _close(self, *, remove: bool) -> None:
        _descriptors.discard(self._descriptor)
        # The file goes while it is still locked. Windows removes no file that is open, which serves as well.
        if sys.platform == "win32":
            os.close(self._descriptor)
        if remove:
            with contextlib.suppress(OSError):
                os.remove(self._path)
        if sys.platform != "win32":
            os.close(self._descriptor)


def _open(path: str) -> int:
    try:
        return os.open(path, os.O_RDWR | os.O_CREAT, 0o666)
    except PermissionError:
        if not os.path.exists(path):
            raise
    # Another user's killed run has left it. Only on NFS does a lock need leave to write.
    return os.open(path, os.O_RDONLY)


def _lock(descriptor: int) -> None:
    if sys.platform == "win32":
        os.lseek(descriptor, _LOCKED_BYTE, os.SEEK_SET)
        msvcrt.locking(descriptor, msvcrt.LK_NBLCK, 1)
    else:
        # This tries the kind of lock that SQLite will need, and meets a writer of an earlier release.
        fcntl.lockf(descriptor, fcntl.LOCK_SH | fcntl.LOCK_NB, 1, _LOCKED_BYTE)
        fcntl.lockf(descriptor, fcntl.LOCK_UN, 1, _LOCKED_BYTE)
        fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)
