"""Every evaluation of a run, or every design that it was given."""

from __future__ import annotations

from collections.abc import Callable
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np

from .._base.types import Array, Flags, Floats
from .table import Table

if TYPE_CHECKING:
    from os import PathLike

    import pandas


class History:
    """Every evaluation, in the order in which the designs were asked for.

    Initial designs that brought their outputs were not evaluated. They are in ``Result.given``, which is of this
    class too.

    >>> history = moors.solve(moors.problems.i_beam(), budget=50).history
    >>> len(history), history.X.shape, history.F.shape, int(history.failed.sum())
    (50, (50, 4), (50, 2), 0)
    """

    def __init__(self, source: Callable[[], Table] | Table) -> None:
        # Copying a long history out of the core takes time, and most results are never asked for it.
        self._source = source

    @property
    def _table(self) -> Table:
        if not isinstance(self._source, Table):
            self._source = self._source()
        return self._source

    def __getstate__(self) -> dict[str, Any]:
        return {"_source": self._table}

    def __len__(self) -> int:
        return len(self._table)

    def __repr__(self) -> str:
        return f"<History of {len(self):,} designs: {self.feasible.sum():,} feasible, {self.failed.sum():,} failed>"

    @cached_property
    def X(self) -> Floats:
        """The designs, encoded like ``Result.X``."""
        return self._table.schema.shown(self._table.X)

    @cached_property
    def F(self) -> Floats:
        """The objectives in the user's signs, and NaN for a failed design."""
        return np.where(self._table.failed[:, None], np.nan, self._table.F)

    @cached_property
    def ids(self) -> Array:
        """Each row's id in its run and its run file. Sheets show it, and ``Optimizer.retract`` takes it.

        >>> moors.solve(moors.problems.i_beam(), budget=3).history.ids.tolist()
        [0, 1, 2]
        """
        return self._table.ids.astype(np.int64)

    @cached_property
    def started(self) -> Array:
        """When each evaluation started, as ``datetime64`` in UTC. It is NaT where ``solve`` did not make the call.

        >>> moors.solve(moors.problems.i_beam(), budget=3).history.started.dtype
        dtype('<M8[us]')
        """
        start = self._table.times[:, 0]
        microseconds = np.nan_to_num(start * 1e6).astype(np.int64).astype("datetime64[us]")
        return np.where(np.isnan(start), np.datetime64("NaT", "us"), microseconds)

    @cached_property
    def seconds(self) -> Floats:
        """How long each took, or NaN. The designs of one vectorised call share its time evenly.

        >>> bool(moors.solve(moors.problems.i_beam(), budget=3).history.seconds.sum() < 60)
        True
        """
        return self._table.times[:, 1].copy()

    @cached_property
    def feasible(self) -> Flags:
        """Whether each design met every constraint. A given one outside the bounds or choices did not."""
        return self._table.feasible

    @cached_property
    def failed(self) -> Flags:
        """Whether each evaluation failed."""
        return self._table.failed

    @cached_property
    def reasons(self) -> list[str]:
        """Why each evaluation failed, and an empty string where it did not."""
        return [self._table.reason(row) for row in range(len(self))]

    def to_pandas(self) -> pandas.DataFrame:
        """A row per evaluation: the columns of ``Result.to_pandas``, and then ``feasible`` and ``failed``.

        If any failed, ``reason`` says why. If the problem has one of those names, ours gets an underscore at its end.

        >>> history = moors.solve(moors.problems.two_parabolas(), budget=20).history
        >>> list(history.to_pandas())
        ['x', 'f1', 'f2', 'feasible', 'failed']
        """
        from .export import to_frame

        return to_frame(self._table, self._own_columns())

    def to_csv(self, path: str | PathLike[str]) -> None:
        """Writes the table of ``to_pandas`` in the manner of ``Result.to_csv``.

        >>> moors.solve(moors.problems.two_parabolas(), budget=20).history.to_csv("history.csv")
        """
        from .export import write_csv

        write_csv(self._table, self._own_columns(), path)

    def _own_columns(self) -> dict[str, Array]:
        columns: dict[str, Array] = {"feasible": self.feasible, "failed": self.failed}
        if self.failed.any():
            columns["reason"] = np.array([reason or None for reason in self.reasons], dtype=object)
        return columns
