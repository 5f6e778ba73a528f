"""Reads a sheet, and works out all that it would change before anything is changed."""

from __future__ import annotations

import math
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np

from ..._base.checks import brief, listing
from ..._base.errors import ProblemError
from ..._base.types import Extras, Floats
from ..._functions.outputs import further_value
from ..._intake.translation import align_echoes
from ..._records.export import checked_path
from ..._records.log import values_of
from ..._records.table import MISSING, Note, Table
from ..._schema.design_reader import TOLD_AS_FAILED, DesignReader, output_number
from ..._schema.schema import Schema
from ..._session.arrays import gathered
from ..._session.cheap_outputs import completed
from ..._session.epoch import id_array
from ..._session.fixed import other_values
from ..._session.session import Session
from ..._tables.cells import Numeral, folded, is_blank, is_missing, read_number, says_failed
from ..._tables.files import read_file
from ..._tables.names import match_names
from ..tell_reader import Outcome, TellReader
from .edits import Edits, could_be, is_far, shows_number, unscaled
from .layout import id_header, measured

# A sheet is another run's if most of its variables, and at least so many, are far from this run's designs.
LEAST_FAR_CELLS = 8


class SheetRow(NamedTuple):
    where: str
    # Under the names of the problem, and the header of the id.
    cells: dict[str, Any]
    # The columns that somebody has added.
    extras: Extras


class Sheet(NamedTuple):
    # With the arrays for which the sheet has columns.
    schema: Schema
    rows: list[SheetRow]
    # Phrases for what else the file holds, and warnings about its rows.
    others: list[str]
    doubts: list[str]
    # The outputs that it has no column for.
    lacking: Sequence[str] = ()


@dataclass(eq=False)
class Entries:
    """What a sheet has for a run."""

    # That of the added rows.
    schema: Schema
    doubts: list[str]
    told: list[Outcome] = field(default_factory=list)
    # The rows without an id, whether or not the run has them.
    added: list[Table] = field(default_factory=list)
    # Where the rows stand that have only some of their outputs, and those that have none but other entries.
    partial: list[str] = field(default_factory=list)
    begun: list[str] = field(default_factory=list)
    # By where it stands, the id of each row that has one.
    ids: dict[str, int] = field(default_factory=dict)


def read_sheet(path: object, session: Session) -> Sheet:
    """The rows of a file that has the columns of a sheet."""
    schema = session.schema
    file, id_name = checked_path(path), id_header(schema)
    what, reader = f"the sheet file {str(file)!r}", DesignReader(schema)
    contents = read_file("the sheet", file, {*reader.names, id_name})
    rows = contents.rows[reader.subheaders(contents.rows) :]
    others = contents.others + ["a column without a name"] * bool(contents.unnamed)
    others += ["a second header row"] * (len(rows) < len(contents.rows))
    if not rows:
        return Sheet(schema, [], others, [])
    try:
        schema = schema.with_lengths(reader.lengths(row.cells for row in rows))
    except ProblemError as error:
        raise ProblemError(f"{what}: {error}") from None
    names, reader = {*schema.reserved, id_name}, DesignReader(schema)
    keys = reader.keys(rows[0].cells) | match_names([id_name], list(rows[0].cells))
    spare = [
        key for key in rows[0].cells if key not in keys.values() and key.strip() not in names | schema.cheap
    ]
    arrays = {header: name for name in schema.lengths for header in schema.outputs[schema.place(name)]}
    absent = [name for name in (id_name, *measured(schema)) if not {name, arrays.get(name)} & keys.keys()]
    # A sheet may have been written before a revision made an output necessary.
    newer = {name for revision in session.revisions for name in revision.outputs}
    lacking = [name for name in absent if arrays.get(name, name) in newer]
    if missing := [name for name in absent if name not in lacking] or absent * (lacking == measured(schema)):
        hint = "; results that were not asked for go to Optimizer.add" if id_name in missing else ""
        raise ProblemError(f"{what} has no column {missing[0]!r}; it has {listing(rows[0].cells)}{hint}")
    sheet = [
        SheetRow(
            where,
            {name: cells[key] for name, key in keys.items()} | reader.output_cells(cells, where),
            {key.strip(): _further(cells[key]) for key in spare if not is_blank(cells[key])},
        )
        for where, cells in rows
    ]
    strange = {key: [row.cells[key] for row in rows] for key in spare}
    _require_unrenamed(what, schema, keys, strange, contents.unnamed)
    doubts = [
        f"The sheet has no column {name!r}, which a revision has added. So its rows only guide the search."
        for name in lacking[:1]
    ]
    return Sheet(schema, sheet, others, contents.doubts + doubts, lacking)


