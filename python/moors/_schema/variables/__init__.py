"""The kinds of variable, a module each. A problem checks them, since only it knows their names.

A kind's module has the class that users write, a function that checks one and lays it out, and its ``Field``, which
is all that the rest of moors asks. The parts of a field are the numbers and listed values of ``fields``.
``KINDS`` lists them.
"""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from typing import Any, NamedTuple, TypeAlias

import numpy as np

from ..._base.checks import brief
from ..._base.errors import ProblemError
from ..fields import Field
from .choices import Choice, choice_field, described_choice
from .mixtures import Mixture, described_mixture, mixture_field
from .numbers import Integer, Real, number_field, real_field
from .permutations import Permutation, PermutationField
from .subsets import Subset, subset_field

__all__ = ["KINDS", "Choice", "Integer", "Mixture", "Permutation", "Real", "Subset", "Variable"]

Variable: TypeAlias = Real | Integer | Choice | Permutation | Subset | Mixture | Sequence[float]


class Kind(NamedTuple):
    variable: type
    # Takes a name, the first column and such a variable.
    lay_out: Callable[[str, int, Any], Field]
    # Makes the variable again from the entries of `Field.describe`.
    from_description: Callable[..., Any]


KINDS = {
    "real": Kind(Real, number_field, Real),
    "integer": Kind(Integer, number_field, Integer),
    "choice": Kind(Choice, choice_field, described_choice),
    "permutation": Kind(Permutation, PermutationField, Permutation),
    "subset": Kind(Subset, subset_field, Subset),
    "mixture": Kind(Mixture, mixture_field, described_mixture),
}


def lay_out(variables: Mapping[str, Any]) -> tuple[Field, ...]:
    """A field for each variable, in order."""
    if not isinstance(variables, Mapping) or not variables:
        raise ProblemError(
            f"variables must map at least one name to its range, such as {{'width': (1, 5)}}; got {brief(variables)}"
        )
    fields: list[Field] = []
    for name, variable in variables.items():
        require_name("variable", name)
        try:
            fields.append(_field(name, fields[-1].columns.stop if fields else 0, variable))
        except ProblemError as error:
            raise ProblemError(f"variable {name!r}: {error}") from None
    return tuple(fields)


def require_name(what: str, name: object) -> None:
    """Refuses a name that is not text."""
    if not isinstance(name, str) or not name.strip():
        raise ProblemError(f"the name of each {what} must be text that is not blank, got {brief(name)}")


def _field(name: str, start: int, variable: Any) -> Field:
    if isinstance(variable, np.ndarray):
        variable = variable.tolist()
    if isinstance(variable, (tuple, list)) and len(variable) == 2 and not isinstance(variable[0], str):
        # A list of two pairs would be taken for the low and the high bounds of a vector.
        return real_field(name, start, Real(*variable))
    for kind in KINDS.values():
        if isinstance(variable, kind.variable):
            return kind.lay_out(name, start, variable)
    *others, last = (kind.variable.__name__ for kind in KINDS.values())
    raise ProblemError(f"expected (low, high), {', '.join(others)} or {last}, got {brief(variable)}")
