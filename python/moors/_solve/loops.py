"""When ``solve`` asks for designs: once nothing is pending, or whenever a worker is free."""

from __future__ import annotations

from collections.abc import Callable
from typing import TYPE_CHECKING

from .._base.types import Floats, Ids, StopReason
from .._session.session import Session
from .supervisor import Supervisor

if TYPE_CHECKING:
    from .._parallel.dispatch import Dispatcher


def in_batches(
    session: Session,
    supervisor: Supervisor,
    evaluate: Callable[[Ids, Floats, Supervisor], None],
    wants_to_stop: Callable[[], bool] | None,
) -> StopReason:
    """Runs batch by batch. ``evaluate`` leaves designs pending only when the time is up, or for a pause."""
    ask, oversee = session.ask, supervisor.oversee
    while True:
        ids, X = ask(None)
        if not len(ids):
            return session.run.stop or "completed"
        oversee(evaluate, ids, X)
        if supervisor.is_paused:
            if supervisor.finds_outage(evaluate):
                return "outage"
            if session.run.open:
                continue
        if session.run.pending:
            return "time_limit"
        if wants_to_stop is not None and wants_to_stop():
            return "callback"


def without_waiting(
    session: Session, supervisor: Supervisor, dispatcher: Dispatcher, wants_to_stop: Callable[[], bool] | None
) -> StopReason:
    """Keeps every worker busy, with designs that are chosen from all the results so far."""
    reported, is_stopped = session.run.evaluations, False

    def report() -> None:
        nonlocal reported, is_stopped
        if wants_to_stop is not None and session.run.evaluations > reported and not is_stopped:
            reported, is_stopped = session.run.evaluations, wants_to_stop()

    def supply(count: int) -> tuple[Ids, Floats]:
        report()
        return session.ask(0 if is_stopped else count)

    dispatcher.stream(supply, supervisor)
    while supervisor.is_paused:
        if supervisor.finds_outage(dispatcher.evaluate):
            return "outage"
        dispatcher.stream(supply, supervisor)
    report()
    return "callback" if is_stopped else session.run.stop or "time_limit"
