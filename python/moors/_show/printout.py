"""What is said of a result, and how the printout and a notebook set it. The plots and the page draw on it too."""

from __future__ import annotations

from .._analysis.caveats import caveats
from .._analysis.failures import commonest_reasons
from .._analysis.findings import Findings
from .._analysis.words import breaches
from .._base.checks import suggestion
from .._base.text import call, counted
from .._schema.units import Unit
from .blocks import Grid, Passage, tags
from .cells import design_grid
from .regions import range_rows, region_note

MOST_REASONS = 5
MOST_REASON_LENGTH = 500

_ENDINGS = {
    None: "still running",
    "budget": "budget spent",
    "time_limit": "time limit reached",
    "completed": "ran to its end",
    "exhausted": "every possible design tried",
    "callback": "stopped by the callback",
    "interrupted": "interrupted",
    "error": "stopped by an error",
    "outage": "stopped by an outage",
}


def printout(findings: Findings) -> str:
    """Our own part of it is ASCII, so that it prints on any console."""
    blocks = [Passage(headline(findings)), *body(findings), failures(findings)]
    text = "\n\n".join(filter(None, (block.text() for block in blocks)))
    for symbol in {symbol for symbol in findings.schema.units.values() if Unit(symbol).takes_prefix}:
        text = text.replace(f" µ{symbol}", f" u{symbol}")
    return text


def notebook_view(findings: Findings) -> str:
    """It has no script and sets no colour, so it suits any notebook and theme."""
    blocks = "".join(block.html() for block in [*body(findings, has_marks=True), failures(findings)])
    # The classes keep MathJax from setting a name between dollar signs as a formula.
    return f'<div class="tex2jax_ignore mathjax_ignore"><p>{tags("strong", [headline(findings)])}</p>{blocks}</div>'


def body(findings: Findings, has_marks: bool = False) -> list[Passage | Grid]:
    """A sample of the front or else what keeps the closest design from being feasible, and how to read it."""
    blocks: list[Passage | Grid] = []
    if note := region_note(findings):
        blocks.append(Passage(note, wraps=findings.has_boxes))
    if note := findings.verdict.note:
        blocks.append(Passage(f"{note} After +- stands the standard error."))
    if rows := range_rows(findings):
        blocks.append(Grid(list(zip(("", "from", "to"), *rows, strict=True)), leading=3))
    marks = {findings.marked: findings.mark} if has_marks else {}
    if len(findings.front) and findings.schema.objectives:
        blocks.append(design_grid(findings.front, "result.designs", marks))
    if len(findings.closest):
        blocks.append(Passage("The closest design breaks these constraints:", breaches(findings.closest)))
        blocks.append(design_grid(findings.closest, "result.closest", marks))
    if doubts := caveats(findings):
        blocks.append(Passage("What this run cannot vouch for:", doubts, wraps=True))
    return blocks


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
    """One line on what was found, and by what search."""
    name, search = findings.schema.name, type(findings.algorithm).__name__
    how = f" ({search}, seed {findings.seed}, {ending(findings)})" if findings.is_search else ""
    return f"{name + ': ' if name else ''}{finding(findings)}{how}"


def why_empty(findings: Findings) -> str:
    """Why a result has no design."""
    if len(findings.whole):
        return f"the limits leave none of the front's {counted(len(findings.whole), 'design')}"
    if len(findings.closest):
        return "no feasible design was found; see result.closest and result.violations"
    if not findings.feasible and findings.samples.outside.any():
        return "no design within the bounds and choices has succeeded"
    return "the front is empty" if findings.feasible else "no evaluation has succeeded"


def unused_units_note(findings: Findings) -> str:
    """A line on the names in ``units`` that no variable or output has, once the outputs are known."""
    schema = findings.schema
    if not (unknown := schema.units.keys() - schema.reserved) or not len(findings.whole):
        return ""
    known = schema.reserved.union(*findings.samples.extras)
    names = [f"{name!r}{suggestion(name, known)}" for name in sorted(unknown - known)]
    return f"units has {', '.join(names)}, but no variable or output is called so." if names else ""


def failures(findings: Findings) -> Passage:
    """How many designs failed, and why. It is empty if none did."""
    given = findings.given
    counts = (
        (findings.failures, findings.evaluations, "evaluation"),
        (given.failed.sum(), len(given), "given design"),
    )
    shares = " and ".join(f"{failed:,} of {counted(total, noun)}" for failed, total, noun in counts if failed)
    if not shares:
        return Passage("")
    # Without a history, only the first failed evaluation is known.
    first = findings.first_failure if findings.history is None else None
    reasons = [] if first else commonest_reasons(findings.samples, MOST_REASONS)
    if len(reasons) <= 1:
        message, design = first or reasons[0][1]
        return Passage(f"{shares} failed. The first was at {call(design)}: {message}")
    items = [
        f"{counted(count, 'time')}, first at {call(design)}: {' '.join(message.split())[:MOST_REASON_LENGTH]}"
        for count, (message, design) in reasons
    ]
    rest = sum(failed for failed, _, _ in counts) - sum(count for count, _ in reasons)
    return Passage(f"{shares} failed. The commonest reasons:", items + [f"{rest:,} not listed"] * bool(rest))


def failure_note(findings: Findings) -> str:
    """The warning at the end of a run in which evaluations failed, and otherwise an empty string."""
    return failures(findings).text() if findings.failures else ""
