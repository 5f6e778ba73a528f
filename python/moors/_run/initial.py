"""Reads the designs that a run starts from."""

from __future__ import annotations

import math
import os
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from .._checks import brief, listing, suggestion
from .._errors import ProblemError
from .._evaluation.outputs import real_array
from .._problem.fields import Field, ListedField, NumberField, PermutationField, read_number
from .._problem.labels import escape, folded, is_blank
from .._problem.schema import Schema
from .._result.result import Result
from .._types import Extras, Floats


@dataclass(frozen=True, eq=False)
class Start:
    """The core's ``Start``. The rows of ``X`` that have outputs come first and are distinct, so row i gets id i."""

    X: Floats
    outputs: Floats
    # How many of the rows with outputs are trusted and free, rather than evaluations of this run.
    given: int
    extras: dict[int, Extras]


def read_initial(initial: Any, schema: Schema) -> Start:
    """The checked designs, in any of the forms that ``solve`` takes."""
    trusted: dict[tuple[float, ...], tuple[list[float], Extras]] = {}
    untried = []
    for x, outputs, extras in _rows(initial, schema):
        if outputs is None:
            untried.append(x)
        else:
            trusted.setdefault(tuple(x), (outputs, extras))
    return Start(
        X=np.array([*trusted, *untried], dtype=np.float64).reshape(-1, schema.width),
        outputs=np.array([row for row, _ in trusted.values()], dtype=np.float64).reshape(
            -1, len(schema.outputs)
        ),
        given=len(trusted),
        extras={row: extras for row, (_, extras) in enumerate(trusted.values()) if extras},
    )


def _rows(initial: Any, schema: Schema) -> Iterator[tuple[list[float], list[float] | None, Extras]]:
    if initial is None:
        return
    if isinstance(initial, (str, bytes, os.PathLike)) or not isinstance(initial, (Iterable, Result)):
        hint = (
            "; read a file first, for example with pandas.read_csv"
            if isinstance(initial, (str, os.PathLike))
            else ""
        )
        raise ProblemError(
            f"initial must be a list of mappings, a DataFrame, a Result or an array, got {brief(initial)}{hint}"
        )
    extras: Mapping[Any, Extras] = {}
    rows: list[tuple[Any, Any]]
    if isinstance(initial, Result):
        table = initial._front if initial.feasible else initial._account.closest
        # By label, so that a result suits a problem whose choices are other objects of the same names.
        columns = table.columns()
        rows = list(
            enumerate(dict(zip(columns, row, strict=True)) for row in zip(*columns.values(), strict=True))
        )
        extras = {row: table.extras.get(id_, {}) for row, id_ in enumerate(table.ids.tolist())}
    elif hasattr(initial, "columns") and hasattr(initial, "itertuples"):
        rows = list(_frame_rows(initial, schema))
    else:
        entries = [initial] if hasattr(initial, "keys") else list(initial)
        if entries and not any(hasattr(entry, "keys") for entry in entries):
            yield from ((x, None, {}) for x in _array_rows(entries, schema))
            return
        rows = list(enumerate(entries))
    reader = DesignReader(schema)
    for label, row in rows:
        where = f"initial row {brief(label)}"
        if not hasattr(row, "keys"):
            raise ProblemError(f"{where} must be a mapping like the others, got {brief(row)}")
        if not reader.is_empty(row):
            further = {
                name: value for name, value in extras.get(label, {}).items() if name not in schema.reserved
            }
            yield reader.design(row, where), reader.outputs(row, where), further


def _frame_rows(frame: Any, schema: Schema) -> Iterator[tuple[Any, dict[Any, Any]]]:
    names = list(frame.columns)
    for name in schema.reserved:
        if names.count(name) > 1:
            raise ProblemError(f"initial has {names.count(name)} columns named {name!r}")
    for place, (label, *cells) in enumerate(frame.itertuples(name=None)):
        # pandas puts the cells that a misread header has no names for into the index.
        yield label if len(str(label)) <= 20 else place, dict(zip(names, cells, strict=True))


def _array_rows(rows: list[Any], schema: Schema) -> Iterator[list[float]]:
    X = real_array("initial, as an array encoded like Result.X,", rows)
    if X.ndim != 2 or X.shape[1] != schema.width:
        raise ProblemError(
            f"initial has shape {X.shape}, expected a row per design with {schema.width} columns"
        )
    for row, values in enumerate(X.tolist()):
        x: list[float] = []
        for field in schema.fields:
            try:
                x += field.check(values[field.columns])
            except ValueError as error:
                raise ProblemError(f"initial row {row}, variable {field.name!r}: {error}") from None
        yield x


