"""This installation against another one: equal tables for equal seeds, and the ratio of times.

python benchmarks/release.py OTHER/bin/python tables [COMMAND...]
python benchmarks/release.py OTHER/bin/python times [WORK...]
"""

import os
import subprocess
import sys
import tempfile
from pathlib import Path

from common import print_machine, print_table

ROUNDS = 3
GRAPHS = {
    "two.csv": "CEG-INTINT --nodes 30",
    "wide.csv": "DEG-RNDRND --nodes 300",
    "three.csv": "CEG-RNDRNDINT --nodes 14",
    "one.csv": "CEG-EUC --nodes 140",
}
COMMANDS = [
    "reproduce --instances 5",
    "estimate two.csv three.csv one.csv --ranking order,count,level --statistic share,membership",
    "estimate --class CEG-RNDRND --nodes 12 --instances 30 --front exact",
    *(f"front {name}" for name in GRAPHS),
    "front wide.csv --method supported",
    "front two.csv --method exact",
    "front three.csv --method exact",
    "front two.csv --method exact --max-degree 3",
    "front two.csv --maximize w2 --trees changes",
    "learn --class DEG-EUCRND --nodes 20 --instances 10",
    "predict wide.csv",
    "solve two.csv",
    "solve three.csv --mutation guided --iterations 2e4",
    "solve wide.csv --mutation subgraph --iterations 2e4",
    "solve two.csv --mutation uniform --iterations 2e5",
    "solve two.csv --model ceg-rndrnd --start supported --until exact --iterations 1e5",
    "solve wide.csv --mutation mixed --iterations 5e4",
    "solve three.csv --mutation tuned --iterations 5e4",
    "solve one.csv --mutation biased --iterations 1e5",
    "compare two.csv three.csv --iterations 2e4 --runs 6",
    "scaling --nodes 16,32 --runs 5",
]
SET_UP = """
import time
from edgebias.estimation import front, reproduce
from edgebias.generators import generate
from edgebias.runtime import solve
small, large = generate("CEG-RNDRND", 9), generate("CEG-RNDRND", 100)
"""
# What loads or compiles the code, and then what is timed.
WORK = {
    "study": ("reproduce(instances=1, jobs=1)", "reproduce(instances=300, jobs=1)"),
    "gsemo": ("solve(small, 'uniform', iterations=9)", "solve(large, 'uniform', iterations=2e7)"),
    "exact": ("front(small, 'exact')", "front(large, 'exact', jobs=1)"),
    "compiling": ("", "solve(small, 'tuned', iterations=9); front(small, 'exact', jobs=1)"),
}


def edgebias(python, command, folder):
    arguments = [python, "-m", "edgebias", *command.split()]
    subprocess.run(arguments, cwd=folder, check=True, capture_output=True)


def table_rows(other, wanted):
    with tempfile.TemporaryDirectory() as folder:
        for name, recipe in GRAPHS.items():
            edgebias(other, f"generate {recipe} --out {name}", folder)
        for i, command in enumerate(COMMANDS):
            if wanted and command.split()[0] not in wanted:
                continue
            theirs, ours = Path(folder, f"theirs{i}"), Path(folder, f"ours{i}")
            edgebias(other, f"{command} --no-figures --out {theirs.name}", folder)
            edgebias(sys.executable, f"{command} --no-figures --out {ours.name}", folder)
            tables = sorted({path.name for path in theirs.glob("*.csv")} - {"seconds.csv"})
            differences = [difference(theirs / name, ours / name) for name in tables]
            yield command, len(tables), ", ".join(filter(None, differences)) or "none"


def difference(theirs, ours):
    """Return the name of a table that differs, and say so if it has only gained columns."""
    if theirs.read_bytes() == ours.read_bytes():
        return None
    old, new = theirs.read_bytes().splitlines(), ours.read_bytes().splitlines()
    if len(old) == len(new) and all(b.startswith(a + b",") for a, b in zip(old, new)):
        return f"{ours.name} gains {new[0].removeprefix(old[0] + b',').decode()}"
    return ours.name


def processor_seconds(python, name):
    prepare, work = WORK[name]
    timed = f"began = time.process_time()\n{work}\nprint(time.process_time() - began)"
    with tempfile.TemporaryDirectory() as folder:
        environment = os.environ | ({"NUMBA_CACHE_DIR": folder} if name == "compiling" else {})
        command = [python, "-c", f"{SET_UP}{prepare}\n{timed}"]
        done = subprocess.run(command, cwd=folder, env=environment, check=True, capture_output=True)
    return float(done.stdout)


def time_rows(other, wanted):
    for name in wanted or WORK:
        pythons = other, sys.executable
        rounds = [[processor_seconds(python, name) for python in pythons] for _ in range(ROUNDS)]
        theirs, ours = map(min, zip(*rounds))
        yield name, f"{theirs:.2f}", f"{ours:.2f}", f"{ours / theirs:.3f}"


if __name__ == "__main__":
    other, mode, *wanted = sys.argv[1:]
    print_machine()
    if mode == "tables":
        print_table(["command", "tables", "that differ"], table_rows(other, wanted))
    else:
        print_table(["work", "other, s", "this, s", "ratio"], time_rows(other, wanted))
