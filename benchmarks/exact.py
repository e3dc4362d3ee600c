"""The exact front's time on one core, in CPU seconds and in SciPy sweeps, and its peak memory.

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
from scipy.sparse import csr_array
from scipy.sparse.csgraph import minimum_spanning_tree

from edgebias import read_graph
from edgebias.estimation import front
from edgebias.generators import generate

# The sweeps that IG-MDA (Maristany de las Casas, Sedeño-Noda and Borndörfer) takes on these files.
IG_MDA = {"three19": 215, "three14_opposed": 130, "four13": 25}


class Case(NamedTuple):
    source: str  # a class, or a file if there are no nodes
    nodes: int | None = None
    max_degree: int | None = None
    graphs: int = 3
    time_limit: float = 600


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


def scipy_sweep():
    """The yardstick for this machine: 1001 SciPy calls on a complete graph with n = 100."""
    graph = generate("CEG-RND", 100)
    matrix = csr_array((graph.weights[:, 0], graph.ends.T), shape=(100, 100))
    began = time.process_time()
    for _ in range(1001):
        minimum_spanning_tree(matrix)
    return time.process_time() - began


def row(case, sweep):
    if case.nodes is None:
        graphs = [read_graph(case.source)]
    else:
        graphs = [generate(case.source, case.nodes, seed=i) for i in range(case.graphs)]
    warm = generate("CEG-" + "RND" * graphs[0].objectives, 6)
    front(warm, "exact", max_degree=case.max_degree)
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
        f"{median(times) / sweep:.2f}",
        f"{IG_MDA[name] * sweep / median(times):.1f}" if name in IG_MDA else "",
        resource.getrusage(resource.RUSAGE_SELF).ru_maxrss // 1024,
    )


def in_own_process(case, sweep):
    """So that the peak memory is this case's."""
    with ProcessPoolExecutor(1, get_context("spawn")) as pool:
        return pool.submit(row, case, sweep).result()


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("files", nargs="*")
    parser.add_argument("--long", action="store_true")
    parser.add_argument("--only-files", action="store_true", help="leave out the generated graphs")
    arguments = parser.parse_args()
    print_machine()
    for first in (Case("CEG-RNDRND", 8), Case("CEG-RNDRNDRND", 8), Case("CEG-RNDRND", 8, 2)):
        in_own_process(first, 1)  # compiling would count towards a peak
    sweep = median(scipy_sweep() for _ in range(3))
    print(f"One SciPy sweep: {sweep:.2f} s\n")
    cases = [] if arguments.only_files else CASES + LONG * arguments.long
    cases += map(Case, arguments.files)
    heading = ["graphs", "n", "degree limit", "proven", "points", "median s", "longest s"]
    heading += ["SciPy sweeps", "times IG-MDA's speed", "peak MB"]
    print_table(heading, (in_own_process(case, sweep) for case in cases))
