"""Writes the pending designs as a sheet, and never over measurements that the run does not have."""

from __future__ import annotations

import io
from pathlib import Path
from typing import Any

import numpy as np

from ..._base.errors import ProblemError
from ..._base.extras import require
from ..._intake.news import unrecorded
from ..._records.export import checked_path, csv_bytes
from ..._records.table import Table
from ..._schema.labels import equal
from ..._session.session import Session
from .layout import id_header, measured, workbook_text
from .read import SheetReader, has_outputs, read_sheet

# The width of a workbook's columns, in characters.
NARROWEST, WIDEST = 12, 40
# Excel's limit.
MOST_COLUMNS = 16_384


def checked_target(path: object, session: Session) -> Path:
    """The place for a sheet, if one can be written there at no loss."""
    file = checked_path(path)
    if file.suffix.lower() not in (".csv", ".xlsx"):
        raise ProblemError(f"the name of a sheet must end in .csv or .xlsx, got {str(file)!r}")
    if file.suffix.lower() == ".xlsx":
        _openpyxl()
        if 1 + session.schema.width + len(measured(session.schema)) > MOST_COLUMNS:
            raise ProblemError(f"a workbook holds at most {MOST_COLUMNS:,} columns; write the sheet as .csv")
    if not file.parent.is_dir():
        raise FileNotFoundError(f"the sheet {str(file)!r} cannot be written: its folder does not exist")
    if file.exists() and file.stat().st_size and (loss := _loss(file, session)):
        raise ProblemError(f"{str(file)!r} is not overwritten, since {loss}. Give the new sheet another name")
    return file


def _loss(file: Path, session: Session) -> str:
    """Why an existing file must stay, or an empty string."""
    try:
        sheet = read_sheet(file, session)
    except ProblemError:
        return "it cannot be read as a sheet of this problem"
    if sheet.others:
        return f"it has {sheet.others[0]}"
    try:
        found = SheetReader(session, sheet).entries()
    except ProblemError:
        is_filled = any(has_outputs(row, sheet.schema) or row.extras for row in sheet.rows)
        return "it has outputs that this run cannot take" if is_filled else ""
    is_wider = found.schema is not session.schema
    added = Table.of(found.schema, "given").followed_by(*found.added)
    if found.told or (found.added and (is_wider or len(unrecorded(added, session.known())))):
        return "it has outputs that have not been told"
    unfinished = [where.rpartition(", ")[2] for where in (*found.partial, *found.begun)]
    if unfinished:
        return f"its {unfinished[0]} is partly filled in"
    table = session.table(
        np.concatenate([session.run.ids(state) for state in ("evaluated", "given", "pending")])
    )
    kept = dict(zip(table.ids.tolist(), table.further(), strict=True))
    for row in sheet.rows:
        # A row without an id may be any of the designs.
        own = [kept.get(found.ids[row.where], {})] if row.where in found.ids else list(kept.values())
        for name, cell in row.extras.items():
            if not any(equal(further.get(name), cell) for further in own):
                return f"the run does not have the {name!r} of its {row.where.rpartition(', ')[2]}"
    return ""


def write_sheet(file: Path, session: Session) -> None:
    """A row per pending design."""
    schema, table = session.schema, session.table(session.run.ids("pending"))
    columns: dict[str, list[Any]] = {id_header(schema): table.ids.tolist()}
    for field in schema.fields:
        columns.update(zip(field.headers, table.cells(field), strict=True))
    # A design from before a revision may have its own value of a variable that is now fixed.
    lost = [
        {name: cell for name, cell in table.inputs(row).items() if name not in schema.reserved}
        for row in range(len(table))
    ]
    for name in dict.fromkeys(name for cells in lost for name in cells):
        columns[name] = [extras.get(name) for extras in table.extras]
    columns.update(dict.fromkeys(measured(schema), [None] * len(table)))
    # All of it first, so that a fault leaves an earlier sheet whole.
    file.write_bytes(_workbook(columns) if file.suffix.lower() == ".xlsx" else csv_bytes(columns, schema))


def _openpyxl() -> Any:
    return require("openpyxl", purpose="Writing an .xlsx sheet", extra="excel")


def _workbook(columns: dict[str, list[Any]]) -> bytes:
    openpyxl = _openpyxl()
    workbook, bold = openpyxl.Workbook(), openpyxl.styles.Font(bold=True)
    sheet = workbook.active
    sheet.title, sheet.freeze_panes = "designs", "B2"
    for place, column in enumerate(([name, *cells] for name, cells in columns.items()), 1):
        for number, value in enumerate(column, 1):
            cell = sheet.cell(number, place, workbook_text(value) if isinstance(value, str) else value)
            if isinstance(value, str):
                # Neither a formula nor a date, even after somebody has edited the cell.
                cell.data_type, cell.number_format = "s", "@"
        header = sheet.cell(1, place)
        header.font = bold
        longest = max(len(value) for value in column if isinstance(value, str))
        sheet.column_dimensions[header.column_letter].width = min(max(longest + 2, NARROWEST), WIDEST)
    data = io.BytesIO()
    workbook.save(data)
    return data.getvalue()
