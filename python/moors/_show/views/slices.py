"""A model's slices, on one axis."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ..._analysis.columns import Column, output_column
from ..._analysis.model.output import OutputModel
from ..._analysis.model.slices import Slices, Sweep
from ..._base.types import Floats


def drawable_slices(
    model: OutputModel, sweeps: Sequence[Sweep], X: Floats
) -> tuple[Column, list[Slices], Floats]:
    """The axis; and in its numbers, the slices through some designs and what it predicts of those themselves."""
    slices, own = [sweep.through(X, model) for sweep in sweeps], model.means(X)
    axis = output_column(
        model.schema, model.name, np.concatenate([own, *(one.means.ravel() for one in slices)])
    )
    axis = axis.drawable()
    return (
        axis,
        [Slices(*(np.nan_to_num(part) * axis.shrink for part in one)) for one in slices],
        own * axis.shrink,
    )
