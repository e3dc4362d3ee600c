"""How fast a user's operator runs under numba.njit, against the same function in Python."""

import statistics
import time

import numba
import numpy as np
from common import print_machine, print_table

from edgebias.generators import generate
from edgebias.runtime import Mutation, compare, cycle_of, minimum_tree, solve

NODES, SECONDS, ROUNDS = 100, 0.5, 5


def uniform(graph, tree, rng):
    """The paper's uniform mutation."""
    for _ in range(1 + rng.poisson(1.0)):
        edge = rng.integers(0, graph.edges)
        cycle = cycle_of(graph, tree, edge)
        place = rng.integers(0, len(cycle) + 1)
        if place < len(cycle):
            tree[tree == cycle[place]] = edge
    return tree


def insertion_first(graph, tree, rng):
    """The manual's example."""
    added = rng.integers(0, graph.edges, rng.integers(1, graph.nodes))
    costs = graph.weights @ rng.exponential(1.0, graph.objectives)
    return minimum_tree(graph, costs, np.append(tree, added))


def connected_subgraph(graph, tree, rng):
    """Bossek and Grimme's, as in notebook 6."""
    u, v = graph.ends[:, 0], graph.ends[:, 1]
    inside = np.zeros(graph.nodes, np.bool_)
    inside[rng.integers(0, graph.nodes)] = True
    for _ in range(rng.integers(1, graph.nodes // 2 + 1)):
        border = [edge for edge in tree if inside[u[edge]] != inside[v[edge]]]
        edge = border[rng.integers(0, len(border))]
        inside[u[edge]] = inside[v[edge]] = True
    within = inside[u] & inside[v]
    costs = graph.weights @ rng.exponential(1.0, graph.objectives)
    return minimum_tree(graph, costs, np.append(tree[~within[tree]], np.flatnonzero(within)))


def rate(graph, mutation):
    """Return the iterations in a second of the processor's time."""
    began, processor_began = time.perf_counter(), time.thread_time()
    result = solve(graph, mutation, time_limit=SECONDS)
    core_share = (time.thread_time() - processor_began) / (time.perf_counter() - began)
    return result.iterations / (result.seconds * core_share)


def row(function):
    graph = generate("CEG-RNDRND", NODES)
    both = {"python": Mutation(operator=function), "njit": Mutation(operator=numba.njit(function))}
    solve(graph, both["njit"], iterations=1)  # compiles it
    rounds = [[rate(graph, mutation) for mutation in both.values()] for _ in range(ROUNDS)]
    python, compiled = map(statistics.median, zip(*rounds))
    runs = compare(graph, mutations=both, time_limit=SECONDS, runs=6, jobs=2).runs
    made = runs.groupby("mutation")["iterations"].median()
    ratios = compiled / python, made["njit"] / made["python"]
    return function.__name__, f"{python:,.0f}", f"{compiled:,.0f}", *(f"{r:.1f}" for r in ratios)


if __name__ == "__main__":
    print_machine()
    heading = ["operator", "Python, a second", "compiled", "ratio", "in compare with two workers"]
    print_table(heading, map(row, (uniform, connected_subgraph, insertion_first)))
