"""The function for the outputs that need no evaluation. It runs in the user's own process, and costs no budget."""

from __future__ import annotations

import copy
import math
from collections.abc import Callable, Mapping
from typing import Any

import numpy as np

from .. import _core
from .._base.checks import as_float, brief, listing
from .._base.errors import EvaluationError, ProblemError, describe, warn
from .._base.types import Design, Extras, Flags, Floats
from .._schema.schema import Schema, other_length
from .._tables.cells import is_sequence, single
from .containers import named_outputs
from .evaluator import awaited
from .named import further_per_design, per_design
from .outputs import REMARK, add_further, elements_of, remarks
from .signature import variables_taken

# The most random designs that it is tried on, to see what it returns. A vectorised one gets so many at once.
MOST_TRIALS = 300
TRIALS_AT_ONCE = 7


class Cheap:
    """The function, with the ``schema`` that knows its outputs and their lengths."""

    def __init__(self, function: Callable[..., Any], schema: Schema, vectorized: bool) -> None:
        if not callable(function):
            raise ProblemError(f"cheap must be callable, got {brief(function)}")
        self.function, self.schema, self._vectorized = function, schema, vectorized
        self._names = variables_taken(function, schema.variables)
        self._fields = [field for field in schema.fields if field.name in self._names]
        # Whether a design for which it raises merely does not pass.
        self.skips_errors = False
        names, lengths = self._try_out()
        self.schema = schema.with_lengths(lengths).with_cheap(names)
        self._required = [(name, lengths.get(name, 1)) for name in schema.output_names if name in names]
        self._width = sum(length for _, length in self._required)

    def skipping_errors(self) -> Cheap:
        """The same, where an exception only stops its design."""
        lenient = copy.copy(self)
        lenient.skips_errors = True
        return lenient

    def _try_out(self) -> tuple[set[str], dict[str, int]]:
        """The names that it returns, and the lengths of the required outputs among them."""
        import json

        schema, count = self.schema, TRIALS_AT_ONCE if self._vectorized else 1
        X = _core.sample(json.dumps(schema.variables_plan()), MOST_TRIALS)
        names: set[str] = set()
        lengths: dict[str, int] = {}
        error = None
        for start in range(0, len(X) - count + 1, count):
            try:
                returned = self._call(self._arguments(X[start : start + count])[0])
            except Exception as raised:
                error = error or raised
                continue
            outputs = self._mapping(returned)
            if not names and (remark := remarks(outputs)):
                warn(str(remark[REMARK]))
            names.update(name for name in outputs if isinstance(name, str) and name not in schema.variables)
            for name in (
                name
                for name in schema.output_names
                if name in names and name in outputs and name not in lengths
            ):
                values = self._matrix(name, outputs[name], count)
                if values.shape[1] > 1 or not np.isnan(values).all():
                    lengths[name] = values.shape[1]
            if lengths and all(name in lengths for name in schema.output_names if name in names):
                break
        if error is not None and not names:
            raise ProblemError(
                f"cheap raised {describe(error)}, and so it did on all of {MOST_TRIALS} random designs. "
                "It must return its outputs for designs that break its constraints too"
            ) from error
        if names.isdisjoint(schema.output_names):
            raise ProblemError(
                f"cheap returns {listing(sorted(names))}, and none of the objectives and constraints, "
                f"which are {listing(schema.output_names)}"
            )
        return names, lengths

    def _arguments(self, X: Floats) -> list[Design]:
        """Those of each call."""
        if self._vectorized:
            return [{field.name: field.array(X) for field in self._fields}]
        columns = [field.values(X) for field in self._fields]
        return [dict(zip(self._names, values, strict=True)) for values in zip(*columns, strict=True)]

    def _call(self, arguments: Design) -> Any:
        returned = self.function(**arguments)
        if type(returned) is dict:
            return returned
        return named_outputs(awaited(returned), self.schema.output_names, vectorized=self._vectorized)

    def _mapping(self, returned: Any) -> Mapping[Any, Any]:
        if not hasattr(returned, "keys"):
            raise ProblemError(f"cheap must return a mapping of its outputs, but returned {brief(returned)}")
        return dict(returned)

    def _matrix(self, name: str, output: Any, count: int) -> Floats:
        """A required output, with a row for each design of the call."""
        try:
            if self._vectorized:
                return per_design(name, output, count, self.schema)
            if (value := as_float(single(output))) is not None:
                return np.array([[value]])
            if self.schema.may_be_array(name) and is_sequence(output):
                return elements_of(name, output)[None]
            raise ProblemError(f"output {name!r} must be a real number, got {brief(output)}")
        except ProblemError as error:
            raise ProblemError(f"cheap's {error}") from None

    def outputs(self, X: Floats, extras: list[Extras] | None = None) -> Floats:
        """A row of the ``schema.cheap_columns`` for each design. Further outputs go into ``extras``, if given."""
        # The core calls this for single designs, thousands of times, so its usual path is short.
        table, count = np.empty((len(X), self._width)), len(X) if self._vectorized else 1
        for row, arguments in enumerate(self._arguments(X) if len(X) else ()):
            rows = table[row : row + count]
            try:
                returned = self._call(arguments)
            except Exception as error:
                self._raised(error, X[row : row + count], rows, extras and extras[row : row + count])
                continue
            outputs, start = returned if type(returned) is dict else self._mapping(returned), 0
            for name, length in self._required:
                output = outputs.get(name)
                is_plain = length == 1 and isinstance(output, float) and not self._vectorized
                rows[:, start : start + length] = (
                    output if is_plain else self._checked(name, length, outputs, count)
                )
                start += length
            if extras is not None:
                self._add_further(outputs, extras[row : row + count])
        return table

    def _checked(self, name: str, length: int, outputs: Mapping[Any, Any], count: int) -> Floats:
        if name not in outputs:
            raise ProblemError(f"cheap has returned {name!r} before, but now only {listing(outputs)}")
        values = self._matrix(name, outputs[name], count)
        if values.shape[1] != length and not (values.shape[1] == 1 and np.isnan(values).all()):
            raise ProblemError(f"cheap's {other_length(name, values.shape[1], length)}")
        return values

    def _raised(self, error: Exception, X: Floats, rows: Floats, extras: list[Extras] | None) -> None:
        """Ends the run, or fills the ``rows`` of the designs that are at fault with NaN."""
        if not self.skips_errors:
            design = self.schema.designs(X)[0] if len(X) == 1 else self._arguments(X)[0]
            raise EvaluationError(
                f"cheap raised {describe(error)} at {brief(design)}. For a design that it cannot judge it should "
                "return NaN, which does not pass. With on_error='skip', an exception counts as that.",
                design,
            ) from error
        for row in range(len(X)):
            rows[row] = math.nan if len(X) == 1 else self.outputs(X[row : row + 1], extras and [extras[row]])

    def _add_further(self, outputs: Mapping[Any, Any], extras: list[Extras]) -> None:
        further = {
            name: outputs[name]
            for name in outputs
            if isinstance(name, str) and name not in self.schema.reserved
        }
        if self._vectorized:
            for own, more in zip(extras, further_per_design(further, len(extras)), strict=True):
                own.update(more)
        else:
            for name, output in further.items():
                add_further(extras[0], name, output)

    def complete(
        self, schema: Schema, X: Floats, outputs: Floats, outside: Flags | None = None
    ) -> list[Extras]:
        """Writes the cheap ones into rows of the ``schema``'s outputs, and returns the further outputs.

        A design that is ``outside`` the problem keeps those that it has, since the function was not made for it.
        """
        columns = np.array(schema.cheap_columns())
        taken = np.hstack([X[:, field.columns] for field in self._fields])
        rows = np.flatnonzero(~np.isnan(taken).any(axis=1))
        extras: list[Extras] = [{} for _ in X]
        values = self.skipping_errors().outputs(X[rows], [extras[row] for row in rows.tolist()])
        if outside is not None:
            own = outputs[np.ix_(rows, columns)]
            values = np.where(outside[rows, None] & ~np.isnan(own), own, values)
        outputs[np.ix_(rows, columns)] = values
        return extras

    def violations(self, X: Floats) -> Floats:
        """For each design, the summed relative excess over the cheap constraints. It is infinite without a value."""
        import json

        schema = self.schema
        outputs = np.zeros((len(X), len(schema.outputs)))
        outputs[:, schema.cheap_columns()] = self.outputs(X)
        criteria, columns = schema.criteria_plan(), set(schema.cheap_columns())
        criteria |= {"limits": [one for one in criteria["limits"] if one["output"] in columns], "arrays": []}
        return _core.violations(json.dumps(criteria), outputs, np.zeros(len(X), dtype=np.bool_))
