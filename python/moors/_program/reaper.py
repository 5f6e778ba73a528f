"""Kills the processes that have a mark, once its input ends. It is run as a script, and imports nothing of moors.

Arguments: the mark, ``sys.path``, and the id of a program that is running, if any. That may also be the last line of
the input. It finds a program that has cleared its environment.
"""

import contextlib
import os
import sys
import time

# A process may start another just before it is killed, or be stuck in the kernel for good.
MOST_ROUNDS = 50
ROUND_INTERVAL = 0.02


def _kill_all(mark: str, leader: int | None) -> bool:
    """Says whether any was left."""
    import psutil

    found = []
    for process in psutil.process_iter():
        with contextlib.suppress(psutil.Error, OSError):
            session = os.getsid(process.pid) if sys.platform != "win32" else process.pid
            if process.status() != psutil.STATUS_ZOMBIE and (session == leader or mark in process.environ()):
                found += [process, *process.children(recursive=True)]
    for process in found:
        with contextlib.suppress(psutil.Error):
            process.kill()
    return bool(found)


if __name__ == "__main__":
    mark, search_path, *ids = sys.argv[1:]
    last = ["", *ids, *sys.stdin.read().splitlines()][-1]
    sys.path += search_path.split(os.pathsep)
    for _ in range(MOST_ROUNDS):
        if not _kill_all(mark, int(last) if last else None):
            break
        time.sleep(ROUND_INTERVAL)
