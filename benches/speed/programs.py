"""What `Program` costs, how busy it keeps its workers, and how soon `moors watch` has a result. It needs sh and awk."""

import argparse
import contextlib
import itertools
import json
import re
import subprocess
import sys
import tempfile
import threading
import time
import urllib.request
from collections.abc import Iterator, Sequence
from functools import partial
from pathlib import Path

import numpy as np

import moors
from moors._result import findings_of

from .timing import duration, side_by_side, timed

WORKERS = 8
VARIABLES = dict.fromkeys("xyz", (0, 1))
DECK = """BEGIN {
    g = 1 + ({{y}} - 0.3) ^ 2 + ({{z}} - 0.6) ^ 2
    printf "a = %.15g\\nb = %.15g\\n", {{x}}, g * (1 - sqrt({{x}} / g))
}
"""
QUICK = ["awk", "-f", "deck"]
# From 0.1 to 0.3 s, by the process's id.
WAITING = ["sh", "-c", "t=0.$((100 + $$ * 7919 % 201)); sleep $t; echo waited = $t; exec awk -f deck"]


def problem(folder: Path, command: list[str]) -> moors.Problem:
    (folder / "deck").write_text(DECK)
    outputs = {name: rf"^{name} = (\S+)" for name in ["a", "b", *["waited"] * (command is WAITING)]}
    program = moors.Program(command, templates=folder / "deck", outputs=outputs, folder=folder / "cases")
    return moors.Problem(program, variables=VARIABLES, minimize=["a", "b"])


def run(folder: Path, command: list[str], budget: int, name: str, workers: int = 1) -> moors.Result:
    """With the defaults of a study file."""
    options = {
        "workers": workers,
        "asynchronous": workers > 1,
        "checkpoint": folder / name,
        "on_error": "skip",
    }
    return moors.solve(problem(folder, command), budget=budget, seed=1, progress=False, **options)


@contextlib.contextmanager
def watched(folder: Path, name: str) -> Iterator[list[tuple[float, int]]]:
    """Asks as the page does. It gives the time at which each page came, with its number of evaluations."""
    (folder / "study.toml").write_text(f"solve.checkpoint = '{name}'")
    pages, has_ended = [], threading.Event()

    def follow(address: str) -> None:
        version, opener = "none", urllib.request.build_opener(urllib.request.ProxyHandler({}))
        while not has_ended.wait(0.5):
            with opener.open(f"{address}?after={version}") as answer:
                found = re.search(r'data-version="(\S+)">Budget: ([\d,]+)', answer.read().decode())
            if found:
                version = found[1]
                pages.append((time.time(), int(found[2].replace(",", ""))))

    command = [sys.executable, "-m", "moors", "watch", folder / "study.toml"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as server:
        follower = threading.Thread(target=follow, args=re.findall(r"http\S+", server.stdout.readline()))
        follower.start()
        try:
            yield pages
        finally:
            has_ended.set()
            follower.join()
            server.terminate()


def overhead(folder: Path, count: int) -> None:
    numbers, random = itertools.count(), np.random.default_rng(1)

    def by_hand() -> None:
        for row in random.random((count, 3)).tolist():
            design, case = dict(zip(VARIABLES, row, strict=True)), folder / f"bare-{next(numbers)}"
            case.mkdir()
            (case / "inputs.json").write_text(json.dumps(design))
            (case / "deck").write_text(
                DECK.replace("{{x}}", "0.1").replace("{{y}}", "0.2").replace("{{z}}", "0.3")
            )
            with open(case / "stdout.txt", "wb") as stdout, open(case / "stderr.txt", "wb") as stderr:
                subprocess.run(QUICK, cwd=case, stdout=stdout, stderr=stderr, check=True)

    def by_program() -> None:
        (own := folder / f"own-{next(numbers)}").mkdir()
        moors.solve(problem(own, QUICK), moors.NSGA2(), budget=count, seed=1, progress=False)

    bare, ours = (seconds / count for seconds in side_by_side([by_hand, by_program], least_rounds=6))
    print(
        f"a case: {duration(ours)}, a bare subprocess.run {duration(bare)}; overhead {1e3 * (ours - bare):.2f} ms"
    )


def starts_and_ends(result: moors.Result) -> tuple[np.ndarray, np.ndarray]:
    starts = result.history.started.astype("datetime64[us]").astype(np.int64) / 1e6
    return starts, starts + result.history.seconds


def how_busy(folder: Path, budget: int, name: str) -> str:
    """Shares of the workers' time, from when all have started up to the last start of a case."""
    result = run(folder, WAITING, budget, name, WORKERS)
    starts, ends = starts_and_ends(result)
    waits = np.array([row["waited"] for row in findings_of(result).history.extras])
    first, last = ends[:WORKERS].max(), starts.max()
    busy, waiting = (
        (np.clip(ends, first, last) - np.clip(since, first, last)).sum() / (WORKERS * (last - first))
        for since in (starts, ends - waits)
    )
    return f"{busy:.1%} in a case, {waiting:.1%} in the program's own wait"


def business(folder: Path, budget: int) -> None:
    print(f"{WORKERS} workers: {how_busy(folder, budget, 'alone.moors')}")
    with watched(folder, "watched.moors") as pages:
        print(f"while watched: {how_busy(folder, budget, 'watched.moors')} ({len(pages)} pages)")


def scale(folder: Path, count: int) -> None:
    for budget in (count // 10, count):
        (own := folder / str(budget)).mkdir()
        _, seconds = timed(partial(run, own, QUICK, budget, "run.moors"))
        print(f"{budget:,} cases: {duration(seconds / budget)} each")
    with watched(own, "run.moors") as pages:
        ends = np.sort(starts_and_ends(run(own, WAITING, count + 100, "run.moors"))[1])
        while not pages or pages[-1][1] < len(ends):
            time.sleep(0.1)
    delays = [
        next(came for came, shown in pages if shown > row) - ends[row] for row in range(count, len(ends))
    ]
    print(
        f"moors watch then serves a new result after {np.median(delays):.1f} s, and {max(delays):.1f} s at worst"
    )


def main(arguments: Sequence[str] = ()) -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--quick", action="store_true", help="a fifth of the cases")
    share = 5 if parser.parse_args(arguments).quick else 1
    scripts = (Path(__file__).parents[2] / "examples" / "amplifier").glob("*.py")
    print(
        f"lines of Python in the ngspice example: {sum(len(one.read_text().splitlines()) for one in scripts)}"
    )
    # Not the system's temporary folder, which may be in memory.
    with tempfile.TemporaryDirectory(dir=".") as name:
        folder = Path(name).resolve()
        overhead(folder, 200 // share)
        business(folder, 800 // share)
        scale(folder, 10_000 // share)


if __name__ == "__main__":
    main(sys.argv[1:])
