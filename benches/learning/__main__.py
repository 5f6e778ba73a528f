"""Runs the parts that are named, or all of them, on one thread."""

import argparse
import os

for variable in ("MOORS_THREADS", "OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"):
    os.environ[variable] = "1"

from . import counts, model, noise  # noqa: E402 (the libraries read the limits when they are imported)

PARTS = {
    "ishigami": model.ishigami,
    "scikit-learn": model.against_scikit_learn,
    "search": model.after_a_search,
    "pure-noise": model.pure_noise,
    "noise": lambda seeds: noise.against_repeats(seeds, arguments.cases, arguments.budget),
    "counts": lambda seeds: counts.coverage(counts.DEVELOPED, seeds),
    "counts-held-out": lambda seeds: counts.coverage(counts.HELD_OUT, seeds),
    "botorch": lambda seeds: noise.against_botorch(seeds, arguments.cases, arguments.budget),
}

parser = argparse.ArgumentParser(description=__doc__)
parser.add_argument("parts", nargs="*", help=f"any of {', '.join(PARTS)}")
parser.add_argument("--seeds", type=int, default=10)
parser.add_argument(
    "--cases", nargs="+", choices=noise.CASES, default=noise.CASES, help="for noise and botorch"
)
parser.add_argument("--budget", type=int, default=300, help="for noise and botorch")
arguments = parser.parse_args()
if unknown := set(arguments.parts) - set(PARTS):
    parser.error(f"unknown parts: {', '.join(unknown)}")
for part in arguments.parts or PARTS:
    print(f"\n## {part}, {arguments.seeds} seeds\n", flush=True)
    PARTS[part](range(arguments.seeds))
