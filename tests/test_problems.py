"""The ready-made problems against published and recomputed values."""

import math

import numpy as np
import pytest
from pymoo.problems import get_problem

import moors
from moors import problems
from moors._problem import definition_of
from moors._schema.constraints import Limit


def objectives(problem, *values):
    outputs = problem.function(**dict(zip(problem.variables, values, strict=True)))
    return [float(outputs[name]) for name in problem.minimize + problem.maximize]


@pytest.mark.parametrize(
    ("problem", "design", "expected", "tolerance"),
    [
        (problems.four_bar_truss, (1, 2**0.5, 2**0.5, 1), (1400, 0.04), 1e-12),
        (problems.four_bar_truss, (3, 3, 2**0.5, 3), (3048.53, 0.0027614), 1e-5),
        (
            problems.vibrating_platform,
            (3.00551, 0.3528, 0.09046, 0.09201, 0.09383, ("II", "III", "I")),
            (34.716, 68.65),
            1e-4,
        ),
        (problems.water_resource, (0.1312, 0.0942, 0.0354), (75543.4, 393.6, 2687968, 297551, 5183.6), 2e-5),
        (problems.water_resource, (0.3663, 0.028, 0.0142), (66210.8, 1098.9, 798971, 3351475, 3141.8), 2e-5),
        (problems.i_beam, (80, 50, 5, 5), (850, 0.0059026), 1e-5),
        (problems.shifted_sines, (-math.pi / 2,), (-1, -math.cos(0.7)), 1e-12),
        (problems.parabola_and_arc, (9,), (81, 9), 1e-12),
    ],
)
def test_known_designs(problem, design, expected, tolerance):
    assert objectives(problem(), *design) == pytest.approx(expected, rel=tolerance)


@pytest.mark.parametrize(
    ("design", "area", "deflection"),
    [
        ((80, 26.1303, 1.4637, 4.7086), 349.3860, 0.0128),
        ((80, 35.7683, 1.0355, 3.0966), 297.9494, 0.0138),
        ((80, 50, 0.9, 2.8160), 348.5352, 0.0111),
        ((80, 50, 0.9, 2.0820), 276.4525, 0.0143),
    ],
)
def test_table_1_of_the_i_beam(design, area, deflection):
    assert objectives(problems.i_beam(), *design) == [
        pytest.approx(area, abs=0.01),
        pytest.approx(deflection, abs=1e-4),
    ]


def constrained_minimum(problem, objective, start):
    """The objectives at one objective's minimum, by an optimiser that owes nothing to ours."""
    from scipy.optimize import minimize

    def outputs(x):
        return problem.function(**dict(zip(problem.variables, x, strict=True)))

    def margins(x):
        sides = [(name, side) for name, limit in problem.constraints.items() for side in Limit(limit).sides]
        return [side.sign * (1 - outputs(x)[name] / side.value) for name, side in sides]

    bounds = [(field.low, field.high) for field in definition_of(problem).schema.fields]
    scale = outputs(start)[objective]
    found = minimize(
        lambda x: outputs(x)[objective] / scale,
        start,
        method="SLSQP",
        bounds=bounds,
        constraints={"type": "ineq", "fun": margins},
        options={"ftol": 1e-14, "maxiter": 500},
    )
    return objectives(problem, *found.x)


@pytest.mark.parametrize(
    ("problem", "start", "objective", "expected"),
    [
        (problems.two_bar_truss, (1, 1), "weight", (36.127, 0.09547)),
        (problems.two_bar_truss, (1, 1), "displacement", (187.05, 0.018189)),
        (problems.i_beam, (70, 45, 1, 1), "area", (127.412, 0.06146)),
    ],
)
def test_the_ends_of_the_fronts(problem, start, objective, expected):
    assert constrained_minimum(problem(), objective, start) == pytest.approx(expected, rel=2e-4)


def test_the_minima_of_the_gearbox():
    problem, start = problems.gearbox(), (3.55, 0.7, 20, 7.8, 8, 3.6, 5.4)
    minima = [constrained_minimum(problem, name, start)[place] for place, name in enumerate(problem.minimize)]
    assert minima == pytest.approx([2950.69, 694.706, 754.521], rel=3e-6)


@pytest.mark.parametrize(
    ("problem", "share"), [(problems.gearbox, 0.0013), (problems.vibrating_platform, 0.00014)]
)
def test_the_feasible_share_of_the_box(problem, share):
    count = 500_000
    history = moors.solve(problem(), moors.NSGA2(population=count), budget=count, seed=0).history
    assert not history.failed.any()
    assert history.feasible.mean() == pytest.approx(share, abs=3 * math.sqrt(share / count) + 0.04 * share)


@pytest.mark.parametrize(
    ("family", "number"), [*(("zdt", n) for n in (1, 2, 3, 4, 6)), *(("dtlz", n) for n in range(1, 8))]
)
def test_the_families_agree_with_pymoo(family, number):
    if family == "zdt":
        ours, theirs = problems.zdt(number), get_problem(f"zdt{number}")
    else:
        ours = problems.dtlz(number, objectives=4)
        theirs = get_problem(f"dtlz{number}", n_var=len(ours.variables), n_obj=4)
    assert list(ours.variables.values()) == list(zip(theirs.xl, theirs.xu, strict=True))
    X = np.random.default_rng(0).uniform(theirs.xl, theirs.xu, (20, theirs.n_var))
    # DTLZ4 reaches subnormal numbers, which have fewer digits.
    np.testing.assert_allclose(ours.function(X), theirs.evaluate(X), rtol=1e-12, atol=1e-300)


def test_zdt5_counts_bits():
    assert problems.zdt(5).function(np.array([[1.0] * 80, [0.0] * 80])).tolist() == [
        [31, 10 * (1 / 31)],
        [1, 20],
    ]
