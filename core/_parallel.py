"""An ordered parallel map, on this machine or on a Dask cluster."""

import logging
import os
import signal
import threading
import time
import warnings
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import BrokenExecutor, CancelledError
from contextlib import ExitStack
from typing import Any, Self, TypeVar

import joblib

from edgebias._checks import whole_number
from edgebias._errors import InputError, RunError

T = TypeVar("T")
_CONNECT_SECONDS = 10


class Workers:
    """The processes that do a run's work. `jobs=None` means all cores."""

    def __init__(self, jobs: int | None = None, scheduler: str | None = None) -> None:
        self._automatic = jobs is None or jobs == -1
        self.jobs = joblib.cpu_count() if self._automatic else whole_number("jobs", jobs, 1, 1024)
        self._scheduler = scheduler
        self._failures: tuple[type[BaseException], ...] = (BrokenExecutor,)
        self._exit = ExitStack()

    def __enter__(self) -> Self:
        if self._scheduler is not None:
            self._exit.enter_context(self._connect(self._scheduler))
        return self

    def __exit__(self, *error: Any) -> None:
        self._exit.close()

    def stay_small(self) -> None:
        """Unless told otherwise, start no processes for work that takes less time than that."""
        if self._automatic:
            self.jobs = 1

    def map(
        self, tasks: Iterable[Callable[[], T]], warm_up: Callable[[], object] | None = None
    ) -> Iterator[T]:
        """Yield the results in order. `warm_up` compiles here what all workers will need."""
        if self._scheduler is None and self.jobs == 1:
            yield from (task() for task in tasks)
            return
        if self._scheduler is not None:
            options: dict[str, Any] = {"backend": "dask", "n_jobs": -1}
        else:
            options = {"n_jobs": self.jobs, "max_nbytes": None, "pre_dispatch": "4*n_jobs"}
            options |= {"initializer": _follow_parent, "initargs": (os.getpid(),)}
            if warm_up is not None:
                warm_up()
        parallel = joblib.Parallel(return_as="generator", batch_size=1, **options)
        # A task carries its data: an argument would be scattered, and lost with a dead worker.
        results = parallel(joblib.delayed(task)() for task in tasks)
        try:
            yield from results
        except self._failures as error:
            lost = "A worker died" if self._scheduler is None else "The cluster failed"
            raise RunError(
                f"{lost} ({type(error).__name__}). "
                "With --out, the same command goes on from the work saved so far."
            ) from error
        finally:
            with warnings.catch_warnings(action="ignore"):  # of tasks cancelled by an error
                results.close()

    def _connect(self, address: str) -> Any:
        try:
            import distributed
        except ImportError:
            raise InputError(
                '--scheduler needs Dask. In the edgebias checkout, run: pip install ".[cluster]"'
            ) from None
        logging.getLogger("distributed").setLevel(logging.CRITICAL)
        try:
            client = distributed.Client(address, timeout=_CONNECT_SECONDS)
        except (OSError, ValueError, RuntimeError) as error:
            raise InputError(f"Cannot reach a Dask scheduler at {address}: {error}") from None
        try:
            client.wait_for_workers(1, timeout=6 * _CONNECT_SECONDS)
            versions = set(client.run(_version_probe()).values())
        except TimeoutError:
            versions = set()
        if versions != {_version_probe()()}:
            client.close()
            problem = "workers without this version of edgebias" if versions else "no workers"
            raise InputError(f"The Dask scheduler at {address} has {problem}.")
        closed = distributed.comm.CommClosedError
        cancelled = distributed.client.FutureCancelledError
        self._failures = (distributed.KilledWorker, CancelledError, cancelled, closed)
        return client


def _version_probe() -> Callable[[], str | None]:
    """A closure travels by value, so it also runs on a worker that lacks edgebias."""

    def probe() -> str | None:
        try:
            from edgebias import __version__
        except ImportError:
            return None
        return __version__

    return probe


def _follow_parent(parent: int) -> None:
    """Leave Ctrl-C to the parent, and do not outlive it after kill -9."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)

    def watch() -> None:
        while os.getppid() == parent:
            time.sleep(0.25)
        os._exit(1)

    if os.name == "posix":
        threading.Thread(target=watch, daemon=True).start()
