"""The page's first screen, in plain words: what is recommended, what it gains, and what holds it back."""

from __future__ import annotations

import math
from collections.abc import Iterator

import numpy as np

from ..._analysis.columns import columns_of
from ..._analysis.words import breaches, listed, requirement, show, violations
from ..._records.table import Table
from ..blocks import Passage, tags
from ..cells import shown_cells
from ..views.holds import bounds_reached, hold_of
from .brief import SUPPLIED
from .cast import Cast

MOST_ITEMS = 10

_WHY = {
    "knee": "{} is the best balance: beyond it, a small gain in one objective costs much in another.",
    "best": "{} is the best that was found.",
    "closest": "No design can be recommended, since none meets every constraint. {} comes closest.",
    "recommendation": "{} is recommended.",
}


def advice(cast: Cast) -> str:
    """A section, unless the page has no design to speak of."""
    if (
        not cast.mark
        or cast.marked >= len(cast.table)
        or not (len(cast.scene.designs) or cast.mark == "recommendation")
    ):
        return ""
    design, baseline = cast.row(cast.marked), None if cast.baseline is None else cast.row(cast.baseline)
    lead = " ".join([_WHY[cast.mark].format(cast.names[cast.marked]), *_reservations(cast, design)])
    gains = _among_the_rest(cast, design) if baseline is None else _against(baseline, design)
    parts = {
        "What is recommended": _passage(lead, _settings(design, baseline)),
        "What it gains": _passage("" if baseline is None else "Against the baseline:", gains),
        "What holds it back": _passage("", _holds(cast, design)),
    }
    boxes = (
        f"<div>{tags('h2', [title])}{html}</div>" for title, part in parts.items() if (html := part.html())
    )
    return f'<section id="advice">{"".join(boxes)}</section>'


def _passage(lead: str, lines: Iterator[str]) -> Passage:
    items = list(lines)
    more = len(items) - MOST_ITEMS
    return Passage(lead, [*items[: MOST_ITEMS - 1], f"and {more + 1:,} more"] if more > 0 else items)


def _reservations(cast: Cast, design: Table) -> Iterator[str]:
    """What the reader should know of a design that is not one of the front."""
    front, signs = cast.scene.findings.front, design.schema.signs
    if design.ids[0] == SUPPLIED:
        yield "It was not evaluated in this run: its outputs are as the author gave them."
    if design.outside[0]:
        yield "It lies outside the bounds or choices of the problem."
    if len(signs):
        own, others = design.F * signs, front.F * signs
        for row in np.flatnonzero((others <= own).all(axis=1) & (others < own).any(axis=1))[:1].tolist():
            yield f"Design {row} is better in one objective or more, and worse in none."


def _settings(design: Table, baseline: Table | None) -> Iterator[str]:
    cells, before = shown_cells(design), {} if baseline is None else shown_cells(baseline)
    for name in dict.fromkeys(
        name for field in design.schema.fields for name in (field.name, *field.headers)
    ):
        (value,), (old,) = cells.get(name, [""]), before.get(name, [""])
        if value:
            yield f"{name}: {value}" + (f" (baseline: {old})" if old and old != value else "")


def _against(baseline: Table, design: Table) -> Iterator[str]:
    schema, cells, before = design.schema, shown_cells(design), shown_cells(baseline)
    errors = np.hypot(*np.nan_to_num([one.statistic("error")[0] for one in (design, baseline)]))
    for place, name in enumerate(schema.objectives):
        old, new = float(baseline.F[0, place]), float(design.F[0, place])
        if new == old:
            yield f"{name} stays at {cells[name][0]}."
            continue
        verdict = "better" if (new < old) == (schema.signs[place] > 0) else "worse"
        # A share of the old value says nothing if that is 0, or has the other sign.
        share = abs(new / old - 1) if old and new / old >= 0 else math.inf
        size = (
            "" if share >= 10 else "under 0.1% " if share < 0.001 else f"{share:.{1 if share < 0.1 else 0}%} "
        )
        doubt = ", but the noise may account for that" if abs(new - old) < 2 * errors[place] else ""
        change = f"{'rises' if new > old else 'falls'} from {before[name][0]} to {cells[name][0]}"
        yield f"{name} {change}, which is {size}{verdict}{doubt}."
    for name in violations(baseline):
        if name not in violations(design):
            yield f"{name} is {requirement(schema, name)}, as it must be and in the baseline is not."


def _among_the_rest(cast: Cast, design: Table) -> Iterator[str]:
    schema, cells, front, known = (
        design.schema,
        shown_cells(design),
        cast.scene.findings.whole,
        cast.scene.judged,
    )
    for place, (name, sign) in enumerate(zip(schema.objectives, schema.signs.tolist(), strict=True)):
        on_front, unit = np.sort(front.F[:, place] * sign) * sign, schema.unit(name)
        if len(on_front) and on_front[0] != on_front[-1]:
            best, worst = (show(float(end), unit) for end in on_front[[0, -1]])
            yield f"{name} is {cells[name][0]}. The best trade-offs range from {best} to {worst}."
        elif len(feasible := known.F[known.feasible, place]) > 1:
            typical = show(float(np.quantile(feasible, 0.5, method="nearest")), unit)
            yield f"{name} is {cells[name][0]}, against {typical} for the median of the feasible designs tried."
        elif not np.isnan(design.F[0, place]):
            yield f"{name} is {cells[name][0]}."


def _holds(cast: Cast, design: Table) -> Iterator[str]:
    schema, lines = design.schema, [f"{line}." for line in breaches(design)]
    for name in schema.constraints:
        (excess,), (names,) = hold_of(cast.scene.findings, design, name)
        if names and excess <= 0:
            verb = "is" if len(names) == 1 else "are"
            lines.append(
                f"{listed(names, MOST_ITEMS)} {verb} at the limit, which is {requirement(schema, name)}."
            )
    for name, column in columns_of(design).items():
        if (side := bounds_reached(schema, column)[0]) and column.field:
            bound = column.field.low if side == "lower" else column.field.high
            lines.append(f"{name} is at its {side} bound, {show(bound, column.unit)}.")
    yield from lines or ["It is at no limit and at no bound."]
