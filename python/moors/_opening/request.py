"""What a call of ``solve`` or ``Optimizer`` asks for."""

from __future__ import annotations

import os
import random
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from .._algorithms.adaptive import Adaptive
from .._algorithms.base import Algorithm, driver_of
from .._base.checks import brief, flag, whole
from .._base.errors import ProblemError, warn
from .._base.text import counted
from .._functions.cheap import Cheap
from .._intake.news import untried_beyond
from .._intake.read import read_initial, read_related, with_arrays_of
from .._records.log import values_of
from .._records.table import Table
from .._schema.schema import Schema
from .._session.fixed import Values
from .._session.session import Session


def checked_algorithm(algorithm: object) -> Algorithm:
    """The user's algorithm, or the default."""
    if algorithm is None:
        return Adaptive()
    if not isinstance(algorithm, Algorithm):
        example = (
            algorithm.__name__
            if isinstance(algorithm, type) and issubclass(algorithm, Algorithm)
            else "Adaptive"
        )
        raise ProblemError(
            f"algorithm must be a settings object such as moors.{example}(), got {brief(algorithm)}"
        )
    return algorithm


def checked_seed(seed: object) -> int:
    """The user's seed, or a new one that owes nothing to any global random state."""
    if seed is None:
        return random.SystemRandom().getrandbits(32)
    return whole("seed", seed, least=0, most=2**64 - 1)


def _with_stored(values: Values | None, path: str | None) -> Values | None:
    """The values of the run file's revisions and of this one, or ``None`` if there are no revisions."""
    if path is None:
        return None
    from .._run_file.reader import is_run_file, read

    if not is_run_file(path):
        return None
    revisions = read(path).revisions
    return values_of(revisions) | dict(values or {}) if revisions or values is not None else None


def _checked_revise(revise: object, path: str | None) -> Mapping[str, Any] | None:
    values = dict(revise) if isinstance(revise, Mapping) else {} if flag("revise", revise) else None
    if values is not None and path is None:
        raise ProblemError("revise changes the problem of a run file, so it needs a checkpoint")
    return values


@dataclass(frozen=True, eq=False)
class Request:
    """The checked options. ``None`` leaves one to the run file, or else to its default."""

    algorithm: Algorithm | None
    budget: int | None
    seed: int | None
    # Its schema is the problem's, with the arrays that these rows have. It has the related rows too.
    initial: Table
    path: str | None
    cheap: Cheap | None
    # The values for `revise`, which is empty for `True`, and `None` without it.
    revise: Mapping[str, Any] | None = None
    retry_failed: bool = False
    workers: int = 1
    history: bool = True
    # Whether something else than a budget may end the run, so that it needs none by default.
    is_open_ended: bool = False
    # Whether the user evaluates the designs, by ask and tell.
    is_lab: bool = False
    # The budget that the run file keeps for the command line.
    lab_budget: int | None = None

    @classmethod
    def checked(
        cls,
        schema: Schema,
        cheap: Cheap | None,
        algorithm: object,
        budget: object,
        seed: object,
        initial: Any,
        checkpoint: object,
        revise: object = False,
        related: Any = None,
    ) -> Request:
        """The request for the options that ``solve`` and ``Optimizer`` share."""
        path = None
        if checkpoint is not None:
            from .._run_file.reader import checked_path

            path = checked_path("checkpoint", checkpoint)
        options = (
            None if algorithm is None else checked_algorithm(algorithm),
            None if budget is None else whole("budget", budget, least=0, most=2**63),
            None if seed is None else checked_seed(seed),
        )
        values = _checked_revise(revise, path)
        # The rows may be from before this revision, or before an earlier one.
        known = values if initial is None and related is None else _with_stored(values, path)
        rows = read_initial(initial, schema, cheap, known)
        guides = with_arrays_of(rows.schema, read_related(related, schema, cheap, known))
        request = cls(*options, rows.followed_by(guides), path, cheap, values)
        if request.budget == 0 and (untried := len(request.initial.only("queued"))):
            warn(
                f"initial has {counted(untried, 'row')} without a value for every objective and constraint. "
                "With budget=0 nothing is evaluated, so the result leaves such rows out."
            )
        return request

    @property
    def schema(self) -> Schema:
        return self.initial.schema

    def new_session(self, identity: str | None = None) -> Session:
        """One in which nothing has happened yet. It is a new run, unless it gets the identity of an old one."""
        algorithm = checked_algorithm(self.algorithm)
        has_budget = self.budget is not None or self.is_open_ended
        return Session(
            self.schema,
            algorithm,
            identity=identity or os.urandom(8).hex(),
            budget=self.budget if has_budget else driver_of(algorithm).default_budget,
            seed=checked_seed(self.seed),
            history=self.history,
            workers=self.workers,
            cheap=self.cheap,
        )

    def give_initial(self, session: Session) -> None:
        """Gives a new run its initial designs."""
        if len(initial := self.initial):
            queued = untried_beyond(initial, session.known())
            session.add(initial.take(initial.has_outcome).followed_by(queued))
            if self.budget != 0 and (left_out := len(queued) - session.run.allowance) > 0:
                kept = (
                    "The run file keeps them for a larger budget"
                    if self.path
                    else "Put those that matter first"
                )
                warn(
                    f"initial has {counted(len(queued), 'design')} to evaluate, which is more than the budget, so "
                    f"it leaves out the last {left_out:,} and nothing is searched. {kept}."
                )
