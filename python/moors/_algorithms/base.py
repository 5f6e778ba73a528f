"""What all algorithms share: settings, which users see, and a driver, which the rest of the package uses."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass, fields
from typing import Any, ClassVar, Generic, TypeVar

from .._base.errors import ProblemError
from .._base.types import Floats
from .._schema.schema import Schema

MOST_MEMBERS = 10**9


@dataclass(frozen=True)
class Algorithm:
    """The settings of an algorithm. A subclass has the name of its variant of the core's ``Settings``."""

    def _store(self, **checked: object) -> None:
        """Replaces settings by their checked forms, which are of plain Python types."""
        for name, value in checked.items():
            object.__setattr__(self, name, value)


Settings = TypeVar("Settings", bound=Algorithm)
_DRIVERS: dict[type, type[Driver[Any]]] = {}


class Driver(Generic[Settings]):
    """Takes an algorithm's settings to the core, and its answer back. A subclass serves the settings ``of``."""

    # The evaluations that it gets when neither a budget nor a time limit is given; None if it ends by itself.
    default_budget: ClassVar[int | None] = None
    needs_objective: ClassVar[bool] = True
    bears_noise: ClassVar[bool] = False

    def __init_subclass__(cls, of: type[Algorithm]) -> None:
        super().__init_subclass__()
        _DRIVERS[of] = cls

    def __init__(self, settings: Settings) -> None:
        self.settings = settings

    def plan(self, schema: Schema, workers: int) -> dict[str, Any]:
        """The core's settings for this problem. Raises ``ProblemError`` if they do not suit it."""
        name = type(self.settings).__name__
        if self.needs_objective and not schema.objectives:
            raise ProblemError(
                f"{name} needs an objective: name an output in minimize or maximize. For the "
                'designs that meet the constraints, use CPOS(seek="feasible") or SolutionSpace()'
            )
        return {"name": name} | {one.name: getattr(self.settings, one.name) for one in fields(self.settings)}

    def check_noise(self, schema: Schema) -> None:
        """Raises ``ProblemError`` if it would take a noisy problem's lucky samples for good designs."""
        if schema.noisy and not self.bears_noise:
            raise ProblemError(
                f"{type(self.settings).__name__} cannot solve a noisy problem, since it would take lucky samples "
                "for good designs. Use Adaptive (the default). Any algorithm can then run on its "
                "result.model().problem()"
            )

    def details(self, arrays: Mapping[str, Floats], schema: Schema) -> Any:
        """``Result.details``, from the arrays of the core's ``Answer``."""
        return None

    def boxes(self, arrays: Mapping[str, Floats]) -> Floats | None:
        """``Result.boxes``, from the arrays of the core's ``Answer``."""
        return None

    def review(self, arrays: Callable[[], Mapping[str, Floats]], schema: Schema) -> None:
        """At the end of a run, warns of a poor answer, or raises ``ProblemError`` if a setting proved wrong."""

    def intervals(self, arrays: Mapping[str, Floats]) -> list[tuple[float, float]] | None:
        """``Result.intervals``, from the arrays of the core's ``Answer``."""
        return None


def driver_of(algorithm: Algorithm) -> Driver[Any]:
    """The driver of some settings. An algorithm that is only a name in a run file gets the plain one."""
    kinds = (_DRIVERS[kind] for kind in type(algorithm).__mro__ if kind in _DRIVERS)
    return next(kinds, Driver)(algorithm)


def kind_named(name: str) -> type[Algorithm] | None:
    """The class of settings that a run file names, if this release has it."""
    kinds = [Algorithm]
    for kind in kinds:
        # Not a user's subclass, nor what stands for an unknown algorithm, which has no docstring.
        if kind.__name__ == name and kind.__module__.startswith("moors") and kind.__doc__:
            return kind
        kinds += kind.__subclasses__()
    return None
