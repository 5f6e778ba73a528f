"""`pareto_rank` and `is_nondominated` beside moocore's: python -m benches.speed.dominance [--quick]"""

import argparse
import itertools
import statistics
import sys
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import partial

import moocore
import numpy as np
from numpy.typing import NDArray

from moors import _core
from moors._analysis.dominance import is_nondominated, minimized_matrix, pareto_rank

from .timing import duration, side_by_side, timed

Matrix = NDArray[np.float64]
Function = Callable[[Matrix], object]

ROWS = (200, 1_000, 10_000, 100_000, 1_000_000)
OBJECTIVES = (2, 3, 4, 5, 8, 12)
SHAPES: dict[str, Callable[[np.random.Generator, tuple[int, int]], Matrix]] = {
    "cloud": lambda random, size: random.random(size),
    "front": lambda random, size: random.dirichlet(np.ones(size[1]), size[0]),
    "ties": lambda random, size: random.integers(10, size=size).astype(np.float64),
}
# A call of moocore's that takes longer than this is timed once.
SLOW_SECONDS = 0.5


@dataclass(frozen=True)
class Contest:
    ours: Function
    kernel: Callable[[Matrix, _core.KernelPlan], object]
    theirs: Function


CONTESTS = {
    "pareto_rank": Contest(pareto_rank, _core.pareto_rank, moocore.pareto_rank),
    "is_nondominated": Contest(
        is_nondominated, _core.is_nondominated, partial(moocore.is_nondominated, keep_weakly=True)
    ),
}


def sizes(quick: bool) -> Iterator[tuple[int, int]]:
    for objectives, rows in itertools.product(OBJECTIVES, ROWS):
        most_rows = 1_000_000 if objectives <= 3 else 100_000
        if rows < most_rows or (rows == most_rows and not quick):
            yield rows, objectives


def measure(contest: Contest, points: Matrix) -> list[float]:
    """The times of moors, moors on one thread, and moocore, once their answers are seen to agree."""
    one_thread = _core.KernelPlan(threads=False)
    ours: list[Callable[[], object]] = [
        lambda: contest.ours(points),
        lambda: contest.kernel(minimized_matrix(points, False, order_only=True), one_thread),
    ]
    theirs = partial(contest.theirs, points)
    expected, seconds = timed(theirs)
    for call in ours:
        np.testing.assert_array_equal(call(), expected)
    return [*side_by_side(ours), seconds] if seconds > SLOW_SECONDS else side_by_side([*ours, theirs])


def compare(name: str, quick: bool) -> None:
    contest = CONTESTS[name]
    line = "{:>9} {:>10} {:>6} {:>9} {:>9} {:>9} {:>7} {:>9}".format
    print(f"\n{name}")
    print(line("rows", "objectives", "shape", "moors", "1 thread", "moocore", "ratio", "1 thread"))
    ratios = []
    for (rows, objectives), shape in itertools.product(sizes(quick), SHAPES):
        times = measure(contest, SHAPES[shape](np.random.default_rng(0), (rows, objectives)))
        ratios.append([times[2] / ours for ours in times[:2]])
        cells = [*map(duration, times), *(f"{ratio:.1f}×" for ratio in ratios[-1])]
        print(line(f"{rows:,}", objectives, shape, *cells), flush=True)
    for label, column in zip(("threaded", "one thread"), zip(*ratios, strict=True), strict=True):
        mean = statistics.geometric_mean(column)
        print(f"{label}: geometric mean {mean:.1f}×, least {min(column):.1f}×")


def main(arguments: Sequence[str] = ()) -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--quick", action="store_true", help="leave out the most rows, where moocore is slow")
    parser.add_argument("--only", choices=CONTESTS, help="time just this function")
    options = parser.parse_args(arguments)
    print(f"moocore {moocore.__version__}; {_core.instruction_sets()[-1]}; {_core.thread_count()} threads")
    for name in [options.only] if options.only else CONTESTS:
        compare(name, options.quick)


if __name__ == "__main__":
    main(sys.argv[1:])
