"""The backends on this machine that moors runs itself."""

from __future__ import annotations

import os
import threading
from concurrent.futures import Future, ThreadPoolExecutor
from queue import LifoQueue

from .._functions.evaluator import Evaluator
from .attempt import Call, Fate, attempt
from .backend import Backend
from .open_files import make_room_for
from .payload import dump_model, refuse_while_loading
from .process_tree import ProcessTree
from .worker import Worker, close_all

# Numerical libraries read these when they are loaded. So do many solvers that a function may start.
THREAD_VARIABLES = (
    "OMP_NUM_THREADS",
    "OPENBLAS_NUM_THREADS",
    "MKL_NUM_THREADS",
    "BLIS_NUM_THREADS",
    "VECLIB_MAXIMUM_THREADS",
    "NUMBA_NUM_THREADS",
    "NUMEXPR_NUM_THREADS",
    "MOORS_THREADS",
)


class ThisProcess(Backend):
    """Calls the function here and now."""

    def __init__(self, model: Evaluator) -> None:
        self._model = model

    def submit(self, call: Call, *, with_function: bool, isolated: bool) -> Future[Fate]:
        future: Future[Fate] = Future()
        future.set_result(attempt(self._model, call))
        return future


class Processes(Backend):
    """Workers that share nothing, so that one can die or be ended without harm to the others.

    The standard pool and loky's give up every running task when one process is lost.
    """

    def __init__(self, model: Evaluator, count: int, timeout: float | None) -> None:
        refuse_while_loading()
        make_room_for(count)
        payload, self._environment = dump_model(model), _thread_limits(count)
        self._starting = threading.Lock()
        self._workers = [Worker(payload, timeout, self._start_process) for _ in range(count)]
        # The last one used is the next, so that no more processes start than the batches need.
        self._idle: LifoQueue[Worker] = LifoQueue()
        for worker in self._workers:
            self._idle.put(worker)
        self._threads = ThreadPoolExecutor(count, thread_name_prefix="moors")

    def submit(self, call: Call, *, with_function: bool, isolated: bool) -> Future[Fate]:
        return self._threads.submit(self._attempt, call)

    def _start_process(self) -> ProcessTree:
        # One at a time, since a start holds five more descriptors for a moment.
        with self._starting:
            return ProcessTree(self._environment)

    def _attempt(self, call: Call) -> Fate:
        worker = self._idle.get()
        try:
            return worker.attempt(call)
        finally:
            self._idle.put(worker)

    def close(self) -> None:
        close_all(self._workers)
        self._threads.shutdown(cancel_futures=True)


def _thread_limits(workers: int) -> dict[str, str]:
    """Each worker's share of the cores, for the variables that the user has not set."""
    affinity = getattr(os, "sched_getaffinity", None)
    cores = len(affinity(0)) if affinity else os.cpu_count() or 1
    share = max(1, cores // workers)
    # The BLAS libraries obey OpenMP's variable only in the absence of their own.
    chosen = os.environ.get("OMP_NUM_THREADS", "")
    if chosen.isdecimal() and int(chosen):
        share = min(share, int(chosen))
    return {name: str(share) for name in THREAD_VARIABLES if name not in os.environ}
