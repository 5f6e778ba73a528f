"""Problems on which no setting of `Adaptive` was chosen. Keep it so: develop on the other two suites."""

import math

import numpy as np

from moors import AtLeast, AtMost, Between, Choice, EqualTo, Integer, Permutation, Problem, Real

__all__ = [
    "coil_spring",
    "crash_structure",
    "disc_brake",
    "heat_sink",
    "job_sequence",
    "pid_controller",
    "power_dispatch",
    "pressure_vessel",
    "storage_tank",
    "ten_bar_truss",
]


def disc_brake():
    """Osyczka and Kundu (1995), with a whole number of friction surfaces."""

    def function(inner, outer, force, surfaces):
        squares, cubes = outer**2 - inner**2, outer**3 - inner**3
        if squares == 0:
            return dict.fromkeys(["mass", "time", "gap", "length", "pressure", "heat", "torque"], math.nan)
        return {
            "mass": 4.9e-5 * squares * (surfaces - 1),
            "time": 9.82e6 * squares / (force * surfaces * cubes),
            "gap": outer - inner,
            "length": 2.5 * (surfaces + 1),
            "pressure": force / (3.14 * squares),
            "heat": 2.22e-3 * force * cubes / squares**2,
            "torque": 2.66e-2 * force * surfaces * cubes / squares,
        }

    variables = {"inner": (55, 80), "outer": (75, 110), "force": (1000, 3000), "surfaces": Integer(2, 20)}
    limits = {"gap": AtLeast(20), "length": AtMost(30), "pressure": AtMost(0.4), "heat": AtMost(1)}
    return Problem(
        function,
        variables=variables,
        minimize=["mass", "time"],
        constraints=limits | {"torque": AtLeast(900)},
    )


def coil_spring():
    """After Kannan and Kramer (1994): a whole number of coils, and wire from a catalogue."""

    def function(coils, diameter, wire):
        index, rate = diameter / wire, 11.5e6 * wire**4 / (8 * coils * diameter**3)
        wahl = (4 * index - 1) / (4 * index - 4) + 0.615 / index
        return {
            "volume": math.pi**2 * diameter * wire**2 * (coils + 2) / 4,
            "stress": 8 * wahl * 1000 * diameter / (math.pi * wire**3),
            "length": 1000 / rate + 1.05 * (coils + 2) * wire,
            "outside": diameter + wire,
            "index": index,
            "travel": 700 / rate,
        }

    wires = [0.207, 0.225, 0.244, 0.263, 0.283, 0.307, 0.331, 0.362, 0.394, 0.4375, 0.5]
    variables = {"coils": Integer(1, 32), "diameter": (0.6, 3), "wire": Choice(wires)}
    limits = {"volume": AtMost(30), "stress": AtMost(189_000), "length": AtMost(14), "outside": AtMost(3)}
    limits |= {"index": AtLeast(3), "travel": AtLeast(1.25)}
    return Problem(function, variables=variables, minimize=["volume", "stress"], constraints=limits)


def pressure_vessel():
    """After Sandgren (1990), with plates in sixteenths of an inch and the volume as a second objective."""

    def function(shell, head, radius, length):
        material = 0.6224 * shell * radius * length + 1.7781 * head * radius**2
        return {
            "cost": material + 3.1661 * shell**2 * length + 19.84 * shell**2 * radius,
            "volume": math.pi * radius**2 * (length + 4 * radius / 3),
            "shell_margin": shell - 0.0193 * radius,
            "head_margin": head - 0.00954 * radius,
        }

    plate = Real(0.0625, 5, step=0.0625)
    variables = {"shell": plate, "head": plate, "radius": (10, 200), "length": (10, 240)}
    limits = {"shell_margin": AtLeast(0), "head_margin": AtLeast(0), "volume": AtLeast(1_296_000)}
    return Problem(function, variables=variables, minimize="cost", maximize="volume", constraints=limits)


