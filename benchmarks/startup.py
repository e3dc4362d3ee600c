"""The time of a tiny `solve`, in units of importing NumPy, pandas and Numba.

python benchmarks/startup.py [ROUNDS]
"""

import statistics
import sys
import tempfile

from common import command_seconds, print_machine, print_table

UNIT = ["-c", "import numpy, pandas, numba"]
SOLVE = ["-m", "edgebias", "solve", "graph.csv", "--iterations", "1000", "--force", "--out", "out"]


def timed(arguments, folder, cache):
    return command_seconds([sys.executable, *arguments], folder, cache)


def rows(rounds):
    # Each round has a cache of its own, which its first `solve` fills.
    work = {
        "the unit": UNIT,
        "`solve --no-figures`, very first run": [*SOLVE, "--no-figures"],
        "`solve --no-figures`": [*SOLVE, "--no-figures"],
        "`solve`": SOLVE,
        "`--help`": ["-m", "edgebias", "--help"],
    }
    with tempfile.TemporaryDirectory() as folder:
        generate = "-m edgebias generate CEG-RNDRND --nodes 10 --out graph.csv"
        timed(generate.split(), folder, "generating")
        timed(UNIT, folder, "generating")
        times = [[timed(w, folder, f"cache{i}") for w in work.values()] for i in range(rounds)]
    medians = [list(map(statistics.median, zip(*pairs))) for pairs in zip(*times)]
    unit_clock, unit_processor = medians[0]
    for name, (clock, processor) in zip(work, medians):
        yield name, f"{clock:.2f}", f"{clock / unit_clock:.1f}", f"{processor / unit_processor:.1f}"


if __name__ == "__main__":
    print_machine()
    heading = ["command", "seconds", "units", "units of processor time"]
    print_table(heading, rows(int(sys.argv[1]) if sys.argv[1:] else 3))
