"""Plans experiments that people carry out, over days, with a spreadsheet in between.

    python lab_loop.py              writes a sheet of the samples to make
    python lab_loop.py SHEET.csv    reads the measurements in it, and writes the next sheet

Leave a row's measurements empty until they are made, and write "failed" for a sample that gave none.
The state of the study is in glue.moors, in the current folder.
"""

import csv
import re
import sys
from pathlib import Path

import moors

MEASURED = ["energy", "strength"]

problem = moors.Problem(
    None,
    variables={
        "temperature": (60, 180),
        "minutes": moors.Integer(5, 90),
        "resin": moors.Choice(["epoxy", "acrylic"]),
    },
    minimize="energy",
    maximize="strength",
    name="glue",
)


def read_sheet(path: Path) -> list[dict[str, str]]:
    """The rows, however a spreadsheet program has saved them."""
    data = path.read_bytes()
    try:
        text = data.decode("utf-16" if data[:2] in (b"\xff\xfe", b"\xfe\xff") else "utf-8-sig")
    except UnicodeDecodeError:
        sys.exit(f"{path}: save it as CSV in UTF-8")
    delimiter = max(",;\t", key=text.partition("\n")[0].count)
    if delimiter == ";":
        # Spreadsheets separate by semicolons where the comma is the decimal sign.
        text = re.sub(r"(?<=\d),(?=\d)", ".", text)
    reader = csv.DictReader(text.splitlines(keepends=True), delimiter=delimiter, restval="")
    reader.fieldnames = [name.strip().lower() for name in reader.fieldnames or []]
    if not set(MEASURED) <= set(reader.fieldnames):
        sys.exit(f"{path}: the first line must name the columns, with {' and '.join(MEASURED)} among them")
    return list(reader)


def tell_sheet(optimizer: moors.Optimizer, path: Path) -> None:
    for number, row in enumerate(read_sheet(path), start=1):
        cells = [row[name].strip().lower() for name in MEASURED]
        try:
            if any(cells):
                optimizer.tell(row, None if "failed" in cells else row)
        except moors.ProblemError as error:
            print(f"{path}, sample {number} was not taken: {error}", file=sys.stderr)


def write_sheet(optimizer: moors.Optimizer) -> None:
    designs = optimizer.ask()
    path = Path(f"samples-after-{optimizer.result().evaluations}.csv")
    # One that exists may hold measurements.
    if not path.exists():
        with path.open("w", encoding="utf-8-sig", newline="") as file:
            writer = csv.DictWriter(file, [*problem.variables, *MEASURED])
            writer.writeheader()
            writer.writerows(designs)
    print("Next, fill in", path)


with moors.Optimizer(
    problem, moors.Adaptive(batch_size=8), budget=24, seed=1, checkpoint="glue.moors"
) as optimizer:
    for sheet in sys.argv[1:]:
        tell_sheet(optimizer, Path(sheet))
    if optimizer.result().evaluations:
        print(optimizer.result())
    if not optimizer.done:
        write_sheet(optimizer)
