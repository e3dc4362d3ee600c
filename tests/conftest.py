import gc
import io
import os
import re
import subprocess
import sys
from contextlib import chdir, redirect_stderr, redirect_stdout
from unittest.mock import patch

import joblib
import pytest
from hypothesis import settings

from edgebias._errors import LOG
from edgebias.cli import main

os.environ["MPLBACKEND"] = "Agg"
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # the test processes fill the cores already
gc.set_threshold(100_000)  # as in the command: compiling makes many objects
settings.register_profile("seeded", derandomize=True, deadline=None, database=None)
settings.load_profile("seeded")

PROGRESS = re.compile(r"^.*\.\.\.( \d+%)? \([\d,]+ s\)\n", re.MULTILINE)
COMPILING = re.compile(r"^Compiling edgebias.*\n", re.MULTILINE)


def pytest_xdist_auto_num_workers(config):
    """The whole suite runs on several cores, and chosen files in this process."""
    chosen = any(".py" in argument for argument in config.option.file_or_dir)
    return 0 if chosen else min(joblib.cpu_count(), 4)


@pytest.fixture(autouse=True, scope="module")
def _short_collections():
    """Set aside what outlives a file's tests, which is mostly Numba's millions of objects.

    `compare`, Hypothesis and pytest all ask for full collections, and each would take a second.
    """
    gc.freeze()
    yield
    gc.collect()
    gc.freeze()


@pytest.fixture
def cli(tmp_path):
    """Run the command line in an empty folder.

    It gets a process of its own, which costs a second or more, only if there are `options` for
    `subprocess.run`. Lines of progress depend on the machine's speed, and are left out.
    """

    def run(*arguments, status=0, **options):
        command = [sys.executable, "-m", "edgebias", *map(str, arguments)]
        if options:
            options = {"encoding": "utf-8", "timeout": 600} | options
            done = subprocess.run(command, cwd=tmp_path, capture_output=True, **options)
        else:
            with chdir(tmp_path):
                done = _run_here(command[2:])
        done.stderr = PROGRESS.sub("", done.stderr)
        assert "Traceback" not in done.stderr
        assert done.returncode == status, done.stderr
        return done

    return run


def _run_here(command):
    output, errors, status, level = io.StringIO(), io.StringIO(), 0, LOG.level
    with (
        patch.object(sys, "argv", command),
        patch.multiple(LOG, handlers=[], propagate=True),
        redirect_stdout(output),
        redirect_stderr(errors),
    ):
        try:
            main()
        except SystemExit as stop:
            status = stop.code
        finally:
            LOG.setLevel(level)
    notes = COMPILING.sub("", errors.getvalue())
    return subprocess.CompletedProcess(command, status, output.getvalue(), notes)
