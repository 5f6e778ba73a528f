"""A problem of moors in the terms of the peers."""

import numpy as np
from pymoo.core.problem import Problem

import moors

from .cases import minimised

# What a peer is told of a design that failed.
HUGE = 1e12


def evaluate(problem, design):
    """The minimised objectives of one design, and how far it is beyond each constraint."""
    if problem.vectorized:
        design = {name: np.array([value]) for name, value in design.items()}
    outputs = {name: np.ravel(value)[0] for name, value in problem.function(**design).items()}
    objectives = minimised(problem, np.array([outputs[name] for name in problem.minimize + problem.maximize]))
    excesses = [limit._excess(outputs[name]) / limit._scale() for name, limit in problem.constraints.items()]
    if np.isnan(excesses).any() or not np.isfinite(objectives).all():
        return np.full(len(objectives), HUGE), [HUGE] * max(len(excesses), 1)
    return objectives, excesses or [0.0]


def width(variable):
    return len(variable.values) if isinstance(variable, moors.Permutation) else 1


def decode(variable, units):
    """The value at a point of the unit cube. Discrete values get equal cells, and a permutation random keys."""

    def cell(count):
        return min(int(units[0] * count), count - 1)

    if isinstance(variable, moors.Permutation):
        return tuple(variable.values[place] for place in np.argsort(units))
    if isinstance(variable, moors.Choice):
        return variable.values[cell(len(variable.values))]
    if isinstance(variable, moors.Integer):
        return variable.low + cell(variable.high - variable.low + 1)
    real = variable if isinstance(variable, moors.Real) else moors.Real(*variable)
    if real.step:
        return real.low + real.step * cell(round((real.high - real.low) / real.step) + 1)
    if real.log:
        return real.low * (real.high / real.low) ** units[0]
    return real.low + units[0] * (real.high - real.low)


class PymooProblem(Problem):
    """On the unit cube, so that the same set-ups serve for every kind of variable."""

    def __init__(self, problem):
        self.original = problem
        self.ends = np.cumsum([width(variable) for variable in problem.variables.values()])
        objectives, constraints = len(problem.minimize + problem.maximize), max(len(problem.constraints), 1)
        super().__init__(n_var=self.ends[-1], n_obj=objectives, n_ieq_constr=constraints, xl=0.0, xu=1.0)

    def _design(self, x):
        parts = zip(self.original.variables.items(), np.split(x, self.ends[:-1]), strict=True)
        return {name: decode(variable, units) for (name, variable), units in parts}

    def _evaluate(self, X, out, *args, **kwargs):
        outcomes = [evaluate(self.original, self._design(x)) for x in X]
        out["F"], out["G"] = map(np.array, zip(*outcomes, strict=True))
