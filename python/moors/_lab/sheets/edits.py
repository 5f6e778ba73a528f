"""Tells a variable that somebody has edited from one that a spreadsheet has only rounded or retyped."""

from __future__ import annotations

import contextlib
import math
import re
from collections.abc import Iterable, Mapping, Sequence
from typing import Any, NamedTuple

from ..._base.checks import as_float
from ..._base.errors import ProblemError
from ..._base.types import Floats
from ..._schema.fields import Field, ListedField, NumberField
from ..._schema.rounding import FLOAT_NOISE, has_lost_its_point, is_rounding_of, lost_point
from ..._schema.schema import Schema
from ..._tables.cells import is_blank, read_number
from .layout import workbook_text

# A number that is off by more than this share of its range is another design, however few digits it shows.
FAR = 0.1
# The cells of one column may differ by a digit in how they are rounded, as in a spreadsheet's general format.
UNEVEN_ROUNDING = 10


def last_place(cell: Any, value: float) -> float:
    """The worth of the last digit that a cell shows: 0.01 for ``183.30``, and 10 for ``1.23e3``."""
    mantissa, *exponent = re.split("[eE]", str(cell).strip().replace("−", "-"))
    digits = re.sub(r"\D", "", mantissa)
    if value == 0:
        power = re.fullmatch(r"[-+]?\d{1,2}", "".join(exponent))
        return 10.0 ** (1 - len(digits) + (int(power[0]) if power else 0))
    return 10.0 ** (math.floor(math.log10(abs(value))) + 1 - len(digits.lstrip("0")))


def shows_number(cell: Any, exact: float) -> bool:
    """Whether a cell is ``exact``, rounded to the digits that it has. Raises ``ValueError`` if it is no number."""
    value = read_number(cell)
    if not (math.isfinite(value) and math.isfinite(exact)):
        return value == exact
    return abs(value - exact) <= 0.5 * last_place(cell, value) + FLOAT_NOISE * abs(exact)


class Precision(NamedTuple):
    """How finely a column shows its planned values. A spreadsheet rounds to decimals or to significant digits."""

    # The worth of the finest last digit, by itself and as a share of its number's first digit's place.
    absolute: float
    relative: float

    @classmethod
    def of(cls, column: Iterable[tuple[Any, float]]) -> Precision:
        """From each cell with its plan. One that is no rounding of that shows nothing."""
        absolute = relative = math.inf
        for cell, planned in column:
            with contextlib.suppress(ValueError, OverflowError):
                if shows_number(cell, planned):
                    place = last_place(cell, read_number(cell))
                    absolute, relative = min(absolute, place), min(relative, place / _first_place(planned))
        return cls(absolute, relative)

    def explains(self, value: float, planned: float) -> bool:
        """Whether the column's rounding can have made ``value`` of ``planned``."""
        place = max(self.absolute, self.relative * _first_place(planned))
        return abs(value - planned) <= UNEVEN_ROUNDING * place / 2


def _first_place(value: float) -> float:
    return 10.0 ** math.floor(math.log10(abs(value))) if value else 1.0


