"""The time a method may take, and the channel on which it tells how far it has come."""

from __future__ import annotations

import threading
import time
from collections.abc import Callable
from dataclasses import dataclass

from engine.core.errors import check_number


@dataclass(frozen=True)
class Progress:
    """How far a method has come.

    Attributes:
        message: What it is doing.
        share: The share of the time limit used, from 0 to 1.
        objective: The best plan's objective so far, if it is known.
        lower_bound: The best bound so far, if it is known.
    """

    message: str
    share: float
    objective: float | None = None
    lower_bound: float | None = None


Listener = Callable[[Progress], None]
STOP = threading.Event()  # set to end every budget in this process


class Budget:
    """A time limit in seconds, which starts to run when it is made. It ends early once `done` is true."""

    def __init__(
        self, seconds: float, listener: Listener | None = None, done: Callable[[], bool] = lambda: False
    ) -> None:
        check_number(seconds, "time_limit", above=True)
        self.seconds = seconds
        self._listener, self._done = listener, done
        self._started = time.perf_counter()

    @property
    def elapsed(self) -> float:
        return time.perf_counter() - self._started

    @property
    def remaining(self) -> float:
        return 0.0 if STOP.is_set() or self._done() else max(0.0, self.seconds - self.elapsed)

    @property
    def expired(self) -> bool:
        return self.remaining <= 0

    def part(self, share: float, done: Callable[[], bool] | None = None) -> Budget:
        """A budget for one step, with this share of the time left. Its reports go to no listener."""
        return Budget(max(self.remaining * share, 1e-3), done=done or self._done)

    def report(self, message: str, objective: float | None = None, lower_bound: float | None = None) -> None:
        if self._listener:
            self._listener(Progress(message, min(1.0, self.elapsed / self.seconds), objective, lower_bound))
