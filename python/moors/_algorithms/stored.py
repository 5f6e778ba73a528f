"""An algorithm's settings as plain data, and back."""

from __future__ import annotations

import contextlib
import dataclasses
import json
from collections.abc import Mapping
from typing import Any

from .base import Algorithm, kind_named


def settings_of(algorithm: Algorithm) -> dict[str, Any]:
    """Every setting, defaults too, as it comes back from JSON."""
    settings = {field.name: getattr(algorithm, field.name) for field in dataclasses.fields(algorithm)}
    plain: dict[str, Any] = json.loads(json.dumps(settings, default=lambda array: array.tolist()))
    return plain


def read_algorithm(name: str, settings: Mapping[str, Any]) -> Algorithm | None:
    """The algorithm with those of the settings that this release takes, or ``None`` if it has no such algorithm."""
    if (kind := kind_named(name)) is None:
        return None
    # A default is left to the class, where it may depend on the problem.
    known = {field.name for field in dataclasses.fields(kind) if settings.get(field.name) != field.default}
    with contextlib.suppress(ValueError, TypeError):
        return kind(**{key: value for key, value in settings.items() if key in known})
    return kind()
