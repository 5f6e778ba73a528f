"""A result as text. Our own part of it is ASCII, so that it prints on any console."""

from __future__ import annotations

import math
from collections.abc import Container, Sequence
from itertools import compress
from textwrap import fill
from typing import TYPE_CHECKING, Any

import numpy as np

from .._base.checks import suggestion
from .._base.text import call, counted, even_rows
from .._base.types import Plain
from .._records.table import Table
from .._schema.constraints import words
from .._schema.groups import GroupField, MixtureField, SubsetField
from .._schema.schema import Schema
from .._schema.units import NO_UNIT, Unit
from .regions import has_boxes, range_rows, region_note

if TYPE_CHECKING:
    from .._result import Result

MOST_ROWS = 12
MOST_WIDTH = 110
# Of a value whose unit gets a prefix.
PREFIXED_DIGITS = 4
# A vector or a mixture with more parts than this is shown in one column.
MOST_PARTS = 6
# An estimate whose error needs more is shown with an exponent.
MOST_DECIMALS = 7
ERRORS_NOTE = "After +- stands the standard error."
CAVEATS_TITLE = "What this run cannot vouch for:"

_ENDINGS = {
    None: "still running",
    "budget": "budget spent",
    "time_limit": "time limit reached",
    "completed": "ran to its end",
    "exhausted": "every possible design tried",
    "callback": "stopped by the callback",
    "interrupted": "interrupted",
    "error": "stopped by an error",
}


def show(value: object, unit: Unit = NO_UNIT) -> str:
    """A value, short enough for a cell."""
    if isinstance(value, bool) or not isinstance(value, (int, float)):
        text = "" if value is None else " ".join(str(value).splitlines())
        return text if len(text) <= 30 else text[:27] + "..."
    if unit.takes_prefix:
        # Rounded first, so that 999.99 kHz becomes 1 MHz.
        suited = unit.suited_to(float(f"{value:.{PREFIXED_DIGITS}g}"))
        if suited != unit:
            return suited.after(f"{value / suited.factor:.{PREFIXED_DIGITS}g}")
    if isinstance(value, int):
        return unit.after(show(str(value)))
    return unit.after(f"{value:.0f}" if 99_999 < abs(value) < 1e9 else f"{value:.5g}")


def requirement(schema: Schema, name: str) -> str:
    """The constraint on an output in words, with its unit."""
    unit = schema.unit(name)

    def exactly(value: float) -> str:
        suited = unit.suited_to(value)
        return suited.after(f"{value / suited.factor:.10g}")

    return words(schema.constraints[name], exactly)


def ending(result: Result) -> str:
    """Why the run ended, in words."""
    return _ENDINGS[result.stop_reason]


def finding(result: Result) -> str:
    """What was found, and at what cost."""
    count = len(result._whole)
    found = (
        f"{counted(count, 'design')} on the front"
        if result._schema.objectives
        else counted(count, "feasible design")
    )
    found = found if result.feasible else "No feasible design"
    part = f"{len(result):,} of " if len(result) < count else ""
    if has_boxes(result) and result.boxes is not None and (boxes := len(result.boxes)):
        part = f"{boxes:,} {'box' if boxes == 1 else 'boxes'} with {part}"
    given = f" and {counted(len(result.given), 'given design')}" if len(result.given) else ""
    return f"{part}{found} after {counted(result.evaluations, 'evaluation')}{given}"


def headline(result: Result) -> str:
    """One line on what was found, and how."""
    name = result._schema.name
    how = f"{type(result._account.algorithm).__name__}, seed {result.seed}, {ending(result)}"
    return f"{name + ': ' if name else ''}{finding(result)} ({how})"


def why_empty(result: Result) -> str:
    """Why a result has no design."""
    if len(result._whole):
        return f"the limits leave none of the front's {counted(len(result._whole), 'design')}"
    if result.closest is not None:
        return "no feasible design was found; see result.closest and result.violations"
    if result._whole.outside_ids and not result.feasible:
        return "no design within the bounds and choices has succeeded"
    return "the front is empty" if result.feasible else "no evaluation has succeeded"


