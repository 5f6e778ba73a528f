"""Runs the speed comparisons."""

import argparse
import importlib
import platform
from importlib.metadata import version

from moors import _core

PARTS = ["evolution", "overhead", "parallel", "programs", "resuming", "dominance", "threads", "scale"]


def main():
    parser = argparse.ArgumentParser(prog="python -m benches.speed", description=__doc__)
    parser.add_argument("parts", nargs="*", metavar="part", help=f"{', '.join(PARTS)}; by default all")
    parts = parser.parse_args().parts
    if unknown := set(parts) - set(PARTS):
        parser.error(f"no part is called {unknown.pop()!r}; choose from {', '.join(PARTS)}")
    packages = ", ".join(
        f"{name} {version(name)}" for name in ("numpy", "pymoo", "pygmo", "pymoors", "moocore")
    )
    print(f"Python {platform.python_version()}, {packages}")
    print(f"{platform.machine()} with {_core.instruction_sets()[-1]}, {_core.thread_count()} threads")
    for part in parts or PARTS:
        importlib.import_module(f"{__package__}.{part}").main()


if __name__ == "__main__":
    main()
