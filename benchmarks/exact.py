"""The exact front's time on one core, in CPU seconds, and its peak memory.

Graph files given as arguments are timed too. With `--long`, so are the largest cases.
"""

import argparse
import resource
import time
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from pathlib import Path
from statistics import median
from typing import NamedTuple

from common import print_machine, print_table

from edgebias import front, read_graph
from edgebias.generators import generate


class Case(NamedTuple):
    source: str  # a class, or a file if there are no nodes
    nodes: int | None = None
    max_degree: int | None = None
    graphs: int = 3
    time_limit: float | None = None


CASES = [
    *(Case("CEG-INTINT", n) for n in (25, 50, 100, 200)),
    *(Case("CEG-RNDRND", n) for n in (25, 100)),
    Case("DEG-EUCRND", 100),
    Case("CEG-COR:-0.9", 25),
    Case("CEG-INTINTINT", 20),
    Case("CEG-INTINTINT", 30, graphs=1),
    Case("CEG-INTINTINTINT", 12),
    Case("CEG-INTINTINTINTINT", 8),
    *(Case("CEG-INTINT", 20, degree) for degree in (2, 3)),
    Case("CEG-INTINT", 40, 3),
    Case("CEG-INTINTINT", 15, 2),
    *(Case("DEG-EUCRND", n, graphs=1, time_limit=5) for n in (10_000, 100_000)),
]
LONG = [
    Case("CEG-INTINT", 300),
    Case("DEG-EUCRND", 250),
    Case("CEG-COR:-0.9", 50),
    Case("CEG-INTINTINT", 40, graphs=1),
    Case("CEG-INTINT", 40, 2),
]


def row(case):
    if case.nodes is None:
        graphs = [read_graph(case.source)]
    else:
        graphs = [generate(case.source, case.nodes, seed=i) for i in range(case.graphs)]
    warm = generate("CEG-" + "RND" * graphs[0].objectives, 6)
    front(warm, "exact", max_degree=case.max_degree, time_limit=case.time_limit)
    options = {"max_degree": case.max_degree, "time_limit": case.time_limit, "jobs": 1}
    times, points, proven = [], [], 0
    for graph in graphs:
        began = time.process_time()
        found = front(graph, "exact", **options)
        times.append(time.process_time() - began)
        points.append(len(found))
        proven += found.exact
    name = case.source if case.nodes else Path(case.source).stem
    return (
        name,
        f"{graphs[0].nodes:,}",
        case.max_degree or "",
        f"{proven} of {len(graphs)}",
        f"{median(points):,.0f}",
        f"{median(times):.2f}",
        f"{max(times):.2f}",
        resource.getrusage(resource.RUSAGE_SELF).ru_maxrss // 1024,
    )


def in_own_process(case):
    """Time a case in a new process, so that the peak memory is its own."""
    with ProcessPoolExecutor(1, get_context("spawn")) as pool:
        return pool.submit(row, case).result()


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("files", nargs="*")
    parser.add_argument("--long", action="store_true")
    parser.add_argument("--only-files", action="store_true", help="leave out the generated graphs")
    arguments = parser.parse_args()
    print_machine()
    for first in (Case("CEG-RNDRND", 8), Case("CEG-RNDRNDRND", 8), Case("CEG-RNDRND", 8, 2)):
        in_own_process(first)  # compiling would count towards a peak
    cases = [] if arguments.only_files else list(CASES)
    if arguments.long and not arguments.only_files:
        cases += LONG
    cases += map(Case, arguments.files)
    heading = ["graphs", "n", "degree limit", "proven", "points", "median s", "longest s"]
    heading += ["peak MB"]
    print_table(heading, (in_own_process(case) for case in cases))
