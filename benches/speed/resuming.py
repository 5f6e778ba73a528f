"""How long it takes to resume a run of 10,000 evaluations, beside the time that its thinking took."""

import tempfile
import time
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from pathlib import Path
from unittest import mock

import moors
from moors._session.session import Session

from ..tables import print_table
from .timing import duration, side_by_side

EVALUATIONS = 10_000
WORKERS = 8


def thinking_time(run) -> float:
    """The seconds that `run` spends waiting for designs."""
    ask, seconds = Session.ask, []

    def timed_ask(session, count):
        start = time.perf_counter()
        designs = ask(session, count)
        seconds.append(time.perf_counter() - start)
        return designs

    with mock.patch.object(Session, "ask", timed_ask):
        run()
    return sum(seconds)


def compare(algorithm, asynchronous: bool) -> list[str]:
    with tempfile.TemporaryDirectory() as folder, ThreadPoolExecutor(WORKERS) as threads:
        options = {"budget": EVALUATIONS, "seed": 1, "checkpoint": Path(folder, "run"), "progress": False}
        if asynchronous:
            options |= {"asynchronous": True, "workers": WORKERS, "executor": threads}
        run = partial(moors.solve, moors.problems.i_beam(), algorithm, **options)
        thinking = thinking_time(run)
        (resuming,) = side_by_side([run], seconds=1, least_rounds=1)
    name = type(algorithm).__name__ + ", asynchronous" * asynchronous
    return [name, duration(thinking), duration(resuming), f"{resuming / thinking:.2f}"]


def main() -> None:
    runs = [(moors.Adaptive(), False), (moors.Adaptive(), True), (moors.NSGA2(), False)]
    headers = ["algorithm", "thinking", "resuming", "ratio"]
    print_table("Resuming", headers, (compare(*run) for run in runs))


if __name__ == "__main__":
    main()
