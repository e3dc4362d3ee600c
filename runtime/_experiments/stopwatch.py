"""The processor time of one thread, without the time that Numba takes to compile or load."""

import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any, Self

from numba.core import event


class Stopwatch(event.Listener):
    def __init__(self) -> None:
        self._thread = threading.current_thread()
        self._pauses = 0  # they nest
        self._zero, self._paused_at = time.thread_time(), 0.0

    def seconds(self) -> float:
        return time.thread_time() - self._zero

    @contextmanager
    def running(self) -> Iterator[Self]:
        with event.install_listener("numba:compiler_lock", self):
            yield self

    @contextmanager
    def paused(self) -> Iterator[None]:
        self.on_start(None)
        yield
        self.on_end(None)

    def on_start(self, started: Any) -> None:
        if threading.current_thread() is self._thread:
            self._pauses += 1
            if self._pauses == 1:
                self._paused_at = time.thread_time()

    def on_end(self, ended: Any) -> None:
        if threading.current_thread() is self._thread:
            self._pauses -= 1
            if self._pauses == 0:
                self._zero += time.thread_time() - self._paused_at
