"""The parts of the page that are plain HTML, and so can be read where scripts do not run."""

from __future__ import annotations

import re
from collections.abc import Iterable
from html import escape

import numpy as np

from ..._analysis.caveats import caveats
from ..._analysis.findings import Findings
from ..._analysis.words import requirement, show
from ..._base.text import call, counted
from ..printout import CAVEATS_TITLE, breaches, ending, failure_note, why_empty
from ..regions import range_rows, region_note, set_name
from ..views.regions import shares, shown_fields, spans
from ..views.scene import Scene

MOST_NAMES = 12
MOST_REASONS = 10
MOST_REASON_LENGTH = 500
# The failures whose reasons are looked up.
MOST_FAILURES = 100_000

_NUMBER = re.compile(r"-?\d[\d.]*(e[-+]?\d+)?")


def _names(names: Iterable[str], separator: str = ", ") -> str:
    listed = list(names)
    more = f" and {len(listed) - MOST_NAMES:,} more" if len(listed) > MOST_NAMES else ""
    return separator.join(listed[:MOST_NAMES]) + more


def summary(findings: Findings) -> str:
    """The problem and the run, as the entries of a description list."""
    schema, history = findings.schema, findings.history
    counts = []
    if history is not None and schema.constraints:
        counts.append(f"{history.feasible.sum():,} feasible")
    if findings.failures:
        counts.append(f"{findings.failures:,} failed")
    of_which = f" ({', '.join(counts)})" if counts else ""
    entries = {
        "Minimise": _names(schema.minimize),
        "Maximise": _names(schema.maximize),
        "By varying": _names(schema.variables),
        "Subject to": _names((f"{name} {requirement(schema, name)}" for name in schema.constraints), "; "),
        "Evaluations": f"{findings.evaluations:,}{of_which}; {ending(findings)}",
        "Method": f"{findings.algorithm!r}, seed {findings.seed}",
    }
    return "".join(f"<dt>{term}</dt><dd>{escape(text)}</dd>" for term, text in entries.items() if text)


def notices(scene: Scene) -> str:
    """What the reader must know before looking at the designs."""
    findings, parts = scene.findings, []
    if len(findings.closest):
        items = "".join(f"<li>{escape(line)}</li>" for line in breaches(findings))
        rest = "This page shows near misses, which looser limits would allow. " if scene.total > 1 else ""
        parts.append(
            '<div class="notice warning"><strong>No design meets every constraint.</strong> '
            f"{rest}In the closest design:<ul>{items}</ul></div>"
        )
    elif not scene.total:
        parts.append(
            f'<div class="notice warning">There is no design to show: {escape(why_empty(findings))}.</div>'
        )
    if items := "".join(f"<li>{escape(text)}</li>" for text in caveats(findings)):
        parts.append(f'<div class="notice warning"><strong>{CAVEATS_TITLE}</strong><ul>{items}</ul></div>')
    if len(scene.designs) < scene.total and scene.mark:
        parts.append(
            f'<div class="notice">This page holds an even sample of {len(scene.designs):,} of the '
            f"{scene.total:,} designs, with the {scene.mark} and the best in each objective.</div>"
        )
    if line := findings.verdict.note:
        parts.append(
            f'<div class="notice">{line} A value has its standard error after ±, and a bar in the plot reaches two '
            "of them. Under repeats stands how often that very design was evaluated.</div>"
        )
    if line := region_note(findings):
        parts.append(f'<div class="notice">{escape(line)}</div>')
    return "".join(parts)


def region_title(findings: Findings) -> str:
    """The heading above the boxes."""
    name = set_name(findings)
    return name[0].upper() + name[1:]


def ranges(findings: Findings) -> str:
    """For ``SolutionSpace`` or a single variable, a section with a bar for each variable from bound to bound."""
    fields, boxes = shown_fields(findings), findings.boxes
    ends = {name: f"{low} to {high}" for name, low, high in range_rows(findings)}
    if boxes is None or not len(boxes) or not findings.has_boxes or not (ends or len(fields) == 1):
        return ""
    lines = []
    for field in fields:
        found, unit = spans(boxes, field), findings.schema.unit(field.name)
        pieces = (f"{show(low, unit)} to {show(high, unit)}" for low, high in found.tolist())
        text = escape(ends.get(field.name) or _names(pieces))
        bars = "".join(
            f'<span style="left: {low:.3%}; width: {high - low:.3%}"></span>'
            for low, high in shares(field, found)
        )
        lines.append(
            f"<tr><th>{escape(field.name)}</th><td>{text}</td><td>{escape(show(field.low, unit))}</td>"
            f'<td><div class="bar">{bars}</div></td><td>{escape(show(field.high, unit))}</td></tr>'
        )
    return f'<section id="ranges"><h2>Ranges</h2><table>{"".join(lines)}</table></section>'


def failures(findings: Findings) -> str:
    """The commonest reasons for failed evaluations, each with the first design that had it."""
    if not findings.failures:
        return '<p class="none">No evaluation failed.</p>'
    if findings.history is None:
        return f"<p>{escape(failure_note(findings))}</p>"
    history = findings.history
    groups: dict[str, list[int]] = {}
    for row in np.flatnonzero(history.failed)[:MOST_FAILURES].tolist():
        groups.setdefault(history.reason(row), []).append(row)
    if len(groups) > MOST_REASONS:
        # A message that quotes a value is different every time.
        exact, groups = groups, {}
        for reason, rows in exact.items():
            groups.setdefault(_NUMBER.sub("…", reason), []).extend(rows)
    commonest = sorted(groups.items(), key=lambda group: -len(group[1]))[:MOST_REASONS]
    lines = []
    for reason, rows in commonest:
        text = reason if len(reason) <= MOST_REASON_LENGTH else reason[:MOST_REASON_LENGTH] + "…"
        design = call(history.failure(rows[0])[1])
        lines.append(
            f'<tr><td>{len(rows):,}</td><td>{escape(text)}<div class="hint">first at {escape(design)}</div></td></tr>'
        )
    if rest := findings.failures - sum(len(rows) for _, rows in commonest):
        lines.append(f"<tr><td>{rest:,}</td><td>not listed</td></tr>")
    share = f"{findings.failures:,} of {counted(findings.evaluations, 'evaluation')} failed."
    return f"<p>{share}</p><table><tr><th>Count</th><th>Reason</th></tr>{''.join(lines)}</table>"
