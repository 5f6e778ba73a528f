"""Strikes records out of a run file without the problem's code, and so without starting its algorithm."""

from __future__ import annotations

import contextlib
from collections.abc import Sequence

from .._base.errors import CheckpointError
from .._intake.retraction import REASON, retracted
from .._records.table import Table
from .._run_file.journal import Journal
from .._run_file.writer import Writer


def retract_in_file(path: str, ids: Sequence[int]) -> Table:
    """Strikes out all the records or none, and returns them as they then stand."""
    writer = Writer(path)
    with contextlib.closing(writer):
        journal = Journal(writer)
        if writer.contents is None:
            raise CheckpointError(f"{path} is not a run file: it is empty")
        changed = retracted(writer.contents.log.latest(), ids)
        journal.add_epoch(REASON, changed)
        journal.begin(None)
    return changed
