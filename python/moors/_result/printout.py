"""A result as text. Our own part of it is ASCII, so that it prints on any console."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from .._checks import brief
from .._types import Design, Plain
from .table import Table

if TYPE_CHECKING:
    from .result import Result

MOST_ROWS = 12
MOST_WIDTH = 110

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


def counted(count: int, noun: str) -> str:
    """A number with its noun."""
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def show(value: object) -> str:
    """A value, short enough for a cell."""
    if isinstance(value, float):
        return f"{value:.0f}" if 99_999 < abs(value) < 1e9 else f"{value:.5g}"
    text = "" if value is None else " ".join(str(value).splitlines())
    return text if len(text) <= 30 else text[:27] + "..."


def call(design: Design) -> str:
    """A design as the arguments of a call."""
    arguments = [f"{name}={brief(value)}" for name, value in design.items()]
    return ", ".join(arguments[:12]) + (", ..." if len(arguments) > 12 else "")


def headline(result: Result) -> str:
    """One line on what was found, and how."""
    account, name = result._account, result._schema.name
    found = f"{counted(len(result), 'design')} on the front" if result.feasible else "No feasible design"
    how = f"{type(account.algorithm).__name__}, seed {account.seed}, {_ENDINGS[account.stop_reason]}"
    return f"{name + ': ' if name else ''}{found} after {counted(account.evaluations, 'evaluation')} ({how})"


def failure_note(result: Result) -> str:
    """One line on the failed evaluations, and an empty string if there are none."""
    if result._account.first_failure is None:
        return ""
    reason, design = result._account.first_failure
    share = f"{result.failures:,} of {counted(result.evaluations, 'evaluation')}"
    return f"{share} failed. The first was at {call(design)}: {reason}"


def printout(result: Result) -> str:
    """The headline, and a sample of the front or else what keeps the closest design from being feasible."""
    parts = [headline(result)]
    if result.intervals:
        pieces = [
            f"{low:.7g}" if low == high else f"[{low:.7g}, {high:.7g}]" for low, high in result.intervals
        ]
        more = f" and {len(pieces) - MOST_ROWS:,} more" if len(pieces) > MOST_ROWS else ""
        parts.append(f"Pareto set: {', '.join(pieces[:MOST_ROWS])}{more}")
    if len(result):
        parts.append(_tabulate(result._front))
    if (closest := result.closest) is not None:
        broken = [
            f"  {name} is {show(closest[name])} and must be {result._schema.constraints[name]}: off by {show(amount)}"
            for name, amount in result.violations.items()
        ]
        parts += [
            "\n".join(["The closest design breaks these constraints:", *broken]),
            _tabulate(result._account.closest),
        ]
    return "\n\n".join(filter(None, [*parts, failure_note(result)]))


def _tabulate(table: Table) -> str:
    """Evenly spaced rows, with the objectives first and as many other columns as fit."""
    schema = table.schema
    rows = np.linspace(0, len(table) - 1, min(len(table), MOST_ROWS)).round().astype(int)
    cells = table.take(rows).columns()
    columns = [_column("", list(rows.tolist()))]
    columns += [_column(f"{name} (min)", cells.pop(name)) for name in schema.minimize]
    columns += [_column(f"{name} (max)", cells.pop(name)) for name in schema.maximize]
    columns.append(["|"] * len(columns[0]))
    while cells:
        name = next(iter(cells))
        column = _column(name, cells[name])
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


def _column(header: str, values: list[Plain | None]) -> list[str]:
    texts = [" ".join(header.splitlines()), *map(show, values)]
    width = max(map(len, texts))
    return [text.rjust(width) for text in texts]
