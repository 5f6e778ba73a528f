"""What the dispatcher needs of a place that evaluates designs."""

from __future__ import annotations

from abc import ABC, abstractmethod
from concurrent.futures import Future

from .attempt import Call, Fate


class Backend(ABC):
    """Runs attempts. Nothing is started before the first one."""

    # Whether its processes belong to the script's own job, and so are stopped together with it.
    is_local = True

    @abstractmethod
    def submit(self, call: Call, *, with_function: bool, isolated: bool) -> Future[Fate]:
        """Starts an attempt.

        ``with_function`` is set after the fate ``Unsent``. ``isolated`` asks for a process in which nothing
        else runs, after a shared one has died.
        """

    def require_alive(self) -> None:  # noqa: B027 (most report that through their futures)
        """Raises ``ConnectionError`` if the attempts under way will never end."""

    def withdraw(self, future: Future[Fate]) -> bool:
        """Takes an attempt back if it has not begun, and says whether that worked."""
        return future.cancel()

    def close(self) -> None:  # noqa: B027 (most have nothing to end)
        """Ends whatever it started."""
