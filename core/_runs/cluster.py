"""The connection to a Dask cluster. Needs the `cluster` extra."""

import logging
from collections.abc import Callable, Iterator
from concurrent.futures import CancelledError
from contextlib import ExitStack, contextmanager
from functools import partial
from typing import Any

import distributed
import joblib

from edgebias._errors import InputError, warn
from edgebias._version import __version__

CONNECT_SECONDS = 10
WORKER_SECONDS = 60
FAILURES = (distributed.KilledWorker, CancelledError, distributed.comm.CommClosedError)
_NOISY_LOGGERS = ("distributed", "distributed.client", "tornado.application", "asyncio")


@contextmanager
def connected(address: str) -> Iterator[Callable[..., Any]]:
    """Yield a maker of `joblib.Parallel`, once the cluster has workers with this edgebias."""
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
        yield partial(_parallel, client)


def _parallel(client: Any, **options: Any) -> Any:
    """Return a `joblib.Parallel` on the cluster, with the public back end if ours cannot load."""
    try:
        from edgebias._runs.watchful_backend import WatchfulBackend
    except ImportError:
        warn(
            "With this version of joblib, a run may wait forever if the cluster fails. Then stop "
            "it with Ctrl-C, and run the same command again."
        )
        # On a cluster with a single thread, this back end does the work here instead.
        with joblib.parallel_config(backend="dask", client=client):
            return joblib.Parallel(n_jobs=-1, **options)
    return joblib.Parallel(n_jobs=-1, backend=WatchfulBackend(client), **options)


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
