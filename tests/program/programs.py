"""What the tests of programs and study files share."""

import json
import sys
import time
from pathlib import Path

import psutil

import moors

PYTHON = [sys.executable, "-I", "-S"]
ROD = [*PYTHON, str(Path(__file__).with_name("rod.py"))]
PRINTED = {"f1": r"f1 = (\S+)", "f2": r"f2 = (\S+)"}
XS = [0.25, 0.5, 0.75, 1.0]


def problem_with(function, variables=None, **options):
    return moors.Problem(function, variables=variables or {"x": (0, 2)}, minimize=["f1", "f2"], **options)


def solve_rod(*faults, program=None, **options):
    """Evaluates `XS` in this order, and nothing else."""
    problem = problem_with(moors.Program([*ROD, *faults], **(program or {})))
    return moors.solve(problem, initial=[{"x": x} for x in XS], budget=len(XS), seed=1, **options)


def case_names(folder="cases"):
    return sorted(path.name for path in Path(folder).iterdir())


def wait_until(condition, seconds=90):
    deadline = time.monotonic() + seconds
    while not condition():
        assert time.monotonic() < deadline, "waited in vain"
        time.sleep(0.01)


def hanging():
    """The ids of the processes that `rod.py` has left to hang."""
    return [int(word) for path in Path("cases").glob("*/hanging") for word in path.read_text().split()]


def runs(pid):
    try:
        return psutil.Process(pid).status() != psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return False


def write_study(*faults, top="", program="", solve="budget = 6", name="rod.toml"):
    """A study of `rod.py`, with further lines for each table."""
    Path(name).parent.mkdir(exist_ok=True)
    Path(name).write_text(
        f'minimize = ["f1", "f2"]\n{top}\n[variables]\nx = [0, 2]\n'
        f"[program]\ncommand = {json.dumps([*ROD, *faults])}\n{program}\n[solve]\n{solve}\n"
    )
