"""`Adaptive` as a whole. Its parts are tested in Rust, and its quality is measured in `benches/quality`."""

import math
import os
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor

import moocore
import numpy as np
import pytest

import moors
from moors import problems
from support import assert_same_run

BEAM = problems.i_beam()
REFERENCE = {"area": 920, "deflection": 0.066}


def beam(change, variables=BEAM.variables, constraints=BEAM.constraints):
    """The I-beam, with `change(design, outputs)` in place of its outputs."""

    def function(**design):
        return change(design, BEAM.function(**{name: design[name] for name in BEAM.variables}))

    return moors.Problem(function, variables=variables, minimize=BEAM.minimize, constraints=constraints)


def batch_sizes(problem, algorithm=None, **options):
    counts = [0]
    moors.solve(problem, algorithm, seed=1, callback=lambda view: counts.append(view.evaluations), **options)
    return np.diff(counts)


def test_it_is_the_default():
    assert_same_run(
        moors.solve(BEAM, budget=30, seed=1), moors.solve(BEAM, moors.Adaptive(), budget=30, seed=1)
    )


def scaled(outputs, factor):
    return {name: value * factor for name, value in outputs.items()}


AWKWARD_BEAMS = {
    "plain": beam(lambda _, outputs: outputs),
    "penalty": beam(
        lambda _, outputs: outputs if outputs["stress"] <= 16 else dict.fromkeys(outputs, 1e9), constraints={}
    ),
    "failures": beam(
        lambda _, outputs: scaled(outputs, 1 if outputs["stress"] <= 16 else math.nan), constraints={}
    ),
    "pass or fail": beam(
        lambda _, outputs: outputs | {"holds": outputs["stress"] <= 16},
        constraints={"holds": moors.AtLeast(1)},
    ),
    "noise": beam(lambda design, outputs: scaled(outputs, 1 + 0.003 * math.sin(1e6 * sum(design.values())))),
    "steps": beam(lambda _, outputs: outputs | {"area": 5 * round(outputs["area"] / 5)}),
    "rounding": beam(
        lambda design, _: BEAM.function(**{name: round(value, 1) for name, value in design.items()})
    ),
    "inert variables": beam(
        lambda _, outputs: outputs, variables=dict.fromkeys("abcdefghij", (0, 1)) | dict(BEAM.variables)
    ),
}


@pytest.mark.filterwarnings("ignore:.*evaluations failed")
@pytest.mark.parametrize("problem", AWKWARD_BEAMS.values(), ids=AWKWARD_BEAMS)
def test_it_beats_ten_times_the_evaluations_of_nsga2(problem):
    def median(algorithm, budget):
        results = (moors.solve(problem, algorithm, budget=budget, seed=seed) for seed in range(3))
        return np.median([result.hypervolume(REFERENCE) for result in results])

    assert median(None, 120) > median(moors.NSGA2(), 1200)


def test_it_finds_the_true_front_of_a_rugged_problem():
    results = (moors.solve(problems.zdt(4, variables=4), budget=2000, seed=seed) for seed in range(3))
    # The true front has 0.8767, and the nearest false one 0.76.
    assert np.median([result.hypervolume([1.1, 1.1]) for result in results]) > 0.85


def test_one_objective_is_minimised_onto_its_constraint():
    problem = moors.Problem(
        BEAM.function, variables=BEAM.variables, minimize="area", constraints=BEAM.constraints
    )
    assert moors.solve(problem, budget=150, seed=1).F[0, 0] == pytest.approx(127.412, rel=2e-3)


def test_with_ten_objectives_it_beats_five_times_the_evaluations_of_nsga3():
    centres = np.random.default_rng(0).random((10, 6))

    def bowls(X):
        return ((X[:, None] - centres) ** 2).sum(axis=2)

    problem, reference = (
        moors.Problem.from_arrays(bowls, [(0, 1)] * 6, objectives=10),
        bowls(centres).max(axis=0),
    )
    ours, theirs = (
        moors.solve(problem, budget=60, seed=1),
        moors.solve(problem, moors.NSGA3(), budget=300, seed=1),
    )
    assert moocore.hv_approx(ours.F, ref=reference, nsamples=4000) > moocore.hv_approx(
        theirs.F, ref=reference, nsamples=4000
    )


def test_two_hundred_variables_are_improved():
    problem = problems.zdt(1, variables=200)
    ours, theirs = (
        moors.solve(problem, *run, budget=budget, seed=1)
        for run, budget in [((), 300), ([moors.NSGA2()], 3000)]
    )
    assert ours.hypervolume([1.1, 8]) > theirs.hypervolume([1.1, 8])


@pytest.mark.parametrize("size", [1, 7, 64])
def test_every_batch_has_the_size_asked_for(size):
    coarse = {name: moors.Integer(math.ceil(low), high) for name, (low, high) in BEAM.variables.items()}
    problem = beam(lambda _, outputs: outputs, variables=coarse)
    assert set(batch_sizes(problem, moors.Adaptive(batch_size=size), budget=size * (130 // size))) == {size}


def test_its_own_batches_grow_and_are_multiples_of_the_workers():
    with ThreadPoolExecutor(3) as threads:
        sizes = batch_sizes(BEAM, budget=300, executor=threads, workers=3)
    assert not any(sizes % 3)
    assert (sizes[1], max(sizes)) == (3, 18)


def test_a_larger_budget_only_goes_on():
    short, long = (moors.solve(problems.gearbox(), budget=budget, seed=1).history.X for budget in (37, 60))
    np.testing.assert_array_equal(short, long[:37])


def test_threads_change_nothing():
    code = "import moors; print(moors.solve(moors.problems.i_beam(), budget=120, seed=1).history.X.tolist())"
    alone = subprocess.check_output(
        [sys.executable, "-c", code], env=os.environ | {"MOORS_THREADS": "1"}, text=True
    )
    assert alone.strip() == str(moors.solve(BEAM, budget=120, seed=1).history.X.tolist())
