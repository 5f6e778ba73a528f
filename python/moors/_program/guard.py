"""Runs programs so that none outlives this process, however that ends.

A program and all that it starts inherit a mark: a variable of the environment. A sentinel holds the end of a pipe
from this process, and when the pipe closes, ``reaper`` kills whatever has the mark.
"""

from __future__ import annotations

import contextlib
import os
import signal
import subprocess
import sys
import weakref
from collections.abc import Sequence
from pathlib import Path
from typing import IO, Any

# Python takes twenty times as long to start as a shell, so a shell waits in its place. Each line is the id of the
# program that is running, or empty.
_WAITING = [
    "/bin/sh",
    "-c",
    "trap '' HUP INT TERM USR1 USR2; while read l; do id=$l; done; exec \"$@\" $id",
    "sh",
]

_open: weakref.WeakSet[IO[bytes]] = weakref.WeakSet()
# Another thread may be just about to start a program with one of these marks.
_fired: set[str] = set()


def new_mark() -> str:
    return f"MOORS_{os.urandom(8).hex().upper()}"


class Guard:
    """A block that kills the processes with its mark if it raises, or if this process dies within it."""

    def __init__(self, mark: str) -> None:
        self._mark = mark

    def __enter__(self) -> Guard:
        search_path = os.pathsep.join(os.path.abspath(entry) for entry in sys.path if isinstance(entry, str))
        reaper = [
            sys.executable,
            "-I",
            "-S",
            str(Path(__file__).with_name("reaper.py")),
            self._mark,
            search_path,
        ]
        self._sentinel = _start(_WAITING * (os.name == "posix") + reaper, stdin=subprocess.PIPE, bufsize=0)
        assert self._sentinel.stdin is not None
        self._pipe = self._sentinel.stdin
        _open.add(self._pipe)
        return self

    def __exit__(self, kind: object, *_: object) -> None:
        if kind is None:
            self._sentinel.kill()
            self._release()
        else:
            self.fire()

    def fire(self) -> None:
        """Kills them now, and waits for that."""
        _fired.add(self._mark)
        self._release()

    def _release(self) -> None:
        self._pipe.close()
        self._sentinel.wait()

    def run(
        self, words: Sequence[str], folder: Path, marks: Sequence[str], printed: Sequence[IO[bytes]]
    ) -> int:
        """The exit code of a program. It gets ``marks`` too, and prints to two files."""
        environment = {**os.environ, "PWD": str(folder), **dict.fromkeys([self._mark, *marks], "1")}
        stdout, stderr = printed
        process = _start(
            words, stdin=subprocess.DEVNULL, stdout=stdout, stderr=stderr, cwd=folder, env=environment
        )
        try:
            self._tell(process.pid)
            if not _fired.isdisjoint(marks):
                self.fire()
            code = process.wait()
        except BaseException:
            self.fire()
            process.kill()
            process.wait()
            raise
        if sys.platform != "win32":
            # What it has left in the background must not write into a folder that is being read.
            with contextlib.suppress(OSError):
                os.killpg(process.pid, signal.SIGKILL)
        self._tell("")
        return code

    def _tell(self, line: object) -> None:
        with contextlib.suppress(OSError):
            self._pipe.write(f"{line}\n".encode())


def _start(words: Sequence[str], **options: Any) -> subprocess.Popen[bytes]:
    """Apart from this process: Ctrl-C is for the run to deal with, and a sentinel must survive a kill of the group."""
    flags = getattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 0)
    return subprocess.Popen(words, start_new_session=True, creationflags=flags, **options)


def _let_go() -> None:
    """A forked process would keep the pipes open after this one has died."""
    for pipe in list(_open):
        pipe.close()


if sys.platform != "win32":
    os.register_at_fork(after_in_child=_let_go)
