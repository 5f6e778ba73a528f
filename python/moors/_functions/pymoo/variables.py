"""The variables of a pymoo problem, as those of moors."""

from __future__ import annotations

from typing import Any

import numpy as np

from ..._base.checks import brief
from ..._base.errors import ProblemError, warn
from ..._base.types import Floats
from ..._schema.variables import Choice, Integer, Real, Variable

# pymoo's own problems whose designs are orders, though only their operators say so.
_ORDERING_PROBLEMS = {"TravelingSalesman", "FlowshopScheduling"}
# Two integers from 0 to 1 are far more likely two switches than an order.
SHORTEST_ORDER = 3


def require_problem(problem: Any) -> None:
    """Refuses anything but a pymoo problem."""
    needed = ("evaluate", "n_var", "n_obj", "n_ieq_constr", "n_eq_constr", "xl", "xu")
    if not all(hasattr(problem, attribute) for attribute in needed):
        raise ProblemError(f"expected an instance of a problem of pymoo 0.6 or later, got {brief(problem)}")


def whole_type(problem: Any) -> np.dtype[Any] | None:
    """The type of a design's entries, if ``vtype`` makes them integers or booleans."""
    vtype = getattr(problem, "vtype", None)
    try:
        # pymoo's classes of variable have a `vtype` too.
        dtype = np.dtype(getattr(vtype, "vtype", vtype))
    except TypeError:
        return None
    return dtype if dtype.kind in "iub" else None


def bounds(problem: Any) -> Floats:
    """A row of the low and the high bound for each variable."""
    low, high = problem.xl, problem.xu
    if whole_type(problem) == np.bool_:
        low, high = 0 if low is None else low, 1 if high is None else high
    if low is None or high is None:
        raise ProblemError("this pymoo problem has no bounds; set its xl and xu")
    try:
        pairs = np.column_stack(np.broadcast_arrays(low, high))
        return np.broadcast_to(pairs, (problem.n_var, 2)) if problem.n_var > 0 else pairs
    except ValueError:
        raise ProblemError(
            f"this pymoo problem has n_var={problem.n_var}, but xl and xu have the shapes "
            f"{np.shape(low)} and {np.shape(high)}"
        ) from None


def warn_if_an_order(problem: Any) -> None:
    """Searched as free integers, a tour would win by staying in one city."""
    count = problem.n_var
    is_known = not _ORDERING_PROBLEMS.isdisjoint(kind.__name__ for kind in type(problem).__mro__)
    if is_known or (
        whole_type(problem) is not None
        and count >= SHORTEST_ORDER
        and (bounds(problem) == (0, count - 1)).all()
    ):
        warn(
            f"A design of this {type(problem).__name__} {'is' if is_known else 'may be'} an order of 0 to "
            f"{count - 1}, but is searched as {count} integers that can repeat. "
            "For orders, pass permutation=True to from_pymoo."
        )


def named_variables(problem: Any) -> dict[str, Variable]:
    """The variables of ``vars=``."""
    variables = {str(name): _variable(name, variable) for name, variable in problem.vars.items()}
    if len(variables) < len(problem.vars):
        raise ProblemError(f"the names in vars must differ as text, got {brief(list(problem.vars))}")
    return variables


def _variable(name: object, variable: Any) -> Variable:
    if hasattr(variable, "options"):
        return Choice(variable.options)
    vtype = getattr(variable, "vtype", None)
    if vtype is bool:
        return Choice([False, True])
    if vtype in (int, float) and hasattr(variable, "bounds"):
        return (Integer if vtype is int else Real)(*variable.bounds)
    raise ProblemError(
        f"variable {name!r}: expected pymoo's Real, Integer, Binary or Choice, got {brief(variable)}"
    )
