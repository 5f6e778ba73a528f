"""How a call's problem differs from the one in its run file."""

from __future__ import annotations

import json
from typing import Any

from .._base.checks import listing
from .._base.errors import CheckpointError
from .._schema.description import describe_problem
from .._schema.schema import Schema

# These say only how to search, so a run may go on with others.
_HINTS = ("ordered", "features")


def require_same_problem(path: str, stored: Schema, schema: Schema) -> None:
    """Refuses a problem that differs from the stored one in anything but its title and units."""
    old, new = describe_problem(stored), describe_problem(schema)
    differences = [
        _difference(part, old[part], new[part]) for part in ("variables", "objectives", "constraints")
    ]
    if stored.noisy != schema.noisy:
        differences.append(f"it has noisy={stored.noisy} there, and noisy={schema.noisy} here")
    for difference in differences:
        if difference:
            raise CheckpointError(
                f"{path} belongs to another problem: {difference}. Use a new file for the changed problem; "
                "initial=moors.load(old_file) starts it from all that the old run knew"
            )


def _difference(part: str, old: list[dict[str, Any]], new: list[dict[str, Any]]) -> str:
    old_names, new_names = ([entry["name"] for entry in entries] for entries in (old, new))
    if old_names != new_names:
        return f"its {part} are {listing(old_names)}, not {listing(new_names)}"
    for before, after in zip(old, new, strict=True):
        for key in (key for key in before | after if key not in _HINTS):
            # As JSON, since 1, 1.0 and True are different choices.
            if json.dumps(before.get(key), sort_keys=True) != json.dumps(after.get(key), sort_keys=True):
                was, now = (
                    listing(v if isinstance(v, list) else [v]) for v in (before.get(key), after.get(key))
                )
                return f"{part[:-1]} {before['name']!r} has {key} {was} there, and {now} here"
    return ""
