"""The model of one output, on designs that are encoded like ``Result.X``."""

from __future__ import annotations

import json
import math
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ... import _core
from ..._base.checks import listing
from ..._base.types import Flags, Floats
from ..._schema.fields import Field
from ..._schema.schema import Schema
from ..judges import judge_of

# A model with a lower cross-validated R² is not shown as an explanation of its output.
LEAST_ACCURACY = 0.5
# Few designs can agree with any guide by chance. So one must cut the cross-validated error to this share.
GUIDED_ERROR_SHARE = 0.2


def with_parts(schema: Schema) -> list[Field]:
    """All that has an importance: each variable, and the parts of a vector or a mixture."""
    return [
        one
        for field in schema.fields
        for one in (field, *(field.parts if field.is_scaled else field.elements))
    ]


class Checks(NamedTuple):
    """Each checked design's value, its cross-validated prediction, and the share of the space that it stands for."""

    actual: Floats
    predicted: Floats
    weights: Floats


class OutputModel:
    """The core's emulator. A pickle holds only the data, from which the same one is fitted again."""

    def __init__(
        self, schema: Schema, name: str, X: Floats, values: Floats, related: tuple[Floats, Floats]
    ) -> None:
        self.name, self.schema, self._X, self._values = name, schema, X, values
        # The designs and values of a similar function.
        self._related = related
        data = (json.dumps(schema.variables_plan()), X, values, judge_of(schema).counts_repeats)
        self._emulator = _core.Emulator(*data, (X[:0], values[:0]))
        if len(related[0]):
            guided = _core.Emulator(*data, related)
            if 1 - guided.accuracy < GUIDED_ERROR_SHARE * (1 - max(self._emulator.accuracy, 0)):
                self._emulator = guided
        self.accuracy, self.size = self._emulator.accuracy, self._emulator.size
        self.penalties = self._emulator.penalties
        # An output that is a variable needs no estimate.
        self._echo = next((field for field in schema.fields if field.name == name), None)

    def __reduce__(self) -> tuple[object, ...]:
        return OutputModel, (self.schema, self.name, self._X, self._values, self._related)

    def means(self, X: Floats) -> Floats:
        if self._echo:
            return np.array(self._echo.cells(X)[0], dtype=np.float64)
        return self._emulator.means(np.ascontiguousarray(X))

    def deviations(self, X: Floats) -> Floats:
        return np.zeros(len(X)) if self._echo else self._emulator.deviations(np.ascontiguousarray(X))

    @cached_property
    def _unvaried(self) -> dict[Field, Floats]:
        """The variables and parts that are free, but had one value wherever the output is known, with that value."""
        X, unvaried = self._X[np.isfinite(self._values)], {}
        for field in () if self._echo else self.schema.fields:
            present = X[~field.absent(X)] if field.conditions else X
            for one in dict.fromkeys([field, *field.parts]):
                seen = present[:, one.columns]
                if one.size > 1 and np.array_equal(seen[1:], seen[:-1], equal_nan=True):
                    unvaried[one] = seen[0] if len(seen) else np.full(seen.shape[1], np.nan)
                    if one is field:
                        break
        return unvaried

    @property
    def unvaried(self) -> list[str]:
        """The names of those whose effect the data cannot show."""
        return [field.name for field in self._unvaried]

    def departures(self, X: Floats) -> dict[str, Flags]:
        """For each of those, which designs have another value than the data."""
        moved = {one: (X[:, one.columns] != seen).any(axis=1) for one, seen in self._unvaried.items()}
        owners = {one: field for field in self.schema.fields for one in (field, *field.parts)}
        return {one.name: flags & ~owners[one].absent(X) for one, flags in moved.items()}

    @property
    def unknown(self) -> str:
        """A sentence on those, or an empty string."""
        return f"Never varied, so unknown: {listing(self.unvaried)}." if self._unvaried else ""

    @cached_property
    def importance(self) -> dict[str, float]:
        """NaN for what never varied."""
        fields = with_parts(self.schema)
        effects = self._emulator.total_effects(
            [(field.columns.start, field.columns.stop) for field in fields]
        )
        unknown = {one for field in self._unvaried for one in (field, *field.parts)}
        return {
            field.name: math.nan if field in unknown else effect
            for field, effect in zip(fields, effects, strict=True)
        }

    @cached_property
    def checks(self) -> Checks:
        return Checks(*np.array(self._emulator.checks()).reshape(-1, 3).T)

    @property
    def doubt(self) -> str:
        """Why the model should not be taken to explain its output, and an empty string if it may."""
        if not len(self.checks.actual):
            return "It has had one value only."
        if not self.accuracy >= LEAST_ACCURACY:
            return "The model cannot predict it across the bounds."
        return ""
