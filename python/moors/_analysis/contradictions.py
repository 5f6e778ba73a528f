"""Whether a run's evaluations contradict its given rows, as they do if those are from a coarser mesh or another rig.

No design is both given and evaluated, so a model of the given rows says what the evaluations should have been.
"""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from .._base.text import even_rows
from .._records.table import Table
from .findings import Findings
from .judges import judge_of
from .model.output import OutputModel
from .words import show

# The check must stay quick, so it takes so many rows of each kind, so many outputs, and no wider designs.
MOST_ROWS = 150
MOST_OUTPUTS = 6
MOST_COLUMNS = 50
LEAST_GIVEN = 10
# A model has a say only if it is this accurate, and only on the half of the evaluations that it is surest of,
# which must be so many.
LEAST_ACCURACY = 0.5
LEAST_COMPARED = 4
# This share of them must be off to one side, by so many deviations and by this share of the given values' spread.
OFF_SHARE = 0.8
OFF_DEVIATIONS = 2.5
OFF_SPREAD = 0.01


def contradictions(findings: Findings) -> Iterator[str]:
    """A sentence on the first output in which the two differ, if any does."""
    schema = findings.schema
    if len(findings.given) < LEAST_GIVEN or schema.width > MOST_COLUMNS or judge_of(schema).counts_repeats:
        return
    given, evaluated = _sound(findings.given), findings.history and _sound(findings.history)
    if len(given) < LEAST_GIVEN or not evaluated or len(evaluated) < 2 * LEAST_COMPARED:
        return
    for name in [name for name in schema.simulated if name not in schema.variables][:MOST_OUTPUTS]:
        old, new = (rows.outputs[:, schema.place(name)].max(axis=1) for rows in (given, evaluated))
        try:
            model = OutputModel(schema, name, given.X, old, (given.X[:0], old[:0]))
        except ArithmeticError:
            continue
        deviations = model.deviations(evaluated.X)
        surest = np.argsort(deviations)[: len(evaluated) // 2]
        with np.errstate(all="ignore"):
            gaps = (new - model.means(evaluated.X))[surest]
            least = np.maximum(
                OFF_DEVIATIONS * deviations[surest], OFF_SPREAD * np.std(old[np.isfinite(old)])
            )
        is_off = max(np.mean(gaps > least), np.mean(gaps < -least)) >= OFF_SHARE
        if is_off and model.accuracy >= LEAST_ACCURACY and len(model.checks.actual) and not model.unvaried:
            gap = float(np.median(gaps))
            size = show(float(f"{abs(gap):.2g}"), schema.unit(name))
            yield (
                f"The evaluations contradict the given rows: their {name} is about {size} "
                f"{'higher' if gap > 0 else 'lower'} than those imply. If the given rows are from another function, "
                "such as a coarser mesh, the front may be false: in a new run, pass them as related and not as initial."
            )
            return


def _sound(rows: Table) -> Table:
    rows = rows.take(~rows.failed & ~rows.outside)
    return rows.take(even_rows(len(rows), MOST_ROWS))
