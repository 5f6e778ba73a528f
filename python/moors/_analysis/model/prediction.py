"""Reads the designs that a user asks about, and predicts their outputs."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from ..._base.checks import brief, listing
from ..._base.errors import ProblemError, warn
from ..._base.types import Floats
from ..._schema.design_reader import DesignReader
from ..._schema.schema import Schema
from ..._tables.read import read_table
from .output import OutputModel


@dataclass(frozen=True)
class Prediction:
    """For each output's name, a float if one design was given, and an array for a table.

    A constrained array is there as a whole, with one more axis, and as ``stress[0]`` and so on.

    About 95% of evaluations should lie within two ``std`` of the ``mean``.

    >>> model = moors.solve(moors.problems.two_parabolas(), budget=30, seed=1).model()
    >>> model.predict({"x": [0, 1]}).mean["f2"].round(1)
    array([4., 1.])
    """

    mean: dict[str, Any]
    std: dict[str, Any]


def predict(schema: Schema, outputs: Mapping[str, OutputModel], designs: Any) -> Prediction:
    """``Model.predict``."""
    reader = DesignReader(schema)
    rows = read_table("designs", designs, reader.names, reader.is_design)
    if rows is None:
        raise ProblemError(
            f"designs must be a mapping from each variable's name to its value, or a table, got {brief(designs)}"
        )
    # The reader hands back a mapping itself if that is one design.
    is_one = len(rows) == 1 and rows[0].cells is designs
    rows = rows if is_one else reader.records(rows)
    X, faults = np.empty((len(rows), schema.width)), {}
    for place, (where, cells) in enumerate(rows):
        X[place], fault, unknown = reader.any_design(cells, "the design" if is_one else where)
        if unknown:
            raise ProblemError(f"{where} has a choice that the model knows nothing of: {brief(unknown)}")
        if fault:
            faults[place] = fault
    mean = {name: output.means(X) for name, output in outputs.items()}
    std = {name: output.deviations(X) for name, output in outputs.items()}
    for place, fault in faults.items():
        if not all(np.isfinite(values[place]) for values in (*mean.values(), *std.values())):
            raise ProblemError(f"{fault}, where the model has no value")
    if faults:
        others = f" The same goes for {len(faults) - 1:,} more." if len(faults) > 1 else ""
        warn(f"In {next(iter(faults.values()))}. Its prediction and std are not to be relied on.{others}")
    warn_of_unvaried(outputs.values(), X)
    mean, std = with_arrays(schema, mean), with_arrays(schema, std)
    if is_one:
        return Prediction(
            *(
                {
                    name: values[0] if name in schema.lengths else float(values[0])
                    for name, values in part.items()
                }
                for part in (mean, std)
            )
        )
    return Prediction(mean, std)


def warn_of_unvaried(outputs: Iterable[OutputModel], X: Floats) -> None:
    """Warns if designs move what the data never did."""
    moved = [(name, one.name) for one in outputs for name, flags in one.departures(X).items() if flags.any()]
    if moved:
        variables, affected = (listing(list(dict.fromkeys(names))) for names in zip(*moved, strict=True))
        warn(
            f"The data never varied {variables}, so the effect on {affected} is unknown. The prediction and its std "
            "are those at the one value that the data have."
        )


def with_arrays(schema: Schema, columns: dict[str, Floats]) -> dict[str, Floats]:
    """The columns, and each constrained array that they have all the elements of, with a row per design."""
    headers = {name: schema.outputs[schema.place(name)] for name in schema.lengths}
    whole = (name for name in headers if all(header in columns for header in headers[name]))
    return columns | {name: np.column_stack([columns[header] for header in headers[name]]) for name in whole}
