"""Ordinary models that fool a surrogate. Most are the I-beam, or two bowls, with one awkward trait added."""

import math
import zlib

import numpy as np

import moors

__all__ = [
    "blend",
    "bowls",
    "decades",
    "failures",
    "hidden_rounding",
    "inert_variables",
    "noise",
    "pass_fail",
    "penalty",
    "route",
    "shaft",
    "stepped_cantilever",
    "steps",
    "turned_bowls",
]

BEAM = moors.problems.i_beam()
BOWL_CENTRES = np.array([[0.21, 0.67, 0.35, 0.58, 0.83, 0.3], [0.74, 0.28, 0.61, 0.45, 0.37, 0.77]])


def _beam(function, constraints=BEAM.constraints, variables=BEAM.variables):
    return moors.Problem(function, variables=variables, minimize=BEAM.minimize, constraints=constraints)


def _bowls(transform):
    """Two bowls in six variables. `transform` gets the offsets from their centres and returns the objectives."""

    def function(**design):
        return dict(zip("ab", transform(np.array(list(design.values())) - BOWL_CENTRES), strict=True))

    return moors.Problem(function, variables={f"x{n}": (0, 1) for n in range(6)}, minimize=["a", "b"])


def bowls():
    return _bowls(lambda offsets: (offsets**2).sum(axis=1))


def turned_bowls():
    """Narrow valleys that follow no axis."""
    turn = np.linalg.qr(np.sin(np.arange(36.0) ** 2).reshape(6, 6))[0] * np.geomspace(1, 10, 6)
    return _bowls(lambda offsets: ((offsets @ turn) ** 2).sum(axis=1))


def steps():
    return _bowls(lambda offsets: np.floor(30 * (offsets**2).sum(axis=1)))


def decades():
    """Outputs over twelve decades, of variables that matter over four."""

    def function(a, b, c, d):
        mismatch = 1 + math.log10(c / 0.3) ** 2 + math.log10(d / 20) ** 2
        return {"cost": a**2 * b * mismatch, "error": mismatch / (a * b**2), "speed": a / b}

    limits = {"cost": moors.AtMost(50), "error": moors.AtMost(5), "speed": moors.AtLeast(0.2)}
    variables = dict.fromkeys("abcd", (0.01, 100))
    return moors.Problem(function, variables=variables, minimize=["cost", "error"], constraints=limits)


def penalty():
    def function(**design):
        outputs = BEAM.function(**design)
        return outputs if outputs["stress"] <= 16 else {"area": 1e9, "deflection": 1e9}

    return _beam(function, None)


def failures():
    def function(**design):
        outputs = BEAM.function(**design)
        return outputs | {"area": math.nan} if design["height"] > 45 * design["web"] else outputs

    return _beam(function)


def pass_fail():
    def function(**design):
        outputs = BEAM.function(**design)
        return outputs | {"holds": outputs["stress"] <= 16 and design["width"] <= 12 * design["flange"]}

    return _beam(function, {"holds": moors.AtLeast(1)})


def noise():
    """Half a percent, fixed by the design as a mesh's error is."""

    def function(**design):
        random = np.random.default_rng(zlib.crc32(np.array(list(design.values()))))
        return {name: value * random.uniform(0.995, 1.005) for name, value in BEAM.function(**design).items()}

    return _beam(function)


def hidden_rounding():
    def function(height, width, web, flange):
        return BEAM.function(
            height=round(height), width=round(width), web=round(web, 1), flange=round(flange, 1)
        )

    return _beam(function)


def inert_variables():
    def function(height, width, web, flange, **_):
        return BEAM.function(height=height, width=width, web=web, flange=flange)

    return _beam(function, variables={f"x{n}": (0, 1) for n in range(16)} | dict(BEAM.variables))


def stepped_cantilever():
    """Five rectangular segments under a tip load, each with limits on its stress and its slenderness."""

    def function(**design):
        widths, heights = np.array(list(design.values())).reshape(2, 5)
        arms = np.arange(5, 0, -1)
        outputs = {
            "volume": 100 * widths @ heights,
            "deflection": (1e4 * (arms**3 - (arms - 1) ** 3) / (widths * heights**3)).sum(),
        }
        outputs |= {f"stress{n}": value for n, value in enumerate(3e7 * arms / (widths * heights**2))}
        return outputs | {f"aspect{n}": value for n, value in enumerate(heights / widths)}

    variables = {f"b{n}": (1, 5) for n in range(5)} | {f"h{n}": (30, 65) for n in range(5)}
    limits = {f"stress{n}": moors.AtMost(14_000) for n in range(5)} | {
        f"aspect{n}": moors.AtMost(20) for n in range(5)
    }
    return moors.Problem(function, variables=variables, minimize=["volume", "deflection"], constraints=limits)


def blend():
    """Two equalities, one of them curved."""

    def function(**design):
        x = np.array(list(design.values()))
        a, b = ((x - BOWL_CENTRES) ** 2).sum(axis=1)
        return {"a": a, "b": b, "total": x.sum(), "curve": x[0] * x[1] + math.sin(2 * x[2]) * x[3] ** 2}

    limits = {"total": moors.EqualTo(2.5), "curve": moors.EqualTo(0.3)}
    variables = {f"x{n}": (0, 1) for n in range(6)}
    return moors.Problem(function, variables=variables, minimize=["a", "b"], constraints=limits)


def shaft():
    """A hollow shaft with a material, a finish and a whole number of supports."""
    # Density, modulus, strength and price.
    materials = {"steel": (7.8, 210, 400, 1), "alloy": (2.7, 70, 200, 4), "titanium": (4.5, 115, 800, 30)}
    materials |= {"brass": (8.5, 100, 250, 6), "carbon": (1.6, 130, 500, 45)}
    finishes = {"raw": (0.6, 0), "turned": (0.8, 2), "ground": (1.0, 7)}

    def function(material, finish, supports, diameter, bore):
        (density, modulus, strength, price), (endurance, extra) = materials[material], finishes[finish]
        mass = density * diameter**2 * (1 - bore**2) * 1.6e-3
        inertia = diameter**4 * (1 - bore**4) / 20
        return {
            "mass": mass + 0.4 * supports,
            "cost": mass * price + extra + 3 * supports,
            "use": 2e5 * diameter / inertia / (strength * endurance),
            "sag": 2e8 / (modulus * inertia * (supports - 1) ** 3),
        }

    variables = {"material": moors.Choice(list(materials)), "finish": moors.Choice(list(finishes))}
    variables |= {"supports": moors.Integer(2, 8), "diameter": (15, 80), "bore": (0, 0.9)}
    limits = {"use": moors.AtMost(1), "sag": moors.AtMost(1)}
    return moors.Problem(function, variables=variables, minimize=["mass", "cost"], constraints=limits)


def route():
    """One path through ten stops, measured on two maps."""
    maps = np.sin(np.arange(40.0) ** 2).reshape(2, 10, 2)

    def function(order):
        return dict(
            zip("ab", np.linalg.norm(np.diff(maps[:, list(order)], axis=1), axis=2).sum(axis=1), strict=True)
        )

    return moors.Problem(
        function, variables={"order": moors.Permutation(list(range(10)))}, minimize=["a", "b"]
    )
