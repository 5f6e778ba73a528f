"""Reads ``only_if``, which makes variables exist only for some values of others."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from itertools import islice
from typing import Any

from .._base.checks import brief, suggestion
from .._base.errors import ProblemError
from .._tables.cells import is_sequence
from .fields import Condition, Field

MOST_VALUES = 100_000

# By variable and then by the variable that it depends on, the labels of the values for which it exists.
Rules = dict[str, dict[str, list[Any]]]


def apply_conditions(only_if: Any, fields: Sequence[Field]) -> Rules:
    """Gives each field its own conditions and those of the variables that it depends on."""
    if not isinstance(only_if, Mapping) or not all(isinstance(rule, Mapping) for rule in only_if.values()):
        raise ProblemError(
            "only_if must map variables to their conditions, such as {'ribs': {'kind': 'ribbed'}}; "
            f"got {brief(only_if)}"
        )
    by_name = {field.name: field for field in fields}
    parts = {part.name: (field, part) for field in fields for part in field.parts}
    own: dict[str, list[tuple[Field, Condition]]] = {}
    rules: Rules = {}
    for name, rule in only_if.items():
        if name not in by_name:
            raise ProblemError(
                f"only_if names {brief(name)}, which is no variable{suggestion(str(name), by_name)}"
            )
        for other, wanted in rule.items():
            if other not in parts and other not in by_name:
                hint = suggestion(str(other), by_name)
                raise ProblemError(
                    f"variable {name!r}: only_if names {brief(other)}, which is no variable{hint}"
                )
            owner, part = parts.get(other) or (by_name[other], by_name[other])
            try:
                values = _values(part, wanted)
            except ValueError as error:
                raise ProblemError(f"variable {name!r}: only_if on {other!r}: {error}") from None
            own.setdefault(name, []).append((owner, Condition(part.start, values)))
            labels = [part.listed[0].labels[int(value)] for value in values] if part.listed else values
            rules.setdefault(name, {})[other] = list(labels)
    _inherit(own, by_name)
    return rules


def _values(part: Field, wanted: Any) -> tuple[float, ...]:
    """What the part's column may hold."""
    if part.headers != (part.name,) or not all(number.integer for number in part.numbers):
        raise ValueError("a condition must be on one choice or integer")
    # An option may itself be a list.
    is_option = any(choice.candidates(wanted) for choice in part.listed)
    is_list = not is_option and (is_sequence(wanted) or isinstance(wanted, (set, frozenset)))
    listed = list(islice(wanted, MOST_VALUES + 1)) if is_list else [wanted]
    if not 1 <= len(listed) <= MOST_VALUES:
        raise ValueError(f"it needs from 1 to {MOST_VALUES:,} values")
    return tuple(sorted({float(part.encode(value)[0]) for value in listed}))


def _inherit(own: Mapping[str, list[tuple[Field, Condition]]], by_name: Mapping[str, Field]) -> None:
    waiting = dict(own)
    while waiting:
        ready = [name for name, rule in waiting.items() if all(on.name not in waiting for on, _ in rule)]
        if not ready:
            raise ProblemError(f"only_if goes in a circle: {' needs '.join(map(repr, _circle(waiting)))}")
        for name in ready:
            allowed: dict[int, set[float]] = {}
            for on, condition in waiting.pop(name):
                for column, values in (*on.conditions, condition):
                    allowed[column] = allowed.get(column, set(values)) & set(values)
            if not all(allowed.values()):
                raise ProblemError(f"variable {name!r}: its conditions in only_if can never hold together")
            conditions = tuple(Condition(column, tuple(sorted(values))) for column, values in allowed.items())
            for field in (by_name[name], *by_name[name].parts):
                field.conditions = conditions


def _circle(waiting: Mapping[str, list[tuple[Field, Condition]]]) -> list[str]:
    path = [next(iter(waiting))]
    while (name := next(on.name for on, _ in waiting[path[-1]] if on.name in waiting)) not in path:
        path.append(name)
    return [*path[path.index(name) :], name]
