"""Spreads array outputs over their columns. They come among the further outputs, and may be of any length."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from .._base.errors import ProblemError
from .._base.types import Extras, Flags, Floats
from .._records.table import is_missing
from .._schema.schema import Schema, other_length


class Spread(NamedTuple):
    """Rows of outputs in the columns of ``schema``, which knows any new arrays."""

    schema: Schema
    # Which of the rows that came have the lengths of the first result. Only those are here.
    is_sound: Flags
    outputs: Floats
    extras: list[Extras]
    # What is wrong with the first of the others.
    fault: ProblemError | None


def spread(
    schema: Schema, values: Floats, extras: Sequence[Extras], has_had_value: Callable[[str], bool]
) -> Spread:
    """Takes rows as ``read_outputs`` gives them. ``has_had_value`` says if an earlier result has fixed a length."""
    places = {name: place for place, name in enumerate(schema.output_names) if name not in schema.cheap}
    names = [name for name in places if name in schema.lengths or any(name in row for row in extras)]
    names = list(filter(schema.may_be_array, names))
    lengths = {
        name: 1 for name in names if name not in schema.lengths and has_had_value(name)
    } | schema.lengths
    is_sound, fault = np.ones(len(values), dtype=np.bool_), None
    for row, further in enumerate(extras):
        own = {
            name: np.size(further.get(name, 0))
            for name in names
            if name in further or not math.isnan(values[row, places[name]])
        }
        if odd := [name for name, length in own.items() if lengths.get(name, length) != length]:
            is_sound[row], fault = False, fault or other_length(odd[0], own[odd[0]], lengths[odd[0]])
        else:
            lengths |= own
    wider = schema.with_lengths(lengths)
    outputs = np.repeat(values[is_sound], [wider.lengths.get(name, 1) for name in wider.output_names], axis=1)
    kept = [dict(further) for further, sound in zip(extras, is_sound, strict=True) if sound]
    for row, further in enumerate(kept):
        for name in filter(further.__contains__, names):
            outputs[row, wider.place(name)] = further.pop(name)
    return Spread(wider, is_sound, np.ascontiguousarray(outputs), kept, fault)


def gathered(schema: Schema, outputs: Floats) -> tuple[Floats, Extras]:
    """The other way, for one row: a number for each output, and the arrays that have any value."""
    parts = {name: outputs[schema.place(name)] for name in schema.output_names}
    arrays: Extras = {name: parts[name] for name in schema.lengths if not np.isnan(parts[name]).all()}
    return np.array([part[0] if is_missing(part[:1])[0] else part.max() for part in parts.values()]), arrays
