"""How a call's problem differs from the one in its run file."""

from __future__ import annotations

import json
from typing import Any, NamedTuple

from .._base.checks import listing
from .._schema.description import describe_problem
from .._schema.schema import Schema

# These say only how to search, so a run may go on with others.
_HINTS = ("ordered", "features")


class Difference(NamedTuple):
    """One, in the words of a refusal and in those of a revision."""

    refused: str
    revised: str


def differences(stored: Schema, schema: Schema) -> list[Difference]:
    """All that changes which designs exist or how they are judged. The title, units and ``cheap`` do not."""
    old, new = describe_problem(stored), describe_problem(schema)
    found = [
        one for part in ("variables", "objectives", "constraints") for one in _of(part, old[part], new[part])
    ]
    if old["noisy"] != new["noisy"]:
        was, now = old["noisy"], new["noisy"]
        found.append(Difference(f"it has noisy={was} there, and noisy={now} here", f"noisy became {now}"))
    return found


def _of(part: str, old: list[dict[str, Any]], new: list[dict[str, Any]]) -> list[Difference]:
    before, after = ({entry["name"]: entry for entry in entries} for entries in (old, new))
    found, kind = [], part[:-1]
    if list(before) != list(after):
        changes = [f"{kind} {name!r} was added" for name in after if name not in before]
        changes += [f"{kind} {name!r} was removed" for name in before if name not in after]
        refused = f"its {part} are {listing(before)}, not {listing(after)}"
        found.append(Difference(refused, "; ".join(changes) or f"the {part} were put in another order"))
    for name, was, now in ((name, before[name], after[name]) for name in before if name in after):
        # Another kind has other keys, which are not worth listing.
        for key in ["kind"] if was.get("kind") != now.get("kind") else (was | now):
            # As JSON, since 1, 1.0 and True are different choices.
            if (
                key not in _HINTS
                and len({json.dumps(one.get(key), sort_keys=True) for one in (was, now)}) > 1
            ):
                there, here = (
                    listing(v if isinstance(v, list) else [v]) for v in (was.get(key), now.get(key))
                )
                refused = f"{kind} {name!r} has {key} {there} there, and {here} here"
                found.append(Difference(refused, f"the {key} of {kind} {name!r} went from {there} to {here}"))
    return found