def breaches(result: Result) -> list[str]:
    """A line for each constraint that the closest design breaks."""
    schema, outputs, lines = result._schema, result._account.closest.outputs, []
    for name, amount in result.violations.items():
        (worst,), unit = schema.tightest(name, outputs).tolist(), schema.unit(name)
        broken = np.count_nonzero(schema.excesses(name, outputs) > 0)
        more = f" ({broken:,} of its {schema.lengths[name]:,} elements are off)" if broken > 1 else ""
        lines.append(
            f"{schema.outputs[worst]} is {show(_value_of(result, name, worst), unit)} and must be "
            f"{requirement(schema, name)}: off by {show(amount, unit)}{more}"
        )
    gaps = (
        name
        for name in schema.output_names
        if name in schema.cheap and np.isnan(outputs[:, schema.place(name)]).any()
    )
    lines += [f"{name} is nan, and cheap must give it a value" for name in gaps]
    return lines


def _value_of(result: Result, name: str, column: int) -> object:
    """An output of the closest design. One that is a variable too has that variable's type."""
    if name in result._schema.variables:
        return (result.closest or {})[name]
    return float(result._account.closest.outputs[0, column])


def digest(table: Table) -> dict[str, list[Plain | None]]:
    """The table's columns for a reader. A long group of them becomes one, so as to leave room for the others."""
    schema, columns = table.schema, table.columns()
    digests: dict[str, tuple[str, list[Plain | None]]] = {}
    for field in schema.fields:
        if isinstance(field, SubsetField) or (
            isinstance(field, GroupField) and len(field.headers) > MOST_PARTS
        ):
            first, *others = field.headers
            rows = zip(columns[first], *map(columns.pop, others), strict=True)
            digests[first] = (field.name, [_in_words(field, row) for row in rows])
    for name in schema.lengths:
        first, *others = schema.outputs[schema.place(name)]
        worst = table.outputs[np.arange(len(table)), schema.tightest(name, table.outputs)]
        digests[first] = (f"{name}[worst]", worst.tolist())
        for header in others:
            del columns[header]
    return dict(digests.get(header, (header, cells)) for header, cells in columns.items())


def _in_words(field: GroupField, cells: Sequence[Any]) -> str | None:
    if cells[0] is None:
        return None
    if isinstance(field, SubsetField):
        return ", ".join(map(show, compress(field.items.labels, cells))) or "none"
    if isinstance(field, MixtureField):
        largest = sorted(zip(field.names, cells, strict=True), key=lambda part: -part[1])
        return ", ".join(f"{name} {amount:.3g}" for name, amount in largest[:MOST_PARTS] if amount)
    ends = [f"{cell:.3g}" if isinstance(cell, float) else show(cell) for cell in (*cells[:2], cells[-1])]
    return f"{ends[0]}, {ends[1]} ... {ends[2]}"


def unused_units_note(result: Result) -> str:
    """A line on the names in ``units`` that no variable or output has, once the outputs are known."""
    schema = result._schema
    if not (unknown := schema.units.keys() - schema.reserved) or not len(result._whole):
        return ""
    known = schema.reserved.union(*result._whole.extras.values())
    names = [f"{name!r}{suggestion(name, known)}" for name in sorted(unknown - known)]
    return f"units has {', '.join(names)}, but no variable or output is called so." if names else ""


def failure_note(result: Result) -> str:
    """One line on the failed evaluations, and an empty string if there are none."""
    if result._account.first_failure is None:
        return ""
    reason, design = result._account.first_failure
    share = f"{result.failures:,} of {counted(result.evaluations, 'evaluation')}"
    return f"{share} failed. The first was at {call(design)}: {reason}"


def noise_note(result: Result) -> str:
    """How to read the values of a noisy result, and an empty string for another."""
    estimates = result._account.estimates
    if estimates is None or not len(estimates.least_violating):
        return ""
    samples, designs = int((~estimates.raw.failed).sum()), len(estimates.table.evidence or ())
    return (
        f"The outputs are estimates from {counted(samples, 'noisy sample')} of {counted(designs, 'design')}."
    )


