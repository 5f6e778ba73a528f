"""Finds a function that cannot take its arguments before any evaluation is spent on it."""

from __future__ import annotations

import inspect
import sys
from collections.abc import Callable, Collection
from types import FunctionType
from typing import Any

from .._base.checks import listing, suggestion
from .._base.errors import ProblemError


def _signature(function: Callable[..., Any]) -> inspect.Signature | None:
    options: dict[str, Any] = {}
    if sys.version_info >= (3, 14):
        from annotationlib import Format

        # Annotations would be evaluated now, and may name what exists only for type checkers.
        options["annotation_format"] = Format.STRING
    try:
        # A decorator may supply arguments of its own, so only the outer signature can be relied on.
        return inspect.signature(function, follow_wrapped=False, **options)
    except (TypeError, ValueError):
        return None


def require_keywords(function: Callable[..., Any], names: Collection[str]) -> None:
    """Refuses a function that cannot be called with exactly these keyword arguments."""
    signature = _signature(function)
    if signature is None:
        return
    parameters = signature.parameters.values()
    by_name = [p.name for p in parameters if p.kind in (p.POSITIONAL_OR_KEYWORD, p.KEYWORD_ONLY)]
    required = [
        p.name for p in parameters if p.default is p.empty and p.kind not in (p.VAR_POSITIONAL, p.VAR_KEYWORD)
    ]
    takes_any = any(p.kind is p.VAR_KEYWORD for p in parameters)
    unknown = [] if takes_any else [name for name in names if name not in by_name]
    unfilled = [name for name in required if name not in names or name not in by_name]
    if not unknown and not unfilled:
        return
    faults = []
    if unknown:
        faults.append(
            f"it takes no keyword for the variables {listing(unknown)}{suggestion(unknown[0], unfilled)}"
        )
    if unfilled:
        faults.append(f"no variable fills its parameters {listing(unfilled)}")
    if len(required) == 1 and len(unknown) == len(names) > 1:
        faults.append("for a function of one array, use Problem.from_arrays")
    raise ProblemError(f"the function's parameters do not match the variables: {'; '.join(faults)}")


def variables_taken(function: Callable[..., Any], names: Collection[str]) -> list[str]:
    """The variables that the cheap function takes. Any other parameter must have a default."""
    signature = _signature(function)
    if signature is None:
        return list(names)
    parameters = signature.parameters.values()
    by_name = [p.name for p in parameters if p.kind in (p.POSITIONAL_OR_KEYWORD, p.KEYWORD_ONLY)]
    for p in parameters:
        is_required = p.default is p.empty and p.kind not in (p.VAR_POSITIONAL, p.VAR_KEYWORD)
        if is_required and (p.name not in names or p.name not in by_name):
            fault = "cannot be given by name" if p.name in names else "is no variable"
            hint = suggestion(p.name, set(names) - set(by_name) - {p.name})
            raise ProblemError(
                f"cheap's parameter {p.name!r} {fault}{hint}; the variables are {listing(names)}"
            )
    takes_any = any(p.kind is p.VAR_KEYWORD for p in parameters)
    if not (taken := [name for name in names if takes_any or name in by_name]):
        raise ProblemError(f"cheap takes none of the variables, which are {listing(names)}")
    return taken


def takes_in_order(function: Callable[..., Any], names: tuple[str, ...]) -> bool:
    """Whether passing these keyword arguments by position is certain to come to the same."""
    # By the code itself, since a wrapper may claim any signature.
    if type(function) is not FunctionType or function.__code__.co_posonlyargcount:
        return False
    return function.__code__.co_varnames[: function.__code__.co_argcount][: len(names)] == names


def require_arguments(
    what: str, function: Callable[..., Any], *arguments: str, may_be_async: bool = False
) -> None:
    """Refuses a function that cannot be called with these positional arguments."""
    if inspect.iscoroutinefunction(function) and not may_be_async:
        raise ProblemError(f"{what} must be an ordinary function, not an async one")
    signature = _signature(function)
    try:
        if signature is not None:
            signature.bind(*arguments)
    except TypeError:
        wanted = " and ".join(arguments) if arguments[1:] else f"one argument, {arguments[0]}"
        raise ProblemError(f"{what} must take {wanted}; its parameters are {signature}") from None
