"""What the reruns of all papers share: their seeds, and how they save figures."""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from matplotlib.figure import Figure

SEEDS = range(9)


def save_figure(figure: Figure, folder: Path, name: str) -> None:
    """Writes a figure to ``folder`` as ``name``.png, and says where."""
    folder.mkdir(parents=True, exist_ok=True)
    path = folder / f"{name.removesuffix('.png')}.png"
    figure.savefig(path, dpi=130, bbox_inches="tight")
    print(f"\nDrew {path}", flush=True)
