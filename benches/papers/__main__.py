"""Reruns the papers' experiments, prints our results beside theirs, and draws their figures."""

import argparse
import importlib
from pathlib import Path

PAPERS = ["martinez_iranzo", "ray_tai_seow", "dumitrescu"]


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benches.papers", description=__doc__)
    parser.add_argument("papers", nargs="*", metavar="paper", help=f"{', '.join(PAPERS)}; by default all")
    parser.add_argument("--folder", type=Path, default=Path("build/papers"), help="where the figures go")
    arguments = parser.parse_args()
    if unknown := [paper for paper in arguments.papers if paper not in PAPERS]:
        parser.error(f"no paper is called {unknown[0]!r}; choose from {', '.join(PAPERS)}")
    arguments.folder.mkdir(parents=True, exist_ok=True)
    for paper in arguments.papers or PAPERS:
        importlib.import_module(f"{__package__}.{paper}").main(arguments.folder)


if __name__ == "__main__":
    main()
