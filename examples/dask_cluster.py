"""Spreads the evaluations over a Dask cluster. It needs `pip install distributed`.

The cluster here is two processes on this machine. docs/expensive-simulations.md has the lines for SLURM.
"""

import time
from math import sqrt, tanh

from distributed import Client, LocalCluster

import moors

WORKERS = 2


def fin(length: float, thickness: float) -> dict[str, float]:
    """A cooling fin of aluminium, per metre of width, with sizes in mm."""
    time.sleep(0.01)  # A real model takes its time here.
    conductance = 200 * thickness / 1000
    cooling = sqrt(2 * 25 * conductance) * tanh(sqrt(2 * 25 / conductance) * length / 1000)
    return {"mass": 2.7 * length * thickness, "cooling": cooling}


problem = moors.Problem(
    fin,
    variables={"length": (10, 150), "thickness": (0.5, 5)},
    minimize="mass",
    maximize="cooling",
    name="fin",
)

# Dask's own local workers import this script, so it needs the guard.
if __name__ == "__main__":
    cluster = LocalCluster(n_workers=WORKERS, threads_per_worker=1, host="127.0.0.1", dashboard_address=None)
    with cluster, Client(cluster) as client:
        print(
            moors.solve(problem, budget=60, seed=1, executor=client, workers=WORKERS, checkpoint="fin.moors")
        )
