"""Runs that take long enough to be interrupted, and their tables when they are not."""

import time
from functools import cache

import pytest
from processes import start_python

from edgebias.estimation import estimate
from edgebias.runtime import compare, scaling

# Each as a command line, and as a call.
LONG = {
    "estimate": (
        "--class CEG-RNDRND,DEG-EUCRND --nodes 40,70,100 --instances 300",
        lambda **more: estimate(
            classes="CEG-RNDRND,DEG-EUCRND", nodes=[40, 70, 100], instances=300, **more
        ),
    ),
    "compare": (
        "--class CEG-RNDRND --nodes 20 --runs 12 --iterations 2e5",
        lambda **more: compare(classes="CEG-RNDRND", nodes=20, runs=12, iterations=2e5, **more),
    ),
    "scaling": (
        "--graph G1m,G2 --nodes 16,32,64 --runs 30",
        lambda **more: scaling("G1m,G2", [16, 32, 64], runs=30, **more),
    ),
}


class LongRun:
    """A command that works in the folder `out`, in a process of its own."""

    def __init__(self, name, out, unbroken):
        self.name, self.out, self.process, self._unbroken = name, out, None, unbroken

    def start(self, *flags, **options):
        command = [self.name, *LONG[self.name][0].split(), "--no-figures", "--out", self.out]
        self.process = start_python("-m", "edgebias", *command, *flags, **options)
        return self

    def finish(self, *statuses):
        """This waits for all who hold the pipes, so it also shows that no worker is left behind."""
        errors = self.process.communicate(timeout=240)[0]
        assert "Traceback" not in errors, errors
        assert self.process.returncode in statuses, errors
        return errors

    def saved(self):
        return {path.name: path.stat().st_mtime_ns for path in self.out.glob("checkpoint/*.npz")}

    def wait_until(self, condition):
        deadline = time.monotonic() + 180
        while not condition():
            assert self.process.poll() is None or condition(), self.process.communicate(timeout=9)
            assert time.monotonic() < deadline
            time.sleep(0.005)

    def call(self, **more):
        """Run it, or go on with it, in this process."""
        LONG[self.name][1](out=self.out, jobs=1, figures=False, **more)
        return self

    def is_as_if_unbroken(self):
        return _tables(self.out) == self._unbroken(self.name)


def _tables(out):
    found = {path.name: path.read_bytes() for path in out.glob("*.csv")}
    found.pop("seconds.csv", None)
    assert len(found) >= 2
    return found


@pytest.fixture
def tables():
    """Reads those tables of a folder that depend on the seed alone."""
    return _tables


@pytest.fixture(scope="session")
def unbroken(tmp_path_factory):
    return cache(
        lambda name: _tables(LongRun(name, tmp_path_factory.mktemp(name), None).call().out)
    )


@pytest.fixture
def long_run(tmp_path, unbroken):
    runs = []

    def make(name, folder="out"):
        unbroken(name)  # this also fills the cache of compiled loops
        runs.append(LongRun(name, tmp_path / folder, unbroken))
        return runs[-1]

    yield make
    for run in runs:
        if run.process is not None and run.process.poll() is None:
            run.process.kill()
