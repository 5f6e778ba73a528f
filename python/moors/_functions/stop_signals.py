"""Tells a job that is being stopped from a design that has failed.

A batch system signals all processes of a job, in any order. The simulations that this kills have not failed,
and must be evaluated when the run is resumed.
"""

from __future__ import annotations

import contextlib
import signal
import threading
import time
from collections.abc import Callable, Iterator
from functools import partial
from types import FrameType

import numpy as np

from .._base.types import Array, Floats

# What batch systems send at the end of a job, or as a warning of it. Not every system has them all.
STOP_SIGNALS = [
    getattr(signal, name) for name in ("SIGTERM", "SIGHUP", "SIGUSR1", "SIGUSR2") if hasattr(signal, name)
]
# The seconds by which this process may get the signal later than a simulation does.
SPREAD = 2.0
# The seconds after the signal in which a failure is put down to it.
AFTERMATH = 30.0
# The seconds between two looks at whether the signal has come.
POLL_INTERVAL = 0.02

# By signal, when it last came in this run.
_signalled_at: dict[int, float] = {}


class JobStopped(KeyboardInterrupt):
    """Ends a run as Ctrl-C does, with the designs under way still to be evaluated."""


@contextlib.contextmanager
def noticing() -> Iterator[None]:
    """Notes the signals that the script handles. Any other ends the process before a failure is stored."""
    is_main = threading.current_thread() is threading.main_thread()
    handlers = {number: signal.getsignal(number) for number in STOP_SIGNALS} if is_main else {}
    wrappers = {
        number: partial(_note, handler)
        for number, handler in handlers.items()
        # The function may itself call `solve`.
        if callable(handler) and getattr(handler, "func", None) is not _note
    }
    try:
        for number, wrapper in wrappers.items():
            signal.signal(number, wrapper)
        yield
    finally:
        for number, wrapper in wrappers.items():
            # The function or a callback may have set another handler.
            if signal.getsignal(number) is wrapper:
                signal.signal(number, handlers[number])
            _signalled_at.pop(number, None)


def _note(handler: Callable[..., object], number: int, frame: FrameType | None) -> None:
    _signalled_at[number] = time.monotonic()
    handler(number, frame)


def noticed_since(moment: float) -> int | None:
    """A stop signal that has come since this ``time.monotonic``."""
    return next((number for number, came in _signalled_at.copy().items() if came >= moment), None)


def _has_come(number: int) -> bool:
    return number in _signalled_at and time.monotonic() < _signalled_at[number] + AFTERMATH


def casualties(outputs: Floats) -> Array | None:
    """Which rows are not finite, if there are any and the job is being stopped."""
    if not _has_come(signal.SIGTERM):
        return None
    rows = np.asarray(~np.isfinite(outputs).all(axis=1))
    return rows if rows.any() else None


def stop_signal_of(exit_code: object) -> int | None:
    """The stop signal that ended a process, if any, by its exit code as Python or a shell reports it."""
    codes = {code: number for number in STOP_SIGNALS for code in (-number, 128 + number)}
    return codes.get(exit_code) if isinstance(exit_code, int) else None


def require_running(exit_code: object = None) -> None:
    """Raises ``JobStopped`` in the place of a failure that a signal to the whole job has caused.

    After SIGTERM that is any failure. A script may use the other signals for its own ends, so they count only
    if the ``exit_code`` of the simulation's process shows them. Such a signal is also waited for.
    """
    number = stop_signal_of(exit_code)
    due = time.monotonic() + SPREAD
    while not (_has_come(signal.SIGTERM) or (number is not None and _has_come(number))):
        if number is None or time.monotonic() >= due:
            return
        time.sleep(POLL_INTERVAL)
    raise JobStopped


def exit_code_in(error: BaseException | None) -> object:
    """The ``returncode`` of a ``CalledProcessError``, also if the function raised its own exception on that."""
    seen = set()
    while error is not None and id(error) not in seen:
        if (code := vars(error).get("returncode")) is not None:
            return code
        seen.add(id(error))
        error = error.__cause__ or error.__context__
    return None
