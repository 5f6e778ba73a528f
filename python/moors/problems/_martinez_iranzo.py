"""The examples of Martínez-Iranzo, Herrero, Sanchis, Blasco and García-Nieto (2009)."""

from __future__ import annotations

import numpy as np

from .._base.types import Floats
from .._problem import Problem
from .._schema.constraints import AtLeast, AtMost, Between
from .._schema.variables import Integer


def _quartic(x1: Floats, x2: Floats, x3: Floats) -> dict[str, Floats]:
    return {"f1": x1, "f2": x2, "f3": x3, "quartic": (x1 - 1) ** 4 + (x2 - 1) ** 4 + (x3 - 1) ** 4}


def quartic() -> Problem:
    """Eq. 23: minimise three coordinates within a quartic ball, whose surface is the front.

    The paper gives no bounds; the unit cube holds the whole front.

    >>> moors.problems.quartic().function(x1=0, x2=1, x3=1)
    {'f1': 0, 'f2': 1, 'f3': 1, 'quartic': 1}
    """
    return Problem(
        _quartic,
        variables={"x1": (0, 1), "x2": (0, 1), "x3": (0, 1)},
        minimize=["f1", "f2", "f3"],
        constraints={"quartic": AtMost(1)},
        vectorized=True,
        name="Quartic",
    )


def _i_beam(height: Floats, width: Floats, web: Floats, flange: Floats) -> dict[str, Floats]:
    vertical_load, side_load, modulus, span = 600, 50, 2e4, 200
    inner = height - 2 * flange
    inertia = (web * inner**3 + 2 * width * flange * (4 * flange**2 + 3 * height * inner)) / 12
    side_inertia = (inner * web**3 + 2 * flange * width**3) / 12
    return {
        "area": 2 * width * flange + web * inner,
        "deflection": vertical_load * span**3 / (48 * modulus * inertia),
        "stress": span / 8 * (vertical_load * height / inertia + side_load * width / side_inertia),
    }


def i_beam() -> Problem:
    """Section 4.1: the area (cm²) and deflection (cm) of a simply supported I-beam, with a limit on its stress.

    >>> moors.problems.i_beam().function(height=80, width=50, web=5, flange=5)["area"]
    850
    """
    return Problem(
        _i_beam,
        variables={"height": (10, 80), "width": (10, 50), "web": (0.9, 5), "flange": (0.9, 5)},
        minimize=["area", "deflection"],
        constraints={"stress": AtMost(16)},
        vectorized=True,
        name="I-beam",
    )


def _gearbox(
    face_width: Floats,
    module: Floats,
    teeth: Floats,
    length_1: Floats,
    length_2: Floats,
    diameter_1: Floats,
    diameter_2: Floats,
) -> dict[str, Floats]:
    pitch_diameter = module * teeth
    volume = (
        0.7854 * face_width * module**2 * (10 * teeth**2 / 3 + 14.9334 * teeth - 43.0934)
        - 1.508 * face_width * (diameter_1**2 + diameter_2**2)
        + 7.4777 * (diameter_1**3 + diameter_2**3)
        + 0.7854 * (length_1 * diameter_1**2 + length_2 * diameter_2**2)
    )
    return {
        "volume": volume,
        "stress_1": np.sqrt((745 * length_1 / pitch_diameter) ** 2 + 1.69e7) / (0.1 * diameter_1**3),
        "stress_2": np.sqrt((745 * length_2 / pitch_diameter) ** 2 + 1.575e8) / (0.1 * diameter_2**3),
        "bending": 27 / (face_width * module**2 * teeth),  # g1
        "contact": 397.5 / (face_width * pitch_diameter**2),  # g2
        "deflection_1": 1.93 * length_1**3 / (pitch_diameter * diameter_1**4),  # g3
        "deflection_2": 1.93 * length_2**3 / (pitch_diameter * diameter_2**4),  # g4
        "pitch_diameter": pitch_diameter,  # g5
        "width_ratio": face_width / module,  # g6, g7
        "clearance_1": length_1 - 1.5 * diameter_1,  # g8
        "clearance_2": length_2 - 1.1 * diameter_2,  # g9
    }


def gearbox() -> Problem:
    """Section 4.2: the volume of a speed reducer and the stresses in its two shafts.

    The paper omits the bounds of the second diameter, here 5 to 5.5, and its g1 multiplies by the number
    of teeth where it must divide. That number is an integer.

    >>> moors.problems.gearbox().minimize
    ('volume', 'stress_1', 'stress_2')
    """
    return Problem(
        _gearbox,
        variables={
            "face_width": (2.6, 3.6),
            "module": (0.7, 0.8),
            "teeth": Integer(17, 28),
            "length_1": (7.3, 8.3),
            "length_2": (7.3, 8.3),
            "diameter_1": (2.9, 3.9),
            "diameter_2": (5.0, 5.5),
        },
        minimize=["volume", "stress_1", "stress_2"],
        constraints={
            "bending": AtMost(1),
            "contact": AtMost(1),
            "deflection_1": AtMost(1),
            "deflection_2": AtMost(1),
            "pitch_diameter": AtMost(40),
            "width_ratio": Between(5, 12),
            "clearance_1": AtLeast(1.9),
            "clearance_2": AtLeast(1.9),
            "stress_1": AtMost(1300),
            "stress_2": AtMost(850),
        },
        vectorized=True,
        name="Gearbox",
    )
