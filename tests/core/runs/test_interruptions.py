"""Long runs survive kills, Ctrl-C, dead workers and a full disk."""

import errno
import os
import random
import shutil
import signal
import time
from functools import partial

import psutil
import pytest

from edgebias import InputError
from edgebias.runtime import scaling

pytestmark = pytest.mark.skipif(os.name != "posix", reason="sends POSIX signals")


def test_twenty_kills_at_random_moments_lose_nothing(long_run):
    run, rng, before, unfinished = long_run("estimate"), random.Random(0), {}, 0
    for kill in range(20):
        run.start("--jobs", "2" if kill in (4, 11, 17) else "1")
        if kill % 4 == 0:  # while it starts and claims the folder
            time.sleep(rng.uniform(0.02, 0.5))
        elif kill < 18:
            run.wait_until(lambda known=before: run.saved() != known or len(known) == 120)
            time.sleep(rng.uniform(0, 0.02))
        else:  # while it writes its results
            shutil.rmtree(run.out / "models", ignore_errors=True)
            run.wait_until(lambda: any(run.out.glob("models/*")))
            time.sleep(rng.uniform(0, 0.02))
        run.process.kill()
        run.finish(-signal.SIGKILL, 0)
        assert run.saved().items() >= before.items()  # neither lost nor made again
        before = run.saved()
        unfinished += 0 < len(before) < 120
    assert unfinished >= 5
    assert run.call().is_as_if_unbroken()
    assert not list(run.out.rglob("*.tmp"))


@pytest.mark.parametrize("name", ["estimate", "compare", "scaling"])
def test_ctrl_c_then_a_dead_worker(long_run, name):
    run = long_run(name).start("--jobs", "2")
    run.wait_until(run.saved)
    os.killpg(run.process.pid, signal.SIGINT)
    run.finish(130)

    before = run.saved()
    run.start("--jobs", "2").wait_until(lambda: run.saved() != before)
    children = psutil.Process(run.process.pid).children()
    next(child for child in children if "popen_loky" in " ".join(child.cmdline())).kill()
    assert "A worker died" in run.finish(1)
    assert run.call().is_as_if_unbroken()


def test_a_write_that_fails_halfway_loses_nothing(long_run):
    """A limit on file size stands in for a full disk: writes fail partway in just the same way."""
    import resource

    run = long_run("estimate")
    for limit in (20_000, 300_000):  # in the checkpoint, and then in the results
        limited = partial(resource.setrlimit, resource.RLIMIT_FSIZE, (limit, limit))
        assert os.strerror(errno.EFBIG) in run.start("--jobs", "1", preexec_fn=limited).finish(1)
        assert not (run.out / "estimates.csv").exists()
    assert run.call().is_as_if_unbroken()


def test_a_second_process_is_turned_away(long_run):
    run = long_run("estimate").start("--jobs", "1")
    run.wait_until(run.saved)
    run.process.send_signal(signal.SIGSTOP)
    try:
        with pytest.raises(InputError, match="in use"):
            scaling("G1", 8, out=run.out, force=True)
    finally:
        run.process.send_signal(signal.SIGCONT)
    run.finish(0)
    assert run.is_as_if_unbroken()
