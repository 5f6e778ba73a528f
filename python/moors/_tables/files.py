"""Tells what kind of table a file holds, by its content and never by its name."""

from __future__ import annotations

import os
import stat
from collections.abc import Collection

from .._base.errors import ProblemError
from .delimited import delimited_contents
from .grid import Contents
from .limits import MOST_BYTES, require_at_most
from .workbook import workbook_contents

_ZIP = b"PK\x03\x04"
# The first bytes of files that people take for tables.
_OTHER_KINDS = {
    b"\xd0\xcf\x11\xe0": "an old .xls workbook, or one with a password",
    b"PAR1": "a Parquet file",
    b"\x1f\x8b": "compressed with gzip",
    b"\x93NUMPY": "a NumPy file",
    b"SQLite format 3\0": "a database",
    b"%PDF-": "a PDF document",
}


def read_file(what: str, path: str | os.PathLike[str], names: Collection[str]) -> Contents:
    """What a text file or a workbook holds. Its doubts are left to the caller to report."""
    name = os.fsdecode(path)
    what = f"{what} file {name!r}"
    data = _contents(what, os.path.expanduser(name))
    for start, kind in _OTHER_KINDS.items():
        if data.startswith(start):
            raise ProblemError(
                f"{what} is {kind}. Save it as CSV or .xlsx, or read it yourself and pass the frame"
            )
    return (workbook_contents if data.startswith(_ZIP) else delimited_contents)(what, data, names)


def _contents(what: str, path: str) -> bytes:
    try:
        status = os.stat(path)
        if stat.S_ISREG(status.st_mode):
            require_at_most(what, status.st_size, MOST_BYTES, "bytes")
            with open(path, "rb") as file:
                return file.read()
    except ProblemError:
        raise
    except (OSError, ValueError) as error:
        raise ProblemError(f"{what} cannot be read: {getattr(error, 'strerror', error)}") from error
    raise ProblemError(f"{what} cannot be read: it is a folder or a device")
