"""The numbers of the page's section on what drives the objectives and the constraints."""

from __future__ import annotations

from typing import Any

import numpy as np

from ..._analysis.choosing import scaled, spread_rows
from ..._analysis.model.fitting import LEAST_DESIGNS
from ..._analysis.model.output import OutputModel
from ..._analysis.model.slices import Sweep, leading_names, leading_sweeps
from ..._analysis.words import first_of
from ..._base.errors import ProblemError
from ..._base.types import Floats
from ..views.slices import drawable_slices
from .axes import axis_data, json_numbers
from .cast import Cast

MOST_OBJECTIVES = 6
MOST_CONSTRAINTS = 4
MOST_BARS = 8
MOST_SLICED_VARIABLES = 5
SLICE_POINTS = 21
# Slices are worked out through so many designs, over the number that a model has learnt from, within these limits.
SLICE_WORK = 40_000
SLICED_DESIGNS = (40, 150)
# Beyond so many columns of `X`, the models would hold the report up.
MOST_COLUMNS = 100
# A slice is sent in whole parts of its output's range, which keeps the file small.
RESOLUTION = 10_000
MOST_STEPS = 1_000 * RESOLUTION


def drivers(cast: Cast) -> dict[str, Any]:
    """The models' accuracy, importance and slices, or under ``refusal`` why there are none."""
    scene, schema = cast.scene, cast.table.schema
    if schema.width > MOST_COLUMNS:
        return {"refusal": f"the page holds no model of more than {MOST_COLUMNS} variables"}
    constraints = _tightest_first(cast)
    names = [*schema.objectives[:MOST_OBJECTIVES], *constraints[:MOST_CONSTRAINTS]]
    try:
        models = cast.fit(scene.findings.teaching, names)
    except ProblemError as error:
        return {"refusal": str(error)}
    explained = [model for model in models if not model.doubt]
    sweeps = leading_sweeps(schema, explained, MOST_SLICED_VARIABLES, SLICE_POINTS)
    most = int(np.clip(SLICE_WORK // models[0].size, *SLICED_DESIGNS))
    # A model may have no value for a design outside the problem.
    marked = scene.marked if cast.table.outside[cast.marked] else cast.marked
    rows = np.union1d(spread_rows(scaled(scene.designs), most), [marked])
    return {
        "size": models[0].size,
        "rows": rows.tolist(),
        "sweeps": [
            {"name": sweep.field.name, "values": json_numbers(sweep.axis.drawable().values)}
            for sweep in sweeps
        ],
        "outputs": [_output(model, sweeps, cast.table.X[rows]) for model in models],
        "omitted": f"{first_of(MOST_OBJECTIVES, len(schema.objectives), 'objectives')} "
        + (
            f"Of {len(constraints):,} constraints, these are the tightest."
            if len(constraints) > MOST_CONSTRAINTS
            else ""
        ),
    }


def _tightest_first(cast: Cast) -> list[str]:
    """The constrained outputs to model, by how the marked design stands to them. An array has its worst element."""
    design, samples, schema = cast.row(cast.marked), cast.scene.findings.teaching, cast.table.schema
    urgencies = {}
    for name in schema.constraints:
        (column,), (excess,) = (
            schema.tightest(name, design.outputs),
            schema.excesses(name, design.outputs).max(axis=1),
        )
        has_values = np.isfinite(samples.outputs[~samples.failed, column]).sum() >= LEAST_DESIGNS
        if has_values and name not in schema.objectives and name not in schema.variables:
            urgencies[schema.outputs[column]] = np.nan_to_num(float(excess) / schema.limits[name].scale)
    return sorted(urgencies, key=urgencies.__getitem__, reverse=True)


def _output(model: OutputModel, sweeps: list[Sweep], X: Floats) -> dict[str, Any]:
    role = "objective" if model.name in model.schema.objectives else "constraint"
    head = {"role": role, "name": model.name, "accuracy": f"{model.accuracy:.3f}", "doubt": model.doubt}
    if model.doubt:
        return head
    names = leading_names(list(model.importance), [model], MOST_BARS)
    axis, slices, own = drawable_slices(model, sweeps, X)
    origin = min((float(part.means.min()) for part in slices), default=0.0)
    unit = (max((float(part.means.max()) for part in slices), default=0.0) - origin) / RESOLUTION or 1.0

    def packed(values: Floats) -> Any:
        return np.clip(values / unit, 0, MOST_STEPS).round().tolist()

    return head | {
        "importance": [[name, model.importance[name]] for name in names],
        "unknown": model.unknown,
        "axis": axis_data(axis),
        "own": json_numbers(own),
        "origin": origin,
        "step": unit,
        "slices": [{"means": packed(means - origin), "deviations": packed(std)} for means, std in slices],
    }
