"""A pymoo problem as a function on arrays. pymoo itself is never imported."""

from __future__ import annotations

from typing import Any

import numpy as np

from .._checks import brief
from .._errors import ProblemError
from .._types import Floats


class PymooFunction:
    """Calls ``problem.evaluate``, and knows the problem's bounds."""

    def __init__(self, problem: Any) -> None:
        needed = ("evaluate", "n_var", "n_obj", "n_ieq_constr", "n_eq_constr", "xl", "xu")
        if not all(hasattr(problem, attribute) for attribute in needed):
            raise ProblemError(
                f"expected an instance of a problem of pymoo 0.6 or later, got {brief(problem)}"
            )
        if getattr(problem, "vars", None):
            raise ProblemError(
                "this pymoo problem has mixed variables; describe them to Problem(...) instead"
            )
        if problem.xl is None or problem.xu is None:
            raise ProblemError("this pymoo problem has no bounds; set its xl and xu")
        self.problem = problem
        self.bounds = np.column_stack(np.broadcast_arrays(problem.xl, problem.xu))
        self.integers = range(problem.n_var if getattr(problem, "vtype", None) in (int, bool) else 0)

    def __call__(self, X: Floats) -> tuple[Any, ...]:
        problem = self.problem
        counts = {"F": problem.n_obj, "G": problem.n_ieq_constr, "H": problem.n_eq_constr}
        wanted = [letter for letter, count in counts.items() if count]
        designs = X.astype(problem.vtype) if self.integers else X
        outputs = problem.evaluate(designs, return_values_of=wanted, return_as_dictionary=True)
        return tuple(outputs[letter] if count else None for letter, count in counts.items())
