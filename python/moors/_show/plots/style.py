"""The look that all plots share. It is set on each artist, so the user's ``rcParams`` stay as they are."""

from __future__ import annotations

from typing import Any

import matplotlib
import numpy as np
from matplotlib import font_manager
from matplotlib.axes import Axes
from matplotlib.colors import ListedColormap

# From Okabe and Ito's palette, and viridis without its palest end: both suit colour-blind readers.
FRONTS = ("#0072B2", "#009E73", "#CC79A7", "#E69F00", "#56B4E9")
# For the values of a choice.
LEVELS = (*FRONTS, "#332288", "#882255", "#999933", "#222222", "#8C510A", "#AA44DD", "#DDCC77")
ACCENT = "#D55E00"
ALLOWED = "#009E73"
RAMP = ListedColormap(matplotlib.colormaps["viridis"](np.linspace(0, 0.9, 256)))
MUTED = "#6B7480"
FAINT = "#AEB6BF"
PALE = "#9CC7E0"

# The look of each of a scene's `STANDINGS`, from the back to the front.
BEHIND: dict[str, dict[str, Any]] = {
    "failed designs": {"s": 12, "c": "#222222", "marker": "+", "alpha": 0.5, "linewidths": 0.8},
    "infeasible designs": {"s": 12, "c": "#CC79A7", "marker": "x", "alpha": 0.6, "linewidths": 1},
    "outside the problem": {"s": 12, "c": "none", "edgecolors": MUTED, "marker": "s", "linewidths": 0.8},
    "other feasible designs": {"s": 9, "c": FAINT, "alpha": 0.45, "linewidths": 0},
    "rest of the front": {"s": 14, "c": PALE, "linewidths": 0},
}
LIMIT: dict[str, Any] = {
    "color": ALLOWED,
    "linewidth": 1.2,
    "linestyle": "--",
    "label": "limit",
    "zorder": 2.5,
}

# matplotlib's own font has no Chinese, Japanese or Korean, and it tries only the fonts that it is told of.
_WIDE_FONTS = (
    *("Noto Sans CJK JP", "Noto Sans CJK SC", "WenQuanYi Zen Hei", "Microsoft YaHei", "Yu Gothic"),
    *("Malgun Gothic", "PingFang SC", "Hiragino Sans", "Arial Unicode MS"),
)


def as_typed() -> dict[str, Any]:
    """The properties of a text that holds the user's words: no mathematics, no TeX, and any script."""
    installed = set(font_manager.get_font_names())
    families = [*matplotlib.rcParams["font.family"], *(name for name in _WIDE_FONTS if name in installed)]
    return {"parse_math": False, "usetex": False, "fontfamily": families}


def dot_size(count: int) -> float:
    """The area of a design's dot, which shrinks as they crowd."""
    return float(np.clip(300 / np.sqrt(count), 5, 42))


def star(scale: float = 1) -> dict[str, Any]:
    """The look of the marked design."""
    return {"marker": "*", "s": 260 * scale, "c": ACCENT, "edgecolors": "white", "lw": 0.8, "zorder": 5}


def tidy(ax: Axes) -> None:
    """A light frame and grid."""
    ax.spines[["top", "right"]].set_visible(False)
    ax.spines[["left", "bottom"]].set_color(MUTED)
    ax.tick_params(color=MUTED, labelsize="small")
    ax.grid(color=FAINT, alpha=0.3, linewidth=0.6)
    ax.set_axisbelow(True)


def panels(ax: Axes, rows: int, columns: int) -> Any:
    """A grid for new axes in the place of ``ax``, which is removed."""
    place = ax.get_subplotspec()
    figure, box = ax.figure, ax.get_position()
    ax.remove()
    if place is None:
        return figure.add_gridspec(rows, columns, left=box.x0, right=box.x1, bottom=box.y0, top=box.y1)
    return place.subgridspec(rows, columns)


def stacked(ax: Axes, heights: list[float]) -> list[Axes]:
    """Panels one above the other, in the place of ``ax``."""
    if len(heights) == 1:
        return [ax]
    figure, grid = ax.figure, panels(ax, len(heights), 1)
    grid.set_height_ratios(heights)
    return [figure.add_subplot(grid[row, 0]) for row in range(len(heights))]


def say(ax: Axes, text: str) -> None:
    """Puts words in the place of a plot."""
    ax.set(xticks=[], yticks=[])
    ax.spines[:].set_visible(False)
    ax.annotate(
        text, (0.5, 0.5), xycoords="axes fraction", ha="center", va="center", color=MUTED, **as_typed()
    )