def with_errors(table: Table) -> dict[str, list[Any]]:
    """The columns of a table to show. Estimates are text with their errors, and ``repeats`` comes before the rest."""
    cells: dict[str, list[Any]] = digest(table)
    if table.evidence is None:
        return cells
    for name, errors in table.standard_errors().items():
        unit, header = table.schema.unit(name), f"{name}[worst]" if name in table.schema.lengths else name
        cells[header] = [_estimate(*pair, unit) for pair in zip(cells[header], errors.tolist(), strict=True)]
    return {unused("repeats", cells): table.repeats.tolist()} | cells


def unused(name: str, taken: Container[str]) -> str:
    """A name of our own, with underscores added if the user has it."""
    while name in taken:
        name += "_"
    return name


def _estimate(value: float, error: float, unit: Unit) -> str:
    """With two digits of the error, and the value to the same place."""
    if not 0 < error < math.inf:
        return show(value, unit)
    shown = unit.suited_to(max(abs(value), error)) if unit.takes_prefix else unit
    value, error = value / shown.factor, error / shown.factor
    decimals = 1 - math.floor(math.log10(error))
    if decimals > MOST_DECIMALS or max(abs(value), error) >= 1e9:
        return shown.after(f"{value:.5g} +- {error:.2g}")
    return shown.after(
        " +- ".join(f"{round(part, decimals):.{max(decimals, 0)}f}" for part in (value, error))
    )


def printout(result: Result, caveats: list[str]) -> str:
    """The headline, and a sample of the front or else what keeps the closest design from being feasible."""
    note = region_note(result)
    parts = [headline(result), fill(note, MOST_WIDTH) if has_boxes(result) else note]
    if note := noise_note(result):
        parts.append(f"{note} {ERRORS_NOTE}")
    if rows := range_rows(result):
        parts.append(_tabulate_ranges(rows))
    if len(result) and result._schema.objectives:
        parts.append(_tabulate(result._front))
    if result.closest is not None:
        parts += [
            "\n  ".join(["The closest design breaks these constraints:", *breaches(result)]),
            _tabulate(result._account.closest),
        ]
    if caveats:
        lines = (fill(text, MOST_WIDTH, initial_indent="- ", subsequent_indent="  ") for text in caveats)
        parts.append("\n".join([CAVEATS_TITLE, *lines]))
    text = "\n\n".join(filter(None, [*parts, failure_note(result)]))
    symbols = {symbol for symbol in result._schema.units.values() if Unit(symbol).takes_prefix}
    for symbol in symbols:
        text = text.replace(f" µ{symbol}", f" u{symbol}")
    return text


def _tabulate_ranges(rows: list[tuple[str, str, str]]) -> str:
    headers = ("", "from", "to")
    columns = [
        _column(header, list(cells)) for header, cells in zip(headers, zip(*rows, strict=True), strict=True)
    ]
    return "\n".join("  ".join(line) for line in zip(*columns, strict=True))


def _tabulate(table: Table) -> str:
    """Evenly spaced rows, with the objectives first and as many other columns as fit."""
    schema = table.schema
    rows = even_rows(len(table), MOST_ROWS)
    cells = with_errors(table.take(rows))
    columns = [_column("", list(rows.tolist()))]
    columns += [_column(f"{name} (min)", cells.pop(name), schema.unit(name)) for name in schema.minimize]
    columns += [_column(f"{name} (max)", cells.pop(name), schema.unit(name)) for name in schema.maximize]
    columns.append(["|"] * len(columns[0]))
    while cells:
        name = next(iter(cells))
        column = _column(name, cells[name], schema.unit(name))
        if sum(len(shown[0]) + 2 for shown in columns) + len(column[0]) > MOST_WIDTH:
            break
        columns.append(column)
        del cells[name]
    lines = ["  ".join(line) for line in zip(*columns, strict=True)]
    hidden = [
        counted(count, noun)
        for count, noun in ((len(table) - len(rows), "more row"), (len(cells), "more column"))
        if count
    ]
    if hidden:
        lines.append(f"({' and '.join(hidden)} in result.{'designs' if table.feasible.all() else 'closest'})")
    return "\n".join(lines)


def _column(header: str, values: list[Plain | None], unit: Unit = NO_UNIT) -> list[str]:
    texts = [" ".join(header.splitlines()), *(show(value, unit) for value in values)]
    width = max(map(len, texts))
    return [text.rjust(width) for text in texts]
