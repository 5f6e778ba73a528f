"""Timing that the speed comparisons share."""

import itertools
import os
import statistics
import subprocess
import sys
import time
from collections.abc import Callable, Sequence


def side_by_side(
    calls: Sequence[Callable[[], object]], *, seconds: float = 0.05, least_rounds: int = 3
) -> list[float]:
    """The median time of each call, in seconds.

    The calls take turns in changing order, so that cold caches and changes in the machine's speed fall on
    all alike. The rounds go on until there have been `least_rounds` of them and `seconds` have passed.
    """
    samples: list[list[float]] = [[] for _ in calls]
    orders = itertools.cycle(itertools.permutations(range(len(calls))))
    deadline = time.perf_counter() + seconds
    while len(samples[0]) < least_rounds or time.perf_counter() < deadline:
        for index in next(orders):
            samples[index].append(timed(calls[index])[1])
    return [statistics.median(times) for times in samples]


def timed(call: Callable[[], object]) -> tuple[object, float]:
    """What one call returns, and how many seconds it takes."""
    start = time.perf_counter()
    value = call()
    return value, time.perf_counter() - start


def python(*arguments: str) -> Callable[[], object]:
    """A call that runs a fresh interpreter."""
    # An installed package has its bytecode, and without it this would time the compiler.
    environment = os.environ | {"PYTHONDONTWRITEBYTECODE": ""}
    command = [sys.executable, *arguments]
    return lambda: subprocess.run(command, env=environment, check=True, stdout=subprocess.DEVNULL)


def duration(seconds: float) -> str:
    """A time to three digits, in a unit that suits it."""
    for unit, size in (("µs", 1e-6), ("ms", 1e-3)):
        if seconds < 999.5 * size:
            return f"{seconds / size:.3g} {unit}"
    return f"{seconds:.3g} s"
