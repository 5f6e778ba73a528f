"""A problem and an algorithm as plain data, and back."""

from __future__ import annotations

import dataclasses
from collections.abc import Mapping
from typing import Any

from .constraints import AtLeast, AtMost, Between, Constraint, EqualTo
from .schema import Schema
from .variables import KINDS

_CONSTRAINTS = {"at_most": AtMost, "at_least": AtLeast, "between": Between, "equal_to": EqualTo}


def describe_problem(schema: Schema) -> dict[str, Any]:
    """All of a problem but its functions."""
    return ({"cheap": sorted(schema.cheap)} if schema.cheap else {}) | {
        "name": schema.name,
        "variables": [
            {"name": field.name}
            | field.describe()
            | ({"only_if": schema.only_if[field.name]} if field.name in schema.only_if else {})
            for field in schema.fields
        ],
        "objectives": [
            {"name": name, "goal": "minimize" if name in schema.minimize else "maximize"}
            for name in schema.objectives
        ],
        "constraints": [_constraint(name, constraint) for name, constraint in schema.constraints.items()],
        "units": schema.units,
        "noisy": schema.noisy,
    }


def _constraint(name: str, constraint: Constraint) -> dict[str, Any]:
    kind = next(kind for kind, form in _CONSTRAINTS.items() if isinstance(constraint, form))
    parts = [field.name for field in dataclasses.fields(_CONSTRAINTS[kind])]
    return {"name": name, "kind": kind} | {part: float(getattr(constraint, part)) + 0.0 for part in parts}


def read_problem(description: Mapping[str, Any]) -> Schema:
    """The problem, with labels in the place of the values of choices and permutations."""
    minimize, maximize = (
        [entry["name"] for entry in description["objectives"] if entry["goal"] == goal]
        for goal in ("minimize", "maximize")
    )
    variables = _built(description["variables"], {key: kind.from_description for key, kind in KINDS.items()})
    constraints = _built(description["constraints"], _CONSTRAINTS)
    only_if = {entry["name"]: entry["only_if"] for entry in description["variables"] if "only_if" in entry}
    name, units, noisy = description["name"], description.get("units"), description.get("noisy", False)
    schema = Schema(variables, minimize, maximize, constraints, name, units, only_if, noisy=noisy)
    return schema.with_cheap(description.get("cheap", ()))


def _built(entries: list[dict[str, Any]], forms: Mapping[str, Any]) -> dict[str, Any]:
    return {
        entry["name"]: forms[entry["kind"]](**_without(entry, "name", "kind", "only_if")) for entry in entries
    }


def _without(entry: Mapping[str, Any], *keys: str) -> dict[str, Any]:
    return {key: value for key, value in entry.items() if key not in keys}