def _require_unrenamed(
    what: str,
    schema: Schema,
    keys: Mapping[str, Any],
    strange: Mapping[str, list[Any]],
    unnamed: list[list[Any]],
) -> None:
    """A sheet may leave variables out. But an edit under a changed header must not be passed over for the plan."""
    missing = [(header, part) for part in schema.parts for header in part.headers if header not in keys]
    columns = [*strange.items(), *(("", column) for column in unnamed)]
    suspects = [
        key for key, cells in columns if any(could_be(part, cell) for _, part in missing for cell in cells)
    ]
    for key in suspects:
        alike = [header for header, _ in missing if folded(header) in re.split(r"[\s(/_-]+", folded(key))]
        # A list of outputs alone has none of the variables, and too few columns that could be theirs.
        if alike or len(suspects) >= len(missing) or len(missing) < schema.width:
            raise ProblemError(
                f"{what} has no column {(alike or missing[0])[0]!r}, and {repr(key) if key else 'a nameless one'} may "
                "be that column. Restore its name; or, if all went as planned, add an empty column with that name"
            )


def _further(cell: Any) -> Any:
    """A cell of an added column. A text file does not say which are numbers."""
    try:
        number = read_number(cell) if isinstance(cell, str) else math.nan
    except ValueError:
        number = math.nan
    # Zeros in front, or more digits than a float has, make it a code.
    is_code = isinstance(cell, str) and cell.strip().isdecimal() and f"{number:.0f}" != cell.strip()
    if math.isfinite(number) and not is_code and "_" not in cell:
        return int(number) if not isinstance(cell, Numeral) and cell.strip().isdecimal() else number
    return str(cell) if (value := further_value(cell)) is None else value


def has_outputs(row: SheetRow, schema: Schema) -> bool:
    """Whether any output is filled in."""
    return not all(is_missing(row.cells.get(name)) for name in measured(schema))


