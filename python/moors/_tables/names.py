"""Which of a table's columns is meant by a name."""

from __future__ import annotations

from collections.abc import Collection, Iterable, Sequence
from typing import Any

from .._base.checks import listing
from .._base.errors import ProblemError
from .cells import escape, folded


def spellings(names: Iterable[str]) -> set[str]:
    """The folded forms under which the names may stand in a header."""
    return {folded(form) for name in names for form in (name, escape(name))}


def match_names(names: Collection[str], keys: Sequence[Any]) -> dict[str, Any]:
    """The key for each name that has one: exactly, or else ignoring case, outer spaces and CSV escaping."""
    present = set(keys)
    matches: dict[str, Any] = {name: name for name in names if name in present}
    spare: dict[str, list[str]] = {}
    for key in keys:
        if isinstance(key, str) and key not in matches:
            spare.setdefault(folded(key), []).append(key)
    claimed: dict[str, str] = {}
    for name in sorted(names):
        found = [] if name in matches else spare.get(folded(name)) or spare.get(folded(escape(name)), [])
        if len(found) > 1:
            raise ProblemError(f"{name!r} could be any of the columns {listing(found)}")
        if found and claimed.setdefault(found[0], name) != name:
            raise ProblemError(f"the column {found[0]!r} could be {claimed[found[0]]!r} or {name!r}")
        matches.update((name, key) for key in found)
    return matches


def require_distinct(what: str, header: Sequence[Any], names: Collection[str]) -> None:
    """Refuses a header in which a wanted name stands twice. Without ``names``, all are wanted."""
    wanted, seen = spellings(names), set()
    for key in header:
        if key in seen and isinstance(key, str) and (not wanted or folded(key) in wanted):
            raise ProblemError(f"{what} has {header.count(key)} columns named {key!r}")
        seen.add(key)
