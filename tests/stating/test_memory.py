"""A run is refused only for the memory that it needs."""

import subprocess
import sys

import pytest

SCRIPT = """
import resource, numpy as np, moors
resource.setrlimit(resource.RLIMIT_AS, (4 << 30, 4 << 30))
along = np.linspace(0, 1, 50_000)
problem = moors.Problem(
    lambda x, y: {"a": x, "b": 1 - x + y, "stress": along * x},
    variables={"x": (0, 1), "y": (0, 1)},
    minimize=["a", "b"],
    constraints={"stress": moors.AtMost(0.8)},
)
print(len(moors.solve(problem, budget=12, seed=1)) > 0)
"""


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux enforces a limit on the address space")
def test_a_long_array_fits_in_four_gibibytes(monkeypatch):
    # Each thread reserves address space, so that a machine with many cores would need more.
    for name in ("MOORS_THREADS", "OPENBLAS_NUM_THREADS"):
        monkeypatch.setenv(name, "1")
    done = subprocess.run([sys.executable, "-c", SCRIPT], capture_output=True, text=True, check=True)
    assert done.stdout == "True\n"
