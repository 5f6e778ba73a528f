"""Reads designs and their outputs from rows that people or spreadsheets made."""

from __future__ import annotations

import contextlib
import math
import re
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from itertools import takewhile
from typing import Any

import numpy as np

from .._base.checks import listing, suggestion
from .._base.errors import ProblemError
from .._base.types import Extras
from .._tables.cells import (
    FAILED,
    Numeral,
    Row,
    escape,
    folded,
    is_blank,
    is_missing,
    is_sequence,
    read_number,
    says_failed,
    time_remark,
    unprinted,
)
from .._tables.names import match_names
from .fields import Field, MissingError, OutsideError
from .schema import Schema, other_length

TOLD_AS_FAILED = "told as failed"
# How many rows of units, types or descriptions may stand below the names.
MOST_SUBHEADERS = 3
# A number or a formula. A unit may start with a digit only as 1/s and 10^3 kg do.
_STARTS_AS_VALUE = re.compile(r"=|[\s\[({]*[-+−]?\.?\d(?!/|0\^)")


class DesignReader:
    """``where`` names the row in a message."""

    def __init__(self, schema: Schema, *, by_own_names: bool = True) -> None:
        self._schema = schema
        self._groups = [field for field in schema.fields if field.names and by_own_names]
        uses = Counter(name for field in self._groups for name in field.names)
        # The own names of parts, such as "resin" for "paint[resin]", where they can mean nothing else.
        self._own_names = {name for name, count in uses.items() if count == 1} - schema.reserved
        # All the names that a table's header may have.
        self.names = schema.reserved | self._own_names
        self._matches: dict[tuple[Any, ...], dict[str, Any]] = {}
        self._indexed: dict[tuple[Any, ...], dict[str, dict[str, Any]]] = {}
        self._reading_order = schema.reading_order

    def keys(self, row: Mapping[Any, Any]) -> dict[str, Any]:
        """The row's key for each of the problem's names that it has."""
        keys = tuple(row.keys())
        if keys not in self._matches:
            matches = self._matches[keys] = match_names(self._schema.reserved, keys)
            for field in self._groups:
                headers = (
                    dict(zip(field.names, field.headers, strict=True)) if field.name not in matches else {}
                )
                wanted = [name for name in self._own_names & headers.keys() if headers[name] not in matches]
                found = match_names(wanted, list({*keys} - {*matches.values()}))
                matches.update((headers[name], key) for name, key in found.items())
        return self._matches[keys]

    def cells(self, row: Mapping[Any, Any]) -> dict[str, Any]:
        """The row's values under the problem's own names."""
        return {name: row[key] for name, key in self.keys(row).items()}

    def indexed(self, row: Mapping[Any, Any]) -> dict[str, dict[str, Any]]:
        """By name and label, the row's keys of the form ``name[label]``, whether the problem has that label or not."""
        keys = tuple(row.keys())
        if keys not in self._indexed:
            self._indexed[keys] = self._find_indexed(keys, self.keys(row))
        return self._indexed[keys]

    def _find_indexed(self, keys: Iterable[Any], matches: dict[str, Any]) -> dict[str, dict[str, Any]]:
        schema = self._schema
        names = {*schema.variables, *schema.output_names}
        headers = {key: name for name, key in matches.items()}
        spelled = {folded(form): name for name in sorted(names) for form in (escape(name), name)}
        found: dict[str, dict[str, Any]] = {}
        for key in keys:
            text = headers.get(key, key).strip() if isinstance(key, str) else ""
            # A name or a label may have brackets of its own. After a space they hold a unit.
            for place in range(1, len(text)) if text.endswith("]") and text not in names else ():
                stem = text[:place]
                if text[place] == "[" and (stem in names or (stem[-1] != " " and folded(stem) in spelled)):
                    name = stem if stem in names else spelled[folded(stem)]
                    found.setdefault(name, {})[text[place + 1 : -1]] = key
                    break
        return found

    def records(self, rows: Iterable[Row]) -> list[Row]:
        """A table's rows without the empty ones, and without those of units or types that follow its header."""
        filled = [row for row in rows if not self.is_empty(row.cells)]
        return filled[self.subheaders(filled) :]

    def subheaders(self, rows: Sequence[Row]) -> int:
        """How many of the first rows go on with the header."""
        return len(list(takewhile(self._is_subheader, rows[: min(MOST_SUBHEADERS, len(rows) - 1)])))

    def _is_subheader(self, row: Row) -> bool:
        """Whether a row has words where numbers belong, and nothing that could be a design's."""
        schema = self._schema
        cells = {name: cell for name, cell in self.cells(row.cells).items() if not is_missing(cell)}
        for field in schema.fields:
            with contextlib.suppress(ValueError):
                if not cells.keys().isdisjoint([field.name, *field.headers]):
                    return not self._read(field, cells, row.cells)
        # An output without a dimension may have the unit 1.
        cells = {name: cell for name, cell in cells.items() if str(cell).strip("[()] ") != "1"}
        words = [
            cell for cell in cells.values() if isinstance(cell, str) and not _STARTS_AS_VALUE.match(cell)
        ]
        has_numbers = not cells.keys().isdisjoint([*schema.numbers, *schema.outputs])
        # A lone word is more likely a slip.
        return has_numbers and len(words) == len(cells) > 1 and not any(map(says_failed, words))

    def says_failed(self, row: Mapping[Any, Any]) -> bool:
        """Whether the cell of an output says so."""
        cells = self.output_cells(row, "")
        return any(says_failed(cell) for name, cell in cells.items() if name not in self._schema.variables)

    def is_empty(self, row: Mapping[Any, Any]) -> bool:
        """Whether a row is one of the blank ones that spreadsheets leave."""
        cells = self.cells(row)
        if not cells:
            return all(is_blank(row[key]) for key in row.keys())  # noqa: SIM118 (a Series iterates over values)
        if not all(map(is_blank, cells.values())):
            return False
        # Unless all variables are choices, of which one may be None or an empty text.
        fields, listed = self._schema.fields, self._schema.listed
        return not (
            all(field.name in listed and field.name in cells for field in fields)
            and any(option is cells[field.name] for field in fields for option in listed[field.name].options)
        )

    def is_design(self, row: Mapping[Any, Any]) -> bool:
        """Whether a mapping is valid as one design."""
        try:
            self.design(row, "")
        except ProblemError:
            return False
        return True

    def design(self, row: Mapping[Any, Any], where: str) -> list[float]:
        """The row of ``X``."""
        x, fault, _ = self.any_design(row, where)
        if fault:
            raise ProblemError(fault)
        return x

    def any_design(self, row: Mapping[Any, Any], where: str) -> tuple[list[float], str, Extras]:
        """The row of ``X``, even if the problem has no such design.

        In that case it comes with a message that says why, and with the labels of any unknown choices.
        """
        cells, x, fault = self.cells(row), [math.nan] * self._schema.width, ""
        labels: Extras = {}
        for field in self._reading_order:
            try:
                exists = not field.conditions or field.exists_in(x)
                x[field.columns] = self._read(field, cells, row) if exists else field.resting
            except ValueError as error:
                why = _why_missing(field.name, cells, row) if isinstance(error, MissingError) else error
                message = f"{where}, variable {field.name!r}: {why}"
                if not isinstance(error, OutsideError):
                    raise ProblemError(message) from None
                x[field.columns] = error.columns
                fault, labels = fault or message, labels | error.labels
        return x, fault, labels

    def _read(self, field: Field, cells: Mapping[str, Any], row: Mapping[Any, Any]) -> list[float]:
        if not field.is_group:
            return field.read_row(cells, {})
        keys = self.indexed(row).get(field.name, {})
        return field.read_row(cells, {f"{field.name}[{label}]": row[key] for label, key in keys.items()})

    def elements(self, row: Mapping[Any, Any], name: str) -> list[Any] | None:
        """The cells of a constrained output, if the row has it as an array: in one cell, or in a column each."""
        whole = unprinted(row[key]) if (key := self.keys(row).get(name)) is not None else None
        if is_sequence(whole):
            return list(np.asarray(whole, dtype=None if time_remark("", whole) else object).ravel())
        keys = {
            int(label): key for label, key in self.indexed(row).get(name, {}).items() if label.isdecimal()
        }
        for gap in (place for place in range(len(keys)) if place not in keys):
            raise ProblemError(
                f"there is a {name}[{max(keys)}] but no {name}[{gap}]; the elements count from 0"
            )
        cells = [row[keys[place]] for place in range(len(keys))]
        return cells if cells and (is_missing(whole) or not all(map(is_missing, cells))) else None

    def lengths(self, rows: Iterable[Mapping[Any, Any]]) -> dict[str, int]:
        """The length of each output that is an array in the first row that has it as one."""
        lengths: dict[str, int] = {}
        names = list(filter(self._schema.may_be_array, self._schema.constraints))
        for row in rows if names else ():
            keys, indexed = self.keys(row), self.indexed(row)
            for name in names:
                may_be = name in indexed or (name in keys and not isinstance(row[keys[name]], float))
                if may_be and name not in lengths and len(cells := self.elements(row, name) or ()) > 1:
                    lengths[name] = len(cells)
        return lengths

    def output_cells(self, row: Mapping[Any, Any], where: str) -> dict[str, Any]:
        """A cell for each of the schema's ``outputs``. One cell can say of a whole array that it has no value."""
        schema, keys = self._schema, self.keys(row)
        found: list[Any] = []
        for name in schema.output_names:
            length, own = schema.lengths.get(name, 1), [row[keys[name]] if name in keys else None]
            try:
                if schema.may_be_array(name) and (length > 1 or not isinstance(own[0], float)):
                    own = own if says_failed(own[0]) else self.elements(row, name) or own
                if len(own) != length and not all(is_missing(cell) or says_failed(cell) for cell in own):
                    raise other_length(name, len(own), length)
            except ProblemError as error:
                raise ProblemError(f"{where}: {error}") from None
            found += own if len(own) == length else own[:1] * length
        return dict(zip(schema.outputs, found, strict=True))

    def outputs(self, row: Mapping[Any, Any], where: str) -> list[float]:
        """The objectives and constrained outputs, with NaN for those that the row lacks."""
        return [output_number(where, name, cell) for name, cell in self.output_cells(row, where).items()]


def output_number(where: str, name: str, cell: Any) -> float:
    """The number in an output's cell, or NaN if it says that there is none."""
    try:
        return math.nan if is_missing(cell) or says_failed(cell) else read_number(cell)
    except ValueError as error:
        hint = "" if isinstance(cell, Numeral) else f". Write a number or {FAILED!r}, or leave it empty"
        raise ProblemError(f"{where}, output {name!r}: {error}{hint}") from None


def _why_missing(name: str, cells: dict[str, Any], row: Mapping[Any, Any]) -> str:
    """A phrase, with a hint at the likely cause."""
    keys = list(row.keys())
    texts, hint = [str(key) for key in keys], suggestion(name, set(keys) - set(cells))
    if not cells and any(text.startswith(("Unnamed: ", "sep=")) for text in texts):
        hint = "; if other rows stand above the names, read the table with skiprows=, or give the file's path"
    elif not cells and any(separator in text for text in texts for separator in ";\t|"):
        hint = "; read the table with the right sep=, or give the file's path"
    return f"it is missing; the names are {listing(keys)}{hint}"