def crash_structure():
    """The response surfaces of Liao, Li, Yang, Zhang and Li (2008) for the front of a car."""

    def function(a, b, c, d, e):
        linear = 1.15 * a - 1.0427 * b + 0.9738 * c + 0.8364 * d
        curved = (
            -0.3695 * a * d + 0.0861 * a * e + 0.3628 * b * d - 0.1106 * a**2 - 0.3437 * c**2 + 0.1764 * d**2
        )
        own = 0.0181 * a + 0.1024 * b + 0.0421 * c - 0.0241 * b**2 + 0.0109 * d**2
        joint = -0.0073 * a * b + 0.024 * b * c - 0.0118 * b * d - 0.0204 * c * d - 0.008 * c * e
        return {
            "mass": 1640.2823 + 2.3573285 * a + 2.3220035 * b + 4.5688768 * c + 7.7213633 * d + 4.4559504 * e,
            "acceleration": 6.5856 + linear + curved,
            "intrusion": -0.0551 + own + joint,
        }

    return Problem(
        function, variables=dict.fromkeys("abcde", (1, 3)), minimize=["mass", "acceleration", "intrusion"]
    )


def ten_bar_truss():
    """The classic two-bay cantilever truss, solved by finite elements."""
    nodes = 360.0 * np.array([[2, 1], [2, 0], [1, 1], [1, 0], [0, 1], [0, 0]])
    bars = [(4, 2), (2, 0), (5, 3), (3, 1), (2, 3), (0, 1), (4, 3), (5, 2), (2, 1), (3, 0)]
    lengths = np.array([np.linalg.norm(nodes[end] - nodes[start]) for start, end in bars])
    strains = np.zeros((10, 6, 2))
    for bar, (start, end) in enumerate(bars):
        strains[bar, end] = (nodes[end] - nodes[start]) / lengths[bar] ** 2
        strains[bar, start] = -strains[bar, end]
    strains, loads = strains[:, :4].reshape(10, 8), np.array([0, 0, 0, -100.0, 0, 0, 0, -100])

    def function(**design):
        areas = np.array(list(design.values()))
        moves = np.linalg.solve(strains.T * (1e4 * areas * lengths) @ strains, loads)
        return {
            "weight": 0.1 * areas @ lengths,
            "sag": abs(moves).max(),
            "stress": 1e4 * abs(strains @ moves).max(),
        }

    variables = {f"area{n}": (0.1, 35) for n in range(10)}
    return Problem(
        function, variables=variables, minimize=["weight", "sag"], constraints={"stress": AtMost(25)}
    )


def heat_sink():
    """Plate fins in a duct, with a choice of metal and of fan, and three objectives."""
    # Conductivity and density; speed of the air at no resistance, and greatest pressure.
    metals = {"aluminium": (200, 2700), "copper": (390, 8900), "cast": (120, 2650)}
    fans = {"quiet": (2.5, 15), "standard": (5, 60), "server": (9, 220)}

    def function(metal, fan, fins, thickness, height, length):
        (conductivity, density), (free_speed, most_pressure) = metals[metal], fans[fan]
        gap = (0.08 - fins * thickness) / (fins - 1)
        if gap <= 0:
            return dict.fromkeys(["resistance", "mass", "power", "gap"], math.nan)
        drag = 12 * 1.8e-5 * length / gap**2
        speed = most_pressure / (drag + most_pressure / free_speed)
        transfer = 0.026 / gap * (3.77**3 + 9.0 * speed * gap**2 / (2.2e-5 * length)) ** (1 / 3)
        reach = height * math.sqrt(2 * transfer / (conductivity * thickness))
        conductance = transfer * 2 * fins * height * length * math.tanh(reach) / reach
        capacity = 1200 * speed * gap * (fins - 1) * height
        return {
            "resistance": 1 / (capacity * -math.expm1(-conductance / capacity)),
            "mass": density * length * (fins * thickness * height + 0.08 * 0.004),
            "power": most_pressure * speed * 0.08 * height,
            "gap": gap,
        }

    variables = {"metal": Choice(list(metals)), "fan": Choice(list(fans)), "fins": Integer(5, 60)}
    variables |= {"thickness": (3e-4, 2e-3), "height": (0.01, 0.06), "length": (0.04, 0.15)}
    limits = {"gap": AtLeast(1e-3), "resistance": AtMost(1)}
    return Problem(
        function, variables=variables, minimize=["resistance", "mass", "power"], constraints=limits
    )


