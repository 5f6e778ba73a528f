"""Stands in for a simulation program: it reads input.json in the working folder and writes output.json.

It works out a steel tube of 2 m that is clamped at one end and carries 1 kN at the other.
"""

import json
import math
import sys
from pathlib import Path

LENGTH, LOAD, MODULUS, DENSITY = 2000, 1000, 210_000, 7.85e-6  # mm, N, MPa, kg/mm³

tube = json.loads(Path("input.json").read_text())
outer, inner = tube["diameter"], tube["diameter"] - 2 * tube["wall"]
if outer / tube["wall"] > 90:
    sys.exit("the wall is too thin to mesh")
inertia = math.pi * (outer**4 - inner**4) / 64
outputs = {
    "mass": DENSITY * LENGTH * math.pi * (outer**2 - inner**2) / 4,
    "deflection": LOAD * LENGTH**3 / (3 * MODULUS * inertia),
    "stress": LOAD * LENGTH * outer / (2 * inertia),
}
Path("output.json").write_text(json.dumps(outputs))
