"""Problems and checks for the tests of run files."""

import contextlib
import json
import math
import sqlite3

import moors


def rolled():
    """A choice that is no plain value."""


def plate(width, plies, gap, rate, alloy, order):
    if plies == 5:
        raise ValueError("too thick to mesh")
    mass = width * plies + order.index("cut")
    return {
        "mass": mass,
        "life": math.nan if gap == 0.5 else 10 * mass / (1 + rate) + (alloy is rolled),
        "stress": 40 / mass,
        "slack": gap,
        "closure": 1 + rate / 1000,
        "note": "=Größe",
        "cracked": plies == 1,
        "cycles": 2**60 + plies,
        "limit": [math.nan, math.inf, -math.inf][plies % 3],
    }


def plate_problem(function=plate, **changes):
    """Every kind of variable, objective, constraint and further output. The files in tests/data hold it."""
    definition = {
        "variables": {
            "width": (1, 9),
            "plies": moors.Integer(1, 5),
            "gap": moors.Real(0, 0.5, step=0.1),
            "rate": moors.Real(1e-3, 10, log=True),
            "alloy": moors.Choice(["stainless steel", None, 2.5, 3, False, (1, 2), rolled]),
            "order": moors.Permutation(["cut", "bend", "weld"]),
        },
        "minimize": "mass",
        "maximize": "life",
        "constraints": {
            "stress": moors.AtMost(16),
            "life": moors.AtLeast(1),
            "slack": moors.Between(0, 0.4),
            "closure": moors.EqualTo(1, tolerance=0.005),
        },
        "name": "plate",
    }
    return moors.Problem(function, **definition | changes)


def sql(path, statement):
    with contextlib.closing(sqlite3.connect(path)) as database, database:
        return database.execute(statement).fetchall()


def epochs(path):
    """Why each epoch began."""
    return [
        json.loads(data)["reason"] for (data,) in sql(path, "SELECT data FROM events WHERE kind = 'epoch'")
    ]


@contextlib.contextmanager
def untouched(folder):
    """No file in the folder changes, appears or vanishes."""

    def contents():
        return {path.name: path.read_bytes() for path in folder.iterdir() if not path.name.endswith("-lock")}

    before, names = contents(), sorted(folder.iterdir())
    yield
    assert (contents(), sorted(folder.iterdir())) == (before, names)
