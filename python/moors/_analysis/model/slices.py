"""What a model predicts when one variable of a design moves and the others stay."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ..._base.types import Floats
from ..._schema.fields import Field
from ..._schema.schema import Schema
from ..columns import Column, variable_column
from .output import OutputModel


class Slices(NamedTuple):
    """A row for each design, and a column for each value along the axis."""

    means: Floats
    deviations: Floats


class Sweep:
    """Some values of one variable, in the order of an axis."""

    def __init__(self, field: Field, values: Floats) -> None:
        self.field = field
        self._values = values[np.argsort(self.on_axis(values).values, kind="stable")]
        self.axis = self.on_axis(self._values)

    def on_axis(self, values: Floats) -> Column:
        """Where values of the variable's column in ``X`` stand."""
        return variable_column(self.field, self.field.name, values)

    def through(self, X: Floats, model: OutputModel) -> Slices:
        moved = np.repeat(X, len(self._values), axis=0)
        moved[:, self.field.start] = np.tile(self._values, len(X))
        for field in model.schema.fields if model.schema.only_if else ():
            moved[field.absent(moved), field.columns] = field.resting
        return Slices(model.means(moved).reshape(len(X), -1), model.deviations(moved).reshape(len(X), -1))


def leading_sweeps(schema: Schema, models: Sequence[OutputModel], most: int, points: int) -> list[Sweep]:
    """The sweeps of the ``most`` variables that matter most to any of the models, in the problem's order."""
    fields = (one for field in schema.fields for one in field.elements or [field])
    sweeps = [Sweep(field, values) for field in fields if len(values := field.sweep(points)) > 1]
    names = leading_names([sweep.field.name for sweep in sweeps], models, most)
    return [sweep for sweep in sweeps if sweep.field.name in names]


def leading_names(names: Sequence[str], models: Sequence[OutputModel], most: int) -> list[str]:
    """The ``most`` variables that matter most to any of the models, in that order, but none of unknown effect."""
    known = (name for name in names if not any(math.isnan(model.importance[name]) for model in models))
    return sorted(known, key=lambda name: -max((model.importance[name] for model in models), default=0))[
        :most
    ]
