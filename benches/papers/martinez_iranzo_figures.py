"""The counterparts of the result figures of Martínez-Iranzo et al. (2009), each from one run."""

from pathlib import Path
from typing import Any

import numpy as np
from matplotlib.figure import Figure
from numpy.typing import NDArray

import moors
from moors import _core

from .report import save_figure

Floats = NDArray[np.float64]

# Colours that colour-blind readers can tell apart (Okabe and Ito).
FRONT = {"color": "#0072B2", "s": 9}
RIVAL = {"color": "#D55E00", "s": 4}
ARCHIVE = {"edgecolors": "#D55E00", "facecolors": "none", "s": 45}
FAINT = {"color": "#AAAAAA", "s": 2}

BEAM_AXES = ["area (cm²)", "deflection (cm)"]
GEARBOX_AXES = ["volume (cm³)", "stress in shaft 1", "stress in shaft 2"]
QUARTIC_AXES = ["μ1", "μ2", "μ3"]


def draw(
    folder: Path, number: int, title: str, names: list[str], layers: dict[str, tuple[Floats, dict[str, Any]]]
) -> None:
    """Draws labelled sets of points, the later over the earlier, as the paper's figure ``number``."""
    figure = Figure(figsize=(7, 5.5))
    if len(names) == 3:
        axes = figure.add_subplot(projection="3d", computed_zorder=False, elev=22, azim=25, zlabel=names[2])
        axes.set_box_aspect(None, zoom=0.95)
        axes.locator_params(nbins=4)
        options = {"depthshade": False}
    else:
        axes, options = figure.add_subplot(), {}
    for label, (points, style) in layers.items():
        axes.scatter(*points.T, label=label, **style, **options)
    axes.set(title=f"Figure {number}: {title}", xlabel=names[0], ylabel=names[1])
    # Cropping overlooks the label of a third axis, so the legend stands on that side to hold its room.
    figure.legend(loc="lower left", ncols=2, bbox_to_anchor=(0.05, -0.04))
    save_figure(figure, folder, f"martinez-iranzo-{number:02}")


def front_and_plane(
    settings: moors.NormalConstraint, result: moors.Result
) -> dict[str, tuple[Floats, dict[str, Any]]]:
    """A front, and the points of its utopia plane taken back to the objectives' units."""
    details = result.details
    normalised = _core.NormalFrame(settings.variant, details.anchors, result.F).points(settings.divisions)
    plane = details.utopia + np.linalg.solve(details.transform, normalised.T).T
    return {"utopia plane": (plane, FAINT), settings.variant.upper(): (result.F, FRONT)}


def feasible_beams(count: int) -> Floats:
    """The objectives of the feasible ones among so many random I-beams."""
    sampler = moors.EvMOGA(population=count, iterations=0)
    history = moors.solve(moors.problems.i_beam(), sampler, seed=0).history
    assert history is not None
    return history.F[history.feasible]
