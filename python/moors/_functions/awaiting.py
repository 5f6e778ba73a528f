"""Waits for what an ``async def`` function returns.

The event loop has a thread of its own, because the caller's thread may be running one already, as in a
notebook. It lasts as long as the process, because a model may keep a connection from one design to the next.
"""

from __future__ import annotations

import asyncio
import concurrent.futures
import os
import threading
from collections.abc import Awaitable
from typing import Any

# The longest single wait, in seconds. On Windows, Ctrl-C does not end one.
WAIT_INTERVAL = 0.2
# The seconds that a call gets to clean up after Ctrl-C.
CANCEL_TIME = 5.0

# By process, since a forked one lacks the threads, and by the thread of the loop that waits for it, if any.
_loops: dict[tuple[int, _LoopThread | None], _LoopThread] = {}


class _LoopThread(threading.Thread):
    def __init__(self) -> None:
        super().__init__(name="moors event loop", daemon=True)
        self.loop = asyncio.new_event_loop()

    def run(self) -> None:
        self.loop.run_forever()


def _loop() -> asyncio.AbstractEventLoop:
    # An async function that itself calls `solve` blocks its loop, and so needs another.
    caller = threading.current_thread()
    key = (os.getpid(), caller if isinstance(caller, _LoopThread) else None)
    if key not in _loops:
        new = _LoopThread()
        if _loops.setdefault(key, new) is new:
            new.start()
        else:
            new.loop.close()
    return _loops[key].loop


def wait_for(awaitable: Awaitable[Any]) -> Any:
    """Its result, or its exception raised here. Ctrl-C cancels it."""
    outcome: concurrent.futures.Future[Any] = concurrent.futures.Future()

    async def run() -> None:
        try:
            outcome.set_result(await awaitable)
        except asyncio.CancelledError as error:
            # As an ordinary exception, it is a fault of this design like any other.
            outcome.set_exception(concurrent.futures.CancelledError(*error.args))
        except BaseException as error:  # SystemExit would otherwise end the loop.
            outcome.set_exception(error)

    task = asyncio.run_coroutine_threadsafe(run(), _loop())
    try:
        while not outcome.done():
            concurrent.futures.wait([outcome], WAIT_INTERVAL)
    except BaseException:
        task.cancel()
        concurrent.futures.wait([outcome], CANCEL_TIME)
        raise
    return outcome.result()
