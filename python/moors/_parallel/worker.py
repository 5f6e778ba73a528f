"""A process that evaluates designs, as its owner sees it."""

from __future__ import annotations

import contextlib
import pickle
import sys
import threading
import time
from collections.abc import Callable, Sequence
from typing import Any

from .._base.errors import ProblemError
from .._functions.stop_signals import stop_signal_of
from .attempt import Call, Fate, Late, Lost, Stopped
from .known_modules import locations, script_file
from .process_tree import ProcessTree
from .serve import receive, send

# The seconds that an idle worker gets to run its exit handlers, which may have a licence to return.
EXIT_TIME = 5.0
# The seconds that the watchdog of a dead worker gets to report how it died.
DYING_TIME = 5.0


class Worker:
    """Starts its process when it needs one, and so again after a crash or a timeout.

    One thread at a time may call ``attempt``. Any thread may close it.
    """

    def __init__(
        self, payload: bytes, timeout: float | None, start: Callable[[], ProcessTree] = ProcessTree
    ) -> None:
        self._payload, self._timeout, self._start = payload, timeout, start
        self._tree: ProcessTree | None = None
        self._guard = threading.Lock()
        self._is_busy = self._is_closed = False

    def attempt(self, call: Call) -> Fate:
        """Has the process call the function once, and waits for that."""
        with self._guard:
            if self._is_closed:
                return Late()
            if self._tree is not None and not self._tree.is_alive():
                self._tree.close()
                self._tree = None
            is_new = self._tree is None
            tree = self._tree = self._tree or self._start()
            self._is_busy = True
        try:
            if is_new and not self._load_function(tree):
                return Stopped()
            return self._call(tree, call)
        finally:
            with self._guard:
                self._is_busy = False
                if self._is_closed:
                    tree.close()

    def _load_function(self, tree: ProcessTree) -> bool:
        """Says whether that was done, and not cut short by a signal from outside."""
        try:
            tree.adopt(receive(tree.replies))
            _exchange(tree, (sys.argv, script_file(), locations(), self._payload))
        except _Gone:
            ending = tree.close(DYING_TIME)
            if stop_signal_of(tree.exit_code):
                return False
            raise ProblemError(f"a worker died while it loaded the function ({ending})") from None
        except BaseException:
            tree.close()
            raise
        return True

    def _call(self, tree: ProcessTree, call: Call) -> Fate:
        # The clock starts only now, so that a slow import does not count against the first design.
        timer = None
        if self._timeout is not None:
            timer = threading.Timer(min(self._timeout, threading.TIMEOUT_MAX), tree.kill)
            timer.start()
        try:
            fate: Fate = _exchange(tree, call)
        except _Gone:
            if tree.was_killed and self._timeout:
                tree.close()
                return Lost(f"timed out after {self._timeout:g} s")
            ending = tree.close(DYING_TIME)
            return Stopped() if tree.was_signalled else Lost(f"the worker died ({ending})", tree.exit_code)
        finally:
            if timer is not None:
                timer.cancel()
                timer.join()
        return fate

    def dismiss(self) -> None:
        """Tells an idle process to leave, and kills a busy one."""
        with self._guard:
            self._is_closed = True
            if self._tree is not None and self._is_busy:
                self._tree.kill()
            elif self._tree is not None and self._tree.is_alive():
                with contextlib.suppress(OSError):
                    send(self._tree.requests, None)

    def finish(self, patience: float) -> None:
        """Ends a dismissed process that has not left within ``patience`` seconds."""
        with self._guard:
            # The pipes of a busy one are in use, and `attempt` closes them.
            if self._tree is not None and not self._is_busy:
                self._tree.close(patience)


def close_all(workers: Sequence[Worker]) -> None:
    """Ends the workers side by side, with all that they started."""
    try:
        for worker in workers:
            worker.dismiss()
        due = time.monotonic() + EXIT_TIME
        for worker in workers:
            worker.finish(max(0, due - time.monotonic()))
    except BaseException:
        for worker in workers:
            worker.dismiss()
            worker.finish(0)
        raise


class _Gone(Exception):
    """The process did not answer."""


def _exchange(tree: ProcessTree, request: object) -> Any:
    try:
        send(tree.requests, request)
        reply = receive(tree.replies)
    except (OSError, pickle.UnpicklingError):
        raise _Gone from None
    if reply is None:
        raise _Gone
    if isinstance(reply, BaseException):
        raise reply
    return reply
