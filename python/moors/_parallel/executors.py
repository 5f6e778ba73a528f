"""The backends that the user brings: a ``concurrent.futures`` executor, or a Dask client."""

from __future__ import annotations

import contextlib
import itertools
import sys
import threading
import time
import uuid
import warnings
import weakref
from collections.abc import Callable, Iterator
from concurrent.futures import Executor, Future, ThreadPoolExecutor
from functools import partial
from typing import Any

from .._base.checks import brief
from .._base.errors import ProblemError, describe, warn
from .._functions.evaluator import Evaluator
from .._functions.stop_signals import noticed_since, noticing
from .attempt import Call, Fate, Lost, Unsent, attempt
from .backend import Backend
from .payload import dump_model, load_model
from .worker import Worker, close_all

# A pickled function of up to this many bytes goes with every design. A larger one goes to those who lack it.
SMALL_PAYLOAD = 100_000
# The functions that a process of an executor keeps. Several runs may share the executor.
MOST_KEPT = 4
# The seconds between two looks at whether a Dask cluster has workers.
WORKER_CHECK_INTERVAL = 60.0
# The seconds between two looks at whether Dask has cancelled a running task.
CANCEL_CHECK_INTERVAL = 0.2


def backend_for(executor: Any, model: Evaluator, workers: int, timeout: float | None) -> Backend:
    """The backend for the user's ``executor``, if that can do what is asked."""
    # Whoever has a client has imported Dask.
    dask = sys.modules.get("distributed")
    backend: Backend
    if dask and isinstance(executor, (dask.Client, dask.cfexecutor.ClientExecutor)):
        backend, capacity = _Dask(executor, model, timeout), 0
        if workers == 1:
            capacity = backend.capacity()
    elif not isinstance(executor, Executor):
        hint = "; pass distributed.Client(cluster)" if hasattr(executor, "scheduler_address") else ""
        raise ProblemError(
            "executor must be a concurrent.futures.Executor, or a Dask Client (pip install distributed), "
            f"got {brief(executor)}{hint}"
        )
    elif timeout is not None:
        raise ProblemError(
            f"timeout cannot be enforced on a {type(executor).__name__}, which cannot end a running call. "
            "Leave executor out to use local processes, or use a Dask Client"
        )
    else:
        backend, capacity = _Futures(executor, model, None), getattr(executor, "_max_workers", 0)
    if workers == 1 and isinstance(capacity, int) and capacity > 1:
        warn(f"The executor can take {capacity} designs at once, but gets only one. Pass workers={capacity}.")
    return backend


class _CachedModel:
    """A run's function in one process, as bytes or ready to call."""

    def __init__(self, payload: bytes, model: Evaluator | None = None) -> None:
        self.payload, self._model = payload, model
        self._guard = threading.Lock()

    def model(self) -> Evaluator:
        with self._guard:
            self._model = self._model or load_model(self.payload)
        return self._model


# By a run's token: the functions of this process's own runs, and those that were sent to it.
_own: weakref.WeakValueDictionary[str, _CachedModel] = weakref.WeakValueDictionary()
_received: dict[str, _CachedModel] = {}


def evaluate(
    token: str, payload: bytes, call: Call, timeout: float | None, isolated: bool, number: int
) -> Fate:
    """The executor's task. ``number`` keeps one that caches results from answering a retry."""
    cached = _own.get(token) or _received.get(token)
    if cached is None:
        if not payload:
            return Unsent()
        cached = _received.setdefault(token, _CachedModel(payload))
        for old in list(_received)[:-MOST_KEPT]:
            _received.pop(old, None)
    if timeout is None and not isolated:
        with _if_dask_cancels(cached.model().stop):
            return _attempt_here(cached.model(), call)
    worker = Worker(cached.payload, timeout)
    try:
        with _if_dask_cancels(worker.dismiss):
            return worker.attempt(call)
    finally:
        close_all([worker])