class DesignReader:
    """Reads mappings that people or spreadsheets made. ``where`` names the mapping in a message."""

    def __init__(self, schema: Schema) -> None:
        self._schema = schema
        self._matches: dict[tuple[Any, ...], dict[str, Any]] = {}

    def _cells(self, row: Mapping[Any, Any]) -> dict[str, Any]:
        """The row's values under the problem's own names."""
        keys = tuple(row.keys())
        if keys not in self._matches:
            self._matches[keys] = _match(sorted(self._schema.reserved), keys)
        return {name: row[key] for name, key in self._matches[keys].items()}

    def is_empty(self, row: Mapping[Any, Any]) -> bool:
        """Whether a row is one of the blank ones that spreadsheets leave."""
        cells = self._cells(row)
        if not cells:
            return all(is_blank(row[key]) for key in row.keys())  # noqa: SIM118 (a Series iterates over values)
        listed = [
            field for field in self._schema.fields if isinstance(field, ListedField) and field.name in cells
        ]
        names_an_option = any(option is cells[field.name] for field in listed for option in field.options)
        return all(map(is_blank, cells.values())) and not (
            names_an_option and len(listed) == len(self._schema.fields)
        )

    def design(self, row: Mapping[Any, Any], where: str) -> list[float]:
        """The row of ``X``."""
        cells = self._cells(row)
        x: list[float] = []
        for field in self._schema.fields:
            try:
                x += field.encode(_value(field, cells, list(row.keys())))
            except ValueError as error:
                raise ProblemError(f"{where}, variable {field.name!r}: {error}") from None
        return x

    def outputs(self, row: Mapping[Any, Any], where: str) -> list[float] | None:
        """The objectives and constrained outputs, or ``None`` unless the row brings a usable value of each."""
        cells, schema = self._cells(row), self._schema
        outputs = []
        for name in schema.outputs:
            try:
                outputs.append(math.nan if is_blank(cells.get(name)) else read_number(cells[name]))
            except ValueError as error:
                raise ProblemError(f"{where}, output {name!r}: {error}") from None
        usable = all(map(math.isfinite, outputs[: len(schema.objectives)])) and not any(
            map(math.isnan, outputs)
        )
        return outputs if usable else None


def _value(field: Field, cells: dict[str, Any], keys: list[Any]) -> Any:
    if isinstance(field, PermutationField) and all(header in cells for header in field.headers):
        return [cells[header] for header in field.headers]
    if field.name in cells:
        return cells[field.name]
    if isinstance(field, NumberField) and field.low == field.high:
        return field.low
    raise ValueError(f"it is missing; the names are {listing(keys)}{_why_missing(field.name, cells, keys)}")


def _why_missing(name: str, cells: dict[str, Any], keys: list[Any]) -> str:
    """A hint at the likely cause, or an empty string."""
    texts = [str(key) for key in keys]
    if not cells and any(text.startswith(("Unnamed: ", "sep=")) for text in texts):
        return "; if other rows stand above the names, read the table with skiprows="
    if not cells and any(separator in text for text in texts for separator in ";\t|"):
        return "; read the table with the right sep="
    return suggestion(name, set(keys) - set(cells))


def _match(names: Sequence[str], keys: Sequence[Any]) -> dict[str, Any]:
    """The key for each name that has one: exactly, or else ignoring case, outer spaces and CSV escaping."""
    present = set(keys)
    matches: dict[str, Any] = {name: name for name in names if name in present}
    spare: dict[str, list[str]] = {}
    for key in keys:
        if isinstance(key, str) and key not in matches:
            spare.setdefault(folded(key), []).append(key)
    claimed: dict[str, str] = {}
    for name in names:
        found = [] if name in matches else spare.get(folded(name)) or spare.get(folded(escape(name)), [])
        if len(found) > 1:
            raise ProblemError(f"{name!r} could be any of the columns {listing(found)}")
        if found and claimed.setdefault(found[0], name) != name:
            raise ProblemError(f"the column {found[0]!r} could be {claimed[found[0]]!r} or {name!r}")
        matches.update((name, key) for key in found)
    return matches
