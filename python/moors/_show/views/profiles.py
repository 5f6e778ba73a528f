"""The groups of columns that a picture shows as a whole: vectors, arrays, mixtures and subsets."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from ..._analysis.columns import Column
from ..._base.types import Array, Floats
from ..._schema.groups import GroupField
from ..._schema.variables.mixtures import MixtureField
from ..._schema.variables.subsets import SubsetField
from .scene import Scene

# A line along the elements, shares of a whole, or the values that are chosen.
Form = Literal["line", "shares", "members"]


@dataclass(frozen=True, eq=False)
class Profile:
    """A row for each design of a scene, and a column for each part."""

    form: Form
    values: Floats
    # All the values as one column under the group's name, which says how an axis shows them.
    axis: Column
    # Those of the parts, unless they are just numbered.
    labels: tuple[str, ...] = ()
    # Where a constraint's limits lie.
    limits: tuple[float, ...] = ()

    def leading_parts(self, most: int) -> Array:
        """Of the parts that any design has, the ``most`` with the greatest amounts, in their own order."""
        amounts = np.nansum(self.values, axis=0)
        return np.sort(np.argsort(-amounts, kind="stable")[: min(most, np.count_nonzero(amounts))])


def variable_profiles(scene: Scene) -> list[Profile]:
    """One for each vector, mixture and subset."""
    groups = (field for field in scene.designs.schema.fields if isinstance(field, GroupField))
    return [_of_variable(field, [scene.columns[header] for header in field.headers]) for field in groups]


def _of_variable(field: GroupField, columns: list[Column]) -> Profile:
    values = np.column_stack([column.values for column in columns])
    axis = replace(columns[0], name=field.name, values=values.ravel())
    if isinstance(field, MixtureField):
        return Profile("shares", values, replace(axis, field=None), field.names)
    if isinstance(field, SubsetField):
        return Profile("members", values, axis, tuple(field.items.texts))
    return Profile("line", values, axis)


def array_profiles(scene: Scene) -> list[Profile]:
    """One for each constrained array that has values."""
    schema, profiles = scene.designs.schema, []
    for name in (name for name in schema.constraints if name in schema.lengths):
        values = scene.designs.outputs[:, schema.place(name)]
        limits = tuple(value + sign * slack for sign, value, slack in schema.limits[name].sides)
        if not np.isnan(values).all():
            profiles.append(
                Profile("line", values, replace(scene.columns[name], values=values.ravel()), (), limits)
            )
    return profiles
