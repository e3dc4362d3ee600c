"""Clocks that stand still while Numba compiles a function or loads it from its cache.

Every time limit goes by one of them, so no kernel has to be compiled ahead of a search.
"""

import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any, Self

from numba.core import event

_AT_WORK = "numba:compiler_lock"


class Stopwatch(event.Listener):
    """The time on a `clock`, without Numba's time in this thread or, if asked, in `any_thread`."""

    def __init__(self, clock: Callable[[], float], any_thread: bool = False) -> None:
        self._clock, self._lock = clock, threading.RLock()
        self._thread = None if any_thread else threading.current_thread()
        self._pauses = 0  # they nest
        self._zero, self._paused_at = clock(), 0.0

    def seconds(self) -> float:
        with self._lock:
            return (self._paused_at if self._pauses else self._clock()) - self._zero

    @contextmanager
    def running(self) -> Iterator[Self]:
        with event.install_listener(_AT_WORK, self):
            yield self

    @contextmanager
    def paused(self) -> Iterator[None]:
        self.on_start(None)
        try:
            yield
        finally:
            self.on_end(None)

    def on_start(self, started: Any) -> None:
        if self._thread in (None, threading.current_thread()):
            with self._lock:
                if not self._pauses:
                    self._paused_at = self._clock()
                self._pauses += 1

    def on_end(self, ended: Any) -> None:
        if self._thread in (None, threading.current_thread()):
            with self._lock:
                if self._pauses == 1:
                    self._zero += self._clock() - self._paused_at
                self._pauses = max(self._pauses - 1, 0)  # it may have begun amid Numba's work


_DEADLINES = Stopwatch(time.monotonic, any_thread=True)
event.register(_AT_WORK, _DEADLINES)


def now() -> float:
    """Return the seconds on the clock that all deadlines refer to."""
    return _DEADLINES.seconds()
