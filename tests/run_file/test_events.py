"""Random sequences of events, against a plain model of the rules and a twin that is never closed."""

import itertools
import math
import tempfile
import warnings
from pathlib import Path

import numpy as np
import pytest
from hypothesis import HealthCheck, settings
from hypothesis import strategies as st
from hypothesis.stateful import (
    RuleBasedStateMachine,
    initialize,
    invariant,
    precondition,
    rule,
    run_state_machine_as_test,
)

import moors
from moors._algorithms.base import driver_of
from support import ALGORITHMS, assert_same_run, line_problem, name_of

SMALL = {
    "NSGA2": moors.NSGA2(population=4),
    "NSGA3": moors.NSGA3(population=4),
    "EvMOGA": moors.EvMOGA(population=4, iterations=5),
    "RayTaiSeow": moors.RayTaiSeow(population=6),
}
PROBLEMS = {
    "line": {},
    "grid": {"variables": {"x": moors.Integer(-4, 6)}},
    "equality": {"constraints": {"b": moors.EqualTo(1, tolerance=0.01)}},
}
# Two of them are outside the bounds.
VALUES = st.sampled_from([-9.0, -4.0, 0.0, 1.0, 2.0, 3.0, 8.0])


def measure(x, shift=0.0):
    return {"a": x * x + shift, "b": (x - 2) ** 2}


