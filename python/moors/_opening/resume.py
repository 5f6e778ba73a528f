"""Opens a run file for writing, and carries its run on."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from .._algorithms.base import Algorithm
from .._algorithms.stored import read_algorithm, settings_of
from .._base.errors import CheckpointError, ProblemError, warn
from .._base.text import counted
from .._intake.news import news_on_resuming
from .._records.log import Log
from .._records.table import Table
from .._run_file.format import VERSION, Contents, Setup
from .._run_file.journal import Journal
from .._run_file.writer import Writer
from .._schema.description import describe_problem
from .._schema.labels import equal
from .._session.cheap_outputs import completed
from .._session.session import Session
from .differences import require_same_problem
from .request import Request

# Cheap outputs that agree this closely differ by rounding alone, as between one design and an array of them.
SAME_CHEAP = 1e-9


def open_run_file(path: str, request: Request) -> Session:
    """The run, with a journal. The file is not changed until all that could refuse the call has passed."""
    writer = Writer(path)
    try:
        # No design may be evaluated twice, so the run keeps them all.
        whole, journal = replace(request, history=True), Journal(writer)
        contents = writer.contents
        session = _resume(journal, path, contents, whole) if contents else _create(journal, whole)
        journal.begin(session.own_answer())
    except BaseException:
        writer.close()
        raise
    session.shows_history = request.history
    return session


def _attach(journal: Journal, session: Session, request: Request) -> None:
    algorithm, session.journal = session.algorithm, journal
    settings = (type(algorithm).__name__, settings_of(algorithm), session.seed, request.workers)
    journal.add_setup(Setup(session.epoch.given.run, *settings, request.lab_budget))


def _create(journal: Journal, request: Request) -> Session:
    session = request.new_session()
    _attach(journal, session, request)
    journal.add_epoch(None, Table.of(session.schema, "given"))
    request.give_initial(session)
    return session


def _resume(journal: Journal, path: str, contents: Contents, request: Request) -> Session:
    stored = contents.setup
    require_same_problem(path, contents.log.schema, request.schema)
    log, request = _with_same_lengths(path, contents.log, request)
    request = replace(
        request,
        algorithm=_adopted_algorithm(path, request.algorithm, stored),
        seed=stored.seed if request.seed is None else request.seed,
        lab_budget=stored.budget if request.lab_budget is None else request.lab_budget,
    )
    records = log.latest()
    changed = _with_other_cheap_outputs(records, request)
    news = news_on_resuming(request.initial, records)
    if len(changed):
        reason = (
            f"cheap now gives other outputs for {counted(len(changed), 'design')}, which are worked out anew"
        )
    elif len(news):
        reason = "the call has other initial designs"
    else:
        # It keeps the stored number of workers, since the size of a batch may depend on it.
        as_before = replace(request, workers=stored.workers)
        if (session := as_before.new_session(stored.run)).replay(log):
            _attach(journal, session, as_before)
            if contents.version < VERSION or _describes_otherwise(contents.log, log):
                journal.add_problem(log.schema)
            _withdraw_barred(session)
            return session
        reason = _why_not_replayed(stored, session, bool(contents.log.schema.cheap))
    session = request.new_session(stored.run)
    _attach(journal, session, request)
    session.begin_epoch(reason, changed, log)
    if not session.judge.counts_repeats:
        _withdraw_answered(session, news.only("given"))
    _withdraw_barred(session)
    session.add(news)
    if (evaluations := session.run.evaluations) or len(changed):
        # Before the write, so that whoever makes warnings errors keeps the file as it was.
        warn(
            f"The run in {path} cannot be replayed: {reason}. The search starts again from its "
            f"{counted(evaluations, 'evaluation')}; none is lost or repeated."
        )
    return session


def _describes_otherwise(stored: Log, log: Log) -> bool:
    old, new = ((describe_problem(one.schema), one.schema.lengths) for one in (stored, log))
    return old != new


def _with_same_lengths(path: str, log: Log, request: Request) -> tuple[Log, Request]:
    """The file and the call, each with the arrays that only the other knows."""
    try:
        schema = request.schema.with_lengths(log.schema.lengths)
        return log.under(schema), replace(request, initial=request.initial.under(schema))
    except ProblemError as error:
        raise CheckpointError(
            f"{path} belongs to another problem, with arrays of other lengths: {error}"
        ) from None


def _with_other_cheap_outputs(records: Table, request: Request) -> Table:
    """The records for which the call's cheap function gives other outputs than they have, with those."""
    old = records.take(np.isin(records.states, ["given", "evaluated"]) & ~records.outside)
    if request.cheap is None:
        return old.take(np.arange(0))
    new = completed(old, request.cheap)
    is_close = np.isclose(new.outputs, old.outputs, rtol=SAME_CHEAP, atol=0, equal_nan=True)
    is_same = np.asarray(is_close.all(axis=1))
    for row, (was, now) in enumerate(zip(old.extras, new.extras, strict=True)):
        is_same[row] &= all(name in was and _is_same_cheap(was[name], value) for name, value in now.items())
    return new.take(~is_same)


def _is_same_cheap(old: object, new: object) -> bool:
    try:
        return old is new or bool(np.allclose(old, new, rtol=SAME_CHEAP, atol=0, equal_nan=True))  # type: ignore[arg-type]
    except (TypeError, ValueError):
        return equal(old, new)


def _adopted_algorithm(path: str, algorithm: Algorithm | None, stored: Setup) -> Algorithm:
    if algorithm is None:
        algorithm = read_algorithm(stored.algorithm, stored.settings)
        if algorithm is None:
            raise CheckpointError(
                f"{path} is from a newer release of moors: this one has no algorithm {stored.algorithm!r}. "
                "Upgrade moors, or name an algorithm to go on with"
            )
    elif type(algorithm).__name__ == stored.algorithm and getattr(algorithm, "batch_size", 0) is None:
        algorithm = replace(algorithm, **{"batch_size": stored.settings.get("batch_size")})
    return algorithm


def _why_not_replayed(stored: Setup, session: Session, had_cheap: bool) -> str:
    old = {"algorithm": stored.algorithm, "seed": stored.seed} | stored.settings
    new = {"algorithm": type(session.algorithm).__name__, "seed": session.seed} | settings_of(
        session.algorithm
    )
    for name, value in new.items():
        if old.get(name, value) != value:
            return f"its {name} was {old[name]!r}, and is now {value!r}"
    causes = "after a change of cheap, " if session.cheap or had_cheap else ""
    return f"the algorithm proposes other designs than it did, as it may {causes}in a new release or on another CPU"


def _withdraw_barred(session: Session) -> None:
    """The cheap function may have changed, and then stops open designs that it once let pass."""
    if session.cheap is not None:
        ids = np.concatenate([session.run.ids("queued"), session.run.ids("pending")])
        session.withdraw(ids[session.cheap.violations(session.table(ids).X) > 0])


def _withdraw_answered(session: Session, given: Table) -> None:
    """A pending design waits no longer if the call's initial designs bring its outputs."""
    pending = session.table(session.run.ids("pending"))
    session.withdraw(pending.ids[pending.is_among(given)])
