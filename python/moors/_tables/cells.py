"""A table's rows, and what a single cell holds."""

from __future__ import annotations

import ast
import contextlib
import math
import re
import unicodedata
from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np

from .._base.checks import as_float, brief
from .._base.errors import warn

# The cells that pandas reads as missing, whatever was meant by them.
READ_AS_MISSING = {"", "#n/a", "#na", "<na>", "n/a", "na", "nan", "-nan", "none", "null"}
# What people write for an output that is still to be measured, and for one that could not be.
_STILL_TO_COME = {"pending", "tbd", "todo"}
FAILED = "failed"
_MISSING = READ_AS_MISSING | _STILL_TO_COME
_TIME_UNITS = {"ns": "nanoseconds", "ps": "picoseconds", "fs": "femtoseconds", "M": "months", "Y": "years"}
_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r", "\n")


class Row(NamedTuple):
    """The cells under the table's own names, and how a message refers to the row."""

    where: str
    cells: Mapping[Any, Any]


class Untyped(str):
    """A cell of a text file, which does not say whether it was text or a number."""

    __slots__ = ()


class Numeral(str):
    """A file's text that ``float`` would misread or refuse, such as ``0,5``. It may yet be the name of a choice."""

    _number: float | None
    _doubt: str

    def __new__(cls, text: str, number: float | None = None, doubt: str = "") -> Numeral:
        numeral = super().__new__(cls, text)
        numeral._number, numeral._doubt = number, doubt
        return numeral

    def number(self) -> float:
        """Its value. Raises ``ValueError`` if the file leaves that open."""
        if self._number is None:
            raise ValueError(f"{brief(str(self))} {self._doubt}")
        return self._number


def read_number(cell: Any) -> float:
    """A number from a cell, where it may stand as text. Raises ``ValueError`` with a phrase."""
    if type(cell) in (float, Untyped):  # Nearly every cell of a long table.
        try:
            if not math.isnan(number := float(cell)):
                return number
        except ValueError:
            pass
    if isinstance(cell, Numeral):
        return cell.number()
    if is_blank(cell):
        raise ValueError("it has no value")
    if isinstance(cell, (np.timedelta64, np.datetime64)) and (remark := time_remark("A value", cell)):
        warn(remark)
    try:
        value = float(cell) if isinstance(cell, str) else as_float(cell)
    except ValueError:
        value = None
    if value is None:
        comma = isinstance(cell, str) and "," in cell and cell.strip()[-1].isdigit()
        hint = " (read the table with decimal=',' or thousands=',', whichever the comma is)" if comma else ""
        raise ValueError(f"{brief(cell)} is not a number{hint}")
    return value


def time_remark(what: str, value: Any) -> str:
    """A warning if ``value`` holds times that NumPy turns into bare counts, and otherwise an empty string."""
    while isinstance(value, (list, tuple)) and value:
        value = value[0]
    dtype = getattr(value, "dtype", None)
    # The types of polars have no kind.
    if getattr(dtype, "kind", None) not in ("m", "M") and not hasattr(dtype, "time_unit"):
        return ""
    dtype = np.asarray(value).dtype
    if dtype.kind not in "mM" or not isinstance(np.zeros((), dtype).item(), int):
        return ""
    unit = np.datetime_data(dtype)[0]
    return (
        f"{what} is a {dtype}, and is read as a count of {_TIME_UNITS.get(unit, f'its unit, {unit}')}. "
        "For a duration in seconds, divide it by np.timedelta64(1, 's')."
    )


def unprinted(cell: Any) -> Any:
    """The list, tuple, dict or array that a cell holds as the text of ``str``. Anything else stays as it is."""
    if isinstance(cell, str) and cell.lstrip().startswith(("[", "(", "{")):
        # NumPy puts only spaces between numbers.
        for text in (re.sub(r"(?<=[\d.])\s+(?=[-\d])", ",", cell) if "," not in cell else cell, cell):
            with contextlib.suppress(ValueError, SyntaxError, TypeError, MemoryError, RecursionError):
                return ast.literal_eval(text.strip())
    return cell


def single(value: Any) -> Any:
    """The one entry of an array, a tensor or a series that has just one. Anything else stays as it is."""
    shape = getattr(value, "shape", None)
    if (
        isinstance(shape, tuple)
        and not isinstance(value, np.generic)
        and all(length == 1 for length in shape)
    ):
        if np.ma.isMaskedArray(value):
            return as_float(value)
        if time_remark("", value):
            return np.asarray(value).flat[0]
        if hasattr(value, "item"):
            # A sparse or symbolic array, for one, may refuse.
            with contextlib.suppress(Exception):
                return value.item()
    return value


def is_sequence(cell: Any) -> bool:
    """Whether a cell holds a list, a tuple, an array or a series."""
    return isinstance(cell, (list, tuple, range)) or (hasattr(cell, "__array__") and np.ndim(cell) > 0)


def is_blank(cell: Any) -> bool:
    """Whether a cell holds nothing."""
    if isinstance(cell, str):
        return not cell.strip()
    if isinstance(cell, (float, np.floating)):
        return math.isnan(cell)
    if isinstance(cell, (np.timedelta64, np.datetime64)):
        return bool(np.isnat(cell))
    return cell is None or type(cell).__name__ in ("NAType", "NaTType")


def is_missing(cell: Any) -> bool:
    """Whether a cell that should hold a number is blank, or says that there is none."""
    return cell.strip().casefold() in _MISSING if isinstance(cell, str) else is_blank(cell)


def says_failed(cell: Any) -> bool:
    """Whether the cell of an output says that it could not be measured."""
    return isinstance(cell, str) and cell.strip().casefold() == FAILED


def escape(text: str) -> str:
    """Text as a CSV cell that a spreadsheet will not run as a formula."""
    return "'" + text if text.lstrip(" '").startswith(_FORMULA_STARTS) else text


def folded(text: str) -> str:
    """Text without what typing or saving it again can change: case, outer spaces, how accents are encoded."""
    return unicodedata.normalize("NFKC", text).lstrip("\ufeff").strip().casefold()
