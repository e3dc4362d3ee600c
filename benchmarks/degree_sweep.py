"""How close the sweep under a degree limit comes to its bounds, to optima and to exact shares.

Give the names of the parts to run: hubs, gaps, large, shares. The default is all.
"""

import sys
import time
import warnings

import numpy as np
from common import print_machine, print_table
from sklearn.metrics import r2_score

from edgebias import Graph, front
from edgebias.generators import PAPER_CLASSES, generate

COMPLETE = [name for name in PAPER_CLASSES if name.startswith("CEG")]


def timed_front(graph, limit):
    """Return the sweep's front, and the processor time that it took."""
    began = time.process_time()
    result = front(graph, max_degree=limit)
    return result, time.process_time() - began


def hub_graph(nodes, seed):
    """Make a graph of the SHRD kind: the lower a node's number, the cheaper all its edges."""
    ends = np.transpose(np.triu_indices(nodes, 1))
    noise = np.random.default_rng(seed).integers(1, 19, len(ends))
    return Graph(nodes, ends, 20 * ends.min(axis=1) + noise)


def hubs():
    def row(nodes):
        runs = [timed_front(hub_graph(nodes, s), limit) for s in range(10) for limit in (3, 4, 5)]
        proven = sum(not result.bounds_frame()["gap"].any() for result, _ in runs)
        return nodes, f"{proven} of {len(runs)}", f"{np.mean([s for _, s in runs]):.2f}"

    print_table(["n", "proven optimal", "seconds"], map(row, (15, 20, 25, 30, 50, 100)))


def gap_row(names, nodes, limit, seeds):
    """Measure some graphs. Each figure is the largest for any of them."""
    figures = []
    for name in names:
        for seed in range(seeds):
            result, seconds = timed_front(generate(name, nodes, seed=seed), limit)
            table = result.bounds_frame()
            excess = table["cost"] / table["bound"] - 1
            figures.append((excess.median(), excess.max(), seconds))
    median, worst, seconds = np.max(figures, axis=0)
    classes = "the paper's four" if names is PAPER_CLASSES else ", ".join(names)
    return (
        classes,
        f"{nodes:,}",
        limit,
        len(figures),
        f"{median:.2%}",
        f"{worst:.2%}",
        f"{seconds:.1f}",
    )


def print_gaps(cases):
    heading = ["classes", "n", "limit", "graphs", "median direction", "worst direction", "seconds"]
    print_table(heading, (gap_row(*case) for case in cases))


def gaps():
    sizes = [(25, 5), (100, 3), (250, 1), (1000, 1)]
    cases = [(PAPER_CLASSES, nodes, 3, seeds) for nodes, seeds in sizes]
    print_gaps([*cases, ([*COMPLETE, "CEG-INTINT"], 100, 2, 3)])


def large():
    print_gaps([(["DEG-EUCRND"], 10_000, limit, 1) for limit in (3, 2)])


def shares():
    def row(limit, seed):
        graph = generate("CEG-INTINT", 40, seed=seed)
        exact = front(graph, "exact", max_degree=limit, time_limit=15)
        swept = front(graph, max_degree=limit), front(graph)
        scores = (f"{r2_score(exact.shares(), result.shares()):.3f}" for result in swept)
        return limit, seed, len(exact), "yes" if exact.exact else "no", *scores

    heading = ["limit", "seed", "exact points", "proven", "R² of the shares", "without the limit"]
    print_table(heading, (row(limit, seed) for limit in (3, 2) for seed in range(2)))


if __name__ == "__main__":
    warnings.filterwarnings("ignore", "The weights are on very different scales")
    print_machine()
    front(generate("CEG-RNDRND", 200), steps=1000, max_degree=3)  # compiles
    parts = {part.__name__: part for part in (hubs, gaps, large, shares)}
    for name in sys.argv[1:] or parts:
        parts[name]()
