"""The cheap outputs of records that did not pass the gate: given ones, actual ones, and those of an earlier call."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from .._base.text import call
from .._functions.cheap import Cheap
from .._functions.outputs import REMARK
from .._records.table import MISSING, Table


def completed(rows: Table, cheap: Cheap | None) -> Table:
    """The rows, judged, with the cheap outputs worked out in the place of any that they have.

    A measurement is kept even if the cheap function has no value for it. It then only guides the search.
    """
    if cheap is None or not len(rows):
        return rows.judged()
    schema, outputs, columns = rows.schema, rows.outputs.copy(), rows.schema.cheap_columns()
    further = cheap.complete(schema, rows.X, outputs, rows.outside)
    extras = [
        own | {name: value for name, value in more.items() if name != REMARK}
        for own, more in zip(rows.extras, further, strict=True)
    ]
    is_gap = np.zeros(outputs.shape, dtype=np.bool_)
    is_gap[:, columns] = np.isnan(outputs[:, columns])
    lacking = replace(
        rows, outputs=np.where(is_gap, MISSING, outputs), outside=is_gap.any(axis=1) | rows.outside
    )
    is_kept = is_gap.any(axis=1) & ~lacking.judged().failed
    outputs[is_kept] = lacking.outputs[is_kept]
    rows = replace(rows, outputs=outputs, outside=rows.outside | is_kept).with_extras(extras)
    for row in np.flatnonzero(is_kept).tolist():
        if not (note := rows.notes[row]).fault:
            name = schema.outputs[int(is_gap[row].argmax())]
            rows.notes[row] = replace(
                note, fault=f"{call(rows.failure(row)[1])}, where cheap gives no {name!r}"
            )
    return rows.judged()
