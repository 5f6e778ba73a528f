"""Tells apart the results that are drawn into the same axes."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import Any

from matplotlib.artist import Artist
from matplotlib.axes import Axes

from ..._analysis.findings import Findings
from ..views.scene import Scene
from .style import FRONTS

MARKERS = "os^DvP"


@dataclass
class Layer:
    """What one result has drawn."""

    place: int
    name: str
    findings: Findings
    # The dots or the line, the star if there is one, and the faint designs behind.
    body: Any = None
    star: Any = None
    behind: list[Artist] = field(default_factory=list)

    @property
    def colour(self) -> str:
        return FRONTS[self.place % len(FRONTS)]

    @property
    def marker(self) -> str:
        return MARKERS[self.place % len(MARKERS)]


def layers_of(ax: Axes) -> list[Layer]:
    """Those that are still in the axes."""
    layers: list[Layer] = vars(ax).setdefault("_moors_layers", [])
    children = ax.get_children() if layers else []
    layers[:] = [layer for layer in layers if layer.body in children]
    return layers


def new_layer(ax: Axes, scene: Scene) -> Layer:
    """The next layer. Without a label from the user, it is named after its run."""
    layers, findings = layers_of(ax), scene.findings
    name = scene.options.label
    if name is None:
        name = f"{type(findings.algorithm).__name__}, seed {findings.seed}"
        if any(layer.name == name for layer in layers):
            name += f", {len(findings.front):,} of {findings.evaluations:,} designs"
    layers.append(Layer(len(layers), name, findings))
    return layers[-1]


def tell_apart(ax: Axes, mark: str) -> None:
    """From the second layer on, each gets its name and a star of its own colour."""
    layers = layers_of(ax)
    for layer in layers if len(layers) > 1 else []:
        layer.body.set_label(layer.name)
        if layer.star is not None:
            layer.star.set(facecolor=layer.colour, edgecolor="#222222", label=f"{mark} of {layer.name}")
        # Nothing would say which run they are from.
        while layer.behind:
            layer.behind.pop().remove()
