"""A program as the function of a problem."""

from __future__ import annotations

import contextlib
import time
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

import numpy as np

from .._base.checks import listing, suggestion
from .._base.errors import ProblemError, warn
from .._base.text import leading_to, unused
from .._base.types import Design, Extras, Floats, Ids
from .._functions.evaluator import Evaluator, Recorder
from .._functions.outputs import read_outputs
from .._schema.schema import Schema
from .case import Case, ProgramError, Recipe, tidy
from .guard import Guard, new_mark


class ProgramEvaluator(Evaluator):
    """Runs a case for each design."""

    def __init__(
        self, function: Callable[..., Any], schema: Schema, recipe: Recipe, mark: str | None = None
    ) -> None:
        super().__init__(function, schema)
        self._recipe = recipe
        # That of a run with other threads or processes. It also names a file in each of its unfinished cases.
        self._mark = mark

    def check(self) -> None:
        """Refuses a program that cannot suit the problem."""
        self._check_placeholders()
        schema, named = self.schema, self._recipe.readings.named
        for name in schema.simulated if named else ():
            if name not in named and name not in schema.variables:
                hint = suggestion(name, named.keys() - set(schema.simulated))
                raise ProblemError(f"the program's outputs lack {name!r}; they are {listing(named)}{hint}")

    def _check_placeholders(self) -> None:
        fields, recipe = self.schema.fields, self._recipe
        X = np.array([[column for field in fields for column in field.resting]])
        design = {field.name: field.as_it_came(X, {}) for field in fields}
        idle = dict.fromkeys(design)
        for form in [*recipe.deck.forms, *recipe.command.forms]:
            form.values(design)
            for name in form.names(design):
                idle.pop(name, None)
        if idle and recipe.deck.has_templates and recipe.prepare is None:
            warn(
                f"No template and no word of the command uses {listing(idle)}. Write {{{{{next(iter(idle))}}}}}."
            )

    def evaluate(self, ids: Ids, X: Floats, recorder: Recorder) -> None:
        with Guard(new_mark()) as guard:
            for row, design in enumerate(self.schema.designs(X)):
                if time.monotonic() >= recorder.deadline:
                    return
                self._evaluate_one(ids[row : row + 1], design, guard, recorder)

    def _evaluate_one(self, id_: Ids, design: Design, guard: Guard, recorder: Recorder) -> None:
        case, has_failed = Case(self._recipe, str(id_[0])), True
        try:
            try:
                with self._traceable(case.folder):
                    values, further = self._run(case, design, guard)
            except ProgramError as error:
                return recorder.raised(id_, design, error)
            has_failed = self._is_failure(values)
            if self._recipe.keeps(failed=has_failed):
                further[unused("folder", {*self.schema.reserved, *self.schema.cheap, *further})] = str(
                    case.folder
                )
            try:
                recorder.record(id_, values, [further])
            except KeyboardInterrupt:
                recorder.keep(id_, values, [further])
                raise
        finally:
            # Last, since a large folder takes long to remove, and Ctrl-C in that time must not cost its outputs.
            tidy(self._recipe, case.folder, failed=has_failed)

    def _is_failure(self, values: Floats) -> bool:
        return bool(np.isnan(values).any() or np.isinf(values[:, : len(self.schema.objectives)]).any())

    def _run(self, case: Case, design: Design, guard: Guard) -> tuple[Floats, Extras]:
        """A row of outputs, and the further ones."""
        required = tuple(name for name in self.schema.simulated if name not in design)
        case.run(design, guard, required, [self._mark] if self._mark else [])
        # A variable may itself be an objective, and the program need not print it.
        echoes = {name: design[name] for name in self.schema.simulated if name in design}
        try:
            values, further = read_outputs(echoes | case.outputs, design, self.schema)
        except ProblemError as error:
            raise ProblemError(leading_to(case.folder, str(error))) from None
        return np.array([values]), further

    @contextlib.contextmanager
    def _traceable(self, folder: Path) -> Iterator[None]:
        """If this process dies within the block, the run can find the folder."""
        if self._mark:
            (folder / f".{self._mark}").touch()
        try:
            yield
        finally:
            if self._mark:
                (folder / f".{self._mark}").unlink(missing_ok=True)

    def _cut_short(self, name: str) -> list[Path]:
        """Tidies the unfinished cases of this run whose names match, and gives those that are kept."""
        traces = list(self._recipe.cases.glob(f"{name}/.{self._mark}"))
        for trace in traces:
            trace.unlink(missing_ok=True)
            tidy(self._recipe, trace.parent, failed=True)
        return [trace.parent for trace in traces if self._recipe.keeps(failed=True)]

    def for_one_run(self) -> ProgramEvaluator:
        return ProgramEvaluator(self.function, self.schema, self._recipe, new_mark())

    @contextlib.contextmanager
    def guarded(self) -> Iterator[None]:
        assert self._mark is not None
        with Guard(self._mark) as guard:
            try:
                yield
            except BaseException:
                guard.fire()
                self._cut_short("*")
                raise

    def stop(self) -> None:
        assert self._mark is not None
        with Guard(self._mark) as guard:
            guard.fire()

    def after_loss(self, ids: Ids, reason: str) -> str:
        folders = self._cut_short(str(ids[0])) + self._cut_short(f"{ids[0]}-*")
        return leading_to(folders[-1], reason) if folders else reason
