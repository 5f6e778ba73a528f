"""What a run cannot vouch for, as its own history shows it."""

from __future__ import annotations

import math
from collections.abc import Iterator

import numpy as np

from .._base.text import counted
from .._base.types import Array, Flags
from .._records.table import Table, is_missing
from .._schema.fields import Field
from .choosing import has_range, knee_row, scaled
from .contradictions import contradictions
from .convergence import volume_radii
from .dominance import is_nondominated
from .findings import Findings
from .words import listed, show

# The last part of a run, in which a front or an end that has settled should hardly move.
LATE_SHARE = 0.25
# A given run counts as whole if it has brought this share of its evaluations.
WHOLE_RUN_SHARE = 0.8
# What counts as moving: a part of the hypervolume, and a part of an objective's range on the front.
MOVING_VOLUME = 0.01
MOVING_END = 0.02
# A lone objective has no range, so its move is measured against its own value.
MOVING_VALUE = 0.001
# A choice was hardly tried if it has had fewer designs than this for each other variable, or than the most.
TRIES_PER_VARIABLE = 2
MOST_TRIES = 20
HIGH_FAILURE_SHARE = 0.2
MOST_LISTED = 6


def caveats(findings: Findings) -> list[str]:
    """A sentence or two for each reason to doubt the answer. A new kind is one more function in these lists."""
    of_any_run = [contradictions, _better_outside, _lacking_outputs]
    of_a_front = [_untried_choices, _late_moves, _frequent_failures]
    may_lack_designs = findings.seeks_front and findings.stop_reason != "exhausted"
    kinds = of_any_run + (
        of_a_front if may_lack_designs and (findings.evaluations or len(findings.given)) else []
    )
    return [*findings.verdict.doubts, *(sentence for kind in kinds for sentence in kind(findings))]


def _better_outside(findings: Findings) -> Iterator[str]:
    """Designs that meet the constraints, and that only a variable's bounds, steps or choices keep off the front."""
    table, front, schema = findings.judged, findings.whole, findings.schema
    table = table.take(table.outside & np.isfinite(table.F).all(axis=1))
    for name in schema.constraints:
        table = table.take(schema.excesses(name, table.outputs).max(axis=1) <= 0)
    if not len(table) or not schema.objectives or not findings.seeks_front:
        return
    held, F = front.F * schema.signs, table.F * schema.signs
    equalled = set(map(tuple, held.tolist()))
    faults = {
        row: fault
        for row in np.flatnonzero(is_nondominated(np.concatenate([held, F]))[len(held) :]).tolist()
        if tuple(F[row].tolist()) not in equalled and (fault := _fault(table.take(np.array([row]))))
    }
    if not faults:
        return
    better = table.take(np.array(list(faults)))
    row = list(faults)[knee_row(scaled(better))]
    values = zip(schema.objectives, table.F[row].tolist(), strict=True)
    outputs = listed((f"{name} {show(value, schema.unit(name))}" for name, value in values), MOST_LISTED)
    ends = [
        name for name, is_end in zip(schema.objectives, (F[row] < held).all(axis=0), strict=True) if is_end
    ]
    rank = "among the best trade-offs" + (f", and the best in {listed(ends, MOST_LISTED)}" if ends else "")
    others = len(np.unique(better.ids)) - 1
    yield (
        f"A design with {outputs} would have been {'the best' if (F[row] <= held).all() else rank}, but it is off "
        f"the front, since {faults[row]}. "
        + (f"The like holds for {counted(others, 'other design')}. " if others else "")
        + "If such a design can be built, let the problem allow it."
    )


def _lacking_outputs(findings: Findings) -> Iterator[str]:
    """Why nothing is feasible, if a revision has added an output that the evaluations do not have."""
    table = findings.judged
    if findings.feasible or not findings.revisions:
        return
    for name in findings.schema.output_names:
        if count := int(is_missing(table.outputs[:, findings.schema.place(name).start]).sum()):
            yield f"The output {name} is not known for {counted(count, 'earlier design')}, kept off the front."


def _fault(design: Table) -> str:
    """Which variable does not allow its value in a table of one row. It may be outside for another reason."""
    for field in design.schema.fields:
        if not field.exists_in(design.X[0]):
            continue
        for one in (*field.parts, field):
            columns = design.X[0, one.columns].tolist()
            if np.isnan(columns).any():
                return f"its {one.name} is {show(design.cells(one)[0][0])}, which is not among the choices"
            try:
                one.check(columns)
            except ValueError as error:
                return f"in {one.name}, {error}"
    return ""


