"""Reads designs and their outputs from rows that people or spreadsheets made."""

from __future__ import annotations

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
from .fields import MissingError, OutsideError
from .schema import Schema, other_length

TOLD_AS_FAILED = "told as failed"
# How many rows of units, types or descriptions may stand below the names.
MOST_SUBHEADERS = 3
# A unit may start with a digit only as 1/s does.
_STARTS_AS_NUMBER = re.compile(r"[\s\[({]*[-+−]?\.?\d(?!/)")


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
                if field.name not in matches:
                    headers = dict(zip(field.names, field.headers, strict=True))
                    unmatched = [
                        name for name in self._own_names & headers.keys() if headers[name] not in matches
                    ]
                    taken = set(matches.values())
                    found = match_names(unmatched, [key for key in keys if key not in taken])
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
        names, headers = (
            {*schema.variables, *schema.output_names},
            {key: name for name, key in matches.items()},
        )
        spelled = {folded(form): name for name in sorted(names) for form in (escape(name), name)}
        found: dict[str, dict[str, Any]] = {}
        for key in keys:
            text = headers.get(key, key).strip() if isinstance(key, str) else ""
            # A name or a label may have brackets of its own. After a space they hold a unit.
            for place in range(1, len(text)) if text.endswith("]") and text not in names else ():
                stem = text[:place]
                if text[place] == "[" and (stem in names or (stem[-1] != " " and folded(stem) in spelled)):
                    found.setdefault(stem if stem in names else spelled[folded(stem)], {})[
                        text[place + 1 : -1]
                    ] = key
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
        cells = {name: cell for name, cell in self.cells(row.cells).items() if not is_missing(cell)}
        listed = {header: part for part in self._schema.listed.values() for header in part.headers}
        return (
            # A lone word is more likely a slip.
            len(cells) > 1
            and not cells.keys() <= listed.keys()
            and all(isinstance(cell, str) and not _STARTS_AS_NUMBER.match(cell) for cell in cells.values())
            and not any(
                says_failed(cell) or str(cell).startswith(("=", "['", "('", "{")) for cell in cells.values()
            )
            and not any(listed[name].candidates(cells[name]) for name in cells.keys() & listed.keys())
        )

    def says_failed(self, row: Mapping[Any, Any]) -> bool:
        """Whether the cell of an output says so."""
        schema, keys, indexed = self._schema, self.keys(row), self.indexed(row)
        names = [name for name in schema.simulated if name not in schema.variables]
        own = [keys[name] for name in names if name in keys]
        own += [key for name in names for key in indexed.get(name, {}).values()]
        return any(says_failed(row[key]) for key in own)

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
        cells, indexed = self.cells(row), self.indexed(row)
        x = [math.nan] * self._schema.width
        fault = ""
        labels: Extras = {}
        for field in self._reading_order:
            try:
                if field.conditions and not field.exists_in(x):
                    x[field.columns] = field.resting
                else:
                    keys = indexed.get(field.name)
                    parts = (
                        {f"{field.name}[{label}]": row[key] for label, key in keys.items()} if keys else {}
                    )
                    x[field.columns] = field.read_row(cells, parts)
            except ValueError as error:
                why = (
                    _why_missing(field.name, cells, list(row.keys()))
                    if isinstance(error, MissingError)
                    else error
                )
                message = f"{where}, variable {field.name!r}: {why}"
                if not isinstance(error, OutsideError):
                    raise ProblemError(message) from None
                x[field.columns] = error.columns
                fault, labels = fault or message, labels | error.labels
        return x, fault, labels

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

    def outputs(self, row: Mapping[Any, Any], where: str) -> list[float]:
        """The objectives and constrained outputs, with NaN for those that the row lacks."""
        schema, cells, outputs = self._schema, self.cells(row), []
        for name in schema.output_names:
            try:
                length, own = schema.lengths.get(name, 1), [cells.get(name)]
                if schema.may_be_array(name) and (length > 1 or not isinstance(own[0], float)):
                    own = self.elements(row, name) or own
                gaps = [is_missing(cell) or says_failed(cell) for cell in own]
                if len(own) != length and not all(gaps):
                    raise other_length(name, len(own), length)
                values = [math.nan if gap else read_number(cell) for cell, gap in zip(own, gaps, strict=True)]
            except ProblemError as error:
                raise ProblemError(f"{where}: {error}") from None
            except ValueError as error:
                raise ProblemError(f"{where}, output {name!r}: {error}") from None
            outputs += values if len(values) == length else [math.nan] * length
        return outputs


def _why_missing(name: str, cells: dict[str, Any], keys: list[Any]) -> str:
    """A phrase, with a hint at the likely cause."""
    texts, hint = [str(key) for key in keys], suggestion(name, set(keys) - set(cells))
    if not cells and any(text.startswith(("Unnamed: ", "sep=")) for text in texts):
        hint = "; if other rows stand above the names, read the table with skiprows=, or give the file's path"
    elif not cells and any(separator in text for text in texts for separator in ";\t|"):
        hint = "; read the table with the right sep=, or give the file's path"
    return f"it is missing; the names are {listing(keys)}{hint}"
