"""Pareto dominance on plain arrays, and the checks that every function on arrays shares."""

from __future__ import annotations

import numbers
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from moors import _core

if TYPE_CHECKING:
    from numpy.typing import ArrayLike, NDArray

    Flags = bool | np.bool_ | Sequence[bool] | NDArray[np.bool_]

_FLOAT64 = np.dtype(np.float64)
# From here on, float64 no longer holds every integer.
_EXACT_INTEGERS = 2.0**53


def pareto_rank(F: ArrayLike, *, maximize: Flags = False) -> NDArray[np.int64]:
    """The front that each row of `F` is in: 0 for the non-dominated rows, 1 for the best of the rest, ...

    `F` has a row per point and a column per objective. Columns are minimised unless `maximize`, which is
    one flag or one per column, says otherwise. Equal rows share a rank. NaN is a `ValueError`.

    >>> moors.pareto_rank([[1, 4], [2, 2], [3, 3], [2, 2]]).tolist()
    [0, 0, 1, 0]
    >>> moors.pareto_rank([[1, 4], [2, 2], [3, 3]], maximize=[False, True]).tolist()
    [0, 1, 1]
    """
    return _core.pareto_rank(minimized_matrix(F, maximize, order_only=True))


def is_nondominated(F: ArrayLike, *, maximize: Flags = False) -> NDArray[np.bool_]:
    """Whether each row of `F` is in the first front; quicker than `pareto_rank(F) == 0`.

    `F` and `maximize` are as for `pareto_rank`. Equal rows are all kept.

    >>> moors.is_nondominated([[1, 4], [2, 2], [3, 3], [2, 2]]).tolist()
    [True, True, False, True]
    """
    return _core.is_nondominated(minimized_matrix(F, maximize, order_only=True))


def minimized_matrix(
    points: ArrayLike, maximize: Flags, *, name: str = "F", order_only: bool = False
) -> NDArray[np.float64]:
    """`points` as a C-ordered float64 matrix without NaN, with the maximised columns negated.

    The result may be `points` itself, so it must not be changed. Errors call the argument `name`. A caller
    that needs only the order within each column says `order_only`: where rounding to float64 could make
    different values equal, it then gets their places in that order instead.
    """
    if type(points) is np.ndarray and points.dtype is _FLOAT64 and points.ndim == 2 and points.size:
        array, flags = points, points.flags
        matrix = points if flags.c_contiguous and flags.aligned else points.copy()
    else:
        array = _real_matrix(points, name)
        matrix = _rounded(array, name)
    if _core.has_nan(matrix):
        row, column = np.argwhere(np.isnan(matrix))[0]
        raise ValueError(f"{name} has NaN in row {row}, column {column}; drop that row or give it a value")
    if order_only and array.dtype is not _FLOAT64:
        for column in _columns_that_round(array, matrix):
            matrix[:, column] = np.unique(array[:, column], return_inverse=True)[1]
    if maximize is False:
        return matrix
    return matrix * _signs(maximize, matrix.shape[1] if matrix.shape != (0, 0) else None, name)


def _real_matrix(points: ArrayLike, name: str) -> NDArray[Any]:
    """`points` as a matrix of real numbers, in a dtype that holds them exactly."""
    _refuse_masked(points, name)
    expected = f"{name} must have a row per point and a column per objective"
    try:
        array = np.asarray(points)
    except ValueError as error:
        raise ValueError(f"{expected}, but its rows are not all flat and of one length") from error
    if array.shape == (0,):
        return np.empty((0, 0))
    if array.ndim == 0:
        raise ValueError(f"{expected}, but it is a single {type(points).__name__}")
    if array.ndim != 2 or (len(array) and not array.size):
        hint = "; reshape it to (1, -1) for one point or (-1, 1) for one objective" if array.ndim == 1 else ""
        raise ValueError(f"{expected}, but its shape is {array.shape}{hint}")

    kind = array.dtype.kind
    if kind == "O":
        for (row, column), value in np.ndenumerate(array):
            if not _is_real(value):
                raise TypeError(f"{name} must hold real numbers, but row {row}, column {column} is {value!r}")
    elif kind not in "biuf":
        found = {"c": "complex numbers", "S": "text", "T": "text", "U": "text"}.get(kind, array.dtype)
        raise TypeError(f"{name} must hold real numbers, but it holds {found}")
    elif kind == "f" and not isinstance(points, np.ndarray):
        # NumPy has rounded any large integers that a list or a table held beside floats.
        large = np.abs(array[np.isfinite(array)], dtype=np.longdouble) >= _EXACT_INTEGERS
        if large.any():
            table = points.astype(object) if hasattr(points, "astype") else points
            return np.asarray(table, dtype=object)
    return array


def _refuse_masked(points: Any, name: str) -> None:
    """NumPy would drop a mask without a word, and use the values under it."""
    if isinstance(points, list | tuple):
        rows = [
            row for row, values in enumerate(points) if type(values) is not list and np.ma.is_masked(values)
        ]
    elif isinstance(points, np.ma.MaskedArray):
        rows = np.nonzero(np.atleast_1d(np.ma.getmaskarray(points)))[0].tolist()
    else:
        return
    if rows:
        raise ValueError(f"{name} has a masked value in row {rows[0]}; drop that row or fill it")


def _is_real(value: object) -> bool:
    # A Decimal is a number, but is registered as neither real nor complex.
    if isinstance(value, numbers.Real | np.bool_):
        return True
    return isinstance(value, numbers.Number) and not isinstance(value, numbers.Complex)


def _rounded(array: NDArray[Any], name: str) -> NDArray[np.float64]:
    """A float64 copy in C order."""
    try:
        with np.errstate(over="raise"):
            return array.astype(np.float64, order="C")
    except (OverflowError, FloatingPointError) as error:
        raise ValueError(f"{name} holds a number too large for float64") from error


def _columns_that_round(array: NDArray[Any], matrix: NDArray[np.float64]) -> NDArray[np.intp]:
    """The columns of `array` that its float64 copy `matrix` may not hold exactly."""
    if array.dtype.kind in "iu" and array.itemsize == 8:
        rounded = np.abs(matrix) >= _EXACT_INTEGERS
    elif array.dtype.kind == "O":
        rounded = (np.abs(matrix) >= _EXACT_INTEGERS) | (array != matrix)
    elif array.itemsize > 8:
        rounded = array != matrix
    else:
        return np.empty(0, dtype=np.intp)
    return np.flatnonzero(rounded.any(axis=0) if rounded.any() else [])


def _signs(maximize: Flags, columns: int | None, name: str) -> NDArray[np.float64]:
    """-1 for a maximised column and 1 for another. `columns` is `None` for an empty list, which any suit."""
    flags = np.asarray(maximize, dtype=object)
    # Numbers are refused: [0, 1] could as well mean column indices, and [1, -1] signs.
    if flags.ndim > 1 or not all(isinstance(flag, bool | np.bool_) for flag in flags.flat):
        raise TypeError(f"maximize must be True, False or one of them per column, but it is {maximize!r}")
    if columns is None:
        return np.empty(0)
    if flags.ndim == 1 and len(flags) != columns:
        raise ValueError(f"maximize must have a flag per column of {name} ({columns}), but has {len(flags)}")
    return np.where(flags, -1.0, 1.0)
