"""The numbers of the page's section on what drives each objective."""

from __future__ import annotations

from typing import Any

import numpy as np

from ..._analysis.choosing import scaled, spread_rows
from ..._analysis.model.fitting import fit_objectives
from ..._analysis.model.output import OutputModel
from ..._analysis.model.slices import Sweep, leading_names, leading_sweeps
from ..._base.errors import ProblemError
from ..._base.types import Floats
from ..views.scene import Scene
from ..views.slices import drawable_slices
from .axes import axis_data, json_numbers

MOST_OBJECTIVES = 6
MOST_BARS = 8
MOST_SLICED_VARIABLES = 5
SLICE_POINTS = 21
# Slices are worked out through so many designs, over the number that a model has learnt from, within these limits.
SLICE_WORK = 40_000
SLICED_DESIGNS = (40, 150)
# Beyond so many columns of `X`, the models would hold the report up.
MOST_COLUMNS = 100
# A slice is sent in whole parts of its objective's range, which keeps the file small.
RESOLUTION = 10_000
MOST_STEPS = 1_000 * RESOLUTION


def drivers(scene: Scene) -> dict[str, Any]:
    """The models' accuracy, importance and slices, or under ``refusal`` why there are none."""
    schema = scene.designs.schema
    if schema.width > MOST_COLUMNS:
        return {"refusal": f"the page holds no model of more than {MOST_COLUMNS} variables"}
    try:
        models = fit_objectives(scene.findings.samples, schema.objectives[:MOST_OBJECTIVES])
    except ProblemError as error:
        return {"refusal": str(error)}
    explained = [model for model in models if not model.doubt]
    sweeps = leading_sweeps(schema, explained, MOST_SLICED_VARIABLES, SLICE_POINTS)
    most = int(np.clip(SLICE_WORK // models[0].size, *SLICED_DESIGNS))
    rows = np.union1d(spread_rows(scaled(scene.designs), most), [scene.marked])
    return {
        "size": models[0].size,
        "rows": rows.tolist(),
        "sweeps": [
            {"name": sweep.field.name, "values": json_numbers(sweep.axis.drawable().values)}
            for sweep in sweeps
        ],
        "objectives": [_objective(model, sweeps, scene.designs.X[rows]) for model in models],
    }


def _objective(model: OutputModel, sweeps: list[Sweep], X: Floats) -> dict[str, Any]:
    head = {"name": model.name, "accuracy": f"{model.accuracy:.3f}", "doubt": model.doubt}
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
        "axis": axis_data(axis),
        "own": json_numbers(own),
        "origin": origin,
        "step": unit,
        "slices": [{"means": packed(means - origin), "deviations": packed(std)} for means, std in slices],
    }
