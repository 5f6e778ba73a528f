"""The errors that moors raises."""

from __future__ import annotations

import sys
import warnings
from typing import Any

from .types import Design


class ProblemError(ValueError):
    """A definition, a setting or a returned value is wrong.

    If it is raised in mid-run, ``result`` is the result so far.

    >>> moors.Problem(None, variables={"width": (5, 1)}, minimize="mass")
    Traceback (most recent call last):
    moors.ProblemError: variable 'width': the low bound 5 is above the high bound 1
    """

    __module__ = "moors"
    result: Any = None


class EvaluationError(RuntimeError):
    """The function raised, or every design failed and the search was getting nowhere.

    ``design`` holds the arguments of the call (arrays, for a vectorised call on several designs),
    ``__cause__`` the original exception, and ``result`` the result so far.

    >>> problem = moors.Problem(lambda n: {"share": 1 / n}, variables={"n": moors.Integer(0, 3)}, minimize="share")
    >>> try:
    ...     moors.solve(problem)
    ... except moors.EvaluationError as error:
    ...     error.design, error.__cause__
    ({'n': 0}, ZeroDivisionError('division by zero'))
    """

    __module__ = "moors"
    result: Any = None

    def __init__(self, message: str, design: Design | None = None) -> None:
        super().__init__(message)
        self.design = design


class CheckpointError(ValueError):
    """A run file cannot be used, and has been left as it was.

    It is not a run file, is damaged, is from a newer release, is in use, belongs to another problem, or
    cannot be written.

    >>> _ = moors.solve(moors.problems.i_beam(), budget=10, checkpoint="run.moors")
    >>> moors.solve(moors.problems.gearbox(), checkpoint="run.moors")
    Traceback (most recent call last):
    moors.CheckpointError: ...run.moors belongs to another problem: its variables are 'height', ...
    """

    __module__ = "moors"
    result: Any = None


def warn(text: str) -> None:
    """Warns at the line of the user's code that called moors, however deep in moors this is."""
    frame, level = sys._getframe(), 1
    while frame.f_back and str(frame.f_globals.get("__name__")).startswith(("moors._", "contextlib")):
        frame, level = frame.f_back, level + 1
    warnings.warn(text, stacklevel=level)


def message_of(error: BaseException) -> str:
    """``str(error)``, also for a class that is faulty in that."""
    try:
        return str(error)
    except Exception:
        return ""


def describe(error: BaseException) -> str:
    """An exception in one line that can be printed and stored."""
    message = " ".join(message_of(error).split()).encode(errors="backslashreplace").decode()
    message = message if len(message) <= 1000 else f"{message[:500]} ... {message[-500:]}"
    return type(error).__name__ + (f": {message}" if message else "")
