"""Each worker holds two of the script's open files."""

import subprocess
import sys

import pytest

pytestmark = pytest.mark.skipif(sys.platform == "win32", reason="Windows has no such limit")

SCRIPT = """
import os, re, resource, sys, moors

resource.setrlimit(resource.RLIMIT_NOFILE, tuple(map(int, sys.argv[1:])))
problem = moors.Problem(
    lambda x: {"a": x, "b": -x, "pid": os.getpid()}, variables={"x": (0, 1)}, minimize=["a", "b"]
)

def solve(workers):
    designs = [{"x": step / workers} for step in range(workers)]
    result = moors.solve(problem, initial=designs, budget=workers, workers=workers, checkpoint="run")
    print(len({design["pid"] for design in result.designs}) == workers)

try:
    solve(6)
except moors.ProblemError as error:
    print(error, os.listdir())
    solve(int(re.search(r"at most (\\d+)", str(error))[1]))
"""


def run(folder, soft, hard):
    command = [sys.executable, "-c", SCRIPT, str(soft), str(hard)]
    return subprocess.check_output(command, cwd=folder, text=True, timeout=120).splitlines()


def test_the_soft_limit_is_raised(tmp_path):
    assert run(tmp_path, soft=12, hard=64) == ["True"]


def test_what_the_hard_limit_cannot_hold_is_refused_with_a_number_that_works(tmp_path):
    refusal, second_try = run(tmp_path, soft=12, hard=28)
    assert "open files, and the system allows this process 28" in refusal
    assert refusal.endswith("[]")
    assert second_try == "True"
