"""How a run improved with its evaluations, at a cost that is bounded whatever the result."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from .._base.text import even_rows
from .._base.types import Array, Floats
from .._records.table import Table
from .choosing import has_range
from .columns import Column
from .dominance import is_nondominated
from .findings import Findings
from .reference import MARGIN

MOST_STEPS = 300
# Exact volumes are taken at fewer steps when the front is large, so that this many points are sorted in all.
MOST_SORTED = 3_000_000
# Beyond this many objectives the volume is estimated, from so many designs along so many directions.
MOST_EXACT_OBJECTIVES = 3
MOST_ESTIMATED = 20_000
DIRECTIONS = 1_000


@dataclass(frozen=True, eq=False)
class Convergence:
    """A measure after each of some counts of evaluations. It is NaN while there is nothing to measure."""

    evaluations: Array
    measure: Column
    # Whether it needs a logarithmic axis.
    log: bool = False
    # For a hypervolume in m objectives, the m-th root of the last one, which cannot overflow.
    radius: float = 0


def convergences(compared: Sequence[Findings]) -> list[Convergence]:
    """That of each run with a history. Hypervolumes share one reference and one scale, so that they can be compared."""
    schema, best_front = compared[0].schema, None
    is_alike = len({(own.schema.minimize, own.schema.maximize) for own in compared}) == 1
    if is_alike and (front := np.concatenate([own.whole.F for own in compared]) * schema.signs).size:
        best_front = front[is_nondominated(front)]
    runs = [run for own in compared if (run := convergence(own, best_front))]
    largest = max(run.radius for run in runs)
    for place, run in enumerate(runs):
        if run.radius and is_alike and len(runs) > 1:
            values = run.measure.values * (run.radius / largest) ** len(schema.signs)
            measure = Column(run.measure.name.replace("final", "the best run's"), "output", values)
            runs[place] = replace(run, measure=measure)
    return runs


def convergence(findings: Findings, best_front: Floats | None = None) -> Convergence | None:
    """The progress of the whole run, or ``None`` without a history.

    It is the least violation if nothing is feasible or there is no objective, the best value of a lone objective,
    and otherwise the hypervolume. Designs that came with their outputs count from the start.
    Its reference lies beyond ``best_front``, which is minimised, or else beyond the run's own.
    """
    if findings.history is None:
        return None
    table, front, schema = findings.judged, findings.whole, findings.schema
    count, given, signs = len(findings.history), len(findings.given), schema.signs
    steps = even_rows(count, MOST_STEPS) + 1
    if not len(front) or not len(signs):
        least = _least_so_far(table.violation)[given + steps - 1]
        known = least[np.isfinite(least)]
        is_steep = bool(known.any() and known[0] / 10 > known[-1])
        return Convergence(steps, Column("least violation so far", "output", least), is_steep)
    if len(signs) == 1:
        best = _least_so_far(np.where(table.feasible, table.F[:, 0] * signs[0], np.inf))[given + steps - 1]
        (name,) = schema.objectives
        return Convergence(
            steps, Column(f"best {name} so far", "output", best * signs[0], unit=schema.unit(name))
        )
    is_exact = len(signs) <= MOST_EXACT_OBJECTIVES
    most_steps = min(max(MOST_SORTED // len(front), 10), MOST_STEPS) if is_exact else MOST_STEPS
    # Most happens early, so half of the steps are spaced by ratio.
    early = np.geomspace(1, max(count, 1), min(count, most_steps // 2)).round().astype(np.intp)
    steps = np.union1d(early, even_rows(count, most_steps // 2) + 1)
    measure = front.F * signs if best_front is None else best_front
    radii = volume_radii(table, given + steps, measure, exact=is_exact)
    radius = float(radii.max(initial=0))
    label = f"hypervolume, % of final{'' if is_exact else ' (estimate)'}"
    return Convergence(
        steps, Column(label, "output", 100 * (radii / (radius or 1)) ** len(signs)), radius=radius
    )


def _least_so_far(values: Floats) -> Floats:
    least = np.minimum.accumulate(values)
    return np.where(np.isfinite(least), least, np.nan)


def volume_radii(table: Table, counts: Array, front: Floats, *, exact: bool) -> Floats:
    """For some counts of first rows, the m-th root of their hypervolume, up to a minimised front's reference."""
    rows = np.flatnonzero(table.feasible)
    depths = _depths(table.F[rows] * table.schema.signs, front)
    useful = np.flatnonzero((depths > 0).all(axis=1) & np.isfinite(depths).all(axis=1))
    useful = useful if exact else useful[even_rows(len(useful), MOST_ESTIMATED)]
    batches = np.split(depths[useful], np.searchsorted(rows[useful], counts))[:-1]
    objectives = front.shape[1]
    return (
        np.array(_exact(batches)) ** (1 / objectives) if exact else np.array(_estimated(batches, objectives))
    )


def _depths(F: Floats, front: Floats) -> Floats:
    """How far each design is better than the front's default reference, in units of the front's range."""
    # Halved, so that the difference of any finite numbers is finite.
    F, best, worst = F / 2, front.min(axis=0) / 2, front.max(axis=0) / 2
    span = worst - best
    # Where the front has no range, the run's own spread shows how it came there.
    for column in np.flatnonzero(~has_range(front)).tolist():
        spread = np.median(F[:, column]) - best[column]
        span[column] = spread if spread > 0 else np.inf
    with np.errstate(over="ignore"):
        depths: Floats = 1 + MARGIN - (F - best) / span
    return depths


def _exact(batches: list[Floats]) -> list[float]:
    import moocore  # type: ignore[import-untyped, unused-ignore]

    volumes, volume, kept = [], 0.0, None
    for batch in batches:
        if len(batch):
            kept = -batch if kept is None else np.concatenate([kept, -batch])
            kept = kept[is_nondominated(kept)]
            volume = moocore.hypervolume(kept, ref=np.zeros(kept.shape[1]))
        volumes.append(volume)
    return volumes


def _estimated(batches: list[Floats], objectives: int) -> list[float]:
    """In proportion to the m-th root of the volume, which is the mean m-th power of how far the dominated
    region reaches from the reference in a random direction (Deng and Zhang 2019). Each batch only has to
    extend those reaches."""
    directions = np.abs(np.random.default_rng(0).normal(size=(objectives, DIRECTIONS)))
    directions /= np.linalg.norm(directions, axis=0)
    reach, reaches = np.zeros(DIRECTIONS), []
    for whole in batches:
        batch = whole[is_nondominated(-whole)] if len(whole) else whole
        own = np.full((len(batch), DIRECTIONS), np.inf)
        for depth, share in zip(batch.T, directions, strict=True):
            np.minimum(own, depth[:, None] / share, out=own)
        reach = np.maximum(reach, own.max(axis=0, initial=0))
        reaches.append(reach)
    longest = reach.max() or 1
    return [float(longest * np.mean((each / longest) ** objectives) ** (1 / objectives)) for each in reaches]
