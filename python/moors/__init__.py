"""Multi-objective design optimisation in few evaluations, with a Rust core.

>>> result = moors.solve(moors.problems.i_beam(), budget=300, seed=1)
>>> len(result) > 1
True
"""

from . import problems
from ._algorithms.adaptive import Adaptive
from ._algorithms.cpos import CPOS
from ._algorithms.ev_moga import EvMOGA
from ._algorithms.normal_constraint import NormalConstraint
from ._algorithms.nsga import NSGA2, NSGA3
from ._algorithms.ray_tai_seow import RayTaiSeow
from ._algorithms.solution_space import SolutionSpace
from ._analysis.dominance import is_nondominated, pareto_rank
from ._analysis.indicators import hypervolume, igd_plus
from ._base.errors import CheckpointError, EvaluationError, ProblemError
from ._core import __version__
from ._lab.optimizer import Optimizer
from ._load import load
from ._model import Model
from ._problem import Problem
from ._program.program import Program
from ._result import Result
from ._schema.constraints import AtLeast, AtMost, Between, EqualTo
from ._schema.variables import Choice, Integer, Mixture, Permutation, Real, Subset
from ._solve.solve import solve

__all__ = [
    "CPOS",
    "NSGA2",
    "NSGA3",
    "Adaptive",
    "AtLeast",
    "AtMost",
    "Between",
    "CheckpointError",
    "Choice",
    "EqualTo",
    "EvMOGA",
    "EvaluationError",
    "Integer",
    "Mixture",
    "Model",
    "NormalConstraint",
    "Optimizer",
    "Permutation",
    "Problem",
    "ProblemError",
    "Program",
    "RayTaiSeow",
    "Real",
    "Result",
    "SolutionSpace",
    "Subset",
    "__version__",
    "hypervolume",
    "igd_plus",
    "is_nondominated",
    "load",
    "pareto_rank",
    "problems",
    "solve",
]
