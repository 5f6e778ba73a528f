"""The examples of Ray, Tai and Seow (2001), section 4."""

from __future__ import annotations

import math

import numpy as np

from .._base.types import Array, Floats
from .._problem import Problem
from .._schema.constraints import AtMost, Between
from .._schema.variables import Permutation

_ROOT_2 = math.sqrt(2)

# Table I: density in kg/m³, Young's modulus in N/m², and cost per volume.
_MATERIALS = {"I": (2770, 70e9, 1500), "II": (100, 1.6e9, 500), "III": (7780, 200e9, 800)}


def _two_bar_truss(half_span: Floats, area: Floats) -> dict[str, Floats]:
    density, height, load, modulus = 0.283, 100, 1e4, 3e7
    length = np.sqrt(1 + half_span**2)
    stress = load * length / (2 * _ROOT_2 * half_span * area)
    stiffness = 2 * _ROOT_2 * modulus * half_span**2 * area / (height * length**3 * np.sqrt(1 + half_span**4))
    return {
        "weight": 2 * density * height * area * length,
        "displacement": load / stiffness,
        "stress_1": stress * (1 + half_span),
        "stress_2": stress * (1 - half_span),
    }


def two_bar_truss() -> Problem:
    """Section 4.1: the weight (lb) and displacement (in) of a two-bar truss, with limits on both stresses.

    The half span is in units of the height, and the area in in².

    >>> list(moors.problems.two_bar_truss().variables)
    ['half_span', 'area']
    """
    return Problem(
        _two_bar_truss,
        variables={"half_span": (0.1, 2.25), "area": (0.5, 2.5)},
        minimize=["weight", "displacement"],
        constraints={"stress_1": AtMost(2e4), "stress_2": AtMost(2e4)},
        vectorized=True,
        name="Two-bar truss",
    )


def _four_bar_truss(area_1: Floats, area_2: Floats, area_3: Floats, area_4: Floats) -> dict[str, Floats]:
    force, modulus, length = 10, 2e5, 200
    compliance = 2 / area_1 + 2 * _ROOT_2 / area_2 - 2 * _ROOT_2 / area_3 + 2 / area_4
    return {
        "volume": length * (2 * area_1 + _ROOT_2 * area_2 + _ROOT_2 * area_3 + area_4),
        "displacement": force * length / modulus * compliance,
    }


def four_bar_truss() -> Problem:
    """Section 4.2: the volume (cm³) and displacement (cm) of a four-bar truss. Its stress limits are the bounds.

    The volume has √2 times the third area, as printed. The RE suite's version, with its root, is another problem.

    >>> moors.problems.four_bar_truss().minimize
    ('volume', 'displacement')
    """
    return Problem(
        _four_bar_truss,
        variables={"area_1": (1, 3), "area_2": (_ROOT_2, 3), "area_3": (_ROOT_2, 3), "area_4": (1, 3)},
        minimize=["volume", "displacement"],
        vectorized=True,
        name="Four-bar truss",
    )


def _vibrating_platform(
    length: Floats, width: Floats, d1: Floats, d2: Floats, d3: Floats, materials: Array
) -> dict[str, Floats]:
    properties = (np.asarray(materials)[..., None] == list(_MATERIALS)) @ np.array(list(_MATERIALS.values()))
    density, modulus, price = properties.T

    def over_layers(values: Floats, power: int) -> Floats:
        inner, middle, outer = d1**power, d2**power, d3**power
        total: Floats = values[0] * inner + values[1] * (middle - inner) + values[2] * (outer - middle)
        return 2 * width * total / power

    mass_per_length = over_layers(density, 1)
    return {
        "cost": over_layers(price, 1),
        # Layers out of order, which the constraints forbid, can make the ratio negative.
        "frequency": np.pi / (2 * length**2) * np.sqrt(np.abs(over_layers(modulus, 3) / mass_per_length)),
        "mass": mass_per_length * length,
        "layer_2": d2 - d1,
        "layer_3": d3 - d2,
    }


def vibrating_platform() -> Problem:
    """Section 4.3: the cost and the natural frequency (Hz, maximised) of a five-layer sandwich beam.

    ``d1`` to ``d3`` are the distances from the middle to the outside of each layer, in m, and the three
    materials are a permutation over the layers. Material III has a density of 7,780, printed as 7.780.

    >>> moors.problems.vibrating_platform().maximize
    ('frequency',)
    """
    return Problem(
        _vibrating_platform,
        variables={
            "length": (3, 6),
            "width": (0.35, 0.5),
            "d1": (0.01, 0.6),
            "d2": (0.01, 0.6),
            "d3": (0.01, 0.6),
            "materials": Permutation(list(_MATERIALS)),
        },
        minimize="cost",
        maximize="frequency",
        constraints={"mass": AtMost(2800), "layer_2": Between(1e-5, 0.01), "layer_3": Between(1e-5, 0.01)},
        vectorized=True,
        name="Vibrating platform",
    )


# Each constraint is a / (x1 x2) + b x3 + c <= limit.
_WATER_CONSTRAINTS = {
    "g1": (0.00139, 4.94, -0.08, 1),
    "g2": (0.000306, 1.082, -0.0986, 1),
    "g3": (12.307, 49408.24, 4051.02, 50_000),
    "g4": (2.098, 8046.33, -696.71, 16_000),
    "g5": (2.138, 7883.39, -705.04, 10_000),
    "g6": (0.417, 1721.26, -136.54, 2000),
    "g7": (0.164, 631.13, -54.48, 550),
}


def _water_resource(storage: Floats, treatment: Floats, overflow: Floats) -> dict[str, Floats]:
    capacity = storage * treatment
    return {
        "network_cost": 106780.37 * (treatment + overflow) + 61704.67,
        "storage_cost": 3000 * storage,
        "treatment_cost": 305700 * 2289 * treatment / (0.06 * 2289) ** 0.65,
        "flood_damage": 250 * 2289 * np.exp(-39.75 * treatment + 9.9 * overflow + 2.74),
        "economic_loss": 25 * (1.39 / capacity + 4940 * overflow - 80),
    } | {name: a / capacity + b * overflow + c for name, (a, b, c, _) in _WATER_CONSTRAINTS.items()}


def water_resource() -> Problem:
    """Section 4.4: five costs of an urban storm drainage system, under seven constraints.

    Several third and fourth objectives in the paper's Table III have lost a digit.

    >>> list(moors.problems.water_resource().variables)
    ['storage', 'treatment', 'overflow']
    """
    return Problem(
        _water_resource,
        variables={"storage": (0.01, 0.45), "treatment": (0.01, 0.1), "overflow": (0.01, 0.1)},
        minimize=["network_cost", "storage_cost", "treatment_cost", "flood_damage", "economic_loss"],
        constraints={name: AtMost(limit) for name, (*_, limit) in _WATER_CONSTRAINTS.items()},
        vectorized=True,
        name="Water resource",
    )
