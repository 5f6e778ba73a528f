"""The model of one output, on designs that are encoded like ``Result.X``."""

from __future__ import annotations

import json
from collections.abc import Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ... import _core
from ..._base.types import Floats
from ..._schema.fields import Field
from ..._schema.groups import VectorField
from ..._schema.schema import Schema

# A model with a lower cross-validated R² is not shown as an explanation of its output.
LEAST_ACCURACY = 0.5


def elements_of(field: Field) -> Sequence[Field]:
    """The parts of a variable that can change by themselves, as those of a mixture or a subset cannot."""
    return field.parts if isinstance(field, VectorField) else ()


class Checks(NamedTuple):
    """Each checked design's value, its cross-validated prediction, and the share of the space that it stands for."""

    actual: Floats
    predicted: Floats
    weights: Floats


class OutputModel:
    """The core's emulator. A pickle holds only the data, from which the same one is fitted again."""

    def __init__(self, schema: Schema, name: str, X: Floats, values: Floats) -> None:
        self.name, self.schema, self._X, self._values = name, schema, X, values
        self._emulator = _core.Emulator(json.dumps(schema.variables_plan()), X, values, schema.noisy)
        self.accuracy, self.size = self._emulator.accuracy, self._emulator.size
        # An output that is a variable needs no estimate.
        self._echo = next((field for field in schema.fields if field.name == name), None)

    def __reduce__(self) -> tuple[object, ...]:
        return OutputModel, (self.schema, self.name, self._X, self._values)

    def means(self, X: Floats) -> Floats:
        if self._echo:
            return np.array(self._echo.cells(X)[0], dtype=np.float64)
        return self._emulator.means(np.ascontiguousarray(X))

    def deviations(self, X: Floats) -> Floats:
        return np.zeros(len(X)) if self._echo else self._emulator.deviations(np.ascontiguousarray(X))

    @cached_property
    def importance(self) -> dict[str, float]:
        fields = [one for field in self.schema.fields for one in (field, *elements_of(field))]
        effects = self._emulator.total_effects(
            [(field.columns.start, field.columns.stop) for field in fields]
        )
        return {field.name: effect for field, effect in zip(fields, effects, strict=True)}

    @cached_property
    def checks(self) -> Checks:
        rows, predicted, weights = np.array(self._emulator.checks()).reshape(-1, 3).T
        return Checks(self._values[rows.astype(np.intp)], predicted, weights)

    @property
    def doubt(self) -> str:
        """Why the model should not be taken to explain its output, and an empty string if it may."""
        if not len(self.checks.actual):
            return "It has had one value only."
        if not self.accuracy >= LEAST_ACCURACY:
            return "The model cannot predict it across the bounds."
        return ""
