"""A result's intervals, boxes or ranges in words, for the printout, the notebook, the plots and the page."""

from __future__ import annotations

import math
from collections.abc import Sequence
from decimal import ROUND_CEILING, ROUND_FLOOR, Context, Decimal

from .._algorithms.cpos import CoverDetails
from .._algorithms.regions import free_fields
from .._algorithms.solution_space import COLLAPSE
from .._analysis.findings import Findings
from .._schema.units import NO_UNIT, Unit

MOST_INTERVALS = 12
# The ends of a range are shown to this many digits of its width.
RANGE_DIGITS = 3


def set_name(findings: Findings) -> str:
    """What the boxes stand for."""
    if findings.has_ranges:
        return "solution space"
    return "Pareto set" if findings.seeks_front else "feasible set"


def region_note(findings: Findings) -> str:
    """What the region is and how well it was checked. An empty string for a method that finds none."""
    if intervals := findings.intervals:
        return f"Pareto set: {findings.schema.unit(findings.schema.fields[0].name).after(_pieces(intervals))}"
    if findings.boxes is None or not findings.has_boxes:
        return ""
    if not len(findings.boxes):
        return f"There are no boxes: no design of the {set_name(findings)} has been found."
    if findings.has_ranges:
        return _box_note(findings)
    details = findings.details
    if len(free := free_fields(findings.schema)) == 1:
        pieces = _pieces(findings.boxes[:, free[0].start].tolist())
        size = f"In the {set_name(findings)}, {free[0].name} is in {pieces}."
    else:
        size = (
            f"The boxes of the {set_name(findings)} take {_percent(details.volume)} of the space, "
            f"in steps of 1/{round(1 / details.resolution):,} of each range."
        )
    return f"{size} {_estimates(details)}"


def _pieces(intervals: Sequence[Sequence[float]]) -> str:
    pieces = [f"{low:.7g}" if low == high else f"[{low:.7g}, {high:.7g}]" for low, high in intervals]
    more = f" and {len(pieces) - MOST_INTERVALS:,} more" if len(pieces) > MOST_INTERVALS else ""
    return ", ".join(pieces[:MOST_INTERVALS]) + more


def _percent(share: float) -> str:
    """Never 100% for less than all."""
    return f"{min(100 * share, 99.9 if share < 1 else 100):.3g}%"


def _estimates(details: CoverDetails) -> str:
    estimates = []
    if details.coverage is not None:
        estimates.append(f"the boxes cover {_percent(details.coverage)} of it")
    if details.feasible_share is not None:
        estimates.append(f"{_percent(details.feasible_share)} of their volume is feasible")
    check = (
        f"Estimated from {details.samples:,} fresh samples, {' and '.join(estimates)}." if estimates else ""
    )
    unknown = "No fresh sample shows how much of it the boxes cover." if details.coverage is None else ""
    return f"{check} {unknown}".strip()


def _box_note(findings: Findings) -> str:
    details = findings.details
    if details.feasible_share is None:
        return "These ranges have NOT been checked on fresh samples, and may be far from the widest."
    note = f"Of {details.samples:,} fresh samples in these ranges, {_percent(details.feasible_share)} are feasible."
    if findings.stop_reason not in ("completed", "exhausted"):
        note += " The search has not ended, so they may yet grow, or fail in a corner."
    return f"{note} {COLLAPSE}." if details.collapsed else note


def inward(low: float, high: float, unit: Unit = NO_UNIT) -> tuple[str, str]:
    """The ends of a range as text. Rounding only narrows it, so that what is copied from a printout is safe."""
    if low == high:
        return unit.after(repr(low)), unit.after(repr(high))
    unit = unit.suited_to(max(abs(low), abs(high)))
    place = Decimal(1).scaleb(math.floor(math.log10(high / 2 - low / 2 or high - low)) - RANGE_DIGITS + 1)
    ends = (
        float(Decimal(repr(end)).quantize(place, rounding, Context(prec=50)) / Decimal(repr(unit.factor)))
        for end, rounding in ((low, ROUND_CEILING), (high, ROUND_FLOOR))
    )
    first, last = (unit.after(repr(end + 0.0).removesuffix(".0")) for end in ends)
    return first, last


def range_rows(findings: Findings) -> list[tuple[str, str, str]]:
    """The name and the two ends of each range of ``SolutionSpace``, and otherwise nothing."""
    ranges = findings.details.ranges if findings.has_ranges else {}
    return [(name, *inward(low, high, findings.schema.unit(name))) for name, (low, high) in ranges.items()]
