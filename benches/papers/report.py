"""What the reruns of all papers share: their seeds, and how they show tables and figures."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from matplotlib.figure import Figure

SEEDS = range(9)


def print_table(title: str, headers: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    """Prints a Markdown table under its title. A float gets six digits; pass text for any other form."""
    lines = [list(headers), *([_cell(value) for value in row] for row in rows)]
    widths = [max(3, *map(len, column)) for column in zip(*lines, strict=True)]
    lines.insert(1, ["-" * width for width in widths])
    print(f"\n### {title}\n")
    for line in lines:
        print(f"| {' | '.join(map(str.ljust, line, widths))} |", flush=True)


def save_figure(figure: Figure, folder: Path, name: str) -> None:
    """Writes a figure to ``folder`` as ``name``.png, and says where."""
    folder.mkdir(parents=True, exist_ok=True)
    path = folder / f"{name.removesuffix('.png')}.png"
    figure.savefig(path, dpi=130, bbox_inches="tight")
    print(f"\nDrew {path}", flush=True)


def _cell(value: object) -> str:
    if isinstance(value, float):
        return f"{value:,.6g}"
    return f"{value:,}" if type(value) is int else str(value)
