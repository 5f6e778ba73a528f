"""A pymoo problem as a function on arrays."""

from __future__ import annotations

import copy
from collections.abc import Callable, Iterator
from typing import Any, TypeAlias

import numpy as np

from ..._base.errors import ProblemError
from ..._base.types import Array, Floats
from ..._schema.schema import Schema
from ..arrays import checked_matrix

# pymoo's `elementwise_runner`: it takes the function of one design and the designs, and returns their outputs.
Runner: TypeAlias = Callable[[Callable[[Any], Any], Array], list[Any]]

_COUNTS = {"F": "n_obj", "G": "n_ieq_constr", "H": "n_eq_constr"}


class WrongOutput(ProblemError):
    """A fault in what the problem returned, found while pymoo's ``evaluate`` was still under way."""


def in_turn(function: Callable[[Any], Any], designs: Array) -> list[Any]:
    """The plain ``Runner``."""
    return [function(design) for design in designs]


class PymooFunction:
    """Calls ``problem.evaluate``, and returns ``(F, G, H)``."""

    def __init__(self, problem: Any, schema: Schema, dtype: np.dtype[Any] | None) -> None:
        self.problem, self._schema, self._dtype = problem, schema, dtype

    @property
    def runner(self) -> Runner | None:
        """The problem's own runner, unless that is the plain one."""
        *_, innermost = _layers(self.problem)
        runner = getattr(innermost, "elementwise_runner", in_turn)
        return None if runner is in_turn or type(runner).__name__ == "LoopedElementwiseEvaluation" else runner

    def __call__(self, X: Floats, runner: Runner | None = None) -> tuple[Any, ...]:
        problem = _checking(self.problem, runner or self.runner or in_turn)
        # Always all three, as pymoo's own evaluator does. Its wrappers rely on that.
        outputs = problem.evaluate(self._designs(X), return_values_of=[*_COUNTS], return_as_dictionary=True)
        return tuple(
            outputs[letter] if getattr(problem, count) else None for letter, count in _COUNTS.items()
        )

    def _designs(self, X: Floats) -> Array:
        if names := getattr(self.problem, "vars", None):
            return np.array([dict(zip(names, row.values(), strict=True)) for row in self._schema.designs(X)])
        return X if self._dtype is None else X.astype(self._dtype)

    def __getstate__(self) -> dict[str, Any]:
        # A runner's pool cannot go to another process, where designs come one at a time anyway.
        return vars(self) | {"problem": _without_runner(self.problem) if self.runner else self.problem}


def _layers(problem: Any) -> Iterator[Any]:
    """The problem, and those inside it if it is a wrapper such as ``ConstraintsAsPenalty``."""
    while problem is not None:
        yield problem
        problem = vars(problem).get("__object__")


def _without_runner(problem: Any) -> Any:
    bare = copy.copy(problem)
    bare.elementwise_runner = in_turn
    if "__object__" in vars(problem):
        bare.__object__ = _without_runner(problem.__object__)
        # A wrapper's second reference to what it wraps, which has the wrapper's own attributes.
        bare.__super__ = copy.copy(problem.__super__)
        bare.__super__.__dict__ = vars(bare)
    return bare


class _Checking:
    """Mixed into a problem's class, to see its outputs before pymoo reshapes them to fit."""

    _moors_original: Any
    _moors_runner: Runner

    @property
    def __object__(self) -> Any:
        return _checking(self._moors_original.__object__, self._moors_runner)

    @property
    def elementwise_runner(self) -> Runner:
        return self._moors_runner

    # The user's code gets the user's own object, which a pool can pickle.
    @property
    def elementwise_func(self) -> Callable[..., Any]:
        original = self._moors_original
        return lambda view, *arguments: original.elementwise_func(original, *arguments)

    def _evaluate_vectorized(self, *arguments: Any, **options: Any) -> Any:
        return self._moors_original._evaluate_vectorized(*arguments, **options)

    def _format_dict(self, out: dict[str, Any], rows: int, wanted: list[str]) -> Any:
        _require_shapes(self._moors_original, out, rows)
        return self._moors_original._format_dict(out, rows, wanted)

    def __del__(self) -> None:
        """Whatever the problem's class would release here is still in use."""


_checking_classes: dict[type, type] = {}


def _checking(problem: Any, runner: Runner) -> Any:
    """A view of ``problem`` that shares its attributes. The problem itself may be in use by other threads."""
    kind = type(problem)
    if kind not in _checking_classes:
        members = {"__slots__": ("_moors_original", "_moors_runner")}
        _checking_classes[kind] = type(kind.__name__, (_Checking, kind), members)
    view: Any = object.__new__(_checking_classes[kind])
    view.__dict__, view._moors_original, view._moors_runner = vars(problem), problem, runner
    return view


def _require_shapes(problem: Any, out: dict[str, Any], rows: int) -> None:
    for letter, count in _COUNTS.items():
        output, columns = out.get(letter), getattr(problem, count)
        if output is None:
            # pymoo fills in infinity. That suits a design that has failed, and hides a mistake in any other.
            if columns and _has_finite_objectives(out):
                raise WrongOutput(f"the pymoo problem set no out[{letter!r}], but has {count}={columns}")
            continue
        try:
            # A list holds columns, by pymoo's own rule.
            shape = np.shape(np.column_stack(output) if isinstance(output, list) and output else output)
            if not _reshapes_safely(shape, rows, columns):
                checked_matrix(letter, np.empty(shape), (rows, columns), count)
        except ValueError as error:
            raise WrongOutput(str(error)) from None


def _has_finite_objectives(out: dict[str, Any]) -> bool:
    return out.get("F") is not None and bool(np.isfinite(np.asarray(out["F"], dtype=np.float64)).all())


def _reshapes_safely(shape: tuple[int, ...], rows: int, columns: int) -> bool:
    """Whether every value stays with its design."""
    lengths = [length for length in shape if length != 1]
    return bool(np.prod(shape) == rows * columns) and (rows == 1 or columns <= 1 or lengths[0] == rows)