@contextlib.contextmanager
def _if_dask_cancels(stop: Callable[[], None]) -> Iterator[None]:
    """Dask lets a task run on after its script has ended or been killed, and only notes that nobody wants it."""
    try:
        worker = sys.modules["distributed"].get_worker()
        task = worker.state.tasks[worker.get_current_task()]
    except (KeyError, ValueError, AttributeError):
        task = None
    has_ended = threading.Event()

    def watch(task: Any) -> None:
        while not has_ended.wait(CANCEL_CHECK_INTERVAL):
            if task.state == "cancelled":
                return stop()

    if task is not None:
        threading.Thread(target=watch, args=[task], daemon=True).start()
    try:
        yield
    finally:
        has_ended.set()


def _attempt_here(model: Evaluator, call: Call) -> Fate:
    """``sys.exit`` costs its design, as in a worker. The executor would pass it on, and so end the script."""
    with noticing():
        started = time.monotonic()
        try:
            return attempt(model, call)
        except SystemExit as error:
            # A forked process has the script's signal handlers, which may exit when the whole job is stopped.
            number = noticed_since(started)
            return Lost(describe(error), -number if number else error.code)


class _Futures(Backend):
    is_local = False

    def __init__(self, executor: Executor, model: Evaluator, timeout: float | None) -> None:
        self._executor, self._timeout = executor, timeout
        self._token, self._numbers = uuid.uuid4().hex, itertools.count()
        self._refusal: ProblemError | None = None
        data = b""
        try:
            if not isinstance(executor, ThreadPoolExecutor):
                data = dump_model(model)
        except ProblemError as error:
            if timeout is not None:
                raise
            # It matters only if the executor turns out to use other processes.
            self._refusal = error
        self._cached = _own[self._token] = _CachedModel(data, model)

    def submit(self, call: Call, *, with_function: bool, isolated: bool) -> Future[Fate]:
        if with_function and self._refusal:
            raise self._refusal
        payload = self._cached.payload
        if len(payload) > SMALL_PAYLOAD and not with_function:
            payload = b""
        arguments = (self._token, payload, call, self._timeout, isolated, next(self._numbers))
        return self._executor.submit(partial(evaluate, *arguments))


class _Dask(_Futures):
    """With a timeout, or to isolate it, an attempt gets a process of its own beside the Dask worker."""

    def __init__(self, executor: Any, model: Evaluator, timeout: float | None) -> None:
        is_client = hasattr(executor, "get_executor")
        self._client = executor if is_client else executor._client  # noqa: SLF001 (Dask has no other way)
        if self._client.asynchronous or self._client.status != "running":
            raise ProblemError("the Dask Client must be open and connected, and not asynchronous")
        self._connection = self._client.scheduler_comm
        self._checked_at, self._checks_without_workers = time.monotonic(), 0
        super().__init__(executor.get_executor(pure=False) if is_client else executor, model, timeout)

    def capacity(self) -> int:
        return sum(self._client.nthreads().values())

    def require_alive(self) -> None:
        # Dask's executor never resolves a future whose result was being fetched when the scheduler died.
        if self._client.status != "running" or self._client.scheduler_comm is not self._connection:
            raise ConnectionError("the connection to Dask's scheduler was lost")
        if time.monotonic() - self._checked_at >= WORKER_CHECK_INTERVAL:
            self._warn_without_workers()

    def _warn_without_workers(self) -> None:
        """Workers may be in a queue or gone for good, and only the user can tell which."""
        self._checked_at = time.monotonic()
        self._checks_without_workers = 0 if self.capacity() else self._checks_without_workers + 1
        # One look alone may fall into a worker's restart.
        if self._checks_without_workers == 2:
            warn(
                "The Dask cluster has no worker, and the run is waiting for one. If none is in a queue, scale the "
                "cluster up: Dask gives up on a worker that keeps crashing."
            )

    def submit(self, call: Call, *, with_function: bool, isolated: bool) -> Future[Fate]:
        self.require_alive()
        if not with_function:
            return super().submit(call, with_function=False, isolated=isolated)
        with warnings.catch_warnings():
            # Dask advises scattering, but scattered data is lost with the workers that hold it.
            warnings.filterwarnings("ignore", "Sending large graph")
            return super().submit(call, with_function=True, isolated=isolated)

    def withdraw(self, future: Future[Fate]) -> bool:
        self.require_alive()
        # Dask would also cancel one that is running. Without workers, as in a queue for nodes, none is.
        return not self.capacity() and future.cancel()
