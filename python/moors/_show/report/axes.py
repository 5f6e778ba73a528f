"""Numbers, and the axes that show them, as the page's scripts take them."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from ..._analysis.columns import Column
from ..._base.types import Floats

_WORDS = {math.inf: "Infinity", -math.inf: "-Infinity"}


def json_numbers(values: Floats | Sequence[float]) -> list[float | str]:
    """JSON has only finite numbers. The others go as the text that JavaScript's ``Number`` reads."""
    return [
        value if math.isfinite(value) else _WORDS.get(value, "NaN") for value in np.asarray(values).tolist()
    ]


def axis_data(column: Column) -> dict[str, Any]:
    """All but the values of a drawable column."""
    return {
        "name": column.name,
        "role": column.role,
        "unit": vars(column.shown_unit),
        "levels": column.levels,
        "bounds": column.field and [column.field.low, column.field.high],
        "log": column.log,
        "limits": column.limits,
    }
