"""Opens a run file for writing, and carries its run on."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from .._algorithms.base import Algorithm
from .._errors import CheckpointError, warn
from .._problem.schema import Schema
from .._result.printout import counted
from .._run.initial import Start
from .._run.request import Request
from .._run.session import Session, checked_algorithm, checked_seed
from .._types import Floats
from .description import read_algorithm, require_same_problem, settings_of
from .format import EVALUATED, GIVEN, WAITING, Contents, Log, Origin
from .journal import Journal
from .replay import replay, session_at
from .writer import Writer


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
    session.journal = Journal(writer)
    session.shows_history = request.history
    return session


def _create(writer: Writer, request: Request) -> Session:
    algorithm, nothing = checked_algorithm(request.algorithm), _empty_log(request.schema)
    log, untried = _merged(nothing, nothing.X, request.start)
    origin = _origin(algorithm, checked_seed(request.seed), request.workers, len(log), untried)
    session = session_at(request.schema, algorithm, origin, log, request.budget_for(algorithm))
    writer.begin(request.schema, origin, log, None)
    return session


def _resume(writer: Writer, contents: Contents, request: Request) -> Session:
    schema, stored, log = request.schema, contents.origin, contents.log
    require_same_problem(writer.path, contents.schema, schema)
    algorithm = _adopted_algorithm(writer.path, request.algorithm, stored)
    seed, budget = stored.seed if request.seed is None else request.seed, request.budget_for(algorithm)
    # The stored number of workers, since the size of a batch may depend on it.
    origin = _origin(algorithm, seed, stored.workers, stored.inherited, stored.untried)
    change = _change(stored, origin)
    if _brings_news(request.start, log, stored.untried):
        change = "the call has other initial designs"
    else:
        session = session_at(schema, algorithm, origin, log, budget)
        if replay(session, log):
            writer.begin(schema, origin if change else None, None, change)
            session.handed_out.update(log.ids[log.where(WAITING)].tolist())
            return session
    reason = (
        change
        or "the algorithm proposes other designs than it did, as it may in a new release or on another CPU"
    )
    log, untried = _merged(log, stored.untried, request.start)
    origin = _origin(algorithm, seed, request.workers, len(log), untried)
    session = session_at(schema, algorithm, origin, log, budget)
    replay(session, log)
    if evaluations := log.count(EVALUATED):
        # Before the write, so that whoever makes warnings errors keeps the file as it was.
        warn(
            f"The run in {writer.path} cannot be replayed: {reason}. The search starts again from its "
            f"{counted(evaluations, 'evaluation')}; none is lost or repeated."
        )
    writer.begin(schema, origin, log, reason)
    session.handed_out.update(log.ids[log.where(WAITING)].tolist())
    return session


def _origin(algorithm: Algorithm, seed: int, workers: int, inherited: int, untried: Floats) -> Origin:
    return Origin(type(algorithm).__name__, settings_of(algorithm), seed, workers, inherited, untried)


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


def _keys(X: Floats) -> list[bytes]:
    # Adding zero gives both zeros the same bits.
    return [x.tobytes() for x in X + 0.0]


def _trusted_news(start: Start, log: Log) -> list[int]:
    """The initial rows whose outputs the log lacks. They may correct given outputs, but no evaluation."""
    places = {key: row for row, key in enumerate(_keys(log.X))} if start.given else {}
    return [
        row
        for row, key in enumerate(_keys(start.X[: start.given]))
        if (place := places.get(key)) is None
        or (log.states[place] != EVALUATED and not np.array_equal(log.outputs[place], start.outputs[row]))
    ]


def _brings_news(start: Start, log: Log, untried: Floats) -> bool:
    """Whether the call's initial designs hold anything that the file does not."""
    designs = set(_keys(start.X[start.given :]))
    return bool(_trusted_news(start, log) or (designs and designs.difference(_keys(log.X), _keys(untried))))


def _merged(log: Log, untried: Floats, start: Start) -> tuple[Log, Floats]:
    """The log and the untried designs with the call's initial ones, numbered as a new start numbers them."""
    news = _trusted_news(start, log)
    first = int(log.ids[-1]) + 1 if len(log) else 0
    both = Log(
        np.concatenate([log.ids, np.arange(first, first + len(news), dtype=np.uint64)]),
        np.concatenate([log.states, np.full(len(news), GIVEN, dtype=object)]),
        np.vstack([log.X, start.X[news]]),
        np.vstack([log.outputs, start.outputs[news]]),
        log.extras | {first + n: start.extras[row] for n, row in enumerate(news) if row in start.extras},
        log.reasons,
    )
    latest = {key: row for row, key in enumerate(_keys(both.X))}
    rows = sorted(latest.values(), key=lambda row: (both.states[row] != GIVEN, row))
    untried = np.vstack([untried, start.X[start.given :]])
    unknown = {key: row for row, key in enumerate(_keys(untried)) if key not in latest}
    return both.renumbered(np.array(rows, dtype=np.intp)), untried[list(unknown.values())]


def _empty_log(schema: Schema) -> Log:
    X, outputs = np.empty((0, schema.width)), np.empty((0, len(schema.outputs)))
    return Log(np.empty(0, dtype=np.uint64), np.empty(0, dtype=object), X, outputs, {}, {})
