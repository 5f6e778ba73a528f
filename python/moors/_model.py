"""The model that the user questions."""

from __future__ import annotations

import copy
from typing import TYPE_CHECKING, Any, Literal

from ._analysis.findings import Face, findings_of
from ._analysis.model.fitting import fit_outputs
from ._analysis.model.output import LEAST_ACCURACY
from ._analysis.model.prediction import Prediction, predict
from ._analysis.model.slices import leading_names
from ._analysis.model.stand_in import StandIn
from ._base.checks import listing
from ._base.errors import ProblemError, warn
from ._base.extras import require
from ._base.text import counted
from ._problem import Definition, Problem, problem_of

if TYPE_CHECKING:
    from matplotlib.figure import Figure

# What the printout lists.
MOST_LINES = 20
MOST_DRIVERS = 4
LEAST_DRIVER = 0.01


class Model:
    """What a result has learnt of each numeric output. ``Result.model`` makes it.

    >>> model = moors.solve(moors.problems.i_beam(), budget=100, seed=1).model()
    >>> model.accuracy["area"] > 0.99
    True
    """

    def __init__(self, result: Face) -> None:
        findings = findings_of(result)
        self._findings, self._schema = findings, findings.schema
        self._outputs = fit_outputs(findings.teaching)

    def __repr__(self) -> str:
        shown = list(self._outputs.values())[:MOST_LINES]
        width = max(len(output.name) for output in shown)
        title = f" of {self._schema.name}" if self._schema.name else ""
        sizes = sorted({output.size for output in self._outputs.values()})
        designs = (
            counted(sizes[-1], "design") if len(sizes) == 1 else f"{sizes[0]:,} to {sizes[-1]:,} designs"
        )
        lines = [f"Model{title}, from {designs}", f"{'':{width}}  accuracy  importance"]
        for output in shown:
            names = [] if output.doubt else leading_names(list(output.importance), [output], MOST_DRIVERS)
            shares = {name: output.importance[name] for name in names}
            drivers = ", ".join(
                f"{name} {share:.2f}" for name, share in shares.items() if share >= LEAST_DRIVER
            )
            lines.append(f"{output.name:{width}}  {output.accuracy:8.3f}  {output.doubt or drivers}")
        if more := len(self._outputs) - len(shown):
            lines.append(f"and {more:,} more")
        for sentence in dict.fromkeys(output.unknown for output in shown if output.unknown):
            names = [output.name for output in shown if output.unknown == sentence]
            lines.append(sentence if len(names) == len(shown) else f"For {listing(names)}: {sentence}")
        return "\n".join(lines)

    def predict(self, designs: Any) -> Prediction:
        """The outputs of one design, given as a mapping, or of each row of a table: ``.mean`` and ``.std``.

        A number beyond its bounds or off its steps gets a warning, and so does a new value of a variable that the data
        never varied. An unknown choice is an error.

        >>> model = moors.solve(moors.problems.two_parabolas(), budget=30, seed=1).model()
        >>> round(model.predict({"x": 3}).mean["f1"])
        9
        """
        return predict(self._schema, self._outputs, designs)

    @property
    def accuracy(self) -> dict[str, float]:
        """Each output's cross-validated R² over the bounds: 1 is exact, and 0 is no better than a constant."""
        return {name: output.accuracy for name, output in self._outputs.items()}

    @property
    def importance(self) -> dict[str, dict[str, float]]:
        """``importance[output][variable]`` is the share of the output's variance in which the variable has a part.

        It is the total-effect Sobol index over the bounds. Where variables act together, their sum exceeds 1.
        It describes the model, so it means little unless ``accuracy`` is high. A vector or a mixture has a share
        as a whole, and one for each part. It is NaN for a variable that the data never varied.

        >>> model = moors.solve(moors.problems.zdt(1, variables=3), budget=60, seed=1).model()
        >>> {name: round(share, 1) for name, share in model.importance["f1"].items()}
        {'x1': 1.0, 'x2': 0.0, 'x3': 0.0}
        """
        return {name: dict(output.importance) for name, output in self._outputs.items()}

    def plot(self, kind: Literal["importance", "fit", "slices"] = "importance") -> Figure:
        """Draws the first outputs with matplotlib.

        Args:
            kind: ``"importance"``; ``"fit"`` for cross-validated predictions against the actual values; or
                ``"slices"`` for each variable through the knee, with a band of two ``std``.

        >>> moors.solve(moors.problems.i_beam(), budget=100, seed=1).model().plot("slices").savefig("slices.png")
        """
        require("matplotlib", purpose="Model.plot", extra="plot")
        from ._show.plots.model import draw_model

        return draw_model(self._findings, list(self._outputs.values()), kind)

    def problem(self) -> Problem:
        """The same problem with the model as its function, so that any method can run on it at no cost.

        It never fails, even where the real function does. Check what it finds with the real one. It keeps the
        cheap function, unless the result has been loaded or pickled, and then models those outputs too.

        >>> model = moors.solve(moors.problems.i_beam(), budget=100, seed=1).model()
        >>> moors.solve(model.problem(), moors.NSGA2(), budget=2000).feasible
        True
        """
        cheap = self._findings.cheap
        schema = copy.copy(self._schema if cheap else self._schema.with_cheap(()))
        schema.noisy = False
        needed = [header for name in schema.simulated for header in schema.outputs[schema.place(name)]]
        if missing := [name for name in needed if name not in self._outputs]:
            raise ProblemError(f"the problem needs {listing(missing)}, of which there is no model")
        if poor := [name for name in needed if self._outputs[name].accuracy < LEAST_ACCURACY]:
            warn(
                f"The model cannot predict {listing(poor)} across the bounds (its accuracy is below "
                f"{LEAST_ACCURACY}), so what is found on it may be far off."
            )
        if unvaried := list(dict.fromkeys(one for name in needed for one in self._outputs[name].unvaried)):
            warn(f"The data never varied {listing(unvaried)}, so the model takes no account of that.")
        return problem_of(Definition(schema, StandIn(schema, self._outputs), cheap, True, schema.only_if))
