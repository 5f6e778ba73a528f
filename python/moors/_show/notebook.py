"""A result as a notebook shows it. It has no script and sets no colour, so it suits any notebook and theme."""

from __future__ import annotations

from html import escape

import numpy as np

from .._analysis.caveats import caveats
from .._analysis.choosing import knee_row, scaled
from .._analysis.findings import Findings
from .._analysis.words import show
from .._base.text import counted, even_rows
from .._records.table import Table
from .printout import (
    CAVEATS_TITLE,
    ERRORS_NOTE,
    MOST_ROWS,
    breaches,
    failure_note,
    headline,
    with_errors,
)
from .regions import range_rows, region_note

MOST_COLUMNS = 30


def notebook_view(findings: Findings) -> str:
    """What ``printout`` says, as HTML, with the knee among the rows."""
    parts = [f"<p><strong>{escape(headline(findings))}</strong></p>", _paragraph(region_note(findings))]
    if note := findings.verdict.note:
        parts.append(_paragraph(f"{note} {ERRORS_NOTE}"))
    if rows := range_rows(findings):
        lines = "".join(
            f"<tr><th>{escape(name)}</th><td>{escape(low)}</td><td>{escape(high)}</td></tr>"
            for name, low, high in rows
        )
        header = "<thead><tr><th></th><th>from</th><th>to</th></tr></thead>"
        parts.append(f'<table class="dataframe">{header}<tbody>{lines}</tbody></table>')
    if len(findings.front) and findings.schema.objectives:
        mark = "knee" if len(findings.schema.objectives) > 1 else "best"
        parts.append(_table(findings.front, knee_row(scaled(findings.front)), mark))
    if len(findings.closest):
        items = "".join(f"<li>{escape(line)}</li>" for line in breaches(findings))
        parts.append(f"<p>The closest design breaks these constraints:</p><ul>{items}</ul>")
        parts.append(_table(findings.closest, 0, "closest"))
    if items := "".join(f"<li>{escape(text)}</li>" for text in caveats(findings)):
        parts.append(f"<p>{CAVEATS_TITLE}</p><ul>{items}</ul>")
    parts.append(_paragraph(failure_note(findings)))
    # The classes keep MathJax from setting a name between dollar signs as a formula.
    return f'<div class="tex2jax_ignore mathjax_ignore">{"".join(parts)}</div>'


def _paragraph(text: str) -> str:
    return f"<p>{escape(text)}</p>" if text else ""


def _table(table: Table, marked: int, mark: str) -> str:
    schema = table.schema
    rows = np.union1d(even_rows(len(table), MOST_ROWS), [marked])
    cells = with_errors(table.take(rows))
    names = list(dict.fromkeys([*schema.objectives, *cells]))[:MOST_COLUMNS]
    goals = dict.fromkeys(schema.minimize, " (min)") | dict.fromkeys(schema.maximize, " (max)")
    header = "".join(f"<th>{escape(name)}{goals.get(name, '')}</th>" for name in names)
    lines = []
    for place, row in enumerate(rows.tolist()):
        values = [(cells[name][place], schema.unit(name)) for name in names]
        data = "".join(
            f"<td>{escape(value if isinstance(value, str) else show(value, unit))}</td>"
            for value, unit in values
        )
        style, label = (' style="font-weight: bold"', f"{mark} {row}") if row == marked else ("", row)
        lines.append(f"<tr{style}><th>{label}</th>{data}</tr>")
    hidden = [(len(table) - len(rows), "more row"), (len(cells) - len(names), "more column")]
    more = " and ".join(counted(count, noun) for count, noun in hidden if count)
    return (
        f'<div style="overflow-x: auto"><table class="dataframe"><thead><tr><th></th>{header}</tr></thead>'
        f"<tbody>{''.join(lines)}</tbody></table></div>"
    ) + _paragraph(more and f"{more} in result.{'designs' if table.feasible.all() else 'closest'}")
