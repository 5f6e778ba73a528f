"""Results with known contents, for the tests of choosing and showing."""

import functools
import math
import random
import sys
import warnings

import numpy as np

import moors

# Each would be markup, mathematics or a formula somewhere, or dropped from a legend.
AWKWARD = [
    "<b>mass</b>",
    "</script>",
    "$cost_1$",
    "=A1",
    "Größe µ Ω",
    "_hidden",
    "a &amp; b",
    '"q", $\\frac$',
]


def result_with(F, maximize=(), **options):
    """The result of evaluating each row of `F`. Its objectives are a, b, c..., and `row` is the place in `F`."""
    F = np.asarray(F, dtype=float)
    names = list("abcdefghijkl"[: F.shape[1]])
    problem = moors.Problem(
        lambda row: dict(zip(names, F[row].T, strict=True)),
        variables={"row": moors.Integer(0, len(F) - 1)},
        minimize=[name for name in names if name not in maximize],
        maximize=list(maximize),
        vectorized=True,
    )
    return moors.solve(problem, moors.NSGA2(), budget=len(F), initial=np.arange(len(F))[:, None], **options)


def rows_of(result):
    return [design["row"] for design in result.designs]


def arc(count, power):
    """Points of x^power + y^power = 1, which bulges toward the ideal for a power below 1."""
    share = np.linspace(0, 1, count)
    return np.column_stack([share, 1 - share]) ** (1 / power)


def sphere(count, objectives):
    points = np.abs(np.random.default_rng(0).normal(size=(count, objectives)))
    return points / np.linalg.norm(points, axis=1, keepdims=True)


def run(problem, budget=400, **options):
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", ".*evaluations? failed")
        return moors.solve(problem, moors.NSGA2(population=40), budget=budget, seed=1, **options)


@functools.cache
def solved(name):
    """A short run on one of `moors.problems`."""
    return run(getattr(moors.problems, name)(), budget=4000)


class Alloy:
    def __repr__(self):
        return "Alloy(7075)"


MATERIALS = ["steel", "stainless steel", None, 2.5, Alloy()]


def bracket(thickness, ribs, material, order):
    grade = MATERIALS.index(material)
    return {
        "mass": thickness * (5 + ribs) * (1 + grade),
        "stiffness": math.sqrt(thickness) * ribs * (1 + grade) ** 0.8 + order.index("weld"),
        "stress": 30 / thickness,
        "price": 3.5 * thickness,
        "supplier": "north" if ribs % 2 else "south",
    }


def bracket_problem(function=bracket, limit=20):
    """Every kind of variable, a maximised objective, a constraint, and further outputs."""
    variables = {
        "thickness": (1, 5),
        "ribs": moors.Integer(1, 6),
        "material": moors.Choice(MATERIALS),
        "order": moors.Permutation(["cut", "bend", "weld"]),
    }
    constraints = {"stress": moors.AtMost(limit)}
    return moors.Problem(
        function, variables=variables, minimize="mass", maximize="stiffness", constraints=constraints
    )


@functools.cache
def mixed():
    """Fixed designs and no search, since tests count on what the front holds: every material, for one."""
    draw = random.Random(0)
    lightest = [1.5, 1, 0, 0, 1, 2]
    designs = [
        [draw.uniform(1, 5), draw.randint(1, 6), draw.randrange(5), *draw.sample(range(3), 3)]
        for _ in range(399)
    ]
    return run(bracket_problem(), initial=np.array([lightest, *designs]))


@functools.cache
def infeasible():
    return run(bracket_problem(limit=5))


@functools.cache
def awkward():
    """Awkward text as every name, choice, output and reason for a failure."""
    mass, script, cost, formula, size, hidden, entity, quoted = AWKWARD

    def function(**design):
        x, place = design[formula], AWKWARD.index(design[script])
        if x > 0.95:
            raise RuntimeError(script + mass)
        y = design[hidden]
        return {mass: x + place, cost: 8 - place - x * x + y, size: y, entity: x, quoted: AWKWARD[-place]}

    problem = moors.Problem(
        function,
        variables={formula: (0, 1), script: moors.Choice(AWKWARD), hidden: (0, 1)},
        minimize=[mass, cost],
        maximize=size,
        constraints={entity: moors.AtMost(0.9)},
        name=f"{script}{mass} {cost}",
    )
    # Every choice, and a failure, whatever the seed.
    initial = [[x, place, 0.5] for place in range(len(AWKWARD)) for x in (0.5, 0.99)]
    return run(problem, on_error="skip", initial=initial)


