"""Opens a run file for writing, and carries its run on."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from .._algorithms.base import Algorithm
from .._algorithms.stored import read_algorithm, settings_of
from .._base.errors import CheckpointError, ProblemError, warn
from .._base.text import counted
from .._intake.news import completed_by, guides_beyond, news_on_resuming, untried_beyond
from .._intake.results import warn_of_units
from .._records.log import Log
from .._records.table import Table
from .._run_file.format import VERSION, Contents, Setup
from .._run_file.journal import Journal
from .._run_file.writer import Writer
from .._schema.description import describe_problem
from .._schema.labels import equal
from .._session.cheap_outputs import completed
from .._session.session import Session
from .._session.stored import stored_findings
from .request import Request
from .revision import revised, to_evaluate_first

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
    journal.add_setup(
        Setup(
            session.epoch.given.run, *settings, request.lab_budget, None if request.is_lab else session.budget
        )
    )


def _create(journal: Journal, request: Request) -> Session:
    session = request.new_session()
    _attach(journal, session, request)
    journal.add_epoch(None, Table.of(session.schema, "given"))
    request.give_initial(session)
    return session


def _resume(journal: Journal, path: str, contents: Contents, request: Request) -> Session:
    stored, old = contents.setup, contents.log.latest()
    rows, revision = revised(path, old, contents.revisions, request) or (None, None)
    log, request = _with_same_lengths(
        path, contents.log if rows is None else Log.beginning_with(rows), request
    )
    request = replace(
        request,
        algorithm=_adopted_algorithm(path, request.algorithm, stored),
        seed=stored.seed if request.seed is None else request.seed,
        lab_budget=stored.budget if request.lab_budget is None else request.lab_budget,
    )
    records = log.latest().judged()
    changed = (
        records.followed_by(completed_by(request.initial, records))
        if revision
        else _with_other_cheap_outputs(records, request)
    )
    is_struck = (records.states == "evaluated") & records.failed & request.retry_failed
    failures, news = records.take(is_struck), news_on_resuming(request.initial, records.take(~is_struck))
    session, complaint = None, ""
    if len(changed) and not revision:
        complaint = (
            f"cheap now gives other outputs for {counted(len(changed), 'design')}, which are worked out anew"
        )
    elif len(news) and not revision and not len(failures):
        complaint = "the call has other initial designs"
    elif not revision and not len(failures):
        session, complaint = _replayed(journal, contents, log, request)
    if session is None:
        session = request.new_session(stored.run)
        _attach(journal, session, request)
        reason = complaint or ("the problem was revised" if revision else "the failures were struck out")
        session.begin_epoch(reason, changed.followed_by(failures.in_state("retracted")), log, revision)
    session.revisions[:0] = contents.revisions
    if revision:
        first = to_evaluate_first(records, old, stored_findings(contents).front.ids)
        session.add(untried_beyond(first, session.known()))
    _withdraw_needless(session, news.only("given"), request)
    session.add(news.followed_by(guides_beyond(request.initial, session.known(), session.epoch.aside)))
    # Before the write, so that whoever makes warnings errors keeps the file as it was.
    warn_of_units(f"the run in {path}", old.schema, log.schema)
    if complaint and (session.run.evaluations or len(changed)):
        warn(
            f"The run in {path} cannot be replayed: {complaint}. The search starts again from its "
            f"{counted(session.run.evaluations, 'evaluation')}; none is lost or repeated."
        )
    return session


def _replayed(journal: Journal, contents: Contents, log: Log, request: Request) -> tuple[Session | None, str]:
    """The run just where it stood, or else why it cannot be."""
    # It keeps the stored number of workers, since the size of a batch may depend on it.
    request = replace(request, workers=contents.setup.workers)
    session = request.new_session(contents.setup.run)
    if not session.replay(log):
        return None, _why_not_replayed(contents.setup, session, bool(contents.log.schema.cheap))
    _attach(journal, session, request)
    if contents.version < VERSION or _describes_otherwise(contents.log, log):
        journal.add_problem(log.schema)
    return session, ""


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


def _withdraw_needless(session: Session, given: Table, request: Request) -> None:
    """Takes back the open designs that the problem no longer allows, and those whose outputs the call has brought.

    One that is pending in a lab may be under way, and so can still be told.
    """
    rows = session.table(np.concatenate([session.run.ids("queued"), session.run.ids("pending")]))
    is_barred = rows.outside.copy()
    if session.cheap is not None:
        is_barred[~rows.outside] = session.cheap.violations(rows.X[~rows.outside]) > 0
    is_pending, is_evaluating = rows.states == "pending", not request.is_lab and request.budget != 0
    is_answered = is_pending & rows.is_among(given) & (not session.judge.counts_repeats)
    session.withdraw(rows.ids[is_answered | (is_barred & (~is_pending | is_evaluating))])
