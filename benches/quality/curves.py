"""The plot of hypervolume against evaluations."""

import math

import numpy as np
from matplotlib.figure import Figure

from .score import MISS
from .solvers import PEERS

COUNTS = np.geomspace(10, MISS, 34).round().astype(int)
COLUMNS = 5
# Of Okabe and Ito's palette, for colour-blind readers.
OUR_COLOURS = ["#D55E00", "#0072B2", "#56B4E9", "#009E73", "#CC79A7"]
PEER_DASHES = ["-", "--", "-.", ":"]


def draw(curves, path):
    """`curves` holds, for each case and solver, the median share of the target at each of `COUNTS`."""
    rows = math.ceil(len(curves) / COLUMNS)
    figure = Figure(figsize=(2.6 * COLUMNS, 2.1 * rows + 0.9), layout="constrained")
    for place, (case, own) in enumerate(curves.items()):
        axes = figure.add_subplot(rows, COLUMNS, place + 1, title=case, xscale="log", ylim=(0.5, 1.02))
        colours, dashes = iter(OUR_COLOURS), iter(PEER_DASHES)
        for solver, shares in own.items():
            if solver in PEERS:
                axes.plot(COUNTS, shares, next(dashes), color="0.35", linewidth=1, label=f"pymoo {solver}")
            else:
                axes.plot(
                    COUNTS,
                    shares,
                    color=next(colours),
                    linewidth=2.4 if solver == "Adaptive" else 1,
                    label=solver,
                )
        axes.grid(color="0.92")
    figure.legend(*axes.get_legend_handles_labels(), loc="outside upper center", ncols=5, frameon=False)
    figure.supxlabel("evaluations")
    figure.supylabel("hypervolume, as a share of the target")
    path.parent.mkdir(parents=True, exist_ok=True)
    figure.savefig(path, dpi=90)
    print(f"\nDrew {path}", flush=True)
