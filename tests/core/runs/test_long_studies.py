"""Studies survive interruptions, guard their folders, and run on a cluster."""

import errno
import json
import os
import random
import shutil
import signal
import socket
import subprocess
import sys
import time
from contextlib import contextmanager
from functools import partial

import psutil
import pytest
from distributed import Client

from edgebias import InputError, RunError
from edgebias._runs import cluster as connection
from edgebias._runs.checkpoint import Checkpoint
from edgebias.estimation import estimate, front
from edgebias.generators import generate
from edgebias.runtime import compare, scaling

pytestmark = pytest.mark.skipif(os.name != "posix", reason="sends POSIX signals")

COMMANDS = {
    "estimate": "estimate --class CEG-RNDRND,DEG-EUCRND --nodes 40,70,100 --instances 1000",
    "compare": "compare --class CEG-RNDRND --nodes 20 --runs 16 --iterations 1e6",
    "scaling": "scaling --graph G1m,G2 --nodes 16,32,64 --runs 60",
}


def start(command, out, *more):
    arguments = [sys.executable, "-m", "edgebias", *command.split(), "--out", out, *more]
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "encoding": "utf-8"}
    return subprocess.Popen(arguments, start_new_session=True, **pipes)


def finish(process, status=0):
    """This waits for all who hold the pipes, so it also shows that no worker is left behind."""
    errors = process.communicate(timeout=240)[1]
    assert "Traceback" not in errors, errors
    assert process.returncode == status, errors
    return errors


def saved(out):
    return {path.name: path.stat().st_mtime_ns for path in out.glob("checkpoint/*.npz")}


def wait_until(condition, process):
    deadline = time.monotonic() + 180
    while not condition():
        assert process.poll() is None, process.communicate()
        assert time.monotonic() < deadline
        time.sleep(0.005)


def tables(out):
    found = {path.name: path.read_bytes() for path in out.glob("*.csv")}
    assert len(found) >= 2
    return found


@pytest.fixture(scope="module")
def unbroken(tmp_path_factory):
    known = {}

    def tables_of(name):
        if name not in known:
            out = tmp_path_factory.mktemp(name)
            finish(start(COMMANDS[name], out))
            known[name] = tables(out)
        return known[name]

    return tables_of


def test_twenty_kills_at_random_moments_lose_nothing(tmp_path, unbroken):
    expected, rng, before = unbroken("estimate"), random.Random(0), {}
    for kill in range(20):
        process = start(COMMANDS["estimate"], tmp_path, "--jobs", str(1 + kill % 2))
        if kill % 4 == 0:  # while it starts and claims the folder
            time.sleep(rng.uniform(0.2, 1.2))
        elif kill < 18:
            wait_until(lambda known=before: saved(tmp_path) != known or len(known) == 120, process)
            time.sleep(rng.uniform(0, 0.1))
        else:  # while it writes its results
            shutil.rmtree(tmp_path / "models", ignore_errors=True)
            wait_until(lambda: any(tmp_path.glob("models/*")), process)
            time.sleep(rng.uniform(0, 0.1))
        process.kill()
        finish(process, -signal.SIGKILL)
        assert saved(tmp_path).items() >= before.items()  # neither lost nor made again
        before = saved(tmp_path)
    finish(start(COMMANDS["estimate"], tmp_path))
    assert tables(tmp_path) == expected
    assert not list(tmp_path.rglob("*.tmp"))


@pytest.mark.parametrize("name", COMMANDS)
def test_ctrl_c_then_a_dead_worker(tmp_path, unbroken, name):
    process = start(COMMANDS[name], tmp_path, "--jobs", "2")
    wait_until(lambda: saved(tmp_path), process)
    os.killpg(process.pid, signal.SIGINT)
    finish(process, 130)

    before, process = saved(tmp_path), start(COMMANDS[name], tmp_path, "--jobs", "2")
    wait_until(lambda: saved(tmp_path) != before, process)
    children = psutil.Process(process.pid).children()
    next(child for child in children if "popen_loky" in " ".join(child.cmdline())).kill()
    assert "A worker died" in finish(process, 1)

    finish(start(COMMANDS[name], tmp_path))
    assert tables(tmp_path) == unbroken(name)


