"""The figure that a plot is drawn on, with its heading and its key."""

from __future__ import annotations

import io
import math
import textwrap
from typing import Any

import matplotlib
import numpy as np
from matplotlib import pyplot
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from ..._analysis.findings import Findings
from ..._analysis.words import breaches
from ..printout import finding
from .overlay import layers_of
from .style import FAINT, MUTED, as_typed

# The broken constraints that a heading spells out.
MOST_BREACHES = 2
# Of the small type of notes and legends.
LETTERS_PER_INCH = 13


class ShownOnce(Figure):
    """A notebook shows a cell's value and then every open figure. This one closes when it is shown as a value."""

    def _repr_mimebundle_(self, **_: Any) -> dict[str, Any]:
        if "inline" in matplotlib.get_backend():
            pyplot.close(self)
        # The notebook's own formatter for figures supplies the picture.
        return {}

    def _repr_png_(self) -> bytes:
        """For the first cell that uses matplotlib, in which the notebook may not have that formatter yet."""
        picture = io.BytesIO()
        self.savefig(picture, format="png")
        return picture.getvalue()


def new_figure(width: float, height: float) -> Figure:
    return pyplot.figure(figsize=(width, height), layout="constrained", FigureClass=ShownOnce)


class Sheet:
    """The user's axes, or else a figure that is made once a plot knows its size."""

    figure: Figure

    def __init__(self, findings: Findings, ax: Axes | None, omitted: str) -> None:
        self.findings, self.given, self._omitted = findings, ax, omitted

    def axes(self, width: float, height: float, note: str = "") -> Axes:
        """Where to draw. The size is in inches, and the note says what the plot leaves out."""
        findings, ax = self.findings, self.given
        if ax is None:
            ax = (own := new_figure(width, height)).add_subplot()
            _head(own, findings, f"{self._omitted} {note}".strip())
        elif isinstance(ax.figure, ShownOnce) and layers_of(ax):
            # The heading told of the first result alone.
            ax.figure.texts.clear()
            add_heading(ax.figure, findings.schema.name or "Results compared", _goals(findings))
        elif note:
            ax.figure.text(0.005, 0.005, note, size=8, color=MUTED, **as_typed())
        # That of a subfigure is the whole figure.
        self.figure = ax.figure.figure
        self._others = [each for each in self.figure.axes if each is not ax]
        return ax

    def finished(self) -> Figure:
        _add_key(self.figure, [each for each in self.figure.axes if each not in self._others])
        return self.figure


def _add_key(figure: Figure, axes: list[Axes]) -> None:
    """One legend for all of a plot's axes. Among the designs, its star could be taken for one of them."""
    named = {text: mark for ax in axes for mark, text in zip(*ax.get_legend_handles_labels(), strict=True)}
    if not named:
        return
    if isinstance(figure, ShownOnce):
        figure.legends.clear()
        longest = max(len(text) for text in named)
        rows = math.ceil(
            len(named) / np.clip(figure.get_figwidth() * LETTERS_PER_INCH // (longest + 6), 1, 4)
        )
        columns = math.ceil(len(named) / rows)
        key = figure.legend(
            named.values(), named, loc="outside lower center", ncols=columns, frameon=False, fontsize=9
        )
    else:
        key = axes[0].legend(named.values(), named, fontsize="small", edgecolor=FAINT, framealpha=0.95)
    for text in key.texts:
        text.set(**as_typed())


def _goals(findings: Findings) -> list[str]:
    goal = "; ".join(
        f"{verb} {', '.join(names) if len(names) <= 5 else f'{len(names)} objectives'}"
        for verb, names in (("minimise", findings.schema.minimize), ("maximise", findings.schema.maximize))
        if names
    )
    return [f"{goal[0].upper()}{goal[1:]}."] if goal else []


def _head(figure: Figure, findings: Findings, note: str) -> None:
    """Puts the problem's name, what was found, what was wanted and what is left out above the plot."""
    name, notes = findings.schema.name, [*_goals(findings), note, findings.verdict.note]
    if broken := breaches(findings.closest):
        more = f" It breaks {len(broken) - MOST_BREACHES} more." if len(broken) > MOST_BREACHES else ""
        notes += [f"In the closest design, {line}." for line in broken[:MOST_BREACHES]]
        notes[-1] += more
    add_heading(figure, f"{name + ': ' if name else ''}{finding(findings)}", notes)


def add_heading(figure: Figure, heading: str, notes: list[str]) -> None:
    """Puts a title and notes at the top, and keeps the plots below them."""
    width, height = figure.get_size_inches()
    title = textwrap.wrap(heading, int(width * 10))
    notes = [line for note in notes for line in textwrap.wrap(note, int(width * LETTERS_PER_INCH))]
    # In inches from the top.
    below_title = 0.14 + 0.21 * len(title)
    below_notes = below_title + 0.17 * len(notes)
    left = 0.14 / width
    figure.text(left, 1 - 0.12 / height, "\n".join(title), va="top", size=11.5, weight="bold", **as_typed())
    figure.text(left, 1 - below_title / height, "\n".join(notes), va="top", size=9, color=MUTED, **as_typed())
    room = (0.01, 0.01, 0.98, 0.98 - below_notes / height)
    figure.set_layout_engine("constrained", rect=room, h_pad=0.08, w_pad=0.06)
