"""Work on other processes and on a Dask cluster ends with the local result, or a clear error."""

import os
import socket
import subprocess
import sys
import threading
import types
import warnings
from contextlib import contextmanager
from functools import partial

import pytest
from distributed import Client

from edgebias import InputError, InputWarning, RunError
from edgebias._runs import Workers
from edgebias._runs import cluster as connection
from edgebias.estimation import estimate
from edgebias.generators import generate


@contextmanager
def cluster(folder, workers=2, deaths_allowed=3):
    """A scheduler and its workers on loopback, working in a folder that holds no input."""
    folder.mkdir()
    limit = {"DASK_DISTRIBUTED__SCHEDULER__ALLOWED_FAILURES": str(deaths_allowed)}
    processes, listing = [], folder / "scheduler.json"

    def dask(*arguments):
        command = [sys.executable, "-m", "dask", *arguments, "--scheduler-file", listing]
        command += ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
        options = {"cwd": folder, "env": os.environ | limit, "stderr": subprocess.DEVNULL}
        processes.append(subprocess.Popen(command, **options))

    try:
        dask("scheduler", "--port", "0")
        for _ in range(workers):
            dask("worker", "--nthreads", "1", "--no-nanny")
        with Client(scheduler_file=str(listing), timeout=60, set_as_default=False) as client:
            client.wait_for_workers(workers, timeout=60)
            address = client.scheduler.address
        yield address, processes
    finally:
        for process in processes:
            process.kill()
            process.wait()


def test_a_cluster_gives_the_local_result_even_if_a_worker_dies(
    cli, tmp_path, long_run, tables, monkeypatch
):
    cli("generate", "CEG-INTINT", "--nodes", 12, "--out", "own.csv")
    own = ["compare", "own.csv", "--model", "ceg-rndrnd", "--iterations", 2000, "--no-figures"]
    cli(*own, "--out", "here")
    with cluster(tmp_path / "cluster") as (address, (scheduler, worker, _)):
        cli(*own, "--out", "there", "--scheduler", address)
        assert tables(tmp_path / "there") == tables(tmp_path / "here")
        assert long_run("scaling", "scaling").call(scheduler=address).is_as_if_unbroken()
        check_the_public_back_end(monkeypatch, address)

        run = long_run("estimate", "estimate").start("--scheduler", address)
        run.wait_until(lambda: len(run.saved()) >= 20)
        worker.kill()
        run.finish(0)
        assert run.is_as_if_unbroken()

        run = long_run("estimate", "lost").start("--scheduler", address)
        run.wait_until(run.saved)
        scheduler.kill()
        assert "The cluster failed" in run.finish(1)
    assert run.call().is_as_if_unbroken()


def check_the_public_back_end(monkeypatch, address):
    with monkeypatch.context() as later:  # a joblib whose private class has changed
        later.setitem(sys.modules, "edgebias._runs.watchful_backend", None)
        with pytest.warns(InputWarning, match="may wait forever"), Workers(None, address) as there:
            processes = list(there.map([os.getpid] * 3))
    assert len(processes) == 3
    assert os.getpid() not in processes


def check_what_cannot_travel(monkeypatch, **where):
    def run(*tasks):
        with Workers(**where) as workers:
            return list(workers.map(tasks))

    def fail():
        raise ValueError("of its own", threading.Lock())

    local = types.ModuleType("only_here")
    exec("def task(): pass", vars(local))
    monkeypatch.setitem(sys.modules, "only_here", local)
    unpicklable = partial(id, threading.Lock())
    for tasks in ([unpicklable], [int] * 60 + [unpicklable]):
        with pytest.raises(InputError, match="cannot be pickled.*jobs=1"):
            run(*tasks)
    with pytest.raises(InputError, match="only_here.*on every worker"):
        run(local.task)
    with pytest.raises(RunError, match="ValueError.*of its own"):
        run(fail)
    with pytest.warns(InputWarning, match="odd") as notes:
        assert run(*[partial(warnings.warn, "odd", InputWarning)] * 3) == [None] * 3
    assert len(notes) == 1


def test_what_cannot_travel_to_a_process_is_explained(monkeypatch):
    check_what_cannot_travel(monkeypatch, jobs=2)


def test_tasks_that_cannot_run_on_a_cluster_are_errors_and_no_hang(tmp_path, monkeypatch):
    def fatal(nodes, rng):
        if os.getpid() != home:
            os._exit(1)
        return generate("CEG-RNDRND", nodes, seed=rng)

    home = os.getpid()
    with cluster(tmp_path / "cluster", workers=1, deaths_allowed=0) as (address, _):
        check_what_cannot_travel(monkeypatch, scheduler=address)
        with pytest.raises(RunError, match="KilledWorker"):
            estimate(fatal, nodes=5, instances=1, scheduler=address)


def test_an_unreachable_scheduler(tmp_path, monkeypatch):
    monkeypatch.setattr(connection, "CONNECT_SECONDS", 0.3)
    with socket.socket() as reserved:  # bound and not listening, so connections are refused
        reserved.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{reserved.getsockname()[1]}"
        with pytest.raises(InputError, match=f"Cannot reach a Dask scheduler at {address}"):
            estimate(classes="DEG-RNDRND", nodes=9, scheduler=address, out=tmp_path / "out")
    assert not (tmp_path / "out").exists()
