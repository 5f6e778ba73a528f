"""Checks of the values that users pass in. Each names what was wrong, what came, and what was expected."""

from __future__ import annotations

import math
import operator
import reprlib
from collections.abc import Iterable, Sequence
from typing import Any, TypeVar

import numpy as np

from .errors import ProblemError

T = TypeVar("T")

_BRIEF = reprlib.Repr()
_BRIEF.maxstring = _BRIEF.maxother = 80
_BRIEF.maxdict = _BRIEF.maxlist = _BRIEF.maxtuple = 12


def brief(value: object) -> str:
    """The ``repr`` of a value, cut short enough for a message."""
    return _BRIEF.repr(value.item() if isinstance(value, np.generic) else value)


def as_float(value: Any) -> float | None:
    """A real number of any type, or an array of one, as a float. ``None`` for anything else."""
    if isinstance(value, np.ndarray):
        if value.size != 1:
            return None
        value = (
            value.item() if type(value) is np.ndarray else np.ma.filled(value.astype(object), math.nan).item()
        )
    if isinstance(value, (str, bytes, complex, np.complexfloating)) or not hasattr(value, "__float__"):
        return None
    try:
        return float(value)
    except OverflowError:
        return math.inf if value > 0 else -math.inf
    except (TypeError, ValueError):
        return None


def number(what: str, value: object, *, least: float = -math.inf, most: float = math.inf) -> float:
    """A finite number within limits."""
    converted = None if isinstance(value, (bool, np.bool_)) else as_float(value)
    if converted is None or not math.isfinite(converted):
        raise ProblemError(f"{what} must be a finite number, got {brief(value)}")
    _require_within(what, converted, least, most)
    return converted


def positive(what: str, value: object) -> float:
    """A finite number above zero."""
    converted = number(what, value)
    if converted <= 0:
        raise ProblemError(f"{what} must be above 0, got {brief(value)}")
    return converted


def whole(what: str, value: Any, *, least: int, most: int = 10**15) -> int:
    """A whole number within limits. ``1e4`` counts as one; ``True`` does not."""
    if isinstance(value, (float, np.floating)) and float(value).is_integer():
        value = int(value)
    if isinstance(value, (bool, np.bool_)) or not isinstance(value, (int, np.integer)):
        raise ProblemError(f"{what} must be a whole number, got {brief(value)}")
    converted = operator.index(value)
    _require_within(what, converted, least, most)
    return converted


def _require_within(what: str, value: float, least: float, most: float) -> None:
    if value < least:
        raise ProblemError(f"{what} must be at least {least:,}, got {value:,}")
    if value > most:
        raise ProblemError(f"{what} must be at most {most:,}, got {value:,}")


def flag(what: str, value: object) -> bool:
    """``True`` or ``False``."""
    if not isinstance(value, (bool, np.bool_)):
        raise ProblemError(f"{what} must be True or False, got {brief(value)}")
    return bool(value)


def one_of(what: str, value: T, options: Sequence[str]) -> T:
    """One of a few words."""
    if not isinstance(value, str) or value not in options:
        raise ProblemError(
            f"{what} must be one of {listing(options)}, got {brief(value)}{suggestion(str(value), options)}"
        )
    return value


def listing(values: Iterable[object], most: int = 20) -> str:
    """Values in a row, for a message."""
    items = list(values)
    more = f" and {len(items) - most:,} more" if len(items) > most else ""
    return (", ".join(map(brief, items[:most])) or "none") + more


def suggestion(name: str, candidates: Iterable[object]) -> str:
    """A hint at the candidate that ``name`` may be a misspelling of, or an empty string."""
    import difflib

    folded = {candidate.casefold(): candidate for candidate in candidates if isinstance(candidate, str)}
    matches = difflib.get_close_matches(name.casefold(), folded, n=1)
    return f" (is {folded[matches[0]]!r} meant?)" if matches else ""
