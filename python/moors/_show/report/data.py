"""The numbers that the page's scripts draw."""

from __future__ import annotations

import itertools
from dataclasses import replace
from typing import Any

import numpy as np

from ..._analysis.columns import Column, columns_like, columns_of, further_columns
from ..._analysis.convergence import convergence
from ..._analysis.findings import Findings
from ..._analysis.words import requirement
from ..._base.text import unused
from ..._tables.cells import escape
from ..views.holds import bounds_reached, hold_of
from ..views.profiles import variable_profiles
from ..views.regions import MOST_PAIRED, outlines, rectangles, shown_fields
from ..views.scene import Scene, curves
from .axes import axis_data, json_numbers
from .cast import Cast
from .drivers import drivers


def page_data(cast: Cast) -> dict[str, Any]:
    """Everything as JSON can hold it. A view of the page is left out where its entry is empty."""
    scene, findings, run = cast.scene, cast.scene.findings, convergence(cast.scene.findings)
    return {
        "mark": scene.mark,
        # Without an objective, one feasible design is as good as another.
        "designs": _designs(cast) if len(scene.designs) and scene.mark else None,
        "convergence": run
        and {"x": run.evaluations.tolist(), "y": _curve(run.measure.drawable()) | {"log": run.log}},
        "boxes": _boxes(findings),
    }


def _curve(column: Column) -> dict[str, Any]:
    return axis_data(column) | {"values": json_numbers(column.values)}


def _designs(cast: Cast) -> dict[str, Any]:
    scene, table, findings = cast.scene, cast.table, cast.scene.findings
    # The parts of a long vector must not crowd the other columns out.
    columns = sorted(
        [*columns_of(table).values(), *further_columns(table)], key=lambda one: one.group is not None
    )
    if table.evidence is not None:
        columns.append(
            Column(unused("repeats", {column.name for column in columns}), "output", table.repeats)
        )
    profiles, taken = variable_profiles(scene), {column.name for column in columns}
    return {
        "ids": table.ids.tolist(),
        "names": cast.names,
        "standings": cast.standings,
        "foreground": len(scene.designs),
        "count": cast.count,
        "leftOut": len(scene.ids) + sum(map(len, scene.behind.values())) - cast.count,
        "marked": cast.marked,
        "mark": cast.mark,
        "baseline": cast.baseline,
        "headers": [unused(name, taken) for name in ("design", "standing")],
        "columns": [_column(cast, column) for column in columns],
        "axes": [column.name for column in scene.axes(2)],
        "constraints": [_constraint(cast, name) for name in findings.schema.constraints],
        "profiles": [{"name": one.axis.name, "form": one.form, "labels": one.labels} for one in profiles],
        "drivers": drivers(cast) if findings.schema.objectives else None,
        "intervals": _intervals(scene) if findings.intervals else None,
    }


def _column(cast: Cast, whole: Column) -> dict[str, Any]:
    """The foreground, the marked design and the baseline decide its unit and its range."""
    scene, schema, count = cast.scene, cast.table.schema, len(cast.scene.designs)
    rows = np.array([*range(count), cast.marked, cast.baseline or 0])
    # Only a design outside the problem can have no place on a logarithmic axis.
    rows = rows[(whole.values[rows] > 0) | (not whole.log)]
    errors = None if whole.errors is None else whole.errors[rows]
    column = replace(whole, values=whole.values[rows], errors=errors).drawable()
    values, reached = whole.values * column.shrink, bounds_reached(schema, whole)
    return axis_data(column) | {
        "values": json_numbers(values),
        "errors": None if whole.errors is None else json_numbers(whole.errors * column.shrink),
        "group": column.group,
        "reached": reached.tolist() if (reached != "").any() else None,
        "front": replace(column, values=values[:count]).extent,
        "span": scene.span(column),
        "window": scene.window(column, values[np.array(cast.standings) == "other feasible designs"]),
        "wide": scene.window(column, values[count:], is_wide=True),
        "allowed": json_numbers(column.allowed) if column.allowed and column.name in scene.broken else None,
        # For the download.
        "header": escape(column.name + "[worst]" * (column.name in schema.lengths)),
        "cells": column.levels and list(map(escape, column.levels)),
        "shrink": column.shrink,
    }


def _constraint(cast: Cast, name: str) -> dict[str, Any]:
    schema, hold = cast.table.schema, hold_of(cast.scene.findings, cast.table, name)
    excess = [float(f"{amount:.3g}") for amount in hold.excess]
    text, is_array = requirement(schema, name), name in schema.lengths
    return {
        "name": name,
        "text": text,
        "isArray": is_array,
        "excess": json_numbers(excess),
        "held": hold.names,
    }


def _boxes(findings: Findings) -> list[dict[str, Any]]:
    """The shadows on each pair of variables. One box in more than two is told by its ranges alone."""
    fields, boxes = shown_fields(findings)[:MOST_PAIRED], findings.boxes
    if boxes is None or not len(boxes) or not findings.has_boxes or (findings.has_ranges and len(fields) > 2):
        return []
    panels = []
    for pair in itertools.combinations(fields, 2):
        across, up = (
            axis_data(
                Column(
                    one.name,
                    "variable",
                    np.array([one.low, one.high]),
                    field=one,
                    unit=findings.schema.unit(one.name),
                )
            )
            for one in pair
        )
        x, y = outlines(rectangles(boxes, *pair)).transpose(2, 0, 1).tolist()
        panels.append({"across": across, "up": up, "x": x, "y": y})
    return panels


def _intervals(scene: Scene) -> dict[str, Any]:
    findings, evaluated = scene.findings, curves(scene.findings)
    objectives = columns_like(evaluated, [scene.columns[name] for name in findings.schema.objectives])
    return {
        "pieces": findings.intervals,
        "variable": findings.schema.parts[0].name,
        "joined": findings.history is not None,
        "x": json_numbers(evaluated.X[:, 0]),
        "curves": [json_numbers(np.where(evaluated.feasible, values, np.nan)) for values in objectives],
    }
