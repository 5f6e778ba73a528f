"""The result of a run file."""

from __future__ import annotations

import os

from ._result import Result


def load(path: str | os.PathLike[str]) -> Result:
    """The result of a run file, finished or still running, without the problem's code.

    The values of choices and permutations are their labels. The file is only read.

    Raises:
        CheckpointError: The file is not a run file, is damaged, or is from a newer release.
        OSError: It is missing, or may not be read.

    >>> _ = moors.solve(moors.problems.i_beam(), budget=50, checkpoint="beam.moors")
    >>> result = moors.load("beam.moors")
    >>> result.evaluations, result.stop_reason
    (50, 'budget')
    """
    # Only now, to keep SQLite out of `import moors`.
    from ._run_file.reader import checked_path, read
    from ._session.stored import stored_findings

    return Result(stored_findings(read(checked_path("the argument of load", path))))
