"""The problem, in its three forms."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Mapping
from types import MappingProxyType
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from ._base.checks import brief, flag, listing, number, whole
from ._base.errors import ProblemError
from ._base.types import Floats
from ._functions.arrays import ArrayEvaluator
from ._functions.cheap import Cheap
from ._functions.evaluator import Evaluator
from ._functions.named import ScalarEvaluator, VectorizedEvaluator
from ._program.program import Program, program_evaluator
from ._schema.constraints import AtMost, Constraint, EqualTo
from ._schema.schema import Schema
from ._schema.variables import Integer, Permutation, Variable

if TYPE_CHECKING:
    from numpy.typing import ArrayLike

# For each of the counts of `from_arrays`. Every column gets a name.
MOST_COLUMNS = 1_000_000
# How far from 0 pymoo lets an equality be.
PYMOO_TOLERANCE = 1e-4


class Definition(NamedTuple):
    """What the rest of moors needs of a problem."""

    schema: Schema
    # `None` for a problem that is evaluated by hand.
    evaluator: Evaluator | None
    cheap: Cheap | None
    vectorized: bool
    # As it was given.
    only_if: Mapping[str, Mapping[str, Any]]


class Problem:
    """A model, the variables that it takes, and what is wanted of its outputs.

    ``function(**design)`` returns a mapping from the names of outputs to numbers. Outputs that are neither
    objectives nor constrained are recorded too, if they are numbers, text or arrays. A constrained output may be an
    array, whose every element must meet the limit.

    Args:
        function: The model, or a ``Program``. ``None`` for a problem that is evaluated by hand.
        variables: For each name ``(low, high)``, ``Real``, ``Integer``, ``Choice``, ``Permutation``,
            ``Subset`` or ``Mixture``.
        minimize: The name or names of the outputs to make small.
        maximize: Those to make large. In results they stand after the minimised ones.
        constraints: For the name of an output ``AtMost``, ``AtLeast``, ``Between`` or ``EqualTo``.
        vectorized: Whether each argument and each output is an array with an entry per design.
        name: A title for printouts.
        cheap: A second function, for the outputs that are known without the model. It takes any of the
            variables, and is called thousands of times at no cost, first of all here to see what it returns. A
            design that breaks a constraint on its outputs is never evaluated.
        only_if: For a variable that exists only sometimes, the value or values that choices or integers must
            have, as in ``{"ribs": {"kind": "ribbed"}}``. Otherwise it is ``None``.
        noisy: Whether the same design gives other outputs each time. ``Adaptive`` may then evaluate a design again,
            and results hold estimates, with their ``uncertainty``.
        units: For the name of a variable or an output, the unit that printouts, plots and the report show.

    >>> def can(radius, height):
    ...     return {"metal": 6.283 * radius * (radius + height), "volume": 3.142 * radius**2 * height}
    >>> moors.Problem(can, variables={"radius": (2, 6), "height": (5, 20)}, minimize="metal", maximize="volume")
    <Problem: variables 'radius', 'height'; minimize 'metal'; maximize 'volume'>
    """

    def __init__(
        self,
        function: Callable[..., Any] | None,
        *,
        variables: Mapping[str, Variable],
        minimize: str | Iterable[str] = (),
        maximize: str | Iterable[str] = (),
        constraints: Mapping[str, Constraint] | None = None,
        vectorized: bool = False,
        name: str | None = None,
        cheap: Callable[..., Any] | None = None,
        only_if: Mapping[str, Mapping[str, Any]] | None = None,
        noisy: bool = False,
        units: Mapping[str, str] | None = None,
    ) -> None:
        schema = Schema(variables, minimize, maximize, constraints, name, units, only_if, noisy=noisy)
        vectorized = flag("vectorized", vectorized)
        rules = None if cheap is None else Cheap(cheap, schema, vectorized)
        schema = schema if rules is None else rules.schema
        form = VectorizedEvaluator if vectorized else ScalarEvaluator
        evaluator: Evaluator | None
        if isinstance(function, Program):
            evaluator = program_evaluator(function, schema, vectorized)
        else:
            evaluator = None if function is None else form(function, schema)
        self._definition = Definition(schema, evaluator, rules, vectorized, dict(only_if or {}))

    @classmethod
    def from_arrays(
        cls,
        function: Callable[[Floats], Any] | None,
        bounds: ArrayLike,
        *,
        objectives: int,
        inequalities: int = 0,
        equalities: int = 0,
        integers: Iterable[int] = (),
        tolerance: float = 1e-4,
    ) -> Problem:
        """A problem on NumPy arrays, which is the fastest form.

        ``function(X)`` gets a float64 array with a row per design, which it may keep or change. It returns
        ``F``, ``(F, G)`` or ``(F, G, H)``, each with a row per design: ``F`` is minimised, ``G <= 0`` and
        ``|H| <= tolerance``. In a triple ``G`` may be ``None``. The names are x1…, f1…, g1… and h1….

        Args:
            function: The model.
            bounds: A ``(low, high)`` pair for each variable.
            objectives: The number of columns of ``F``.
            inequalities: The number of columns of ``G``.
            equalities: The number of columns of ``H``.
            integers: The indices, from 0, of the variables that are whole numbers.
            tolerance: How far from 0 an equality may be.

        >>> moors.Problem.from_arrays(lambda X: np.hstack([X**2, (X - 2) ** 2]), [(-4, 6)], objectives=2)
        <Problem: variables 'x1'; minimize 'f1', 'f2'>
        """
        counts = _counts(objectives, inequalities, equalities)
        schema = _on_arrays(_numbered(bounds, integers), counts, number("tolerance", tolerance, least=0))
        evaluator = None if function is None else ArrayEvaluator(function, schema, counts)
        return problem_of(Definition(schema, evaluator, None, True, {}), cls)

    @classmethod
    def from_pymoo(cls, problem: Any, *, permutation: bool = False) -> Problem:
        """A pymoo problem, under the names of ``from_arrays``. Variables in ``vars=`` keep their own names.

        Args:
            problem: An instance of pymoo's ``Problem``. An ``ElementwiseProblem`` gets one design at a time.
            permutation: Whether a design is an order of 0 to ``n_var - 1``, whatever its bounds. It is then
                the one variable ``x``.

        >>> from pymoo.problems import get_problem
        >>> moors.Problem.from_pymoo(get_problem("bnh"))
        <Problem 'BNH': variables 'x1', 'x2'; minimize 'f1', 'f2'; constraints 'g1', 'g2'>
        """
        from ._functions.pymoo import variables as pymoo
        from ._functions.pymoo.evaluators import ElementwiseEvaluator, PymooEvaluator
        from ._functions.pymoo.function import PymooFunction

        pymoo.require_problem(problem)
        is_order, dtype = flag("permutation", permutation), pymoo.whole_type(problem)
        if getattr(problem, "vars", None):
            if is_order:
                raise ProblemError("permutation=True is for a problem whose design is an array, not vars=")
            variables = pymoo.named_variables(problem)
        elif is_order:
            variables = {"x": Permutation(range(whole("n_var", problem.n_var, least=1)))}
            dtype = np.dtype(int)
        else:
            bounds = pymoo.bounds(problem)
            variables = _numbered(bounds, range(0 if dtype is None else len(bounds)))
            pymoo.warn_if_an_order(problem)
        counts = _counts(problem.n_obj, problem.n_ieq_constr, problem.n_eq_constr)
        schema = _on_arrays(variables, counts, PYMOO_TOLERANCE, type(problem).__name__)
        form = ElementwiseEvaluator if getattr(problem, "elementwise", False) else PymooEvaluator
        evaluator = form(PymooFunction(problem, schema, dtype), schema, counts)
        return problem_of(Definition(schema, evaluator, None, True, {}), cls)

    @property
    def function(self) -> Callable[..., Any] | None:
        """The function as it was given."""
        return self._definition.evaluator.function if self._definition.evaluator else None

    @property
    def cheap(self) -> Callable[..., Any] | None:
        """The cheap function as it was given."""
        return self._definition.cheap.function if self._definition.cheap else None

    @property
    def only_if(self) -> Mapping[str, Mapping[str, Any]]:
        """The conditions as they were given."""
        return MappingProxyType(self._definition.only_if)

    @property
    def variables(self) -> Mapping[str, Variable]:
        """The variables as they were given."""
        return MappingProxyType(self._definition.schema.variables)

    @property
    def minimize(self) -> tuple[str, ...]:
        """The names of the minimised objectives."""
        return self._definition.schema.minimize

    @property
    def maximize(self) -> tuple[str, ...]:
        """The names of the maximised objectives."""
        return self._definition.schema.maximize

    @property
    def constraints(self) -> Mapping[str, Constraint]:
        """The constraints as they were given."""
        return MappingProxyType(self._definition.schema.constraints)

    @property
    def vectorized(self) -> bool:
        """Whether the function takes many designs at once."""
        return self._definition.vectorized

    @property
    def name(self) -> str | None:
        """The title for printouts."""
        return self._definition.schema.name

    @property
    def noisy(self) -> bool:
        """Whether the same design gives other outputs each time."""
        return self._definition.schema.noisy

    @property
    def units(self) -> Mapping[str, str]:
        """The units as they were given."""
        return MappingProxyType(self._definition.schema.units)

    def __repr__(self) -> str:
        parts = ("variables", "minimize", "maximize", "constraints")
        listed = [f"{part} {listing(getattr(self, part), most=8)}" for part in parts if getattr(self, part)]
        return (
            f"<Problem{f' {self.name!r}' if self.name else ''}: {'; '.join(listed + ['noisy'] * self.noisy)}>"
        )


# These two are functions, so that `Problem` shows its users no more than its own interface.
def definition_of(problem: object) -> Definition:
    """The inside of a problem. Refuses anything else."""
    if not isinstance(problem, Problem):
        hint = "; wrap a pymoo problem with Problem.from_pymoo" if hasattr(problem, "n_obj") else ""
        if getattr(problem, "__module__", "").startswith("moors.problems"):
            hint = "; call it to get the problem"
        raise ProblemError(f"problem must be a moors.Problem, got {brief(problem)}{hint}")
    return problem._definition  # noqa: SLF001 (the way in for other folders)


def problem_of(definition: Definition, kind: type[Problem] = Problem) -> Problem:
    """The problem with this inside."""
    problem = kind.__new__(kind)
    problem._definition = definition  # noqa: SLF001 (as above)
    return problem


def titled(problem: Problem, name: str) -> Problem:
    """A new problem on arrays, with the title that ``from_arrays`` does not take."""
    definition_of(problem).schema.name = name
    return problem


def _on_arrays(
    variables: Mapping[str, Variable], counts: tuple[int, int, int], tolerance: float, name: str | None = None
) -> Schema:
    """That of a problem with numbered outputs."""
    f, g, h = (_output_names(letter, count, variables) for letter, count in zip("fgh", counts, strict=True))
    constraints = {**dict.fromkeys(g, AtMost(0)), **dict.fromkeys(h, EqualTo(0, tolerance))}
    return Schema(variables, f, (), constraints, name)


def _counts(objectives: int, inequalities: int, equalities: int) -> tuple[int, int, int]:
    return (
        whole("objectives", objectives, least=1, most=MOST_COLUMNS),
        whole("inequalities", inequalities, least=0, most=MOST_COLUMNS),
        whole("equalities", equalities, least=0, most=MOST_COLUMNS),
    )


def _output_names(prefix: str, count: int, variables: Mapping[str, Variable]) -> list[str]:
    """Such as g1, g2, …, or g_1, g_2, … if a variable has one of those names."""
    names = [f"{prefix}{n + 1}" for n in range(count)]
    return names if variables.keys().isdisjoint(names) else _output_names(f"{prefix}_", count, variables)


def _numbered(bounds: Any, integers: Iterable[int]) -> dict[str, Variable]:
    """The variables x1, x2, … of ``from_arrays``."""
    pairs = list(bounds) if isinstance(bounds, Iterable) else []
    if not pairs or any(not hasattr(pair, "__len__") or len(pair) != 2 for pair in pairs):
        raise ProblemError(
            f"bounds must be a (low, high) pair for each variable, such as [(0, 1), (0, 5)]; got {brief(bounds)}"
        )
    variables: dict[str, Variable] = {f"x{n + 1}": tuple(pair) for n, pair in enumerate(pairs)}
    if not isinstance(integers, Iterable):
        raise ProblemError(f"integers must be a list of column indices, got {brief(integers)}")
    for entry in integers:
        column = whole("each column index in integers", entry, least=0, most=len(pairs) - 1)
        name = f"x{column + 1}"
        low, high = (number(f"variable {name!r}: each bound", bound) for bound in pairs[column])
        if low <= high and math.ceil(low) > high:
            raise ProblemError(f"variable {name!r}: there is no whole number from {low:g} to {high:g}")
        variables[name] = Integer(math.ceil(low), math.floor(high))
    return variables
