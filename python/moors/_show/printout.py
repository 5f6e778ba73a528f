"""A result as text. Our own part of it is ASCII, so that it prints on any console."""

from __future__ import annotations

import math
from collections.abc import Sequence
from itertools import compress
from textwrap import fill
from typing import Any

import numpy as np

from .._analysis.findings import Findings
from .._analysis.words import requirement, show
from .._base.checks import suggestion
from .._base.text import call, counted, even_rows, unused
from .._base.types import Plain
from .._records.table import Table
from .._schema.groups import GroupField
from .._schema.units import NO_UNIT, Unit
from .._schema.variables.mixtures import MixtureField
from .._schema.variables.subsets import SubsetField
from .regions import range_rows, region_note

MOST_ROWS = 12
MOST_WIDTH = 110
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


def ending(findings: Findings) -> str:
    """Why the run ended, in words."""
    return _ENDINGS[findings.stop_reason]


def finding(findings: Findings) -> str:
    """What was found, and at what cost."""
    count = len(findings.whole)
    found = (
        f"{counted(count, 'design')} on the front"
        if findings.schema.objectives
        else counted(count, "feasible design")
    )
    found = found if findings.feasible else "No feasible design"
    part = f"{len(findings.front):,} of " if len(findings.front) < count else ""
    if findings.has_boxes and findings.boxes is not None and (boxes := len(findings.boxes)):
        part = f"{boxes:,} {'box' if boxes == 1 else 'boxes'} with {part}"
    given = f" and {counted(len(findings.given), 'given design')}" if len(findings.given) else ""
    return f"{part}{found} after {counted(findings.evaluations, 'evaluation')}{given}"


def headline(findings: Findings) -> str:
    """One line on what was found, and how."""
    name = findings.schema.name
    how = f"{type(findings.algorithm).__name__}, seed {findings.seed}, {ending(findings)}"
    return f"{name + ': ' if name else ''}{finding(findings)} ({how})"


def why_empty(findings: Findings) -> str:
    """Why a result has no design."""
    if len(findings.whole):
        return f"the limits leave none of the front's {counted(len(findings.whole), 'design')}"
    if len(findings.closest):
        return "no feasible design was found; see result.closest and result.violations"
    if not findings.feasible and findings.samples.outside.any():
        return "no design within the bounds and choices has succeeded"
    return "the front is empty" if findings.feasible else "no evaluation has succeeded"


def breaches(findings: Findings) -> list[str]:
    """A line for each constraint that the closest design breaks."""
    schema, outputs, lines = findings.schema, findings.closest.outputs, []
    for name, amount in findings.violations.items():
        (worst,), unit = schema.tightest(name, outputs).tolist(), schema.unit(name)
        broken = np.count_nonzero(schema.excesses(name, outputs) > 0)
        more = f" ({broken:,} of its {schema.lengths[name]:,} elements are off)" if broken > 1 else ""
        lines.append(
            f"{schema.outputs[worst]} is {show(_value_of(findings, name, worst), unit)} and must be "
            f"{requirement(schema, name)}: off by {show(amount, unit)}{more}"
        )
    gaps = (
        name
        for name in schema.output_names
        if name in schema.cheap and np.isnan(outputs[:, schema.place(name)]).any()
    )
    lines += [f"{name} is nan, and cheap must give it a value" for name in gaps]
    return lines


def _value_of(findings: Findings, name: str, column: int) -> object:
    """An output of the closest design. One that is a variable too has that variable's type."""
    if name in findings.schema.variables:
        return findings.closest.designs()[0][name]
    return float(findings.closest.outputs[0, column])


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


def unused_units_note(findings: Findings) -> str:
    """A line on the names in ``units`` that no variable or output has, once the outputs are known."""
    schema = findings.schema
    if not (unknown := schema.units.keys() - schema.reserved) or not len(findings.whole):
        return ""
    known = schema.reserved.union(*findings.samples.extras)
    names = [f"{name!r}{suggestion(name, known)}" for name in sorted(unknown - known)]
    return f"units has {', '.join(names)}, but no variable or output is called so." if names else ""


def failure_note(findings: Findings) -> str:
    """One line on the failed evaluations, and an empty string if there are none."""
    if findings.first_failure is None:
        return ""
    reason, design = findings.first_failure
    share = f"{findings.failures:,} of {counted(findings.evaluations, 'evaluation')}"
    return f"{share} failed. The first was at {call(design)}: {reason}"


def with_errors(table: Table) -> dict[str, list[Any]]:
    """The columns of a table to show. Estimates are text with their errors, and ``repeats`` comes before the rest."""
    cells: dict[str, list[Any]] = digest(table)
    if table.evidence is None:
        return cells
    for name, errors in table.standard_errors().items():
        unit, header = table.schema.unit(name), f"{name}[worst]" if name in table.schema.lengths else name
        cells[header] = [_estimate(*pair, unit) for pair in zip(cells[header], errors.tolist(), strict=True)]
    return {unused("repeats", cells): table.repeats.tolist()} | cells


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


def printout(findings: Findings, caveats: list[str]) -> str:
    """The headline, and a sample of the front or else what keeps the closest design from being feasible."""
    note = region_note(findings)
    parts = [headline(findings), fill(note, MOST_WIDTH) if findings.has_boxes else note]
    if note := findings.verdict.note:
        parts.append(f"{note} {ERRORS_NOTE}")
    if rows := range_rows(findings):
        parts.append(_tabulate_ranges(rows))
    if len(findings.front) and findings.schema.objectives:
        parts.append(_tabulate(findings.front))
    if len(findings.closest):
        parts += [
            "\n  ".join(["The closest design breaks these constraints:", *breaches(findings)]),
            _tabulate(findings.closest),
        ]
    if caveats:
        lines = (fill(text, MOST_WIDTH, initial_indent="- ", subsequent_indent="  ") for text in caveats)
        parts.append("\n".join([CAVEATS_TITLE, *lines]))
    text = "\n\n".join(filter(None, [*parts, failure_note(findings)]))
    symbols = {symbol for symbol in findings.schema.units.values() if Unit(symbol).takes_prefix}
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