class Lab(RuleBasedStateMachine):
    def __init__(self, algorithm, kind):
        super().__init__()
        self.algorithm, self.kind, self.problem = algorithm, kind, line_problem(None, **PROBLEMS[kind])
        self.folder = tempfile.TemporaryDirectory()
        self.path = Path(self.folder.name, "run")
        # The model. `asked` has what became of each design: its x and outputs, None while pending, or "withdrawn".
        self.asked, self.given, self.optimizers = [], {}, []

    @initialize(budget=st.integers(1, 40), seed=st.integers(0, 9))
    def start(self, budget, seed):
        self.budget = budget
        self.optimizers = [
            moors.Optimizer(self.problem, self.algorithm, budget=budget, seed=seed, checkpoint=path)
            for path in (self.path, None)
        ]

    def teardown(self):
        for optimizer in self.optimizers:
            optimizer.close()
        self.folder.cleanup()

    def both(self, method, *arguments, **options):
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", "This problem does not allow|The added table")
            stored, twin = (
                getattr(optimizer, method)(*arguments, **options) for optimizer in self.optimizers
            )
        assert stored == twin
        return stored

    def pending(self):
        return [entry for entry in self.asked if entry[1] is None]

    def told(self):
        return [fate for _, fate in self.asked if isinstance(fate, tuple)]

    def taken(self):
        """The values that may not be asked for."""
        return {fate[0] if isinstance(fate, tuple) else x for x, fate in self.asked} | set(self.given)

    def note(self, designs):
        for design in designs:
            assert design["x"] not in self.taken()
            self.asked.append([design["x"], None])

    @rule()
    def ask(self):
        before, designs = self.pending(), self.both("ask")
        if before:
            assert designs == [{"x": x} for x, _ in before]
        else:
            self.note(designs)
            assert designs or self.optimizers[0].done

    @rule(n=st.integers(0, 7))
    def ask_further(self, n):
        room = self.budget - len(self.told()) - len(self.pending())
        if self.kind == "grid":
            room = min(room, len(set(range(-4, 7)) - self.taken()))
        designs = self.both("ask", n)
        self.note(designs)
        assert len(designs) == min(n, room) or (
            len(designs) < min(n, room) and not driver_of(self.algorithm).default_budget
        )

    @precondition(lambda self: self.pending())
    @rule(data=st.data(), fails=st.booleans(), actual=st.none() | VALUES)
    def tell(self, data, fails, actual):
        entry = data.draw(st.sampled_from(self.pending()))
        x = entry[0] if actual is None else actual
        self.both(
            "tell",
            {"x": entry[0]},
            None if fails else measure(x),
            actual=None if actual is None else {"x": x},
        )
        entry[1] = (x, [math.nan] * 2 if fails else list(measure(x).values()))

    @precondition(lambda self: self.pending())
    @rule()
    def tell_all(self):
        for entry in reversed(self.pending()):
            self.both("tell", {"x": entry[0]}, measure(entry[0]))
            entry[1] = (entry[0], list(measure(entry[0]).values()))

    @precondition(lambda self: self.pending())
    @rule(data=st.data())
    def withdraw(self, data):
        entry = data.draw(st.sampled_from(self.pending()))
        self.both("withdraw", {"x": entry[0]})
        entry[1] = "withdrawn"

    @rule(x=VALUES, shift=st.sampled_from([0.0, 0.5, -8.0]))
    def add(self, x, shift):
        self.both("add", [{"x": x} | measure(x, shift)])
        row, rows = list(measure(x, shift).values()), self.given.get(x, [])
        if (x, row) not in self.told() and row not in rows:
            self.given[x] = [*rows, row]

    @rule(is_killed=st.booleans())
    def reopen(self, is_killed):
        if is_killed:
            self.optimizers[0]._lab.session.close()
            self.optimizers[0]._lab._refusal = (RuntimeError, "killed")
        self.optimizers[0].close()
        self.require_as_modelled(moors.load(self.path))
        self.optimizers[0] = moors.Optimizer(self.problem, budget=self.budget, checkpoint=self.path)

    @invariant()
    def follows_the_model(self):
        for optimizer in self.optimizers:
            assert optimizer.pending == [{"x": x} for x, _ in self.pending()]
            assert not (optimizer.done and self.pending())
            assert optimizer.done or len(self.told()) < self.budget
            self.require_as_modelled(optimizer.result())
        assert_same_run(*(optimizer.result() for optimizer in self.optimizers))

    def require_as_modelled(self, result):
        told = self.told()
        assert result.evaluations == len(told) <= self.budget - len(self.pending())
        assert result.failures == sum(math.isnan(row[0]) for _, row in told)
        np.testing.assert_array_equal(result.history.X.ravel(), [x for x, _ in told])
        np.testing.assert_array_equal(result.history.F, np.reshape([row for _, row in told], (-1, 2)))
        given = [(x, np.mean(rows, axis=0).tolist()) for x, rows in self.given.items()]
        assert result.given.X.ravel().tolist() == list(self.given)
        np.testing.assert_allclose(result.given.F, np.reshape([row for _, row in given], (-1, 2)))
        feasible = [
            (x, row)
            for x, row in itertools.chain(told, given)
            if -4 <= x <= 6
            and not math.isnan(row[0])
            and (self.kind != "equality" or abs(row[1] - 1) <= 0.01)
        ]
        best = moors.is_nondominated(np.reshape([row for _, row in feasible], (-1, 2)))
        front, found = {x for x, _ in itertools.compress(feasible, best)}, result.X.ravel().tolist()
        assert (result.feasible, len(found)) == (bool(feasible), len(set(found)))
        # The other methods choose their own front.
        assert (
            set(found) == front
            if driver_of(self.algorithm).default_budget
            else set(found) <= {x for x, _ in feasible}
        )


@pytest.mark.parametrize(
    ("algorithm", "kind"),
    [
        pytest.param(SMALL.get(name_of(one), one), kind, id=f"{name_of(one)}-{kind}")
        for one, kind in itertools.product(ALGORITHMS, PROBLEMS)
        if (name_of(one), kind) != ("CPOS", "grid")
    ],
)
def test_any_sequence_of_events_follows_the_rules(algorithm, kind):
    options = settings(max_examples=6, stateful_step_count=30, suppress_health_check=list(HealthCheck))
    run_state_machine_as_test(lambda: Lab(algorithm, kind), settings=options)
