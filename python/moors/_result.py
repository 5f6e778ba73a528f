"""What a run found."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from functools import cached_property
from typing import TYPE_CHECKING, Any, Literal

import numpy as np

from ._algorithms.ev_moga import boxes_per_objective
from ._analysis.caveats import caveats
from ._analysis.choosing import best_row, checked_weights, knee_row, scaled, smart_rows, spread_rows
from ._analysis.findings import Face, Findings
from ._analysis.findings import findings_of as findings_of
from ._analysis.indicators import dominated_volume
from ._analysis.limits import within
from ._analysis.reference import minimized_reference
from ._analysis.words import violations
from ._base.checks import whole
from ._base.extras import require
from ._base.types import Array, Design, Floats, StopReason
from ._records.history import History
from ._show.printout import notebook_view, printout, why_empty

if TYPE_CHECKING:
    from os import PathLike

    import pandas
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

    from ._model import Model

PlotKind = Literal[
    "scatter", "parallel", "pairs", "levels", "profiles", "intervals", "boxes", "ranges", "convergence"
]


class Result(Face):
    """The best trade-offs of a run: its front. ``len(result)`` counts them.

    >>> result = moors.solve(moors.problems.i_beam(), budget=300, seed=1)
    >>> result.feasible, result.evaluations, result.stop_reason
    (True, 300, 'budget')
    >>> list(result.designs[0])
    ['height', 'width', 'web', 'flange', 'area', 'deflection', 'stress']
    """

    def __init__(self, findings: Findings, narrowed_from: Result | None = None) -> None:
        self._findings, self._front, self._schema = findings, findings.front, findings.schema
        # It has the same history and given designs, which need not be made twice.
        self._wider = narrowed_from

    def __len__(self) -> int:
        return len(self._front)

    def __repr__(self) -> str:
        return printout(self._findings)

    def _repr_html_(self) -> str:
        return notebook_view(self._findings)

    @cached_property
    def X(self) -> Floats:
        """A row per design, sorted by the first objective.

        A choice is its index, and a permutation takes a column of indices per place. A vector and a mixture
        have a column per part, and a subset a 0 or 1 per value. A variable that does not exist is NaN.
        """
        return self._schema.shown(self._front.X)

    @cached_property
    def F(self) -> Floats:
        """The objectives of those designs in the user's own signs, the minimised ones first."""
        return self._front.F.copy()

    @cached_property
    def uncertainty(self) -> Floats | None:
        """For a noisy problem, the standard errors of ``F``, in its shape. Otherwise ``None``.

        An objective without noise has 0. One is NaN if the data are too few to show its noise.

        >>> problem = moors.Problem(None, variables={"x": (0, 1)}, minimize="y", noisy=True)
        >>> result = moors.solve(problem, budget=0, initial={"x": [0.5] * 4, "y": [9, 11, 9, 11]})
        >>> result.F, result.uncertainty.round(2)
        (array([[10.]]), array([[0.58]]))
        """
        return self._findings.verdict.uncertainty(self._front)

    @cached_property
    def designs(self) -> list[Design]:
        """The same designs as mappings of their variables and outputs, with the real values."""
        return self._front.designs()

    @property
    def feasible(self) -> bool:
        """Whether any feasible design was found."""
        return self._findings.feasible

    @property
    def closest(self) -> Design | None:
        """If no design is feasible, the one with the least sum of violations, each relative to its limit."""
        return next(iter(self._findings.closest.designs()), None)

    @property
    def violations(self) -> dict[str, float]:
        """The constraints that ``closest`` breaks, each with the amount in its own units: for an array, the worst."""
        return violations(self._findings.closest)

    @property
    def evaluations(self) -> int:
        """The number of finished evaluations, failed ones included."""
        return self._findings.evaluations

    @property
    def failures(self) -> int:
        """The number of failed evaluations."""
        return self._findings.failures

    @property
    def seed(self) -> int:
        """The seed that repeats this run."""
        return self._findings.seed

    @property
    def stop_reason(self) -> StopReason | None:
        """Why the run ended, and ``None`` while it is running."""
        return self._findings.stop_reason

    @property
    def caveats(self) -> list[str]:
        """What the run cannot vouch for, in sentences. That there are none is no proof.

        >>> moors.solve(moors.problems.two_parabolas(), budget=4, initial={"x": [5, 4, 3, 2]}).caveats[0][:26]
        'The front was still moving'
        """
        return caveats(self._findings)

    @cached_property
    def history(self) -> History | None:
        """Every evaluation in order, and ``None`` after ``history=False``."""
        if self._wider is not None:
            return self._wider.history
        history = self._findings.history
        return None if history is None else History(history)

    @cached_property
    def given(self) -> History:
        """The initial and added designs that came with their outputs, one row per design, also after ``history=False``.

        Those outside the bounds are in it too. In its ``X``, a choice that the problem does not have is NaN.

        >>> measured = {"x": [0.5, 1.5, 3.0], "f1": [0.25, 2.25, 9.0], "f2": [2.25, 0.25, 1.0]}
        >>> result = moors.solve(moors.problems.two_parabolas(), budget=0, initial=measured)
        >>> len(result.given), len(result.history), len(result)
        (3, 0, 2)
        """
        return History(self._findings.given) if self._wider is None else self._wider.given

    @property
    def revisions(self) -> list[str]:
        """A sentence for each time that ``revise`` changed the problem, on when that was and what changed.

        >>> for high in (1, 2):
        ...     problem = moors.Problem(lambda x: -x, variables={"x": (0, high)}, minimize="y")
        ...     result = moors.solve(problem, budget=10 * high, checkpoint="line.moors", revise=True)
        >>> result.revisions
        ["After 10 evaluations, on ...: the high of variable 'x' went from 1.0 to 2.0."]
        """
        return list(self._findings.revisions)

    @property
    def intervals(self) -> list[tuple[float, float]] | None:
        """From ``CPOS``, the Pareto set as sorted ``(low, high)`` pairs. Otherwise ``None``."""
        return self._findings.intervals

    @property
    def boxes(self) -> Floats | None:
        """From ``CPOS`` and ``SolutionSpace``, an array ``(boxes, variables, 2)`` of low and high ends. Else ``None``.

        >>> boxes = moors.solve(moors.problems.shifted_sines(), moors.CPOS()).boxes
        >>> boxes.shape, boxes[0].round(3).tolist()
        ((4, 1, 2), [[-8.554, -7.854]])
        """
        return self._findings.boxes

    @property
    def details(self) -> Any:
        """What only this algorithm reports, or ``None``."""
        return self._findings.details

    def knee(self) -> Design:
        """The design where the front bends most: beyond it, a small gain costs much elsewhere.

        With each objective scaled to the front's range, 0 being best, it has the least sum; ties go to the
        most balanced design. On a front that does not bulge toward the ideal it has the least maximum.

        >>> result = moors.solve(moors.problems.two_parabolas(), budget=300, seed=1)
        >>> round(result.knee()["x"], 1)
        1.0
        """
        self._findings.require_objective("knee")
        return self._design(knee_row(self._scaled_to_choose()))

    def best(self, weights: Mapping[str, float]) -> Design:
        """The design that suits how much each objective matters. An objective without a weight has 0.

        With objectives scaled as for ``knee``, it has the least maximum of weight × objective, and ties go
        to the least sum. So twice the weight keeps an objective half as far from its best.

        >>> result = moors.solve(moors.problems.two_parabolas(), budget=300, seed=1)
        >>> round(result.best({"f1": 9, "f2": 1})["x"], 1)
        0.5
        """
        self._findings.require_objective("best")
        checked = checked_weights(weights, self._schema.objectives)
        return self._design(best_row(self._scaled_to_choose(), checked))

    def where(self, /, **limits: object) -> Result:
        """The designs of the front that lie within limits on any variables and outputs.

        A limit on a number is ``AtMost``, ``AtLeast``, ``Between`` or ``EqualTo``. For a choice, an integer
        or text it may be a value or a list of values, for a permutation an order, and for a subset the values
        that it must include. A limit on a vector, a mixture or an array holds for each of its parts, and ``None``
        asks that a variable not exist. A name that is no identifier goes in a mapping:
        ``where(**{"mass (kg)": AtMost(3), "order[0]": "steel"})``.

        >>> result = moors.solve(moors.problems.i_beam(), budget=300, seed=1)
        >>> result.where(area=moors.AtMost(300)).best({"deflection": 1})["area"] <= 300
        True
        """
        return self._narrowed(within(self._front, limits, lambda: self._findings.samples))

    def thin(self, n: int) -> Result:
        """``n`` well-spread designs, among them the best in each objective, or all if there are no more.

        If ``n`` is too small for all those ends, the first objectives keep theirs. ``thin(1)`` is the knee.

        >>> len(moors.solve(moors.problems.i_beam(), budget=300, seed=1).thin(5))
        5
        """
        self._findings.require_objective("thin")
        return self._narrowed(spread_rows(scaled(self._front), whole("n", n, least=1)))

    def smart(self, boxes: int | Sequence[int] = 40) -> Result:
        """The designs that differ enough to matter: many where the trade-off is strong, few where it is flat.

        Each objective's range is cut into ``boxes`` (one number, or one per objective), and each box that no
        other dominates keeps one design, as in ``EvMOGA``.

        >>> len(moors.solve(moors.problems.i_beam(), budget=300, seed=1).smart(boxes=10)) <= 11
        True
        """
        self._findings.require_objective("smart")
        return self._narrowed(smart_rows(scaled(self._front), boxes_per_objective(boxes, self._schema)))

    def hypervolume(self, reference: Sequence[float] | Mapping[str, float] | Floats | None = None) -> float:
        """The volume that the front dominates up to a reference point, in the user's units and signs.

        ``None`` puts the reference 10% of the front's range beyond its worst values, and leaves out an
        objective with no range. To compare runs, give them the same one. See also ``moors.hypervolume``.

        >>> result = moors.solve(moors.problems.two_parabolas(), budget=300, seed=1)
        >>> round(result.hypervolume({"f1": 4, "f2": 4}))
        13
        """
        self._findings.require_objective("hypervolume")
        corner, used = minimized_reference(self._front, reference)
        if not len(used):
            return 0.0
        signs, names = self._schema.signs[used], [repr(self._schema.objectives[index]) for index in used]
        return dominated_volume(self._front.F[:, used] * signs, corner, signs, names)

    def model(self) -> Model:
        """Fits a model of each numeric output to all the designs of the run, to ask what drives it and what if.

        Failed designs are left out. Of more than 1,000 designs it takes a sample.

        >>> model = moors.solve(moors.problems.two_parabolas(), budget=30, seed=1).model()
        >>> round(model.predict({"x": 3}).mean["f1"]), model.accuracy["f1"] > 0.99
        (9, True)
        """
        from ._model import Model

        return Model(self)

    def plot(
        self,
        kind: PlotKind | None = None,
        ax: Axes | None = None,
        *,
        x: str | None = None,
        y: str | None = None,
        color: str | None = None,
        label: str | None = None,
    ) -> Figure:
        """Draws the result with matplotlib. Save the figure with ``savefig``, or call ``pyplot.show()``.

        Args:
            kind: ``"scatter"``, ``"parallel"``, ``"pairs"``, ``"levels"``, ``"profiles"``, ``"intervals"``,
                ``"boxes"``, ``"ranges"`` or ``"convergence"``. ``None`` takes the one that suits the result.
            ax: Where to draw, instead of in a new figure. A plot of several panels takes its place.
            x: The variable or output across a scatter, or the variable across a plot of boxes.
            y: The one up it.
            color: The variable or output that colours the designs.
            label: The name of this result in the legend, for several in the same ``ax``.

        >>> figure = moors.solve(moors.problems.i_beam(), budget=300, seed=1).plot()
        >>> figure.axes[0].get_xlabel()
        'area'
        >>> figure.savefig("front.png")
        """
        require("matplotlib", purpose="Result.plot", extra="plot")
        from ._show.plots.draw import draw
        from ._show.views.scene import PlotOptions

        return draw(self._findings, kind, ax, PlotOptions(x, y, color, label))

    def report(
        self,
        path: str | PathLike[str],
        *,
        title: str | None = None,
        notes: str | None = None,
        chosen: Mapping[str, Any] | None = None,
        baseline: Mapping[str, Any] | None = None,
    ) -> None:
        """Writes a web page that recommends a design and lets a reader explore the rest. It needs plotly.

        The page is one file, which works offline and can be printed.

        Args:
            path: Where to write it.
            title: Its heading, in place of the problem's name.
            notes: Plain text for the top of the page.
            chosen: The design to recommend, in place of the knee. One that the run does not know needs its outputs.
            baseline: Today's design with its outputs, against which the page shows the change. It may lie outside
                the bounds. Of a design that the run knows the variables are enough, and of any the objectives.

        >>> result = moors.solve(moors.problems.i_beam(), budget=100, seed=1)
        >>> today = {"area": 400, "deflection": 0.02}
        >>> result.report("beam.html", title="Roof beam", chosen=result.best({"area": 1}), baseline=today)
        """
        from ._show.report.brief import checked_brief
        from ._show.report.page import write_report

        write_report(self._findings, path, checked_brief(self._findings, title, notes, chosen, baseline))

    def to_pandas(self) -> pandas.DataFrame:
        """The front as a table of variables and outputs. A permutation has a column per place.

        For a noisy problem, each estimated output has a column ``name_error`` too, and ``repeats`` counts the
        design's evaluations.

        >>> list(moors.solve(moors.problems.two_parabolas(), budget=20).to_pandas())
        ['x', 'f1', 'f2']
        """
        from ._records.export import to_frame

        return to_frame(self._front, self._findings.verdict.statistics(self._front))

    def to_csv(self, path: str | PathLike[str]) -> None:
        """Writes the table of ``to_pandas`` at full precision, for Excel or any other reader. It needs no pandas.

        Text that a spreadsheet would run as a formula gets an apostrophe in front, which ``initial`` accepts.

        >>> moors.solve(moors.problems.two_parabolas(), budget=20).to_csv("front.csv")
        """
        from ._records.export import write_csv

        write_csv(self._front, self._findings.verdict.statistics(self._front), path)

    def _scaled_to_choose(self) -> Floats:
        if not len(self):
            raise ValueError(f"there is no design to choose: {why_empty(self._findings)}")
        return scaled(self._front)

    def _design(self, row: int) -> Design:
        return self._front.take(np.array([row])).designs()[0]

    def _narrowed(self, rows: Array) -> Result:
        return Result(self._findings.narrowed(rows), self)
