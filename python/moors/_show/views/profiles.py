"""The groups of columns that a picture shows as a whole: vectors, arrays, mixtures and subsets."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from ..._analysis.columns import Column, output_column
from ..._base.types import Array, Floats
from ..._schema.fields import Field
from .scene import Scene


@dataclass(frozen=True, eq=False)
class Profile:
    # That of its field. An array is a line.
    form: str
    # All the values as one column under the group's name, which says how an axis shows them.
    axis: Column
    parts: int
    # Those of the parts, unless they are just numbered.
    labels: tuple[str, ...] = ()

    @property
    def values(self) -> Floats:
        """A row for each design of a scene, and a column for each part."""
        return self.axis.values.reshape(-1, self.parts)

    def leading_parts(self, most: int) -> Array:
        """Of the parts that any design has, the ``most`` with the greatest amounts, in their own order."""
        amounts = np.nansum(self.values, axis=0)
        return np.sort(np.argsort(-amounts, kind="stable")[: min(most, np.count_nonzero(amounts))])


def variable_profiles(scene: Scene) -> list[Profile]:
    """One for each vector, mixture and subset."""
    groups = (field for field in scene.designs.schema.fields if field.is_group)
    return [_of_variable(field, [scene.columns[header] for header in field.headers]) for field in groups]


def _of_variable(field: Field, columns: list[Column]) -> Profile:
    values = np.column_stack([column.values / column.shrink for column in columns])
    axis = replace(columns[0], name=field.name, values=values.ravel(), shrink=1).drawable()
    if field.form == "shares":
        axis = replace(axis, field=None)
    return Profile(field.form, axis, len(columns), field.names)


def array_profiles(scene: Scene) -> list[Profile]:
    """One for each constrained array that has values."""
    schema, outputs = scene.designs.schema, scene.designs.outputs
    axes = (
        output_column(schema, name, outputs[:, schema.place(name)].ravel())
        for name in schema.constraints
        if name in schema.lengths
    )
    return [
        Profile("line", axis.drawable(), schema.lengths[axis.name])
        for axis in axes
        if not np.isnan(axis.values).all()
    ]
