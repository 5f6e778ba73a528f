"""A run that is driven by hand."""

from __future__ import annotations

import os
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from .._algorithms.base import Algorithm
from .._base.text import counted
from .._base.types import Design
from .._opening.request import Request
from .._problem import Problem, definition_of
from .._result import Result
from .lab import Lab


class Optimizer:
    """The same run as that of ``solve``, driven by hand: for a lab, or a queue of jobs.

    With a run file it can be closed between ``ask`` and ``tell``, and opened again days later. A new one on the
    same file in the same process takes over from the old. Several threads may share one.

    Args:
        problem: What to solve. Its function may be ``None``, and is never called.
        algorithm: The settings of an algorithm, or ``None`` for the run file's or the default.
        budget: The most designs to hand out, counting those in the run file. It may be 0.
        seed: The same seed and settings give the same designs. ``None`` takes the run file's, or draws one.
        initial: Designs to start from, as for ``solve``.
        checkpoint: The path of a run file, which keeps every asked design and every told output.
        revise: Whether the run file may take a changed problem, as for ``solve``. Pending designs stay pending.
        related: Results of a similar function, as for ``solve``.

    >>> problem = moors.Problem(None, variables={"heat": (150, 250)}, minimize="energy", maximize="strength")
    >>> with moors.Optimizer(problem, budget=20, checkpoint="oven.moors") as optimizer:
    ...     while not optimizer.done:
    ...         for design in optimizer.ask():
    ...             optimizer.tell(design, {"energy": design["heat"], "strength": design["heat"] ** 0.5})
    >>> optimizer.result().evaluations
    20
    """

    def __init__(
        self,
        problem: Problem,
        algorithm: Algorithm | None = None,
        *,
        budget: int | None = None,
        seed: int | None = None,
        initial: Any = None,
        checkpoint: str | os.PathLike[str] | None = None,
        revise: bool | Mapping[str, Any] = False,
        related: Any = None,
    ) -> None:
        schema, _, cheap, *_ = definition_of(problem)
        request = Request.checked(
            schema, cheap, algorithm, budget, seed, initial, checkpoint, revise, related
        )
        self._lab = Lab(replace(request, lab_budget=request.budget))

    def ask(self, n: int | None = None) -> list[Design]:
        """Designs to evaluate. They are in the run file before this returns.

        Args:
            n: How many further designs, which are chosen knowing those that are pending. There are fewer only
                if the budget, the space or the method has no more. ``None`` gives the pending designs until all
                are told, then the next batch, and none at the end.

        >>> optimizer = moors.Optimizer(moors.problems.i_beam(), budget=5)
        >>> len(optimizer.ask(3)), len(optimizer.ask(3)), len(optimizer.pending)
        (3, 2, 5)
        """
        return self._lab.ask(n)

    @property
    def pending(self) -> list[Design]:
        """The designs that are asked and not told, oldest first.

        >>> optimizer = moors.Optimizer(moors.problems.i_beam())
        >>> optimizer.ask(2) == optimizer.pending
        True
        """
        return self._lab.pending

    def tell(
        self, design: Mapping[str, Any], outputs: Any, *, actual: Mapping[str, Any] | None = None
    ) -> None:
        """Takes the outputs of one pending design, or ``None`` if it failed. They may come in any order.

        The design is recognised if it is right to about six digits, and numbers may be text. So a row of a
        spreadsheet can be given as both arguments. Cheap outputs need not be told. After a ``ProblemError`` the
        run is as it was.

        ``actual`` has the variables that came out differently from the plan, and that design is the one recorded.
        If the problem does not allow it, it guides the search and is never on the front.

        >>> problem = moors.Problem(None, variables={"heat": (150, 250)}, maximize="strength")
        >>> optimizer = moors.Optimizer(problem, initial=[{"heat": 180}])
        >>> optimizer.tell(optimizer.ask()[0], {"strength": 41.5}, actual={"heat": 183})
        >>> optimizer.result().designs
        [{'heat': 183.0, 'strength': 41.5}]
        """
        self._lab.tell(design, outputs, actual)

    def withdraw(self, design: Mapping[str, Any]) -> None:
        """Takes back a pending design. It is no failure, costs no budget, and is not asked for again.

        >>> optimizer = moors.Optimizer(moors.problems.i_beam(), budget=1)
        >>> optimizer.withdraw(optimizer.ask()[0])
        >>> optimizer.pending, len(optimizer.ask())
        ([], 1)
        """
        self._lab.withdraw(design)

    def retract(self, design: Mapping[str, Any] | int) -> None:
        """Strikes out what was told or given of a design, or of the one with an id, as after a typing error.

        An evaluated design is pending again, to be told rightly or withdrawn. A given one is gone. The run file's
        log keeps the old values, and nothing else uses them.

        >>> optimizer = moors.Optimizer(moors.Problem(None, variables={"heat": (150, 250)}, maximize="strength"))
        >>> (design,) = optimizer.ask(1)
        >>> optimizer.tell(design, 710)
        >>> optimizer.retract(design)
        >>> optimizer.tell(design, 71)
        >>> optimizer.result().F.tolist()
        [[71.0]]
        """
        self._lab.retract(design)

    def add(self, table: Any) -> None:
        """Takes results that nobody asked for, at any time and at no cost. They join ``result().given``.

        ``table`` is anything that ``initial`` takes, under the same rules, so a row without outputs is asked for
        in its turn. Rows that the run already has are passed over, so a table can be added again when it has grown.

        >>> optimizer = moors.Optimizer(moors.problems.two_parabolas())
        >>> optimizer.add({"x": [0.5, 1.5], "f1": [0.25, 2.25], "f2": [2.25, 0.25]})
        >>> len(optimizer.result().given), optimizer.result().evaluations
        (2, 0)
        """
        self._lab.add(table)

    def to_sheet(self, path: str | os.PathLike[str]) -> None:
        """Writes the pending designs as ``.csv`` or ``.xlsx``, with an ``id`` and an empty column per output.

        It refuses to overwrite a file that holds anything which the run does not have.

        >>> optimizer = moors.Optimizer(moors.problems.two_parabolas(), initial=[{"x": 0.5}])
        >>> _ = optimizer.ask()
        >>> optimizer.to_sheet("samples.csv")
        >>> with open("samples.csv", encoding="utf-8-sig") as file:
        ...     file.read().split()
        ['id,x,f1,f2', '0,0.5,,']
        """
        self._lab.to_sheet(path)

    def tell_sheet(self, path: str | os.PathLike[str]) -> None:
        """Reads a sheet from ``to_sheet``, however a spreadsheet has saved it. Reading it again does no harm.

        A row with its outputs is told, and one without stays pending. ``failed`` in the cell of an output is a
        failure. A variable that was edited, and not merely rounded, is told as ``actual``. A row without an ``id``
        is added. If any row is bad, a ``ProblemError`` names it and nothing is taken.

        >>> optimizer = moors.Optimizer(moors.problems.two_parabolas(), initial=[{"x": 0.5}])
        >>> _ = optimizer.ask()
        >>> with open("filled.csv", "w") as file:
        ...     print("id;x;f1;f2", "0;0,6;0,36;1,96", sep="\\n", file=file)
        >>> optimizer.tell_sheet("filled.csv")
        >>> optimizer.result().designs
        [{'x': 0.6, 'f1': 0.36, 'f2': 1.96}]
        """
        self._lab.tell_sheet(path)

    @property
    def done(self) -> bool:
        """Whether the run has ended, so that there is nothing more to ask for or to tell."""
        return self._lab.done

    def result(self) -> Result:
        """The result so far. This also works after ``close``."""
        return Result(self._lab.findings())

    def close(self) -> None:
        """Frees the run file. Pending designs stay pending in it."""
        self._lab.close()

    def __enter__(self) -> Optimizer:
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()

    def __repr__(self) -> str:
        lab, run = self._lab, self._lab.session.run
        state = ("done" if lab.done else f"{run.pending:,} pending") + (", closed" if lab.is_closed else "")
        return f"<Optimizer: {type(lab.session.algorithm).__name__}, {counted(run.evaluations, 'evaluation')}, {state}>"