class SheetReader:
    """Compares the rows of one sheet with a run."""

    def __init__(self, session: Session, sheet: Sheet) -> None:
        self._session, self._schema, self._rows = session, session.fitted(sheet.schema.lengths), sheet.rows
        self._id_name, self._lacking = id_header(self._schema), dict.fromkeys(sheet.lacking, MISSING)
        self._measured = [name for name in measured(self._schema) if name not in self._lacking]
        self._tell_reader, self._design_reader = TellReader(self._schema), DesignReader(self._schema)
        self._entries = Entries(self._schema, sheet.doubts)

    def entries(self) -> Entries:
        """All that the rows hold, or a ``ProblemError`` that names the first bad one."""
        planned: dict[int, tuple[SheetRow, Floats]] = {}
        for row in self._rows:
            if is_missing(row.cells[self._id_name]):
                self._read_added(row)
                continue
            id_ = self._id(row)
            if id_ in planned:
                raise ProblemError(
                    f"{row.where} has the id {id_}, and so has {planned[id_][0].where.rpartition(', ')[2]}. "
                    "A further sample needs no id"
                )
            self._entries.ids[row.where] = id_
            planned[id_] = (row, self._session.run.records(id_array(id_))[0][0])
        finder = Edits(self._schema, [(row.cells, x) for row, x in planned.values()])
        compared = [(row, x, finder.of(row.cells, x, row.where)) for row, x in planned.values()]
        self._require_same_run(compared)
        for id_, (row, x, edits) in zip(planned, compared, strict=True):
            self._read_planned(id_, row, x, edits)
        return self._entries

    def _id(self, row: SheetRow) -> int:
        cell = row.cells[self._id_name]
        try:
            number = read_number(cell)
        except ValueError:
            number = math.nan
        is_whole = number.is_integer() and 0 <= number < 2**53
        if not is_whole or self._session.run.state(int(number)) not in ("pending", "evaluated", "withdrawn"):
            raise ProblemError(
                f"{row.where}: this run has asked for no design with the id {brief(cell)}. "
                "For a sample of your own, leave the id empty"
            )
        return int(number)

    def _require_same_run(self, planned: list[tuple[SheetRow, Floats, dict[str, Any]]]) -> None:
        fields = self._schema.parts
        far = [
            row.where
            for row, x, edits in planned
            for one in fields
            if one.name in edits and one.exists_in(x) and is_far(one, edits[one.name], x[one.start])
        ]
        if len(far) >= max(LEAST_FAR_CELLS, len(planned) * len(fields) / 2):
            raise ProblemError(
                f"{far[0]} is far from the design with its id, and so is most of the sheet. It may be from another "
                "run, or one column may have been sorted alone. To add its results anyway, leave the ids empty"
            )

    def _outputs(self, row: SheetRow) -> tuple[dict[str, float], bool] | None:
        """The measured outputs and whether one says "failed", or ``None`` if the row is not finished."""
        cells = {name: row.cells[name] for name in self._measured}
        values = {name: output_number(row.where, name, cell) for name, cell in cells.items()}
        has_failed = any(map(says_failed, cells.values()))
        return (values, has_failed) if has_failed or not any(map(is_missing, cells.values())) else None

    def _note_unfinished(self, row: SheetRow, is_begun: bool) -> None:
        if has_outputs(row, self._schema):
            self._entries.partial.append(row.where)
        elif is_begun:
            self._entries.begun.append(row.where)

    def _read_planned(self, id_: int, row: SheetRow, x: Floats, edits: Mapping[str, Any]) -> None:
        state, outputs = self._session.run.state(id_), self._outputs(row)
        if outputs is None:
            if state == "pending":
                self._note_unfinished(row, bool(edits))
        elif state == "pending":
            values, has_failed = outputs[0] | self._lacking, outputs[1]
            planned = self._session.table(id_array(id_))
            actual = self._tell_reader.actual(edits, planned, row.where)
            design = self._tell_reader.variables(planned, actual)
            cells = [values.get(name, design.get(name, math.nan)) for name in self._schema.outputs]
            required, arrays = gathered(self._schema, np.array(cells, np.float64))
            self._entries.told.append(
                Outcome(id_, required, row.extras | arrays, TOLD_AS_FAILED * has_failed, actual)
            )
        elif state == "evaluated":
            # By itself, since it may have been told from a sheet that was rounded more than this one.
            edits = Edits(self._schema, [(row.cells, x)]).of(row.cells, x, row.where)
            self._require_as_told(id_, row, unscaled(self._schema, edits, row.cells, x), outputs[1])
        elif not outputs[1]:
            raise ProblemError(
                f"{row.where} has outputs, but was withdrawn. To add them anyway, leave its id empty"
            )

    def _require_as_told(self, id_: int, row: SheetRow, edits: Mapping[str, Any], has_failed: bool) -> None:
        """A correction must not be passed over in silence."""
        table = self._session.table(id_array(id_))
        told = {name: column[0] for name, column in table.columns().items()}
        changed = [
            part.name for part in self._schema.parts if part.name in edits and not part.absent(table.X)[0]
        ]
        if not (has_failed and table.failed[0]):
            changed += [
                name
                for name in self._measured
                if has_failed or not shows_number(row.cells[name], told.get(name, math.nan))  # type: ignore[arg-type]
            ]
        if changed:
            was = (
                f"with {changed[0]}={brief(told[changed[0]])}"
                if changed[0] in told
                else f"with another {changed[0]}"
            )
            raise ProblemError(
                f"{row.where} has been told already, {'as failed' if table.failed[0] and not edits else was}, and "
                f"that is final unless the id {id_} is retracted first. Or restore or delete the row, or leave its id "
                "empty to add it as a further sample"
            )

    def _read_added(self, row: SheetRow) -> None:
        if all(map(is_blank, row.cells.values())):
            return
        if (outputs := self._outputs(row)) is None:
            return self._note_unfinished(row, is_begun=True)
        schema = self._schema
        x, fault, labels = self._design_reader.any_design(row.cells, row.where)
        required = self._design_reader.outputs(row.cells, row.where)
        unlike, _ = other_values(row.extras, values_of(self._session.revisions), schema)
        fault = fault or "".join(
            f"{row.where}, where {name!r} is not at its fixed value" for name in unlike[:1]
        )
        note = Note(row.extras | labels, TOLD_AS_FAILED * outputs[1], unlike=unlike, fault=fault)
        required = [
            self._lacking.get(name, value) for name, value in zip(schema.outputs, required, strict=True)
        ]
        X, outside = np.array([x], dtype=np.float64), np.array([bool(fault or self._lacking)])
        given = Table.of(schema, "given", X, np.array([required]), outside=outside, notes={0: note})
        align_echoes(given)
        self._entries.added.append(completed(given, self._session.cheap))
