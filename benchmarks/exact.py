"""The exact front's time against n, on one core, in seconds and in SciPy sweeps.

Graph files given as arguments are timed too.
"""

import sys
import time
from pathlib import Path
from statistics import median

from common import print_machine, print_table, seconds
from scipy.sparse import csr_array
from scipy.sparse.csgraph import minimum_spanning_tree

from edgebias import read_graph
from edgebias.estimation import front
from edgebias.generators import generate

LIMIT, GRAPHS = 60, 3
SIZES = {
    "CEG-INTINT": (25, 50, 100, 200, 300),
    "CEG-RNDRND": (25, 50, 100),
    "DEG-EUCRND": (100, 250),
    "CEG-COR:-0.9": (25, 50),
}


def scipy_sweep():
    """The yardstick for this machine: 1001 SciPy calls on a complete graph with n = 100."""
    graph = generate("CEG-RND", 100)
    matrix = csr_array((graph.weights[:, 0], graph.ends.T), shape=(100, 100))
    return sum(seconds(minimum_spanning_tree, matrix) for _ in range(1001))


def row(name, graphs, unit):
    times, results = [], []
    for graph in graphs:
        began = time.perf_counter()
        results.append(front(graph, "exact", time_limit=LIMIT, jobs=1))
        times.append(time.perf_counter() - began)
    proven = f"{sum(result.exact for result in results)} of {len(results)}"
    points = f"{median(map(len, results)):,.0f}"
    return (
        name,
        graphs[0].nodes,
        proven,
        points,
        f"{median(times):.2f}",
        f"{max(times):.2f}",
        f"{median(times) / unit:.2f}",
    )


if __name__ == "__main__":
    print_machine()
    front(generate("CEG-INTINT", 10), "exact")
    unit = scipy_sweep()
    print(f"One SciPy sweep: {unit:.2f} s\n")
    cases = [
        (name, [generate(name, n, seed=i) for i in range(GRAPHS)])
        for name in SIZES
        for n in SIZES[name]
    ]
    cases += [(Path(path).stem, [read_graph(path)]) for path in sys.argv[1:]]
    heading = ["graphs", "n", "proven", "points", "median s", "longest s", "SciPy sweeps"]
    print_table(heading, (row(*case, unit) for case in cases))
