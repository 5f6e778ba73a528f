"""A problem without its function: all that is needed to run an algorithm on it and to read the results."""

from __future__ import annotations

import copy
from collections import Counter
from collections.abc import Collection, Iterable, Mapping
from itertools import repeat
from typing import Any

import numpy as np

from .._base.checks import brief, flag
from .._base.errors import ProblemError
from .._base.types import Array, Design, Extras, Floats
from .conditions import apply_conditions
from .constraints import Constraint, Limit
from .fields import Field
from .units import Unit, checked_units
from .variables import Variable, lay_out, require_name

# The elements of all arrays among the constrained outputs.
MOST_ELEMENTS = 100_000


class Schema:
    """The checked variables, objectives and constraints.

    A design's required outputs travel as a row of floats in the order of ``outputs``: the objectives, and
    then the constrained outputs that are not objectives. They keep the user's signs. An array has a column for
    each element. Only a result shows that an output is an array, so a run may go on ``with_lengths``.
    """

    def __init__(
        self,
        variables: Mapping[str, Variable],
        minimize: str | Iterable[str],
        maximize: str | Iterable[str],
        constraints: Mapping[str, Constraint] | None,
        name: str | None,
        units: Mapping[str, str] | None = None,
        only_if: Mapping[str, Mapping[str, Any]] | None = None,
        *,
        noisy: bool = False,
    ) -> None:
        self.fields = lay_out(variables)
        self.parts = tuple(part for field in self.fields for part in field.parts)
        # Each part is one of these two, by name.
        self.numbers = {part.name: part for field in self.fields for part in field.numbers}
        self.listed = {part.name: part for field in self.fields for part in field.listed}
        self.only_if = {} if only_if is None else apply_conditions(only_if, self.fields)
        self.variables = dict(variables)
        self.width = self.fields[-1].columns.stop
        self.minimize, self.maximize = _names("minimize", minimize), _names("maximize", maximize)
        self.objectives = self.minimize + self.maximize
        # Multiplying the objectives by these makes them all minimised, and back.
        self.signs: Floats = np.array([1.0] * len(self.minimize) + [-1.0] * len(self.maximize))
        self.constraints = _constraints(constraints)
        self.limits = {name: Limit(one, f"constraint {name!r}") for name, one in self.constraints.items()}
        self.output_names = self.outputs = tuple(dict.fromkeys([*self.objectives, *self.constraints]))
        # Of the outputs that are known to be arrays.
        self.lengths: dict[str, int] = {}
        # The first column of each output.
        self.starts = {name: start for start, name in enumerate(self.outputs)}
        # All that the cheap function returns, further outputs too.
        self.cheap: frozenset[str] = frozenset()
        # The required outputs that only an evaluation gives.
        self.simulated = self.output_names
        # The names that no further output can have.
        self.reserved = {*self.variables, *self.outputs, *(h for field in self.fields for h in field.headers)}
        if name is not None and not isinstance(name, str):
            raise ProblemError(f"name must be text, got {brief(name)}")
        self.name = name
        self.units = checked_units(units)
        self.noisy = flag("noisy", noisy)
        self._check_names()

    def _check_names(self) -> None:
        if not self.outputs:
            raise ProblemError(
                "a problem needs an objective or a constraint: name an output in minimize, maximize or constraints"
            )
        for name, uses in Counter(self.objectives).items():
            if uses > 1:
                raise ProblemError(f"objective {name!r} is named more than once in minimize and maximize")
        taken = {*self.variables, *self.outputs}
        for field in self.fields:
            if field.name in self.starts and (field.is_group or field.conditions):
                raise ProblemError(
                    f"variable {field.name!r} is not always one number, so it cannot be an objective or a "
                    "constraint itself; return what should count under another name"
                )
            for header in field.headers:
                if header != field.name and header in taken:
                    kind = "a part of" if field.is_group else "a place of permutation"
                    raise ProblemError(f"the name {header!r} is needed for {kind} {field.name!r}")
                taken.add(header)

    @property
    def reading_order(self) -> list[Field]:
        """The fields, each after those that its conditions are on."""
        return sorted(self.fields, key=lambda field: len(field.conditions))

    def place(self, name: str) -> slice:
        """The columns of an output."""
        return slice(self.starts[name], self.starts[name] + self.lengths.get(name, 1))

    def may_be_array(self, name: str) -> bool:
        """Whether a name is that of a constrained output which is neither an objective nor a variable."""
        return self.starts.get(name, -1) >= len(self.objectives) and name not in self.variables

    def with_lengths(self, lengths: Mapping[str, int]) -> Schema:
        """The same problem, in which some outputs are arrays of these lengths. Itself, if that is nothing new."""
        new = {name: length for name, length in lengths.items() if self.lengths.get(name, 1) != length}
        for name in new.keys() & self.lengths.keys():
            raise other_length(name, new[name], self.lengths[name])
        if not new:
            return self
        wider = copy.copy(self)
        wider.lengths, wider.starts = self.lengths | new, {}
        outputs: list[str] = []
        if (total := sum(wider.lengths.values())) > MOST_ELEMENTS:
            raise ProblemError(
                f"with output {next(iter(new))!r}, the constrained arrays have {total:,} elements, and the limit "
                f"is {MOST_ELEMENTS:,}; return the worst of each group of elements"
            )
        for name in self.output_names:
            wider.starts[name] = len(outputs)
            headers = [f"{name}[{place}]" for place in range(wider.lengths.get(name, 0))]
            for header in self.reserved.intersection(headers if name in new else ()):
                raise ProblemError(f"the name {header!r} is needed for an element of output {name!r}")
            outputs += headers or [name]
        wider.outputs, wider.reserved = tuple(outputs), self.reserved.union(outputs)
        return wider

    def allows(self, x: Floats) -> bool:
        """Whether each variable that exists in this row of ``X`` allows its value."""
        try:
            return all(field.check(x[field.columns].tolist()) for field in self.fields if field.exists_in(x))
        except ValueError:
            return False

    def with_cheap(self, names: Collection[str]) -> Schema:
        """The same problem, in which these outputs come from the cheap function."""
        if self.cheap == frozenset(names):
            return self
        other = copy.copy(self)
        other.cheap = frozenset(names)
        other.simulated = tuple(name for name in self.output_names if name not in names)
        return other

    def sources(self, other: Schema) -> list[int]:
        """For each column of the outputs, the one that stands for it in a schema with other ``lengths``."""
        return [
            other.starts[name] + (element if name in other.lengths else 0)
            for name in self.output_names
            for element in range(self.lengths.get(name, 1))
        ]

    def widened(self, outputs: Floats, narrow: Schema) -> Floats:
        """Rows of outputs from a schema that knew fewer arrays. Those must have had no value."""
        if len(narrow.outputs) == len(self.outputs):
            return outputs
        for name in self.lengths.keys() - narrow.lengths.keys():
            if not np.isnan(outputs[:, narrow.place(name)]).all():
                raise other_length(name, self.lengths[name], 1)
        return np.ascontiguousarray(outputs[:, self.sources(narrow)])

    def excesses(self, name: str, outputs: Floats) -> Floats:
        """For each row of outputs, how far each element of a constrained one lies outside what is allowed."""
        return self.limits[name].excess(outputs[:, self.place(name)])

    def tightest(self, name: str, outputs: Floats) -> Array:
        """For each row of outputs, the column of a constrained output's element that is worst off."""
        return np.asarray(self.excesses(name, outputs).argmax(axis=1) + self.starts[name])

    def shown(self, X: Floats) -> Floats:
        """A copy of the core's designs as users get them, with NaN where a variable does not exist."""
        shown = X.copy()
        for field in self.fields:
            if field.conditions:
                shown[field.absent(X), field.columns] = np.nan
        return shown

    def unit(self, name: str) -> Unit:
        """That of a variable or an output. An element, such as ``stress[3]``, has that of the whole."""
        return Unit(self.units.get(name) or self.units.get(name.partition("[")[0], ""))

    def designs(self, X: Floats) -> list[Design]:
        """Each row of ``X`` as the arguments of the function."""
        rows = zip(*[field.values(X) for field in self.fields], strict=True)
        return list(map(dict, map(zip, repeat(tuple(self.variables)), rows)))

    def as_it_came(self, x: Floats, labels: Extras) -> Design:
        """One design that may lie outside the problem, with the labels of unknown choices and lost variables."""
        X = x[None]
        design = {one.name: None if one.absent(X)[0] else one.as_it_came(X, labels) for one in self.fields}
        return design | {name: value for name, value in labels.items() if name not in self.reserved}

    def plan(self) -> dict[str, Any]:
        """The problem's part of the core's ``Plan``."""
        return {"variables": self.variables_plan(), "criteria": self.criteria_plan()}

    def variables_plan(self) -> list[dict[str, Any]]:
        """The core's list of ``Variable``."""
        plans = []
        for field in self.fields:
            if not field.conditions:
                plans += field.plan()
                continue
            conditions = [condition._asdict() for condition in field.conditions]
            plans.append(
                {
                    "kind": "optional",
                    "variables": field.plan(),
                    "resting": field.resting,
                    "conditions": conditions,
                }
            )
        return plans

    def criteria_plan(self) -> dict[str, Any]:
        """The core's ``Criteria``."""
        limits: list[dict[str, Any]] = []
        arrays = []
        for name, limit in self.limits.items():
            shared = {"equality": limit.is_equality, "scale": limit.scale}
            sides, first = [shared | side._asdict() for side in limit.sides], len(limits)
            limits += [side | {"output": column} for column in self._columns(name) for side in sides]
            if name in self.lengths and name not in self.cheap:
                arrays.append({"start": first, "end": len(limits)})
        return {
            "outputs": len(self.outputs),
            "objectives": [{"output": place, "sign": sign} for place, sign in enumerate(self.signs.tolist())],
            "limits": limits,
            "arrays": arrays,
            "cheap": self.cheap_columns(),
        }

    def cheap_columns(self) -> list[int]:
        """The columns of the outputs that the cheap function fills."""
        return [column for name in self.output_names if name in self.cheap for column in self._columns(name)]

    def _columns(self, name: str) -> range:
        return range(len(self.outputs))[self.place(name)]


def other_length(name: str, length: int, known: int) -> ProblemError:
    """The error for an output that has not the length that it had before."""
    now, before = ("one number" if count == 1 else f"{count:,} numbers" for count in (length, known))
    return ProblemError(
        f"output {name!r} is {now} here, but was {before} at first. An array must always have the same length; "
        "for a design that fails, a lone NaN will do"
    )


def _names(option: str, names: str | Iterable[str]) -> tuple[str, ...]:
    if isinstance(names, (set, frozenset)) or not isinstance(names, Iterable):
        raise ProblemError(f"{option} must be a name or a list of names, got {brief(names)}")
    listed = (names,) if isinstance(names, str) else tuple(names)
    for name in listed:
        require_name(f"objective in {option}", name)
    return tuple(map(str.__str__, listed))


def _constraints(constraints: Mapping[str, Constraint] | None) -> dict[str, Constraint]:
    if constraints is None:
        return {}
    if not isinstance(constraints, Mapping):
        raise ProblemError(
            "constraints must map the names of outputs to limits, such as {'stress': AtMost(16)}; "
            f"got {brief(constraints)}"
        )
    for name in constraints:
        require_name("constraint", name)
    return dict(constraints)
