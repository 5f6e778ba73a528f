"""Times the report of a front of 10,000 designs in headless Chromium: `python -m benches.report_page`."""

import shutil
import statistics
import tempfile
import time
from pathlib import Path

import numpy as np
from playwright.sync_api import sync_playwright

import moors

DESIGNS, OBJECTIVES, VARIABLES = 10_000, 3, 12
REPEATS = 9

# Each is the body of a function of `turn`, which differs between repeats.
ACTIONS = {
    "change a limit": """Object.assign(document.querySelector("#table input"), { value: turn / 50 }).onchange()""",
    "sort the table": """document.querySelectorAll("#table th button")[2 + turn].click()""",
    "choose a design": """document.querySelectorAll("#table tbody tr")[turn].click()""",
}
# The second frame starts only once the first has been painted.
TIMED = """async (turn) => {
  const start = performance.now();
  %s;
  await new Promise(requestAnimationFrame);
  await new Promise(requestAnimationFrame);
  return performance.now() - start;
}"""


def large_result() -> moors.Result:
    """Random designs whose objectives lie on a sphere, so that none dominates another."""

    def on_sphere(X):
        return X[:, :OBJECTIVES] / np.linalg.norm(X[:, :OBJECTIVES], axis=1, keepdims=True)

    problem = moors.Problem.from_arrays(on_sphere, [(0, 1)] * VARIABLES, objectives=OBJECTIVES)
    initial = np.random.default_rng(0).random((DESIGNS, VARIABLES))
    return moors.solve(problem, moors.NSGA2(), budget=DESIGNS, initial=initial)


def main() -> None:
    result = large_result()
    assert len(result) == DESIGNS
    with tempfile.TemporaryDirectory() as folder, sync_playwright() as playwright:
        path = Path(folder, "report.html")
        start = time.perf_counter()
        result.report(path)
        print(f"write the file: {time.perf_counter() - start:.1f} s, {path.stat().st_size / 1e6:.1f} MB")
        page = playwright.chromium.launch(executable_path=shutil.which("chromium")).new_page()
        start = time.perf_counter()
        page.goto(path.as_uri())
        page.wait_for_selector("body[data-state=ready]")
        print(f"open the page: {time.perf_counter() - start:.1f} s")
        for name, action in ACTIONS.items():
            times = [page.evaluate(TIMED % action, turn) for turn in range(REPEATS)]
            print(f"{name}: {statistics.median(times):.0f} ms")


if __name__ == "__main__":
    main()