def odd_axes(limit):
    """A logarithmic variable, a fixed one, a choice of booleans, and outputs that are infinite or absent."""

    def function(rate, fixed, coated):
        outputs = {"a": math.log(rate) + coated, "b": 1 / rate, "load": 2 + rate if coated else math.inf}
        return outputs | {"slack": -math.inf} | ({"late": math.nan} if rate > 1e-3 else {})

    variables = {
        "rate": moors.Real(1e-6, 1, log=True),
        "fixed": (3, 3),
        "coated": moors.Choice([True, False]),
    }
    constraints = {"load": limit, "slack": moors.AtMost(0)}
    problem = moors.Problem(function, variables=variables, minimize=["a", "b"], constraints=constraints)
    return run(problem, budget=80)


def absent_logarithm():
    """Logarithmic variables that exist only with a damper, which no design of the front has."""
    variables = {
        "x": (0, 1),
        "damper": moors.Choice(["no", "yes"]),
        "rate": moors.Real(1e-3, 10, log=True),
        "rates": moors.Real(1e-3, 10, log=True, size=3),
    }
    problem = moors.Problem(
        lambda x, damper, **_: {"a": x + 2 * (damper == "yes"), "b": 1 - x + 2 * (damper == "yes")},
        variables=variables,
        minimize=["a", "b"],
        only_if={name: {"damper": "yes"} for name in ("rate", "rates")},
    )
    return run(problem, budget=40)


def largest_floats(limit=0):
    """Outputs of every kind that span all the floats."""

    def function(x):
        size = x * sys.float_info.max
        return {"a": size, "b": -size, "load": size / 2, "loads": [size / 2, -1e308], "spare": size}

    constraints = dict.fromkeys(["load", "loads"], moors.AtMost(limit))
    problem = moors.Problem(
        function, variables={"x": (-1, 1)}, minimize=["a", "b"], constraints=constraints, units={"a": "Hz"}
    )
    return run(problem, budget=11, initial={"x": np.linspace(-1, 1, 11)})


@functools.cache
def amplifier():
    """Logarithmic variables with units, and more columns than a sheet of paper is wide."""
    bounds = {
        "capacitor": (1e-13, 1e-10),
        "resistor": (1e2, 1e6),
        "bias_current": (1e-6, 3e-3),
        "inductor": (2e-9, 3e-8),
        "gate_width": (1e-6, 1e-3),
    }

    def function(capacitor, resistor, bias_current, inductor, gate_width):
        gain = math.log10(resistor * bias_current * 1e5) + 0.1 * math.log10(gate_width / inductor)
        speed = 1e8 * (9 + math.log10(bias_current / capacitor / resistor))
        margins = {f"margin_at_corner_{corner}": gain + corner for corner in range(6)}
        return {"gain": gain, "bandwidth": speed, "power": 1.8 * bias_current} | margins

    problem = moors.Problem(
        function,
        variables={name: moors.Real(*ends, log=True) for name, ends in bounds.items()},
        maximize=["gain", "bandwidth"],
        constraints={"power": moors.AtMost(2e-3)},
        units=dict(zip(bounds, ["F", "Ω", "A", "H", "m"], strict=True)) | {"bandwidth": "Hz", "power": "W"},
        name="Amplifier",
    )
    return run(problem, budget=120)


def surveyed():
    """Twelve given designs, of which the five lowest are over the limit."""
    height = np.linspace(20, 75, 12)
    table = {"height": height, "mass": height, "stress": 16 * (42 / height) ** 4}
    problem = moors.Problem(
        None, variables={"height": (10, 80)}, minimize="mass", constraints={"stress": moors.AtMost(16)}
    )
    return moors.solve(problem, budget=0, initial=table)


def all_failed():
    try:
        run(bracket_problem(lambda **_: 1 / 0), budget=5, on_error="skip")
    except moors.EvaluationError as error:
        return error.result
    raise AssertionError("the run should have failed")


# The results that every way of showing one must cope with.
ODD_RESULTS = {
    "mixed": mixed,
    "infeasible": infeasible,
    "one design": lambda: result_with([[1, 2], [2, 3]]),
    "two designs": lambda: result_with([[1, 2], [2, 1]]),
    "one objective": lambda: result_with([[3], [5], [4]], maximize=["a"]),
    "constant objective": lambda: result_with([[1, 7, 2], [2, 7, 1], [1.2, 7, 1.2]]),
    "extreme units": lambda: result_with(arc(9, 0.5) * [1e-14, 1e14]),
    "odd axes": lambda: odd_axes(moors.AtLeast(0)),
    "unmet equality": lambda: odd_axes(moors.EqualTo(1)),
    "no history": lambda: run(bracket_problem(), history=False),
    "infeasible without history": lambda: run(bracket_problem(limit=5), history=False),
    "narrowed to nothing": lambda: mixed().where(mass=moors.AtMost(0)),
    "all failed": all_failed,
    "absent logarithm": absent_logarithm,
    "largest floats": lambda: largest_floats(1e308),
    "largest violations": lambda: largest_floats(-1.7e308),
    "largest penalty": lambda: result_with([*arc(9, 0.5), [1e308, 1e308], [1e308, 5]]),
    "largest lone objective": lambda: result_with([[1e308], [0], [-1e308]]),
}