def storage_tank():
    """An insulated tank with a conical roof, which must hold exactly 50 cubic metres."""

    def function(radius, height, roof, wall_layer, roof_layer):
        wall, top = 2 * math.pi * radius * height, math.pi * radius * math.hypot(radius, roof)
        steel = 90 * wall * (1 + 0.03 * radius * height) + 140 * top * (1 + 0.05 * radius / roof)
        return {
            "cost": steel + 60 * math.pi * radius**2 + 900 * (wall * wall_layer + 1.4 * top * roof_layer),
            "loss": wall / (0.15 + wall_layer / 0.04)
            + top / (0.1 + roof_layer / 0.04)
            + 0.3 * math.pi * radius**2,
            "volume": math.pi * radius**2 * (height + roof / 3),
        }

    variables = {
        "radius": (1, 5),
        "height": (1, 12),
        "roof": (0.1, 3),
        "wall_layer": (0.02, 0.4),
        "roof_layer": (0.02, 0.4),
    }
    return Problem(
        function, variables=variables, minimize=["cost", "loss"], constraints={"volume": EqualTo(50, 1e-3)}
    )


def power_dispatch():
    """The six generators of Abido (2003), whose output must equal the demand plus a quadratic loss."""
    costs = np.array([[10, 10, 20, 10, 20, 10], [200, 150, 180, 100, 180, 150], [100, 120, 40, 60, 40, 100]])
    fumes = np.array(
        [[4.091, 2.543, 4.258, 5.326, 4.258, 6.131], [-5.554, -6.047, -5.094, -3.55, -5.094, -5.555]]
    )
    fumes = np.vstack([fumes, [6.49, 5.638, 4.586, 3.38, 4.586, 5.151]]) / 100
    sizes, rates = np.array([2e-4, 5e-4, 1e-6, 2e-3, 1e-6, 1e-5]), np.array([2.857, 3.333, 8, 2, 8, 6.667])

    def function(**design):
        power = np.array(list(design.values()))
        powers = power ** np.arange(3)[:, None]
        emission = (fumes * powers).sum() + sizes @ np.exp(rates * power)
        return {
            "cost": (costs * powers).sum(),
            "emission": emission,
            "supply": power.sum() - 0.02 * power @ power,
        }

    variables = {f"generator{n}": (0.05, most) for n, most in enumerate([0.5, 0.6, 1, 1.2, 1, 0.6])}
    return Problem(
        function, variables=variables, minimize=["cost", "emission"], constraints={"supply": EqualTo(2.834)}
    )


def pid_controller():
    """A filtered PID controller on a third-order plant. An unstable loop is a failed design."""
    s = 1j * np.geomspace(1e-2, 1e3, 300)
    plant = np.poly([-1, -2, -5]) / 10

    def function(gain, integral, derivative, lag):
        top, bottom = [gain * lag + derivative, gain + integral * lag, integral], [lag, 1, 0]
        closed = np.polyadd(np.polymul(plant, bottom), top)
        if np.roots(closed).real.max() >= 0:
            return dict.fromkeys(["error", "noise", "peak"], math.nan)
        sensitivity = np.polyval(plant, s) * np.polyval(bottom, s) / np.polyval(closed, s)
        error = abs(sensitivity / np.polyval(plant, s) / s) ** 2
        return {
            "error": math.sqrt(error[:-1] @ np.diff(s.imag) / math.pi),
            "noise": abs(sensitivity * np.polyval(top, s) / np.polyval(bottom, s)).max(),
            "peak": abs(sensitivity).max(),
        }

    variables = {"gain": Real(0.1, 50, log=True), "integral": Real(0.1, 50, log=True), "derivative": (0, 10)}
    variables["lag"] = Real(0.01, 1, log=True)
    limits = {"peak": Between(1, 1.6), "noise": AtMost(100)}
    return Problem(function, variables=variables, minimize=["error", "noise"], constraints=limits)


def job_sequence():
    """Eight jobs on two machines in line, each machine with a speed that costs energy."""
    times = np.array([[5, 9, 3, 8, 6, 2, 7, 4], [7, 2, 8, 5, 9, 4, 3, 6]])
    weights = np.array([3, 1, 4, 2, 5, 1, 2, 3])

    def function(order, first_speed, second_speed):
        first = second = delay = 0.0
        for job in order:
            first += times[0, job] / first_speed
            second = max(first, second) + times[1, job] / second_speed
            delay += weights[job] * second
        return {
            "delay": delay,
            "energy": times.sum(axis=1) @ np.square([first_speed, second_speed]) + 0.5 * second,
        }

    variables = {"order": Permutation(list(range(8))), "first_speed": (0.5, 2), "second_speed": (0.5, 2)}
    return Problem(function, variables=variables, minimize=["delay", "energy"])
