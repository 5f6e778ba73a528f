"""From a request to its session."""

from __future__ import annotations

from .._session.session import Session
from .request import Request


def open_session(request: Request) -> Session:
    """A new run, or the one in the run file. It must be closed."""
    if request.path is not None:
        # Only now, to keep SQLite out of `import moors`.
        from .resume import open_run_file

        return open_run_file(request.path, request)
    session = request.new_session()
    request.give_initial(session)
    return session
