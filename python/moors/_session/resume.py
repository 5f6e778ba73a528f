"""Opens a run file for writing, and carries its run on."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from .._algorithms.base import Algorithm
from .._base.errors import CheckpointError, ProblemError, warn
from .._base.text import counted
from .._intake.repeats import rows_not_among, samples_not_among
from .._intake.start import Given, Start, design_keys
from .._run_file.format import Contents, Origin
from .._run_file.journal import Journal
from .._run_file.writer import Writer
from .._schema.description import read_algorithm, require_same_problem, settings_of
from .replay import replay, restore
from .request import Request, checked_algorithm, checked_seed
from .session import Session


def open_run_file(path: str, request: Request) -> Session:
    """The run, with a journal. The file is not changed until all that could refuse the call has passed."""
    writer = Writer(path)
    try:
        session = (
            _create(writer, request) if writer.contents is None else _resume(writer, writer.contents, request)
        )
    except BaseException:
        writer.close()
        raise
    session.shows_history = request.history
    return session


def _session(request: Request, algorithm: Algorithm, origin: Origin) -> Session:
    budget = request.budget_for(algorithm)
    return Session(
        request.schema,
        algorithm,
        budget=budget,
        seed=origin.seed,
        workers=origin.workers,
        cheap=request.cheap,
    )


def _create(writer: Writer, request: Request) -> Session:
    algorithm, seed = checked_algorithm(request.algorithm), checked_seed(request.seed)
    origin = Origin(
        type(algorithm).__name__, settings_of(algorithm), seed, request.workers, 0, request.lab_budget
    )
    session = _session(request, algorithm, origin)
    session.journal = Journal(writer, 0)
    if request.schema.lengths:
        session.journal.add_lengths(request.schema.lengths)
    session.add(request.start)
    session.journal.begin(request.schema, origin, None)
    return session


def _resume(writer: Writer, contents: Contents, request: Request) -> Session:
    require_same_problem(writer.path, contents.schema, request.schema)
    lengths = contents.schema.lengths
    contents, request = _with_same_lengths(writer.path, contents, request)
    stored, log = contents.origin, contents.log
    algorithm = _adopted_algorithm(writer.path, request.algorithm, stored)
    # It keeps the stored number of workers, since the size of a batch may depend on it.
    origin = replace(
        stored,
        algorithm=type(algorithm).__name__,
        settings=settings_of(algorithm),
        seed=stored.seed if request.seed is None else request.seed,
        budget=stored.budget if request.lab_budget is None else request.lab_budget,
    )
    journal, change, news = (
        Journal(writer, log.last_number),
        _change(stored, origin),
        _news(contents, request.start),
    )
    if request.schema.lengths != lengths:
        journal.add_lengths(request.schema.lengths)
    if len(news.given) or len(news.untried):
        change = "the call has other initial designs"
    elif replay(session := _session(request, algorithm, origin), log, stored.inherited):
        session.journal = journal
        _withdraw_barred(session)
        journal.begin(request.schema, origin, change)
        return session
    reason = (
        change
        or "the algorithm proposes other designs than it did, as it may in a new release or on another CPU"
    )
    origin = replace(origin, workers=request.workers, inherited=log.last_number)
    session = _session(request, algorithm, origin)
    restore(session, log)
    session.journal = journal
    if not request.schema.noisy:
        _withdraw_answered(session, news.given)
    _withdraw_barred(session)
    session.add(news)
    if evaluations := session.run.evaluations:
        # Before the write, so that whoever makes warnings errors keeps the file as it was.
        warn(
            f"The run in {writer.path} cannot be replayed: {reason}. The search starts again from its "
            f"{counted(evaluations, 'evaluation')}; none is lost or repeated."
        )
    journal.begin(request.schema, origin, reason)
    return session


def _with_same_lengths(path: str, contents: Contents, request: Request) -> tuple[Contents, Request]:
    """The file and the call, each with the arrays that only the other knows."""
    try:
        schema = request.schema.with_lengths(contents.schema.lengths)
        return contents.widened(schema), replace(request, schema=schema, start=request.start.widened(schema))
    except ProblemError as error:
        raise CheckpointError(
            f"{path} belongs to another problem, with arrays of other lengths: {error}"
        ) from None


def _adopted_algorithm(path: str, algorithm: Algorithm | None, stored: Origin) -> Algorithm:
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


def _change(stored: Origin, origin: Origin) -> str | None:
    """How the call's settings differ from the stored ones."""
    old, new = ({"algorithm": one.algorithm, "seed": one.seed} | one.settings for one in (stored, origin))
    for name, value in new.items():
        if old.get(name, value) != value:
            return f"its {name} was {old[name]!r}, and is now {value!r}"
    return None


def _news(contents: Contents, start: Start) -> Start:
    """The call's initial designs that the file lacks.

    They may correct given outputs, but no evaluation. A failure takes the place of nothing.
    """
    if not len(start.given) and not len(start.untried):
        return start
    schema, log, given = contents.schema, contents.log.latest(), start.given
    stored = Given.of(log.ids, log.X, log.outputs, log.notes)
    if schema.noisy:
        # The untried ones stay whole, since the session counts them against its own.
        planned = np.vstack([log.X, *log.notes.planned.values()])
        untried = start.untried if start.untried_beyond(planned) else start.untried[:0]
        samples = stored.take(np.isin(log.kinds, ["given", "evaluated"]))
        return Start(schema, samples_not_among(given, samples, schema), untried)
    places = {key: place for place, key in enumerate(stored.keys(schema))}
    evaluated = set(stored.take(log.kinds == "evaluated").keys(schema))

    def is_news(row: int, key: bytes, has_failed: bool) -> bool:
        if key not in places:
            return True
        if has_failed or key in evaluated or np.array_equal(stored.outputs[places[key]], given.outputs[row]):
            return False
        # Results may have been added to those that the call repeats.
        return bool(rows_not_among(given.measurements(row), stored.measurements(places[key])))

    flags = map(is_news, range(len(given)), given.keys(schema), schema.has_failed(given.outputs))
    known = {*places, *(design_keys(x[None])[0] for x in log.notes.planned.values())}
    is_new = [key not in known for key in design_keys(start.untried)]
    return Start(
        schema,
        given.take(np.fromiter(flags, dtype=np.bool_)),
        start.untried[np.array(is_new, dtype=np.bool_)],
    )


def _withdraw_barred(session: Session) -> None:
    """The cheap function may have changed, and then stops open designs that it once let pass."""
    if session.cheap is not None:
        ids = np.concatenate([session.run.ids("queued"), session.run.ids("pending")])
        session.withdraw(ids[session.cheap.violations(session.table(ids).X) > 0])


def _withdraw_answered(session: Session, given: Given) -> None:
    """A pending design waits no longer if the call's initial designs bring its outputs."""
    ids, answered = session.run.ids("pending"), set(design_keys(given.X))
    session.withdraw(
        ids[np.array([key in answered for key in design_keys(session.table(ids).X)], dtype=np.bool_)]
    )
