"""The seeding of the tests must reach what it is meant to, or a repeated or shifted run would prove nothing."""

import subprocess
import sys

import seeds

DRAWS = """
import moors, numpy as np

def draws(seed):
    result = moors.solve(moors.problems.i_beam(), moors.NSGA2(), budget=2, seed=seed)
    assert seed in (None, result.seed)
    return {str(result.history.X.sum()), str(np.random.default_rng(seed).random())}
"""


def here(seed):
    namespace = {}
    exec(DRAWS, namespace)
    return namespace["draws"](seed)


def in_a_new_process(seed):
    script = f"{DRAWS}\nprint(*draws({seed}))"
    return set(subprocess.check_output([sys.executable, "-c", script], text=True).split())


def test_a_shift_changes_runs_and_random_data_but_not_the_reported_seed(monkeypatch):
    unchanged = here(1)
    assert in_a_new_process(1) == unchanged
    monkeypatch.setenv(seeds.SHIFT_VARIABLE, str(seeds.shift() + 1))
    assert in_a_new_process(1).isdisjoint(unchanged)


def test_what_is_drawn_without_a_seed_follows_from_the_name_of_the_test_and_the_shift(monkeypatch):
    def drawn(name, *places):
        seeds.restart(name)
        return [draws(None) for draws in places]

    places = (here, here, in_a_new_process, in_a_new_process)
    first = drawn("one", *places)
    assert len(set().union(*first)) == 8
    assert drawn("one", *places[:3]) == first[:3]
    assert drawn("another", here)[0].isdisjoint(first[0])
    monkeypatch.setenv(seeds.SHIFT_VARIABLE, str(seeds.shift() + 1))
    assert drawn("one", here)[0].isdisjoint(first[0])
