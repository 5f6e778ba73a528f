"""Makes a result of what a run file holds."""

from __future__ import annotations

import contextlib
from dataclasses import replace

import numpy as np

from .._algorithms.base import Algorithm
from .._algorithms.nsga import NSGA2
from .._errors import ProblemError
from .._result.result import Result
from .description import read_algorithm
from .format import Contents
from .replay import replay, session_at


def stored_result(contents: Contents) -> Result:
    """The result that was stored when the file was closed, or else the one that its evaluations give."""
    schema, origin, log, ending = contents.schema, contents.origin, contents.log, contents.ending
    algorithm = read_algorithm(origin.algorithm, origin.settings)
    # The methods that end by themselves are those that choose their own front, which only a replay can show.
    if ending is None and algorithm is not None and algorithm._default_budget is None:
        with contextlib.suppress(ProblemError):
            session = session_at(schema, algorithm, origin, log, None)
            if replay(session, log):
                return session.result(None)
        algorithm = None
    # A run that is given every design as its start, and has no budget left, asks its algorithm nothing.
    whole = log.renumbered(np.arange(len(log)))
    session = session_at(
        schema, NSGA2(), replace(origin, inherited=len(whole), untried=whole.X[:0]), whole, 0
    )
    replay(session, whole)
    # The stand-in has the name for the printout, and no details.
    session.algorithm = algorithm or type(origin.algorithm, (Algorithm,), {})()
    if ending is None:
        return session.result(None)
    front = np.searchsorted(log.ids, ending.front).astype(np.uint64)
    return session.result(ending.stop_reason, (front, dict(ending.details)))
