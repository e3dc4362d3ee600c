"""The connection to a Dask cluster. Needs the `cluster` extra."""

import logging
from collections.abc import Callable, Iterator
from concurrent.futures import CancelledError
from contextlib import contextmanager
from typing import Any

import distributed
from joblib._dask import DaskDistributedBackend

from edgebias._errors import InputError
from edgebias._version import __version__

CONNECT_SECONDS = 10
WORKER_SECONDS = 60
FAILURES = (distributed.KilledWorker, CancelledError, distributed.comm.CommClosedError)


class _Backend(DaskDistributedBackend):
    """joblib's own waits forever for a task that the cluster gave up on."""

    def submit(self, func: Any, callback: Any = None) -> Any:
        future = super().submit(func, callback)
        future.add_done_callback(lambda done: done.exception() and callback(done.exception()))
        return future

    def retrieve_result_callback(self, out: Any) -> Any:
        if isinstance(out, BaseException):
            raise out
        return super().retrieve_result_callback(out)

    def effective_n_jobs(self, n_jobs: int) -> int:
        # At 1, joblib would work locally. A floor also keeps work ready for workers that join late.
        return max(16, int(super().effective_n_jobs(n_jobs)))


@contextmanager
def connected(address: str) -> Iterator[Callable[[], Any]]:
    """Yield a maker of joblib back ends, once the cluster has workers with this edgebias."""
    logger = logging.getLogger("distributed")
    level = logger.level
    logger.setLevel(logging.CRITICAL)  # failures reach the user as one message instead
    try:
        try:
            client = distributed.Client(address, timeout=CONNECT_SECONDS, set_as_default=False)
        except (OSError, ValueError, RuntimeError) as error:
            raise InputError(f"Cannot reach a Dask scheduler at {address}: {error}") from None
        try:
            _check_workers(client, address)
            yield lambda: _Backend(client=client)
        finally:
            client.close()
    finally:
        logger.setLevel(level)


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
