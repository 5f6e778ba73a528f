"""Asks, tells, retractions, revisions, reopenings and kills in any order, against a plain list of records."""

import itertools
import shutil
import tempfile
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pytest
from hypothesis import HealthCheck, settings
from hypothesis import strategies as st
from hypothesis.stateful import (
    RuleBasedStateMachine,
    invariant,
    precondition,
    rule,
    run_state_machine_as_test,
)

import moors
from support import name_of

# The value of `y` while it is no variable.
FIXED = 1
STATEMENTS = st.fixed_dictionaries(
    {
        "high": st.sampled_from([1, 4]),
        "has_y": st.booleans(),
        "limit": st.sampled_from([None, 1, 3]),
        "second": st.sampled_from(["b", "c"]),
    }
)


def problem_of(high, has_y, limit, second):
    variables = {"x": (-2, high)} | ({"y": moors.Integer(0, 2)} if has_y else {})
    constraints = {} if limit is None else {"a": moors.AtMost(limit)}
    return moors.Problem(None, variables=variables, minimize=["a", second], constraints=constraints)


@dataclass
class Record:
    x: float
    y: int
    # Empty while it is pending.
    outputs: dict


class Study(RuleBasedStateMachine):
    def __init__(self, algorithm):
        super().__init__()
        self.folder, self.copies = tempfile.TemporaryDirectory(), itertools.count()
        self.path = Path(self.folder.name, "run")
        self.statement, self.revisions = {"high": 4, "has_y": True, "limit": None, "second": "b"}, 0
        self.lab = moors.Optimizer(problem_of(**self.statement), algorithm, seed=1, checkpoint=self.path)
        self.records = []

    def teardown(self):
        self.lab.close()
        self.folder.cleanup()

    def told(self):
        return [record for record in self.records if record.outputs]

    def pending(self):
        return [record for record in self.records if not record.outputs]

    @rule(n=st.integers(1, 4))
    def ask(self, n):
        for design in self.lab.ask(n):
            assert design["x"] <= self.statement["high"]
            self.records.append(Record(design["x"], design.get("y", FIXED), {}))

    @precondition(lambda self: self.pending())
    @rule(data=st.data(), slip=st.sampled_from([0, 0, -700]), measures_all=st.booleans())
    def tell(self, data, slip, measures_all):
        record = data.draw(st.sampled_from(self.pending()))
        outputs = {"a": record.x**2 + record.y + slip, "b": (record.x - 2) ** 2, "c": -record.x - record.y}
        record.outputs = (
            outputs if measures_all else {name: outputs[name] for name in ("a", self.statement["second"])}
        )
        self.lab.tell({"x": record.x, "y": record.y}, record.outputs)

    @precondition(lambda self: self.told())
    @rule(data=st.data())
    def retract(self, data):
        place = data.draw(st.integers(0, len(self.told()) - 1))
        self.lab.retract(self.lab.result().history.ids[place])
        self.told()[place].outputs = {}

    @rule(statement=st.none() | STATEMENTS, is_killed=st.booleans())
    def reopen(self, statement, is_killed):
        old = self.lab
        if is_killed:
            # The copy is what a kill would have left.
            self.path = shutil.copyfile(self.path, self.path.with_name(f"run {next(self.copies)}"))
            old.close()
        self.require_as_listed(moors.load(self.path))
        self.revisions += statement not in (None, self.statement)
        self.statement = statement or self.statement
        self.lab = moors.Optimizer(problem_of(**self.statement), checkpoint=self.path, revise={"y": FIXED})

    @invariant()
    def follows_the_list(self):
        pending = [(design["x"], design.get("y", FIXED)) for design in self.lab.pending]
        assert sorted(pending) == sorted((record.x, record.y) for record in self.pending())
        self.require_as_listed(self.lab.result())

    def require_as_listed(self, result):
        high, has_y, limit, second = map(self.statement.get, ("high", "has_y", "limit", "second"))
        told = self.told()
        assert (result.evaluations, result.failures, len(result.revisions)) == (len(told), 0, self.revisions)
        assert result.history.X[:, 0].tolist() == [record.x for record in told]
        F = np.reshape(
            [[record.outputs["a"], record.outputs.get(second, np.nan)] for record in told], (-1, 2)
        )
        np.testing.assert_array_equal(result.history.F, F)
        feasible = [
            record.x <= high
            and (has_y or record.y == FIXED)
            and second in record.outputs
            and (limit is None or record.outputs["a"] <= limit)
            for record in told
        ]
        assert result.history.feasible.tolist() == feasible
        best = F[feasible][moors.is_nondominated(F[feasible])] if any(feasible) else F[:0]
        assert set(map(tuple, result.F.tolist())) <= set(map(tuple, best.tolist()))
        assert len(result) or not len(best)


@pytest.mark.parametrize("algorithm", [moors.Adaptive(), moors.NSGA2(population=4)], ids=name_of)
def test_a_study_follows_the_rules_in_any_order(algorithm):
    options = settings(max_examples=15, stateful_step_count=25, suppress_health_check=list(HealthCheck))
    run_state_machine_as_test(lambda: Study(algorithm), settings=options)
