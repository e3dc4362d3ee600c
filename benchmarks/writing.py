"""The tables of a stopped search on 8,000 nodes, written here and by another installation.

python benchmarks/writing.py OTHER/bin/python
"""

import filecmp
import statistics
import subprocess
import sys
import tempfile
from pathlib import Path

from common import print_machine, print_table

ROUNDS = 3
SEARCH = "front links.csv --method exact --time-limit 5 --trees changes --no-figures --out plan"
TIMED = """
import sys, time
from pathlib import Path
from edgebias import load_front
from edgebias.fronts.results.tree_files import _write_all, _write_changes

plan, name, out = load_front("plan"), sys.argv[1], Path(sys.argv[2], sys.argv[1])
write, trees = _write_changes, plan.differences
if name == "trees.csv":
    write, trees = _write_all, trees.take(slice(500))
began = time.process_time()
write(out, plan.graph, trees)
print(time.process_time() - began)
"""


def run(folder, *command):
    return subprocess.run(command, cwd=folder, check=True, capture_output=True).stdout


def rows(other):
    sides = {"ours": sys.executable, "theirs": other}
    with tempfile.TemporaryDirectory() as folder:
        for command in ("generate DEG-RNDRND --nodes 8000 --out links.csv", SEARCH):
            run(folder, other, "-m", "edgebias", *command.split())
        for name in ("changes.csv", "trees.csv"):
            rounds = [
                [
                    float(run(folder, python, "-c", TIMED, name, out))
                    for out, python in sides.items()
                ]
                for _ in range(ROUNDS)
            ]
            our_file, their_file = (Path(folder, out, name) for out in sides)
            yield (
                name,
                f"{our_file.stat().st_size / 1e6:.0f}",
                *(f"{statistics.median(seconds):.2f}" for seconds in zip(*rounds)),
                f"{statistics.median(theirs / ours for ours, theirs in rounds):.1f}",
                "yes" if filecmp.cmp(our_file, their_file, shallow=False) else "NO",
            )


if __name__ == "__main__":
    print_machine()
    heading = ["file", "MB", "processor seconds", "the other's", "times as fast", "same bytes"]
    print_table(heading, rows(str(Path(sys.argv[1]).absolute())))
