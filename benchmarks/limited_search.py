"""A bare `solve` under a degree limit, against uniform mutation that is given the same time."""

import time

import numpy as np
from common import print_machine, print_table

from edgebias import Graph, front
from edgebias.runtime import solve

NODES, GRAPHS, LIMITS = 15, 10, (2, 3, 4)
FIRST_SEED = 1000  # no search was tuned on these graphs


def hubs(seed):
    """An edge costs about 25 times the number of its lower node, so all want the first nodes."""
    higher, lower = np.tril_indices(NODES, -1)
    noise = np.random.default_rng(seed).integers(1, 21, (len(lower), 2))
    return Graph(NODES, np.column_stack([lower, higher]), 25 * lower[:, None] + noise)


def contest(graph, limit):
    """Return the seconds of a bare `solve`, and the shares of the exact points that both find."""
    exact = set(map(tuple, front(graph, "exact", max_degree=limit, jobs=1).vectors.tolist()))
    began = time.perf_counter()
    bare = solve(graph, max_degree=limit)
    seconds = time.perf_counter() - began
    uniform = solve(graph, "uniform", max_degree=limit, time_limit=seconds)
    found = [exact.intersection(map(tuple, run.vectors.tolist())) for run in (bare, uniform)]
    return seconds, len(found[0]) / len(exact), len(found[1]) / len(exact)


def row(limit):
    contests = [contest(hubs(FIRST_SEED + i), limit) for i in range(GRAPHS)]
    seconds, bare, uniform = np.transpose(contests)
    shares = [f"{share:.1%}" for share in (bare.mean(), bare.min(), uniform.mean())]
    return limit, f"{seconds.mean():.1f}", *shares, f"{(uniform > bare).sum()} of {GRAPHS}"


if __name__ == "__main__":
    print_machine()
    solve(hubs(0), max_degree=3, iterations=1)
    heading = ["limit", "seconds", "bare solve", "its worst graph", "uniform", "uniform is ahead"]
    print_table(heading, map(row, LIMITS))
