"""The columns of a sheet."""

from __future__ import annotations

import re

from ..._schema.schema import Schema
from ..._tables.cells import folded

# The characters that XML cannot hold.
_NOT_IN_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")


def id_header(schema: Schema) -> str:
    """``id``, with underscores added if the problem has that name."""
    header, taken = "id", set(map(folded, schema.reserved))
    while header in taken:
        header += "_"
    return header


def measured(schema: Schema) -> list[str]:
    """The outputs to fill in. One that is a variable too needs no second column, and a cheap one none at all."""
    names = (name for name in schema.simulated if name not in schema.variables)
    return [header for name in names for header in schema.outputs[schema.place(name)]]


def workbook_text(text: str) -> str:
    """Text as a workbook can hold it."""
    return _NOT_IN_XML.sub("\ufffd", text)