def test_a_write_that_fails_halfway_loses_nothing(cli, tmp_path, unbroken):
    """A limit on file size stands in for a full disk: writes fail partway in just the same way."""
    import resource

    expected, command = unbroken("estimate"), [*COMMANDS["estimate"].split(), "--out", "out"]
    for limit in (20_000, 300_000):  # in the checkpoint, and then in the results
        done = cli(
            *command,
            status=1,
            preexec_fn=partial(resource.setrlimit, resource.RLIMIT_FSIZE, (limit, limit)),
        )
        assert os.strerror(errno.EFBIG) in done.stderr
        assert not (tmp_path / "out/estimates.csv").exists()
    cli(*command)
    assert tables(tmp_path / "out") == expected


def test_a_second_process_is_turned_away(tmp_path, unbroken):
    first = start(COMMANDS["estimate"], tmp_path)
    wait_until(lambda: saved(tmp_path), first)
    first.send_signal(signal.SIGSTOP)
    try:
        assert "in use" in finish(start(COMMANDS["scaling"], tmp_path, "--force"), 2)
    finally:
        first.send_signal(signal.SIGCONT)
    finish(first)
    assert tables(tmp_path) == unbroken("estimate")


SMALL = {
    "estimate": lambda count, **more: estimate(
        classes="DEG-RNDRND", nodes=9, instances=count, **more
    ),
    "compare": lambda count, **more: compare(
        classes="DEG-RNDRND", nodes=9, mutations="mixed", iterations=500, runs=count, **more
    ),
    "scaling": lambda count, **more: scaling("G1", 8, mutations="mixed", runs=count, **more),
}


@pytest.mark.parametrize("name", SMALL)
def test_asking_for_more_reuses_what_is_done(tmp_path, monkeypatch, name):
    SMALL[name](45, out=tmp_path / "at once")
    SMALL[name](27, out=tmp_path / "in steps")
    made = []
    for module, function in (
        ("estimation._study.tally", "grid_shares"),
        ("runtime._solve.seeded", "uniform_tree"),
    ):
        original = getattr(sys.modules[f"edgebias.{module}"], function)
        monkeypatch.setattr(
            f"edgebias.{module}.{function}", lambda *a, f=original: made.append(1) or f(*a)
        )
    SMALL[name](45, out=tmp_path / "in steps", jobs=1)
    assert len(made) == 45 - 27
    assert tables(tmp_path / "in steps") == tables(tmp_path / "at once")
    with pytest.raises(InputError, match="more than the 27 asked for"):
        SMALL[name](27, out=tmp_path / "in steps")


@pytest.mark.parametrize(
    "damage", [lambda b: b"", lambda b: b[:200], lambda b: b[:-600] + b"?" * 9 + b[-591:]]
)
def test_a_damaged_piece_is_computed_again(tmp_path, damage):
    SMALL["estimate"](30, out=tmp_path)
    expected, piece = tables(tmp_path), tmp_path / "checkpoint/0-3.npz"
    piece.write_bytes(damage(piece.read_bytes()))
    assert Checkpoint(tmp_path).load("0-3") is None
    SMALL["estimate"](30, out=tmp_path)
    assert tables(tmp_path) == expected


def test_a_different_run_needs_force_which_spares_other_files(tmp_path):
    SMALL["estimate"](3, out=tmp_path)
    (tmp_path / "notes.txt").write_text("mine")
    (tmp_path / "models/mine.json").write_text("mine")
    before = tables(tmp_path)
    with pytest.raises(InputError, match="with seed '0', not '1'.*--force"):
        SMALL["estimate"](3, out=tmp_path, seed=1)
    with pytest.raises(InputError, match="made by `estimate`"):
        front(generate("CEG-RNDRND", 5)).save(tmp_path)
    assert tables(tmp_path) == before
    SMALL["scaling"](3, out=tmp_path, force=True)
    assert set(tables(tmp_path)) == {"runs.csv", "summary.csv"}
    assert (tmp_path / "notes.txt").exists()
    assert [path.name for path in (tmp_path / "models").iterdir()] == ["mine.json"]


