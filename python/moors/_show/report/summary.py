"""The parts of the page that are plain HTML, and so can be read where scripts do not run."""

from __future__ import annotations

from ..._analysis.findings import Findings
from ..._analysis.words import listed, requirement, show
from ..._records.table import Table
from ..blocks import Passage, tags
from ..printout import body, ending, why_empty
from ..views.regions import range_bar, shown_fields
from ..views.scene import Scene

MOST_NAMES = 12


def summary(findings: Findings) -> str:
    """The problem and the run, as the entries of a description list."""
    schema, history, given = findings.schema, findings.history, findings.given
    evaluations = (
        f"{findings.evaluations:,}{_outcomes(findings, history, findings.failures)}; {ending(findings)}"
    )
    entries = {
        "Minimise": listed(schema.minimize, MOST_NAMES),
        "Maximise": listed(schema.maximize, MOST_NAMES),
        "By varying": listed(schema.variables, MOST_NAMES),
        "Subject to": listed(
            (f"{name} {requirement(schema, name)}" for name in schema.constraints), MOST_NAMES, "; "
        ),
        "Given designs": f"{len(given):,}{_outcomes(findings, given, given.failed.sum())}"
        if len(given)
        else "",
        "Evaluations": evaluations if findings.is_search else "",
        "Method": f"{findings.algorithm!r}, seed {findings.seed}" if findings.is_search else "",
    }
    return "".join(tags("dt", [term]) + tags("dd", [text]) for term, text in entries.items() if text)


def _outcomes(findings: Findings, table: Table | None, failed: int) -> str:
    counts = {"failed": failed, "outside the problem": 0 if table is None else table.outside.sum()}
    parts = [f"{count:,} {words}" for words, count in counts.items() if count]
    if table and findings.schema.constraints:
        parts.insert(0, f"{findings.verdict.judged(table).feasible.sum():,} feasible")
    return f" ({', '.join(parts)})" if parts else ""


def notices(scene: Scene) -> str:
    """What the reader must know before looking at the designs."""
    findings = scene.findings
    passages = [block for block in body(findings) if isinstance(block, Passage)]
    if not len(scene.ids):
        passages.insert(0, Passage(f"There is no design to show: {why_empty(findings)}."))
    elif len(scene.ids) > 1 and not findings.feasible:
        passages.insert(0, Passage("This page shows near misses, which looser limits would allow."))
    elif len(scene.designs) < len(scene.ids) and scene.mark:
        sample = f"an even sample of {len(scene.designs):,} of the {len(scene.ids):,} designs"
        passages.append(
            Passage(f"This page holds {sample}, with the {scene.mark} and the best in each objective.")
        )
    warnings = [one for one in passages if one.items]
    if findings.revisions:
        passages.append(Passage("The problem was revised:", findings.revisions))
    return "".join(
        f'<div class="notice{" warning" * (one in warnings)}">{one.html()}</div>' for one in passages
    )


def ranges(findings: Findings) -> str:
    """For ``SolutionSpace`` or a single variable, a section with a bar for each variable from bound to bound."""
    fields, boxes, lines = shown_fields(findings), findings.boxes, []
    if (
        boxes is None
        or not len(boxes)
        or not findings.has_boxes
        or not (findings.has_ranges or len(fields) == 1)
    ):
        return ""
    for field in fields:
        (stretches, text), unit = range_bar(findings, field), findings.schema.unit(field.name)
        bars = "".join(
            f'<span style="left: {low:.3%}; width: {high - low:.3%}"></span>' for low, high in stretches
        )
        lines.append(
            f"<tr>{tags('th', [field.name])}{tags('td', [text, show(field.low, unit)])}"
            f'<td><div class="bar">{bars}</div></td>{tags("td", [show(field.high, unit)])}</tr>'
        )
    return f'<section id="ranges"><h2>Ranges</h2><table>{"".join(lines)}</table></section>'
