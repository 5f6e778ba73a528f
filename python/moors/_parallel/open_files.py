"""Makes room for the workers' pipes under the system's limit on open files, which is often 256 or 1,024."""

import sys

from .._base.errors import ProblemError

PER_WORKER = 2
# For the one worker that is starting, and for the run file with its lock and journal.
LEAST_SPARE = 16
# For the script's own files, as far as the hard limit allows.
AMPLE_SPARE = 256


def make_room_for(workers: int) -> None:
    """Raises this process's limit if it has to, or refuses so many workers."""
    if sys.platform == "win32":
        return
    import resource

    import psutil

    soft, hard = resource.getrlimit(resource.RLIMIT_NOFILE)
    if soft == resource.RLIM_INFINITY:
        return
    in_use = psutil.Process().num_fds()
    needed = in_use + PER_WORKER * workers + LEAST_SPARE
    ample = needed + AMPLE_SPARE if hard == resource.RLIM_INFINITY else min(needed + AMPLE_SPARE, hard)
    limit = max(soft, ample)
    try:
        resource.setrlimit(resource.RLIMIT_NOFILE, (limit, hard))
    except (OSError, ValueError):
        limit = soft
    if limit < needed:
        most = max(0, (limit - in_use - LEAST_SPARE) // PER_WORKER)
        raise ProblemError(
            f"workers={workers} needs {needed:,} open files, and the system allows this process {limit:,}. "
            f"Use at most {most:,} workers, or have the hard limit on open files raised (ulimit -Hn)"
        )
