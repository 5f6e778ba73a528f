"""Functions with named arguments and named outputs."""

from __future__ import annotations

import time
from collections.abc import Callable, Iterable, Mapping, Sequence
from operator import itemgetter
from typing import Any

import numpy as np

from .._base.checks import listing
from .._base.errors import ProblemError
from .._base.types import Extras, Floats, Ids
from .._schema.schema import Schema, other_length
from .._tables.cells import is_sequence
from .containers import named_outputs
from .evaluator import BatchEvaluator, Evaluator, Recorder, awaited, entry
from .outputs import (
    add_further,
    elements_of,
    further_value,
    read_outputs,
    real_array,
    remarks,
    require_echo,
    require_outputs,
)
from .signature import require_keywords, takes_in_order

# Immutable types that need no further look.
_FLOATS = frozenset({float, np.float64})


class ScalarEvaluator(Evaluator):
    """A function of one design."""

    def __init__(self, function: Callable[..., Any], schema: Schema) -> None:
        super().__init__(function, schema)
        require_keywords(function, schema.variables)
        names = schema.output_names
        # An output with a variable's name must be compared with it, and `itemgetter` makes no tuple of one.
        is_usual = len(names) > 1 and schema.variables.keys().isdisjoint(names) and not schema.cheap
        self._pick = itemgetter(*names) if is_usual else None
        # A dict per design costs as much as a quick function.
        self._by_position = takes_in_order(function, tuple(schema.variables))

    def evaluate(self, ids: Ids, X: Floats, recorder: Recorder) -> None:
        # This loop is all the overhead of a quick function, so its names are local and its usual path is short.
        function, schema, pick, clock = self.function, self.schema, self._pick, time.monotonic
        count, all_floats = len(schema.output_names), _FLOATS.issuperset
        values: list[float] = []
        extras: dict[int, Extras] = {}
        first = 0
        names, by_position = tuple(schema.variables), self._by_position
        calls: Iterable[Any] = (
            zip(*[field.values(X) for field in schema.fields], strict=True)
            if by_position
            else schema.designs(X)
        )

        def record(take: Callable[[Ids, Floats, list[Extras] | None], None] = recorder.record) -> None:
            nonlocal first, values
            outputs = np.array(values, dtype=np.float64).reshape(-1, count)
            rows = range(first, first + len(outputs))
            if rows:
                further = [extras.get(row, {}) for row in rows] if extras else None
                take(ids[rows.start : rows.stop], outputs, further)
                # Only now and in one step, since Ctrl-C can come at any call.
                first, values = rows.stop, []

        due, note_start = min(clock() + recorder.interval, recorder.deadline), recorder.starts.append
        try:
            for row, arguments in enumerate(calls):
                if (now := clock()) >= due:
                    record()
                    if (now := clock()) >= recorder.deadline:
                        return
                    due = min(now + recorder.interval, recorder.deadline)
                note_start(now)
                try:
                    returned = function(*arguments) if by_position else function(**arguments)
                    if type(returned) is not dict:
                        # In here, since reading a property runs more of the user's code.
                        returned = named_outputs(awaited(returned), schema.simulated)
                except Exception as error:
                    record()
                    first += 1
                    recorder.raised(ids[row : row + 1], self.arguments(X[row : row + 1]), error)
                    due = min(due, recorder.deadline)
                    continue
                if pick and type(returned) is dict and len(returned) == count:
                    try:
                        picked = pick(returned)
                    except KeyError:
                        picked = (None,)
                    if all_floats(map(type, picked)):
                        values += picked
                        continue
                design = dict(zip(names, arguments, strict=True)) if by_position else arguments
                checked, further = read_outputs(returned, design, schema)
                if further:
                    extras[row] = further
                values += checked
            record()
        except BaseException:
            record(recorder.keep)
            raise


