"""From a request to its session."""

from __future__ import annotations

from .request import Request, checked_algorithm, checked_seed
from .session import Session


def open_session(request: Request) -> Session:
    """A new run, or the one in the run file. It must be closed."""
    if request.path is not None:
        # Only now, to keep SQLite out of `import moors`.
        from .resume import open_run_file

        return open_run_file(request.path, request)
    algorithm = checked_algorithm(request.algorithm)
    session = Session(
        request.schema,
        algorithm,
        budget=request.budget_for(algorithm),
        seed=checked_seed(request.seed),
        history=request.history,
        workers=request.workers,
        cheap=request.cheap,
    )
    session.add(request.start)
    return session
