"""Time, peak memory and output of each command at n and 10n nodes, on one core.

python benchmarks/sizes.py [--large] [WORD...]

Sparse graphs have 1,000 and 10,000 nodes, or ten times as many with --large. Words choose the rows
that contain them all. Each run is a process of its own, so its figures include starting, reading
and writing. Needs Linux or macOS.
"""

import os
import shutil
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from common import print_machine, print_table

ON_SPARSE = [
    "front --trees changes --jobs 1",
    "front --method supported --trees changes --jobs 1",
    "front --method exact --time-limit 5 --trees changes --jobs 1",
    "estimate --jobs 1",
    "solve --trees changes --jobs 1",
    "predict",
]
ON_COMPLETE = ["front --trees changes --jobs 1", "estimate --jobs 1"]


def settings(sparse_nodes):
    yield from (("DEG-RNDRND", sparse_nodes, command) for command in ON_SPARSE)
    yield "DEG-RNDRNDRND", sparse_nodes, "front --trees none --jobs 1"
    for name in ("CEG-RNDRND", "CEG-RNDRNDRND"):
        yield from ((name, 100, command) for command in ON_COMPLETE)


def run(command, folder):
    """Return the wall seconds, the processor seconds and the peak megabytes."""
    began, arguments = time.perf_counter(), [sys.executable, "-m", "edgebias", *command.split()]
    with tempfile.TemporaryFile("w+") as log:
        process = subprocess.Popen(arguments, cwd=folder, stdout=log, stderr=log)
        _, status, usage = os.wait4(process.pid, 0)
        process.returncode = os.waitstatus_to_exitcode(status)
        if process.returncode:
            log.seek(0)
            sys.exit(f"edgebias {command} failed:\n{log.read()}")
    megabytes = usage.ru_maxrss / (1e6 if sys.platform == "darwin" else 1e3)
    return time.perf_counter() - began, usage.ru_utime + usage.ru_stime, megabytes


def measure(name, nodes, command, folder):
    graph, out = folder / f"{name}{nodes}.csv", folder / "out"
    if not graph.exists():
        run(f"generate {name} --nodes {nodes} --out {graph.name}", folder)
    wall, processor, peak = run(f"{command} {graph.name} --no-figures --out {out.name}", folder)
    written = sum(path.stat().st_size for path in out.rglob("*")) / 1e6
    shutil.rmtree(out)
    return f"{nodes:,}", f"{wall:.1f}", f"{processor:.1f}", f"{peak:,.0f}", f"{written:,.1f}"


def rows(sparse_nodes, words):
    with tempfile.TemporaryDirectory() as folder:
        for name, nodes, command in settings(sparse_nodes):
            if set(words) <= {name, *command.split()}:
                measure(name, 12, command, Path(folder))  # compiles
                shown = f"`{command.removesuffix(' --jobs 1')}`"
                for size in (nodes, 10 * nodes):
                    yield shown, name, *measure(name, size, command, Path(folder))


if __name__ == "__main__":
    large, words = "--large" in sys.argv, [word for word in sys.argv[1:] if word != "--large"]
    print_machine()
    heading = ["command", "class", "nodes", "seconds", "processor, s", "memory, MB", "files, MB"]
    print_table(heading, rows(10_000 if large else 1_000, words))
