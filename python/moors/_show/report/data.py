"""The numbers that the page's scripts draw."""

from __future__ import annotations

import itertools
import math
from collections.abc import Iterable
from typing import Any

import numpy as np

from ..._analysis.columns import Column, columns_of, further_columns
from ..._analysis.convergence import convergence
from ..._analysis.findings import Findings
from ..._analysis.words import requirement
from ..._base.text import unused
from ..._base.types import Floats
from ..._schema.constraints import Between, Constraint, EqualTo
from ..views.profiles import variable_profiles
from ..views.regions import MOST_PAIRED, outlines, rectangles, shown_fields
from ..views.scene import FIRST_EVALUATIONS, Scene, curves, scene_of
from .drivers import drivers

# A front beyond either limit is sampled, which keeps the file small enough to mail.
MOST_DESIGNS = 20_000
MOST_VALUES = 500_000
# The designs behind the front are sent for this many columns.
MOST_COLUMNS_BEHIND = 40
# A constraint binds a design that lies within this share of its limit.
BINDING = 0.01
# The binding elements of an array that are named.
MOST_ELEMENTS = 12


def scene_for_page(findings: Findings) -> Scene:
    """The scene with as many designs as the page has room for."""
    width = len(columns_of(first := findings.front.take(np.arange(min(len(findings.front), 1))))) + len(
        further_columns(first)
    )
    return scene_of(findings, max(min(MOST_DESIGNS, MOST_VALUES // width), 10))


def page_data(scene: Scene) -> dict[str, Any]:
    """Everything as JSON can hold it."""
    findings, designs = scene.findings, scene.designs
    # Without an objective, one feasible design is as good as another.
    has_choice = len(designs) and scene.mark
    behind = {
        c.name: c.values for c in _wholes_first(columns_of(scene.others).values())[:MOST_COLUMNS_BEHIND]
    }
    columns = _wholes_first([*scene.columns.values(), *further_columns(designs)]) if has_choice else []
    if columns and designs.evidence is not None:
        columns.append(
            Column(unused("repeats", {column.name for column in columns}), "output", designs.repeats)
        )
    run = convergence(findings)
    return {
        "feasible": findings.feasible,
        "rows": scene.rows.tolist() if has_choice else [],
        "marked": scene.marked,
        "mark": scene.mark,
        "columns": [_column(scene, column, behind.get(column.name)) for column in columns],
        "axes": [column.name for column in scene.axes(2)],
        "constraints": [_constraint(scene, name) for name in findings.schema.constraints],
        "profiles": [
            {"name": one.axis.name, "form": one.form, "labels": one.labels}
            for one in variable_profiles(scene)
        ],
        "convergence": run
        and {"x": run.evaluations.tolist(), "y": _listed(run.values), "label": run.label, "log": run.log},
        "drivers": drivers(scene) if has_choice and findings.schema.objectives else None,
        "intervals": _intervals(findings) if findings.intervals else None,
        "boxes": _boxes(findings),
    }


def _wholes_first(columns: Iterable[Column]) -> list[Column]:
    """The parts of a long vector must not crowd the other columns out."""
    return sorted(columns, key=lambda column: column.group is not None)


def _listed(values: Floats | tuple[float, float]) -> list[float | str]:
    """JSON has only finite numbers. The others go as the text that JavaScript's ``Number`` reads."""
    words = {math.inf: "Infinity", -math.inf: "-Infinity"}
    return [
        value if math.isfinite(value) else words.get(value, "NaN") for value in np.asarray(values).tolist()
    ]


def _column(scene: Scene, column: Column, behind: Floats | None) -> dict[str, Any]:
    field = column.field
    allowed = scene.allowed.get(column.name)
    return {
        "name": column.name,
        "role": column.role,
        "unit": {
            "symbol": column.shown_unit.symbol,
            "factor": column.shown_unit.factor,
            "base": column.unit.symbol,
        },
        "values": _listed(column.values),
        "errors": None if column.errors is None else _listed(column.errors),
        "levels": column.levels,
        "group": column.group,
        "bounds": field and [field.low, field.high],
        "log": column.log,
        "behind": None if behind is None else _listed(behind),
        "span": scene.span(column),
        "window": _listed(scene.window(column, np.empty(0) if behind is None else behind)),
        "allowed": allowed and _listed(allowed),
    }


def _constraint(scene: Scene, name: str) -> dict[str, Any]:
    findings = scene.findings
    constraint = findings.schema.constraints[name]
    near = BINDING * _yardstick(findings, name, constraint)
    return {
        "name": name,
        "text": requirement(findings.schema, name),
        "sides": [side._asdict() for side in findings.schema.limits[name].sides],
        "near": near,
        "elements": _critical_elements(scene, name, near) if name in findings.schema.lengths else None,
    }


def _critical_elements(scene: Scene, name: str, near: float) -> list[tuple[int, list[int]]]:
    """For each design, how many elements break the limit, or else bind, and the worst of those in their order."""
    found = []
    for excesses in scene.designs.schema.excesses(name, scene.designs.outputs):
        places = np.flatnonzero(excesses > 0 if (excesses > 0).any() else excesses >= -near)
        worst = places[np.argsort(-excesses[places], kind="stable")[:MOST_ELEMENTS]]
        found.append((len(places), sorted(worst.tolist())))
    return found


def _yardstick(findings: Findings, name: str, constraint: Constraint) -> float:
    """The size beside which a design's distance from the limit is small or not."""
    if isinstance(constraint, EqualTo):
        # An equality always binds.
        return 2 * float(constraint.tolerance) / BINDING
    if isinstance(constraint, Between):
        return float(constraint.high) - float(constraint.low)
    if findings.schema.limits[name].sides[0].value == 0 and findings.history is not None:
        # A limit of 0 has no size. The first designs show that of the output.
        sizes = abs(findings.history.outputs[:FIRST_EVALUATIONS, findings.schema.place(name)])
        if len(sizes := sizes[np.isfinite(sizes)]):
            return float(np.median(sizes))
    return findings.schema.limits[name].scale


def _boxes(findings: Findings) -> list[dict[str, Any]]:
    """The shadows on each pair of variables. One box in more than two is told by its ranges alone."""
    fields, boxes = shown_fields(findings)[:MOST_PAIRED], findings.boxes
    if boxes is None or not len(boxes) or not findings.has_boxes or (findings.has_ranges and len(fields) > 2):
        return []
    panels = []
    for pair in itertools.combinations(fields, 2):
        across, up = (
            {"name": findings.schema.unit(f.name).title(f.name), "log": f.log, "bounds": [f.low, f.high]}
            for f in pair
        )
        x, y = outlines(rectangles(boxes, *pair)).transpose(2, 0, 1).tolist()
        panels.append({"across": across, "up": up, "x": x, "y": y})
    return panels


def _intervals(findings: Findings) -> dict[str, Any]:
    evaluated = curves(findings)
    F = np.where(evaluated.feasible[:, None], evaluated.F, np.nan)
    return {
        "pieces": findings.intervals,
        "variable": findings.schema.parts[0].name,
        "joined": findings.history is not None,
        "x": _listed(evaluated.X[:, 0]),
        "curves": [_listed(values) for values in F.T],
    }
