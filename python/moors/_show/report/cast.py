"""The designs that a page holds."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import TypeAlias

import numpy as np

from ..._analysis.columns import columns_of, further_columns
from ..._analysis.findings import Findings
from ..._analysis.model.fitting import fit_objectives
from ..._analysis.model.output import OutputModel
from ..._base.text import even_rows
from ..._records.table import Table
from ..views.scene import Scene, scene_of
from .brief import Brief

# A front beyond either limit is sampled, which keeps the file small enough to mail.
MOST_DESIGNS = 20_000
MOST_VALUES = 500_000
# The other designs get this share of that room besides.
OTHERS_SHARE = 0.25
# Each design's elements are searched for those that bind, so this many of them count as a value.
ELEMENTS_PER_VALUE = 10

Fit: TypeAlias = Callable[[Table, Sequence[str]], list[OutputModel]]


@dataclass(frozen=True, eq=False)
class Cast:
    scene: Scene
    # The scene's foreground, and then other designs.
    table: Table
    # For each row, what the page calls it and how it stands.
    names: list[str]
    standings: list[str]
    # The rows that are designs of the run. The user's own come after them.
    count: int
    # The row that the page opens with, what makes it special, and the row of today's design.
    marked: int
    mark: str
    baseline: int | None
    # Gives the models of some outputs. A page that is made again and again keeps them for a while.
    fit: Fit = fit_objectives

    def row(self, place: int) -> Table:
        return self.table.take(np.array([place]))


def cast_of(findings: Findings, brief: Brief) -> Cast:
    """As many designs as the page has room for."""
    first = findings.front.take(np.arange(min(len(findings.front), 1)))
    width = len(columns_of(first)) + len(further_columns(first))
    scene = scene_of(findings, max(min(MOST_DESIGNS, MOST_VALUES // width), 10))
    width += len(findings.schema.outputs) // ELEMENTS_PER_VALUE
    room = max(int(OTHERS_SHARE * min(MOST_DESIGNS, MOST_VALUES // width)), 10)
    total = sum(map(len, scene.behind.values()))
    # Each standing has its share of the room, and none goes missing.
    standings = {
        row: standing
        for standing, rows in scene.behind.items()
        for row in rows[even_rows(len(rows), -(-room * len(rows) // total))].tolist()
    }
    chosen = np.arange(0) if brief.chosen is None else brief.chosen.ids
    for standing, own in scene.behind.items():
        standings |= dict.fromkeys(own[np.isin(scene.judged.ids[own], chosen)].tolist(), standing)
    rows = sorted(standings)
    table = scene.designs.followed_by(scene.judged.take(np.array(rows, dtype=np.intp)))
    names = [f"Design {row}" for row in scene.rows.tolist()] + [_name(findings, row) for row in rows]
    count, marked, mark = len(table), scene.marked, scene.mark
    if brief.chosen is not None:
        # The user has supplied it, or the sample of a large front has passed it over.
        if chosen[0] not in table.ids:
            places = np.flatnonzero(scene.ids == chosen[0]).tolist()
            table = table.followed_by(brief.chosen)
            names.append(f"Design {places[0]}" if places else "Own design")
        marked, mark = int(np.argmax(table.ids == chosen[0])), "recommendation"
    if brief.baseline is not None:
        table = table.followed_by(brief.baseline)
        names.append("Baseline")
    kinds = ["front" if findings.feasible else "near misses"] * len(scene.rows) + [
        standings[row] for row in rows
    ]
    baseline = None if brief.baseline is None else len(table) - 1
    return Cast(scene, table, names, kinds + [""] * (len(table) - count), count, marked, mark, baseline)


def _name(findings: Findings, row: int) -> str:
    """That of a row of the samples: its place in ``Result.given`` or in ``Result.history``."""
    given = len(findings.given)
    if row < given:
        return f"Given {row}"
    return "Unnumbered" if findings.history is None else f"Evaluation {row - given}"