class Edits:
    """Compares the rows of one sheet, whose cells have the problem's names, with the designs that they were."""

    def __init__(self, schema: Schema, rows: Sequence[tuple[Mapping[str, Any], Floats]]) -> None:
        self._schema = schema
        self._precisions = {
            field.name: Precision.of((cells.get(field.name), x[field.start]) for cells, x in rows)
            for field in schema.numbers.values()
        }

    def of(self, cells: Mapping[str, Any], x: Floats, where: str) -> dict[str, Any]:
        """The new value of each edited variable, or part of one. An empty cell is no edit."""
        edits = {}
        for field in self._schema.parts:
            try:
                if (value := self._edit(field, cells, x)) is not None:
                    edits[field.name] = value
            except ValueError as error:
                raise ProblemError(f"{where}, variable {field.name!r}: {error}") from None
        return edits

    def _edit(self, field: Field, cells: Mapping[str, Any], x: Floats) -> Any:
        own, planned = [cells.get(header) for header in field.headers], x[field.columns].tolist()
        if all(map(is_blank, own)):
            return None
        if not field.exists_in(x):
            # It counts only if another edit makes the variable exist.
            return field.joined(own)
        _require_its_point(field, own, x)
        for number in field.numbers:
            return None if self._is_unchanged(number, own[0], planned[0]) else read_number(own[0])
        # A told design may have a choice that the problem lacks, and then has no index to compare.
        if math.isnan(planned[0]) or all(
            map(_shows_option, [*field.listed] * len(own), own, map(int, planned))
        ):
            return None
        # An unknown choice is refused, since it is most likely a slip, or text that has been made a date.
        field.encode(value := field.joined(own))
        return value

    def _is_unchanged(self, field: NumberField, cell: Any, planned: float) -> bool:
        value = read_number(cell)
        if math.isclose(value, planned, rel_tol=FLOAT_NOISE):
            return True
        if not math.isfinite(value) or is_far(field, value, planned):
            return False
        precision = self._precisions[field.name]
        if not field.grid:
            # A 183 for 183.2749 was typed, if its column has kept its decimals elsewhere.
            is_rounded = shows_number(cell, planned) and precision.explains(value, planned)
            return is_rounded or is_rounding_of(value, planned, math.inf)
        # On steps of 0.5, a 3 for 2.5 is the next step if its column shows decimals elsewhere.
        is_step = False
        with contextlib.suppress(ValueError):
            is_step = field.encode(value) != [planned]
        return shows_number(cell, planned) and not (
            is_step and precision.absolute < last_place(cell, value) / 2
        )


def _require_its_point(field: Field, cells: list[Any], x: Floats) -> None:
    """Refuses a planned 1.625 that has come back as 1625."""
    for cell, (planned,) in zip(cells, field.cells(x[None]), strict=True):
        try:
            value = read_number(cell)
        except ValueError:
            continue
        if isinstance(planned, float) and has_lost_its_point(value, planned):
            # A 5 for 0.005 may be meant, where the variable allows it.
            with contextlib.suppress(ValueError):
                if abs(value) < 1000 and field.encode(value):
                    continue
            raise ValueError(lost_point(value, planned))


def unscaled(schema: Schema, edits: dict[str, Any], cells: Mapping[str, Any], x: Floats) -> dict[str, Any]:
    """The edits of a told design, without those that are only its mixtures' being scaled to their totals."""
    for field in schema.fields:
        if field.is_scaled and not edits.keys().isdisjoint(field.headers):
            told = dict(zip(field.headers, x[field.columns].tolist(), strict=True))
            own = {
                name: told[name] if is_blank(cells.get(name)) else read_number(cells[name]) for name in told
            }
            # The cells that were not edited may be roundings of what was told.
            finest = min(last_place(cells[name], own[name]) for name in edits.keys() & told.keys())
            tolerance = abs(sum(own.values()) - sum(told.values())) / 10 + finest / 2
            with contextlib.suppress(ValueError):
                if max(map(abs, field.read_row({}, own) - x[field.columns])) <= tolerance:
                    edits = {name: value for name, value in edits.items() if name not in told}
    return edits


def is_far(field: Field, value: Any, planned: float) -> bool:
    """Whether an edited variable is nowhere near its plan. Any other choice is."""
    return all(abs(value - planned) > FAR * ((one.high - one.low) or math.inf) for one in field.numbers)


def could_be(field: Field, cell: Any) -> bool:
    """Whether a cell is of the kind that a part's columns hold."""
    with contextlib.suppress(ValueError):
        if not is_blank(cell):
            return (
                bool(field.listed[0].candidates(cell)) if field.listed else math.isfinite(read_number(cell))
            )
    return False


def _shows_option(field: ListedField, cell: Any, index: int) -> bool:
    label = field.labels[index]
    if found := field.candidates(cell):
        return index in found
    if isinstance(label, str):
        return bool(cell == workbook_text(label))
    with contextlib.suppress(ValueError):
        return (number := as_float(label)) is not None and shows_number(cell, number)
    return False
