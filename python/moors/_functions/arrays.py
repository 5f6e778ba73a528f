"""Functions from a matrix of designs to matrices of objectives and constraints."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import numpy as np

from .._base.errors import ProblemError
from .._base.types import Extras, Floats
from .._schema.schema import Schema
from .evaluator import BatchEvaluator, awaited, entry
from .outputs import real_array, remarks
from .signature import require_arguments

_PARTS = (("F", "objectives"), ("G", "inequalities"), ("H", "equalities"))
_PAIR_HINT = " (a pair is always (F, G); for equalities alone, return (F, None, H))"


class ArrayEvaluator(BatchEvaluator):
    """``function(X)``, returning ``F``, ``(F, G)`` or ``(F, G, H)`` with ``counts`` columns."""

    def __init__(self, function: Callable[..., Any], schema: Schema, counts: tuple[int, int, int]) -> None:
        super().__init__(function, schema)
        require_arguments("the function", function, "the array X", may_be_async=True)
        self._counts = counts

    def _call(self, X: Floats) -> Any:
        return awaited(self.function(X.copy()))

    def _read(self, returned: Any, X: Floats) -> tuple[Floats, list[Extras] | None]:
        is_plain = type(returned) is np.ndarray and returned.dtype == np.float64
        if is_plain and (*returned.shape, 0, 0) == (len(X), *self._counts):
            # The checks below would take longer than a quick function.
            return returned.copy(), None
        if hasattr(returned, "keys") and not hasattr(returned, "shape"):
            raise ProblemError(
                "the function returned a mapping, expected arrays; named outputs need Problem(...)"
            )
        parts = returned if isinstance(returned, tuple) else (returned,)
        if not 1 <= len(parts) <= 3:
            raise ProblemError(
                f"the function returned a tuple of {len(parts)}, expected F, (F, G) or (F, G, H); "
                "join the objectives with np.column_stack"
            )
        outputs = np.empty((len(X), sum(self._counts)))
        start = 0
        for place, count in enumerate(self._counts):
            part = parts[place] if place < len(parts) else None
            if part is not None or count:
                letter, option = _PARTS[place]
                matrix = checked_matrix(letter, part, (len(X), count), option, len(parts))
                outputs[:, start : start + count] = matrix
            start += count
        remark = remarks(dict(zip("FGH", parts, strict=False)))
        return outputs, [dict(remark) for _ in X] if remark else None

    def _part(self, returned: Any, row: int, count: int) -> Any:
        parts = returned if isinstance(returned, tuple) else (returned,)
        return tuple(entry(part, row, count) for part in parts)


def checked_matrix(letter: str, part: Any, shape: tuple[int, int], option: str, parts: int = 1) -> Floats:
    """One of the ``parts`` that the function returned. ``option`` is the setting that counts its columns."""
    rows, columns = shape
    if part is None:
        pair = _PAIR_HINT if letter == "H" and parts == 2 else ""
        raise ProblemError(f"the function returned no {letter}, but {option}={columns}{pair}")
    array = real_array(letter, part)
    if array.shape == shape:
        return array
    is_lone_column = columns == 1 and array.ndim < 2 and array.size == rows
    if is_lone_column or array.size == columns == 0:
        return array.reshape(shape)
    if array.shape == shape[::-1]:
        cause = "it seems to be transposed: use np.column_stack, or .T"
    elif array.shape == (rows,) and letter == "F" and parts > 1:
        cause = "a tuple is read as (F, G) or (F, G, H): join the objectives with np.column_stack"
    elif array.shape[:1] == (rows,) and array.ndim <= 2:
        cause = f"the problem has {option}={columns}{_PAIR_HINT if columns == 0 and parts == 2 else ''}"
    else:
        cause = "the function gets many designs at once, and must return a row for each"
    raise ProblemError(f"{letter} has shape {array.shape}, expected {shape}; {cause}")
