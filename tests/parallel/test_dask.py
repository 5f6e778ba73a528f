"""A real scheduler with worker processes, all on this machine."""

import os
import sys

import numpy as np
import pytest
from distributed import Client, LocalCluster
from simulations import LOCAL_CLUSTER, solve_designs, start_solver, survivors, wait_until

import moors
from support import assert_same_run, line_problem, parabolas, with_fixed_batches


@pytest.fixture(scope="module")
def client():
    with (
        LocalCluster(n_workers=2, threads_per_worker=1, **LOCAL_CLUSTER) as cluster,
        Client(cluster) as client,
    ):
        yield client


def test_the_history_is_that_of_one_worker(client, algorithm):
    options = {"algorithm": with_fixed_batches(algorithm), "budget": 110, "seed": 5}
    problem = line_problem(vectorized=True)
    assert_same_run(
        moors.solve(problem, workers=2, executor=client, **options), moors.solve(problem, **options)
    )


def test_asynchronous_workers_go_on_past_a_slow_design(client, marks):
    def function(x):
        marks.add("call")
        if x == 0.25:
            wait_until(lambda: marks.count("call") == 20)
        return parabolas(x)

    options = {"initial": [{"x": 0.25}], "budget": 20, "workers": 2, "executor": client}
    assert moors.solve(line_problem(function), asynchronous=True, **options).evaluations == 20


def test_a_large_closure_and_a_retry(client, marks):
    table = np.arange(100_000.0)

    def function(x):
        marks.add(x)
        if marks.count(x) == 1:
            raise OSError("no licence")
        return parabolas(x) | {"last": table[-1]}

    result = solve_designs(function, workers=2, executor=client, retries=1)
    assert [design["last"] for design in result.designs] == [99_999] * 6


def test_an_exit_fails_its_design_and_spares_the_cluster(client):
    before = client.run(os.getpid)
    with pytest.warns(UserWarning, match="SystemExit: 2"):
        result = solve_designs(lambda x: parabolas(x) if x != 1 else sys.exit(2), workers=2, executor=client)
    assert (result.failures, client.run(os.getpid)) == (1, before)


def test_a_forgotten_workers_option_is_pointed_out(client):
    with pytest.warns(UserWarning, match="Pass workers=2"):
        solve_designs(parabolas, executor=client)


def test_a_timeout_ends_the_solver_and_spares_the_cluster(client, marks):
    def function(x):
        return start_solver(marks).wait() if x == 0.25 else parabolas(x)

    before = client.run(os.getpid)
    with pytest.warns(UserWarning, match="timed out after 1 s"):
        result = solve_designs(function, workers=2, executor=client, timeout=1)
    assert (result.failures, marks.count("pid"), survivors(marks)) == (1, 2, [])
    assert client.run(os.getpid) == before


def test_a_worker_that_is_lost_in_mid_run_costs_nothing(client, marks):
    def function(x):
        marks.add("call")
        if marks.count("call") >= 10 and not marks.count("death"):
            marks.add("death")
            os._exit(1)
        return parabolas(x)

    options = {"algorithm": moors.NSGA2(population=8), "budget": 24, "seed": 1}
    result = moors.solve(line_problem(function), workers=2, executor=client, **options)
    assert marks.count("death")
    assert_same_run(result, moors.solve(line_problem(), **options))
