"""How a run improved with its evaluations, at a cost that is bounded whatever the result."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from .._base.text import even_rows
from .._base.types import Array, Floats
from .choosing import has_range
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
    values: Floats
    label: str
    # Whether it needs a logarithmic axis.
    log: bool = False
    # For a hypervolume in m objectives, the m-th root of the last one, which cannot overflow.
    radius: float = 0


def convergences(compared: Sequence[Findings]) -> list[Convergence | None]:
    """That of each run. Hypervolumes share one reference and one scale, so that the runs can be compared."""
    first = compared[0].schema
    if any(
        (own.schema.minimize, own.schema.maximize) != (first.minimize, first.maximize) for own in compared
    ):
        return [convergence(findings) for findings in compared]
    front = np.concatenate([findings.whole.F for findings in compared]) * first.signs
    runs = [
        convergence(findings, front[is_nondominated(front)] if front.size else None) for findings in compared
    ]
    largest = max((run.radius for run in runs if run), default=0)
    return [
        replace(
            run,
            values=run.values * (run.radius / largest) ** len(first.signs),
            label=run.label.replace("final", "the best run's") if len(runs) > 1 else run.label,
        )
        if run and run.radius
        else run
        for run in runs
    ]


def convergence(findings: Findings, best_front: Floats | None = None) -> Convergence | None:
    """The progress of the whole run, or ``None`` without a history.

    It is the least violation if nothing is feasible or there is no objective, the best value of a lone objective,
    and otherwise the hypervolume. Designs of the front that came with their outputs count from the start.
    Its reference lies beyond ``best_front``, which is minimised, or else beyond the run's own.
    """
    if findings.history is None:
        return None
    history, front, signs = findings.verdict.judged(findings.history), findings.whole, findings.schema.signs
    steps = even_rows(len(history), MOST_STEPS) + 1
    if not len(front) or not len(signs):
        least = _least_so_far(history.violation, np.inf)[steps - 1]
        known = least[np.isfinite(least)]
        return Convergence(
            steps, least, "least violation so far", log=bool(known.any() and known[0] > 10 * known[-1])
        )
    if len(signs) == 1:
        values = np.where(history.feasible, history.F[:, 0] * signs[0], np.inf)
        best = _least_so_far(values, _given_front(findings).min(initial=np.inf))[steps - 1] * signs[0]
        (name,) = front.schema.objectives
        return Convergence(steps, best, front.schema.unit(name).title(f"best {name} so far"))
    is_exact = len(signs) <= MOST_EXACT_OBJECTIVES
    most_steps = min(max(MOST_SORTED // len(front), 10), MOST_STEPS) if is_exact else MOST_STEPS
    # Most happens early, so half of the steps are spaced by ratio.
    early = np.geomspace(1, max(len(history), 1), min(len(history), most_steps // 2)).round().astype(np.intp)
    steps = np.union1d(early, even_rows(len(history), most_steps // 2) + 1)
    return hypervolumes_after(findings, steps, exact=is_exact, best_front=best_front)


def _given_front(findings: Findings) -> Floats:
    """The minimised objectives of the designs of the front that came with their outputs."""
    front = findings.whole
    given: Floats = front.F[np.isin(front.ids, findings.given.ids)] * front.schema.signs
    return given


def _least_so_far(values: Floats, start: float) -> Floats:
    least = np.minimum(np.minimum.accumulate(values), start)
    return np.where(np.isfinite(least), least, np.nan)


def hypervolumes_after(
    findings: Findings, steps: Array, *, exact: bool, best_front: Floats | None = None
) -> Convergence:
    """The hypervolume after each count of evaluations, for a feasible result with a history."""
    assert findings.history is not None
    history, front, given = findings.verdict.judged(findings.history), findings.whole, _given_front(findings)
    signs = front.schema.signs
    rows = np.flatnonzero(history.feasible)
    # A design is known after `times` evaluations.
    times = np.concatenate([np.zeros(len(given), dtype=np.intp), rows + 1])
    measure = front.F * signs if best_front is None else best_front
    depths = _depths(np.concatenate([given, history.F[rows] * signs]), measure)
    counts = (depths > 0).all(axis=1) & np.isfinite(depths).all(axis=1)
    times, depths = times[counts], depths[counts]
    if not exact:
        sample = even_rows(len(times), MOST_ESTIMATED)
        times, depths = times[sample], depths[sample]
    batches = np.split(depths, np.searchsorted(times, steps, side="right"))[:-1]
    radii = (
        np.array(_exact(batches)) ** (1 / len(signs)) if exact else np.array(_estimated(batches, len(signs)))
    )
    radius = float(radii.max(initial=0))
    label = f"hypervolume, % of final{'' if exact else ' (estimate)'}"
    return Convergence(steps, 100 * (radii / (radius or 1)) ** len(signs), label, radius=radius)


def _depths(F: Floats, front: Floats) -> Floats:
    """How far each design is better than the front's default reference, in units of the front's range."""
    best = front.min(axis=0)
    # Where the front has no range, the run's own spread shows how it came there.
    spread = np.median(F, axis=0) - best
    span = np.where(has_range(front), front.max(axis=0) - best, np.where(spread > 0, spread, np.inf))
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
