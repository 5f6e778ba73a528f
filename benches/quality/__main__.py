"""Prints the evaluations that each algorithm needs to reach the target, and plots hypervolume against them."""

import argparse
import statistics
import warnings
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import numpy as np

from ..tables import print_table
from .cases import CASES, SUITES
from .curves import COUNTS, draw
from .score import MISS
from .solvers import OURS, PEERS

SOLVERS = OURS | PEERS


def score(case, solver, seed):
    """The evaluations to the target, and the share of the target that was reached at each of `COUNTS`."""
    warnings.simplefilter("ignore")  # Some problems fail in places, or divide by zero at a bound.
    goal, F = CASES[case].goal(), SOLVERS[solver](CASES[case], seed)
    # A run is stopped soon after the target, so from there on its curve stays at 1.
    needed = goal.evaluations(F)
    shares = [
        1.0 if needed <= count < MISS else goal.hypervolume(F[:count]) / goal.target for count in COUNTS
    ]
    return needed, np.minimum(shares, 1)


def shown(evaluations):
    return "miss" if evaluations >= MISS else round(evaluations)


def report(suite, medians):
    """`medians` holds, for each case and solver, the median of the evaluations."""
    rows, ratios = [], {"this run's best peer": [], "the recorded peer": []}
    for name, own in medians.items():
        best = min((solver for solver in own if solver in PEERS), key=own.get, default=None)
        row = [name, *(shown(own[solver]) for solver in own if solver in OURS)]
        row += [best or ""]
        for listed, peer in zip(ratios.values(), (own.get(best), CASES[name].recorded_peer()), strict=True):
            listed += [peer / own["Adaptive"]] if peer else []
            row += [shown(peer), f"{listed[-1]:.1f}×"] if peer else ["", ""]
        rows.append(row)
    headers = ["problem", *(solver for solver in own if solver in OURS), "best of pymoo", "needs", "ratio"]
    print_table(f"Evaluations to the target: {suite}", [*headers, "recorded", "ratio"], rows)
    for label, listed in ratios.items():
        if listed:
            print(
                f"\nAgainst {label}: geometric mean {statistics.geometric_mean(listed):.1f}×, least {min(listed):.1f}×"
            )


def main():
    parser = argparse.ArgumentParser(prog="python -m benches.quality", description=__doc__)
    parser.add_argument("--suite", choices=SUITES, action="append", help="by default all")
    parser.add_argument("--seeds", type=int, default=9, help="for each algorithm of moors")
    parser.add_argument(
        "--peer-seeds", type=int, default=3, help="for each set-up of pymoo, which take most of the time"
    )
    parser.add_argument("--first-seed", type=int, default=100, help="development uses those below 100")
    parser.add_argument("--folder", type=Path, default=Path("build/quality"), help="where the plots go")
    options = parser.parse_args()
    counts = dict.fromkeys(OURS, options.seeds) | (
        dict.fromkeys(PEERS, options.peer_seeds) if options.peer_seeds else {}
    )
    with ProcessPoolExecutor() as pool:
        for suite in options.suite or SUITES:
            runs = {
                case.name: {
                    solver: [
                        pool.submit(score, case.name, solver, options.first_seed + seed)
                        for seed in range(count)
                    ]
                    for solver, count in counts.items()
                }
                for case in SUITES[suite]
            }
            medians, curves = (
                {
                    case: {
                        solver: np.median([run.result()[part] for run in seeds], axis=0)
                        for solver, seeds in own.items()
                    }
                    for case, own in runs.items()
                }
                for part in (0, 1)
            )
            report(suite, medians)
            draw(curves, options.folder / f"{suite}.png")


if __name__ == "__main__":
    main()