def _frequent_failures(findings: Findings) -> Iterator[str]:
    share = findings.failures / findings.evaluations if findings.evaluations else findings.given.failed.mean()
    if findings.feasible and share >= HIGH_FAILURE_SHARE:
        yield (
            f"Failures were frequent ({share:.0%}), and the front may stop short where they begin. "
            "A constraint on their cause would guide the search."
        )


def _untried_choices(findings: Findings) -> Iterator[str]:
    if findings.history is None and findings.evaluations:
        return
    designs, fields = findings.allowed, findings.schema.fields
    rare: list[str] = []
    infeasible: list[str] = []
    for field in fields:
        # The models judge an untried value by those that are like it.
        if not field.is_unordered or field.size == 1:
            continue
        others = [other.size for other in fields if other is not field and other.size > 1]
        fair = min(TRIES_PER_VARIABLE * len(others) or 1, MOST_TRIES, math.prod(others))
        tries, successes, on_front = (
            _uses(field, values) for values in (designs.X, designs.X[designs.feasible], findings.whole.X)
        )
        if not tries.any() and field.conditions:
            continue
        is_rare = (tries < fair) & (on_front == 0)
        is_infeasible = (successes == 0) & ~is_rare & findings.feasible
        for names, flags in ((rare, is_rare), (infeasible, is_infeasible)):
            names += [
                f"{field.name}={show(field.listed[0].labels[value])} ({tries[value]:,})"
                for value in np.flatnonzero(flags).tolist()
            ]
    if rare:
        yield f"Hardly tried, and so not ruled out (designs in brackets): {listed(rare, MOST_LISTED)}."
    if infeasible:
        yield f"Never feasible, but other settings might be (designs in brackets): {listed(infeasible, MOST_LISTED)}."


def _uses(field: Field, X: Array) -> Array:
    return np.bincount(X[~field.absent(X), field.start].astype(np.intp), minlength=int(field.size))


def _late_rows(findings: Findings) -> tuple[Flags, str]:
    """Which samples came in the last part of the search, or of each search that was merged; and that in words."""
    samples = findings.samples
    is_late = np.zeros(len(samples), dtype=bool)
    if findings.evaluations:
        late = 0 if findings.history is None else math.ceil(LATE_SHARE * len(findings.history))
        is_late[len(samples) - late :] = True
        return is_late, f"in the last {counted(late, 'evaluation')}"
    runs: dict[str, dict[int, int]] = {}
    for row, origin in enumerate(samples.origins()):
        if origin is not None and not origin.is_copy:
            runs.setdefault(origin.run, {})[origin.id] = row
    for rows in runs.values():
        # A run that brought only its front does not show how it came there.
        if len(rows) >= WHOLE_RUN_SHARE * (max(rows) - min(rows) + 1):
            is_late[[rows[id_] for id_ in sorted(rows)[-math.ceil(LATE_SHARE * len(rows)) :]]] = True
    return is_late, f"in the last {counted(int(is_late.sum()), 'evaluation')} of the runs that were given"


def _late_moves(findings: Findings) -> Iterator[str]:
    # A method that runs to its end may well add a part of the front last.
    if not len(findings.whole) or findings.stop_reason == "completed":
        return
    schema, table = findings.schema, findings.judged
    is_late, when = _late_rows(findings)
    if not is_late.any():
        return
    front, before = findings.whole.F * schema.signs, table.F[table.feasible & ~is_late] * schema.signs
    if not len(before):
        yield f"The first feasible design came {when}. A longer run will probably do much better."
        return
    moves = []
    if len(schema.objectives) > 1:
        counts = np.array([np.count_nonzero(~is_late), len(table)])
        early, last = volume_radii(table.take(np.argsort(is_late, kind="stable")), counts, front, exact=False)
        gain = 1 - (early / last) ** len(schema.objectives) if last else 0
        moves += [f"about {gain:.0%} of its hypervolume came {when}"] if gain >= MOVING_VOLUME else []
    old, new = before.min(axis=0), front.min(axis=0)
    # Halved, so that the difference of any finite numbers is finite.
    least = np.where(
        has_range(front), MOVING_END * (front.max(axis=0) / 2 - new / 2), MOVING_VALUE * abs(new) / 2
    )
    ends = []
    for end in np.flatnonzero(old / 2 - new / 2 > least).tolist():
        name, sign = schema.objectives[end], schema.signs[end]
        start, stop = (show(float(best[end] * sign), schema.unit(name)) for best in (old, new))
        ends.append(f"{name} went from {start} to {stop}")
    if ends:
        moves.append(f"the best {listed(ends, MOST_LISTED)}{'' if moves else ' ' + when}")
    if moves:
        yield f"The front was still moving: {', and '.join(moves)}. A longer run should improve it."