class VectorizedEvaluator(BatchEvaluator):
    """A function whose arguments and outputs are arrays with an entry per design."""

    def __init__(self, function: Callable[..., Any], schema: Schema) -> None:
        super().__init__(function, schema)
        require_keywords(function, schema.variables)

    def _call(self, X: Floats) -> Any:
        returned = self.function(**{field.name: field.array(X) for field in self.schema.fields})
        return named_outputs(awaited(returned), self.schema.simulated, vectorized=True)

    def _read(self, returned: Any, X: Floats) -> tuple[Floats, list[Extras] | None]:
        schema, count = self.schema, len(X)
        outputs = require_outputs(returned, schema)
        values, arrays = np.zeros((count, len(schema.output_names))), {}
        for place, name in enumerate(schema.output_names):
            if name in schema.cheap:
                continue
            output = outputs[name]
            # The usual case, whose checks would otherwise be a fifth of the overhead of a small batch.
            if type(output) is np.ndarray and output.shape == (count,) and output.dtype.kind == "f":
                values[:, place] = output
                continue
            try:
                matrix = per_design(name, output, count, schema)
                if matrix.shape[1] > 1:
                    arrays[name] = matrix = matrix.copy()
                values[:, place] = matrix.max(axis=1) if name in arrays else matrix[:, 0]
            except ProblemError as error:
                raise ProblemError(f"{error}; the outputs are {listing(outputs)}") from None
        for field in schema.fields:
            if field.name not in outputs:
                continue
            echo = outputs[field.name]
            if field.is_group and isinstance(echo, Mapping):
                echo = [dict(zip(echo, amounts, strict=True)) for amounts in zip(*echo.values(), strict=True)]
            if field.name in schema.numbers:
                echo = _column(f"output {field.name!r}", echo, count)
                if np.array_equal(echo, X[:, field.start]):
                    continue
            entries = echo if hasattr(echo, "__len__") and len(echo) == count else [echo] * count
            for given, output in zip(field.values(X), entries, strict=True):
                if given is not None or not field.conditions:
                    require_echo(field, given, output)
        further = {name: output for name, output in outputs.items() if name not in schema.reserved}
        if not (remark := remarks(outputs)) and not further and not arrays:
            return values, None
        extras = further_per_design(further, count)
        extras[0].update(remark)
        for name, matrix in arrays.items():
            for row, elements in zip(extras, matrix, strict=True):
                row[name] = elements
        return values, extras

    def _part(self, returned: Any, row: int, count: int) -> Any:
        # A further output may be one value for all designs, but a required one may not.
        return {
            name: entry(output, row, count, None if name in self.schema.simulated else output)
            for name, output in require_outputs(returned, self.schema).items()
        }


def per_design(name: str, output: Any, count: int, schema: Schema) -> Floats:
    """A required output of a vectorised function, with a row for each design and a column for each element."""
    what = f"output {name!r}"
    if not schema.may_be_array(name):
        return _column(what, output, count)[:, None]
    if isinstance(output, (list, tuple)) and len(output) == count and any(map(is_sequence, output)):
        # A design that failed may have a lone NaN among the others' arrays.
        rows = [elements_of(name, row) for row in output]
        longest = max(map(len, rows))
        for row in rows:
            if len(row) != longest and not (len(row) == 1 and np.isnan(row[0])):
                raise other_length(name, len(row), longest)
        return np.array([np.broadcast_to(row, longest) for row in rows])
    array = real_array(what, output)
    if array.ndim < 2 or not array.size:
        return _column(what, array, count)[:, None]
    if len(array) != count:
        hint = "; it seems to be transposed" if array.shape[-1] == count else ""
        raise ProblemError(
            f"{what} has shape {array.shape}, expected a row for each of {count} designs{hint}"
        )
    return array.reshape(count, -1)


def _column(what: str, output: Any, count: int) -> Floats:
    array = real_array(what, output)
    if array.shape == (count,):
        return array
    if array.shape == (count, 1) or (array.ndim == 0 and count == 1):
        return array.ravel()
    hint = " (was it summed over the designs? for a constant, use np.full)" if array.ndim == 0 else ""
    raise ProblemError(f"{what} has shape {array.shape}, expected {(count,)} with an entry per design{hint}")


def further_per_design(outputs: dict[Any, Any], count: int) -> list[Extras]:
    """The further outputs of a vectorised function."""
    rows: list[Extras] = [{} for _ in range(count)]
    for name, output in outputs.items():
        entries = _entries(output, count)
        if isinstance(name, str) and len(entries) == count:
            for row, cell in zip(rows, entries, strict=True):
                add_further(row, name, cell)
    return rows


def _entries(output: Any, count: int) -> Sequence[Any]:
    """A further output for each design. One value stands for all."""
    if (value := further_value(output)) is not None:
        return [value] * count
    if hasattr(output, "__array__") and hasattr(output, "shape") and not hasattr(output, "tolist"):
        output = np.asarray(output)
    if isinstance(output, np.ndarray) and output.ndim > 1:
        return list(output)
    entries = output.tolist() if hasattr(output, "tolist") else output
    if not isinstance(entries, (list, tuple)):
        return []
    is_column = tuple(getattr(output, "shape", ())) == (count, 1)
    return [cell for (cell,) in entries] if is_column else entries
