"""What a run of `compare` may spend, the clock that times it, and the log of its progress."""

import math
import time
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, NamedTuple, Protocol, Self, TypeVar

import numpy as np

from edgebias._checks import real_number, whole_number
from edgebias._errors import counted
from edgebias._kernels import Stopwatch
from edgebias._runs import Arrays
from edgebias.runtime._solve import NO_LIMIT, Yardstick, marks

_DEFAULT_ITERATIONS = 1_000_000
_LEAST_SECONDS = 0.001


@dataclass(frozen=True)
class Budget:
    """A run ends at the first of these that is not None."""

    iterations: int | None
    seconds: float | None = None

    @classmethod
    def checked(cls, iterations: Any, time_limit: Any) -> Self:
        if time_limit is not None:
            time_limit = real_number("--time-limit", time_limit, _LEAST_SECONDS)
        elif iterations is None:
            iterations = _DEFAULT_ITERATIONS
        if iterations is not None:
            iterations = whole_number("iterations", iterations, 1)
        return cls(iterations, time_limit)

    @property
    def timed(self) -> bool:
        return self.seconds is not None

    @property
    def most_iterations(self) -> int:
        return NO_LIMIT if self.iterations is None else self.iterations

    def stopwatch(self) -> Stopwatch:
        """Make a stopwatch that starts now.

        A time limit goes by the clock on the wall, since a user's code may work in other threads
        or processes. Otherwise the processor's time is taken, which other work disturbs less.
        """
        return Stopwatch(time.perf_counter if self.timed else time.thread_time)

    def __str__(self) -> str:
        limits = []
        if self.seconds is not None:
            limits.append("1 second" if self.seconds == 1 else f"{self.seconds:,g} seconds")
        if self.iterations is not None:
            limits.append(counted(self.iterations, "iteration"))
        return " or ".join(limits)


class Counts(NamedTuple):
    """What a run's mutation has done. The fields are columns of runs.csv."""

    exchanges: int
    mended: int  # children that broke a degree limit, and were brought back within it
    rejected: int


class Resumable(Protocol):
    """A search that can be stopped at any iteration, measured, and continued."""

    @property
    def iterations(self) -> int: ...

    def run_to(self, stop: int, deadline: float, *, clock: Callable[[], float]) -> None: ...

    def vectors(self) -> np.ndarray: ...


_Search = TypeVar("_Search", bound=Resumable)


class RunLog:
    """The hypervolume of one run as it grows, and the points with which it ends."""

    def __init__(self, yardstick: Yardstick, budget: Budget) -> None:
        self.budget, self._yardstick = budget, yardstick
        self._history: dict[int, tuple[float, float]] = {}  # by iteration: seconds, hypervolume
        self._vectors = np.empty((0, 0))
        self.counts: Counts | None = None  # if they are known

    def measure(self, iterations: int, seconds: float, vectors: np.ndarray) -> None:
        self._history[iterations] = seconds, self._yardstick.hypervolume(vectors)
        self._vectors = vectors

    def follow(self, start: Callable[[Stopwatch], _Search]) -> _Search:
        """Start a search and run it to the end of the budget. Starting counts, measuring not."""
        deadline = math.inf if self.budget.seconds is None else self.budget.seconds
        with self.budget.stopwatch().running() as stopwatch:
            search = start(stopwatch)
            for mark in marks(self.budget.most_iterations):
                search.run_to(mark, deadline, clock=stopwatch.seconds)
                seconds = stopwatch.seconds()
                with stopwatch.paused():
                    self.measure(search.iterations, seconds, search.vectors())
                if search.iterations < mark:
                    break
        return search

    def outcome(self) -> Arrays:
        """Return what is saved of the run. Folders of earlier formats lack some of it."""
        seconds, volumes = np.array(list(self._history.values())).T
        outcome = {
            "vectors": self._vectors,
            "iterations": np.array(list(self._history)),
            "hypervolume": volumes,
            "seconds": seconds,
            "share_found": np.array(self._yardstick.share_found(self._vectors)),
        }
        if self.counts is not None:
            outcome |= {name: np.array(count) for name, count in self.counts._asdict().items()}
        return outcome
