"""What the dispatcher needs of a place that evaluates designs."""

from __future__ import annotations

from abc import ABC, abstractmethod
from concurrent.futures import Future

from .._types import Floats
from .attempt import Outcome


class Backend(ABC):
    """Runs attempts. Nothing is started before the first one."""

    @abstractmethod
    def submit(self, X: Floats, deadline: float, *, with_function: bool) -> Future[Outcome]:
        """Starts an attempt. ``with_function`` is set after the outcome ``Unsent``."""

    def withdraw(self, future: Future[Outcome]) -> bool:
        """Takes an attempt back if it has not begun, and says whether that worked."""
        return future.cancel()

    def close(self) -> None:  # noqa: B027 (most have nothing to end)
        """Ends whatever it started."""
