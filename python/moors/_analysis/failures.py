"""Why designs failed, by how often."""

from __future__ import annotations

import re

import numpy as np

from .._base.text import cause_and_folder
from .._base.types import Design
from .._records.table import Table

# The failures whose reasons are looked up.
MOST_FAILURES = 100_000
# Messages that differ only in their numbers are one reason if there are more than these: they quote a value or a
# folder. Fewer may well be codes that mean different things.
MOST_CODES = 3

_NUMBER = re.compile(r"-?\d[\d.]*(e[-+]?\d+)?")


def commonest_reasons(table: Table, most: int) -> list[tuple[int, tuple[str, Design]]]:
    """For each reason, how many of the table's rows had it, and the message and the design of the first."""
    by_message: dict[str, list[int]] = {}
    for row in np.flatnonzero(table.failed)[:MOST_FAILURES].tolist():
        by_message.setdefault(cause_and_folder(table.reason(row))[0], []).append(row)
    alike: dict[str, list[list[int]]] = {}
    for message, rows in by_message.items():
        alike.setdefault(_NUMBER.sub("", message), []).append(rows)
    reasons: list[list[int]] = []
    for groups in alike.values():
        reasons += groups if len(groups) <= MOST_CODES else [[row for rows in groups for row in rows]]
    return [(len(rows), table.failure(rows[0])) for rows in sorted(reasons, key=len, reverse=True)[:most]]
