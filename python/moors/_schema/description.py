"""A problem and an algorithm as plain data, and back."""

from __future__ import annotations

import contextlib
import dataclasses
import json
from collections.abc import Mapping
from typing import Any

from .._algorithms.base import Algorithm
from .._base.checks import listing
from .._base.errors import CheckpointError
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
# These say only how to search, so a run may go on with others.
_HINTS = ("ordered", "features")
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


def settings_of(algorithm: Algorithm) -> dict[str, Any]:
    """Every setting, defaults too, as it comes back from JSON."""
    settings = {field.name: getattr(algorithm, field.name) for field in dataclasses.fields(algorithm)}
    plain: dict[str, Any] = json.loads(json.dumps(settings, default=lambda array: array.tolist()))
    return plain


def read_algorithm(name: str, settings: Mapping[str, Any]) -> Algorithm | None:
    """The algorithm with those of the settings that this release takes, or ``None`` if it has no such algorithm."""
    import moors

    kind = getattr(moors, name, None)
    if not (isinstance(kind, type) and issubclass(kind, Algorithm)):
        return None
    # A default is left to the class, where it may depend on the problem.
    known = {field.name for field in dataclasses.fields(kind) if settings.get(field.name) != field.default}
    with contextlib.suppress(ValueError, TypeError):
        return kind(**{key: value for key, value in settings.items() if key in known})
    return kind()
