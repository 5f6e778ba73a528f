"""A problem and an algorithm as plain data, and back."""

from __future__ import annotations

import dataclasses
from collections.abc import Mapping
from typing import Any

from .catalogue import Features
from .constraints import AtLeast, AtMost, Between, Constraint, EqualTo
from .fields import ChoiceField, Field, ListedField, NumberField
from .groups import MixtureField, SubsetField, VectorField
from .schema import Schema
from .variables import Choice, Integer, Mixture, Permutation, Real, Subset


def _choice(values: list[Any], features: Any = None, **options: Any) -> Choice:
    return Choice(values, properties=features and Features(features), **options)


def _mixture(parts: list[str], low: list[float], high: list[float], **options: Any) -> Mixture:
    return Mixture(dict(zip(parts, zip(low, high, strict=True), strict=True)), **options)


_VARIABLES = {
    "real": Real,
    "integer": Integer,
    "choice": _choice,
    "permutation": Permutation,
    "subset": Subset,
    "mixture": _mixture,
}
_CONSTRAINTS = {"at_most": AtMost, "at_least": AtLeast, "between": Between, "equal_to": EqualTo}


def describe_problem(schema: Schema) -> dict[str, Any]:
    """All of a problem but its functions."""
    return ({"cheap": sorted(schema.cheap)} if schema.cheap else {}) | {
        "name": schema.name,
        "variables": [
            {"name": field.name}
            | _variable(field, schema.variables[field.name])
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


def _variable(field: Field, variable: object) -> dict[str, Any]:
    step = getattr(variable, "step", None)
    step = step and float(step)
    if isinstance(field, SubsetField):
        return {"kind": "subset", "values": list(field.items.labels), "size": [field.least, field.most]}
    if isinstance(field, MixtureField):
        rules = {"total": field.total, "step": step, "most": field.most}
        return {"kind": "mixture", "parts": list(field.names)} | _bounds(field) | rules
    if isinstance(field, VectorField):
        bounds = _bounds(field) if isinstance(field.parts[0], NumberField) else {}
        return _variable(field.parts[0], variable) | {"size": len(field.parts)} | bounds
    if isinstance(field, ChoiceField):
        hints = {"ordered": field.ordered, "features": field.features is not None and field.features.tolist()}
        return {"kind": "choice", "values": list(field.labels)} | {
            key: hint for key, hint in hints.items() if hint
        }
    if isinstance(field, ListedField):
        return {"kind": "permutation", "values": list(field.labels)}
    assert isinstance(field, NumberField)
    if field.integer:
        return {"kind": "integer", "low": field.low, "high": field.high}
    # Adding zero makes one bound of 0.0 and -0.0.
    return {"kind": "real", "low": field.low + 0.0, "high": field.high + 0.0, "log": field.log, "step": step}


def _bounds(field: Field) -> dict[str, Any]:
    parts = [_variable(part, None) for part in field.parts]
    return {end: [part[end] for part in parts] for end in ("low", "high")}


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
    variables = _built(description["variables"], _VARIABLES)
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
