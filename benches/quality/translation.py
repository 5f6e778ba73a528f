"""A problem of moors in the terms of the peers."""

import numpy as np
from pymoo.core.problem import Problem

import moors
from moors._schema.constraints import Limit

from .cases import minimised

# What a peer is told of a missing output, and what is added to the violations of a design that failed.
HUGE, FAILURE = 1e12, 1e6


def evaluate(problem, designs):
    """The minimised objectives of each design, and how far it is beyond each constraint."""
    names = list(dict.fromkeys([*problem.minimize, *problem.maximize, *problem.constraints]))
    if problem.vectorized:
        outputs = problem.function(
            **{name: np.array([design[name] for design in designs]) for name in designs[0]}
        )
    else:
        rows = [_outputs(problem.function, design, names) for design in designs]
        outputs = dict(zip(names, np.array(rows, dtype=float).T, strict=True))
    F = minimised(problem, np.column_stack([outputs[name] for name in problem.minimize + problem.maximize]))
    excesses = [
        Limit(limit).excess(outputs[name]) / Limit(limit).scale for name, limit in problem.constraints.items()
    ]
    G = np.column_stack(excesses or [np.zeros(len(F))])
    # Like moors, a peer still gets those constraints of a failed design that have a value.
    has_failed = np.isnan(G).any(axis=1) | ~np.isfinite(F).all(axis=1)
    G = np.where(has_failed[:, None], FAILURE + np.nan_to_num(np.maximum(G, 0), nan=HUGE, posinf=HUGE), G)
    return np.where(has_failed[:, None], HUGE, F), G


def _outputs(function, design, names):
    try:
        outputs = function(**design)
    except ValueError:  # CoolProp's way to say that a state does not exist.
        return [np.nan] * len(names)
    return [outputs[name] for name in names]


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
    """On the unit cube, so that the same set-ups serve for every kind of variable, or else as bits or an order."""

    # Whether a design is the bits or the order itself.
    is_native = False

    def __init__(self, problem):
        self.original = problem
        variables = list(problem.variables.values())
        is_order = len(variables) == 1 and isinstance(variables[0], moors.Permutation)
        is_bits = all(variable == moors.Integer(0, 1) for variable in variables)
        self.kind = "order" if is_order else "bits" if is_bits else None
        self.ends = np.cumsum([width(variable) for variable in problem.variables.values()])
        objectives, constraints = len(problem.minimize + problem.maximize), max(len(problem.constraints), 1)
        super().__init__(n_var=self.ends[-1], n_obj=objectives, n_ieq_constr=constraints, xl=0.0, xu=1.0)

    def _design(self, x):
        if self.kind == "order" and self.is_native:
            x = np.argsort(x)
        parts = zip(self.original.variables.items(), np.split(x, self.ends[:-1]), strict=True)
        return {name: decode(variable, units) for (name, variable), units in parts}

    def identities(self, X):
        """Equal for points of the cube that stand for one design."""
        return [tuple(self._design(x).values()) for x in X.astype(float)]

    def _evaluate(self, X, out, *args, **kwargs):
        out["F"], out["G"] = evaluate(self.original, [self._design(x) for x in X.astype(float)])
