"""The connection to a Dask cluster. Needs the `cluster` extra."""

import logging
import threading
import time
from collections.abc import Callable, Iterator
from concurrent.futures import CancelledError, Future, InvalidStateError
from contextlib import ExitStack, contextmanager, suppress
from typing import Any

import distributed
from joblib._dask import DaskDistributedBackend

from edgebias._errors import InputError
from edgebias._version import __version__

CONNECT_SECONDS = 10
WORKER_SECONDS = 60
FAILURES = (distributed.KilledWorker, CancelledError, distributed.comm.CommClosedError)
_NOISY_LOGGERS = ("distributed", "distributed.client", "tornado.application", "asyncio")


class _Backend(DaskDistributedBackend):
    """joblib's own waits forever for a task that the cluster gave up on, or lost."""

    def start_call(self) -> None:
        super().start_call()
        self._waiting: set[Future[Any]] = set()
        threading.Thread(target=self._watch_scheduler, daemon=True).start()

    def _watch_scheduler(self) -> None:
        while self._continue:
            if self.client.status != "running":
                for future in self._waiting.copy():
                    with suppress(InvalidStateError):  # it has just finished
                        future.set_exception(distributed.comm.CommClosedError())
            time.sleep(0.2)

    def submit(self, func: Any, callback: Any = None) -> Any:
        future = super().submit(func, callback)
        self._waiting.add(future)
        future.add_done_callback(self._waiting.discard)
        future.add_done_callback(lambda done: done.exception() and callback(done.exception()))
        return future

    def retrieve_result_callback(self, out: Any) -> Any:
        if isinstance(out, BaseException):
            raise out
        return super().retrieve_result_callback(out)

    def effective_n_jobs(self, n_jobs: int) -> int:
        # At 1, joblib would work locally. A floor also keeps work ready for workers that join late.
        try:
            return max(16, int(super().effective_n_jobs(n_jobs)))
        except (OSError, RuntimeError) as error:
            raise distributed.comm.CommClosedError from error


@contextmanager
def connected(address: str) -> Iterator[Callable[[], Any]]:
    """Yield a maker of joblib back ends, once the cluster has workers with this edgebias."""
    with ExitStack() as cleanup:
        # Failures reach the user as one message instead.
        for logger in map(logging.getLogger, _NOISY_LOGGERS):
            cleanup.callback(logger.setLevel, logger.level)
            logger.setLevel(logging.CRITICAL)
        try:
            client = distributed.Client(address, timeout=CONNECT_SECONDS, set_as_default=False)
        except (OSError, ValueError, RuntimeError) as error:
            raise InputError(f"Cannot reach a Dask scheduler at {address}: {error}") from None
        cleanup.callback(client.close)
        _check_workers(client, address)
        yield lambda: _Backend(client=client)


def _check_workers(client: Any, address: str) -> None:
    def installed() -> str | None:  # a closure travels by value, so it runs without edgebias too
        try:
            import edgebias
        except ImportError:
            return None
        return edgebias.__version__

    try:
        client.wait_for_workers(1, timeout=WORKER_SECONDS)
    except TimeoutError:
        raise InputError(f"The Dask scheduler at {address} has no workers.") from None
    for worker, version in client.run(installed, on_error="ignore").items():
        if version != __version__:
            raise InputError(f"Install edgebias {__version__} on the Dask worker {worker}.")