def test_files_of_no_run_and_runs_of_a_newer_format_are_not_overwritten(tmp_path):
    (tmp_path / "runs.csv").write_text("mine")
    with pytest.raises(InputError, match="belongs to no recorded run"):
        SMALL["scaling"](3, out=tmp_path)
    (tmp_path / "run.json").write_text(json.dumps({"format": "edgebias run", "format_version": 99}))
    with pytest.raises(InputError, match="newer"):
        SMALL["scaling"](3, out=tmp_path)
    assert (tmp_path / "runs.csv").read_text() == "mine"


@contextmanager
def cluster(folder, deaths_allowed=3):
    """A scheduler and two workers on loopback, working in a folder that holds no input."""
    folder.mkdir()
    environment = os.environ | {
        "DASK_DISTRIBUTED__SCHEDULER__ALLOWED_FAILURES": str(deaths_allowed)
    }
    processes, listing = [], folder / "scheduler.json"

    def dask(*arguments):
        command = [
            sys.executable,
            "-m",
            "dask",
            *arguments,
            "--host",
            "127.0.0.1",
            "--no-dashboard",
        ]
        command += ["--dashboard-address", "127.0.0.1:0", "--scheduler-file", listing]
        processes.append(
            subprocess.Popen(command, cwd=folder, env=environment, stderr=subprocess.DEVNULL)
        )

    try:
        dask("scheduler", "--port", "0")
        for _ in range(2):
            dask("worker", "--nthreads", "1", "--no-nanny")
        with Client(scheduler_file=str(listing), timeout=60, set_as_default=False) as client:
            client.wait_for_workers(2, timeout=60)
            address = client.scheduler.address
        yield address, processes
    finally:
        for process in processes:
            process.kill()
            process.wait()


def test_a_cluster_gives_the_local_result_even_if_a_worker_dies(cli, tmp_path, unbroken):
    cli("generate", "CEG-INTINT", "--nodes", 12, "--out", "own.csv")
    own = ["compare", "own.csv", "--model", "ceg-rndrnd", "--iterations", "2000", "--runs", "3"]
    cli(*own, "--out", "here")
    with cluster(tmp_path / "cluster") as (address, processes):
        cli(*own, "--out", "there", "--scheduler", address)
        assert tables(tmp_path / "there") == tables(tmp_path / "here")
        finish(start(COMMANDS["scaling"], tmp_path / "scaling", "--scheduler", address))
        assert tables(tmp_path / "scaling") == unbroken("scaling")

        out = tmp_path / "estimate"
        process = start(COMMANDS["estimate"], out, "--scheduler", address)
        wait_until(lambda: len(saved(out)) >= 60, process)
        processes[1].kill()
        finish(process)
        assert tables(out) == unbroken("estimate")

        out = tmp_path / "lost"
        process = start(COMMANDS["estimate"], out, "--scheduler", address)
        wait_until(lambda: saved(out), process)
        processes[0].kill()
        assert "The cluster failed" in finish(process, 1)
    finish(start(COMMANDS["estimate"], out))
    assert tables(out) == unbroken("estimate")


def test_a_task_that_kills_every_worker_is_an_error_and_no_hang(tmp_path):
    def fatal(nodes, rng):
        if os.getpid() != home:
            os._exit(1)
        return generate("CEG-RNDRND", nodes, seed=rng)

    home = os.getpid()
    with (
        cluster(tmp_path / "cluster", deaths_allowed=0) as (address, _),
        pytest.raises(RunError, match="KilledWorker"),
    ):
        estimate(fatal, nodes=5, instances=1, scheduler=address)


def test_an_unreachable_scheduler(tmp_path, monkeypatch):
    monkeypatch.setattr(connection, "CONNECT_SECONDS", 1)
    with socket.socket() as reserved:  # bound and not listening, so connections are refused
        reserved.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{reserved.getsockname()[1]}"
        with pytest.raises(InputError, match=f"Cannot reach a Dask scheduler at {address}"):
            SMALL["estimate"](3, scheduler=address, out=tmp_path / "out")
    assert not (tmp_path / "out").exists()
