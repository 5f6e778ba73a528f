"""The studies whose run files of format 2 are in tests/data, and what a result is compared by.

The second release wrote those files and ``format-2.json``, which holds the ``reading`` of each.
"""

import json
import math

import numpy as np
from studies import plate, plate_problem

import moors
from stating import structured


def bowl(x, y):
    return {"a": x * x + y * y, "b": (x - 1) ** 2 + y * y}


def noisy_problem():
    rng = np.random.default_rng(5)

    def sample(x, servers):
        return {
            "wait": (1 + x) / servers + rng.normal(0, 0.05),
            "cost": servers - x + rng.normal(0, 0.05),
            "load": x / servers + rng.normal(0, 0.02),
        }

    variables = {"x": moors.Real(0, 1, step=0.25), "servers": moors.Integer(1, 4)}
    limits = {"load": moors.AtMost(0.6)}
    return moors.Problem(
        sample, variables=variables, minimize=["wait", "cost"], constraints=limits, noisy=True
    )


def space_problem():
    return moors.Problem(
        lambda x, y: {"radius": math.hypot(x, y)},
        cheap=lambda x, y: {"slant": x + y},
        variables={"x": (-2, 2), "y": (-2, 2)},
        constraints={"radius": moors.AtMost(1.5), "slant": moors.AtMost(1)},
    )


def boxes_problem():
    return moors.Problem(
        bowl,
        cheap=lambda x: {"left": x},
        variables={"x": (-1, 2), "y": (-1, 1)},
        minimize=["a", "b"],
        constraints={"left": moors.AtMost(0.8)},
    )


# For each file, its problem.
PROBLEMS = {
    "finished": lambda: plate_problem(plate, units={"mass": "kg", "width": "mm"}),
    "restarted": plate_problem,
    "lab": plate_problem,
    "noisy": noisy_problem,
    "structured": structured.problem,
    "solution-space": space_problem,
    "open-solution-space": space_problem,
    "open-cpos": boxes_problem,
}


def reading(result):
    """All that a result holds of its run, as plain data."""

    def rows(table):
        return {
            "X": table.X.tolist(),
            "F": table.F.tolist(),
            "feasible": table.feasible.tolist(),
            "reasons": table.reasons,
            "table": table.to_pandas().to_dict("list"),
        }

    data = {
        "counts": [result.evaluations, result.failures, result.seed, result.stop_reason],
        "history": rows(result.history),
        "given": rows(result.given),
        "X": result.X.tolist(),
        "F": result.F.tolist(),
        "front": result.to_pandas().to_dict("list"),
        "boxes": None if result.boxes is None else result.boxes.tolist(),
    }
    # NaN equals nothing, so it is compared as text.
    return json.loads(
        json.dumps(data, default=lambda value: repr(np.asarray(value).tolist())), parse_constant=str
    )
