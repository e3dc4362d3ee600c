"""How fast a user's operator runs under numba.njit, against the same function in Python."""

import statistics
import time

import numba
import numpy as np
from common import print_machine, print_table

from edgebias.generators import generate
from edgebias.runtime import Mutation, compare, cycle_of, minimum_tree, solve

NODES, SECONDS, ROUNDS = 100, 0.3, 3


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


def rate(graph, mutation):
    """Return the iterations in a second of the processor's time."""
    iterations = solve(graph, mutation, time_limit=SECONDS).iterations
    began = time.thread_time()
    solve(graph, mutation, iterations=1)
    set_up = time.thread_time() - began
    solve(graph, mutation, iterations=iterations)
    return iterations / (time.thread_time() - began - 2 * set_up)


def row(function):
    graph = generate("CEG-RNDRND", NODES)
    both = {"python": Mutation(operator=function), "njit": Mutation(operator=numba.njit(function))}
    rounds = [[rate(graph, mutation) for mutation in both.values()] for _ in range(ROUNDS)]
    python, compiled = map(statistics.median, zip(*rounds))
    runs = compare(graph, mutations=both, time_limit=SECONDS, runs=4, jobs=2).runs
    made = runs.groupby("mutation")["iterations"].median()
    ratios = compiled / python, made["njit"] / made["python"]
    return function.__name__, f"{python:,.0f}", f"{compiled:,.0f}", *(f"{r:.1f}" for r in ratios)


if __name__ == "__main__":
    print_machine()
    heading = ["operator", "Python, a second", "compiled", "ratio", "in compare with two workers"]
    print_table(heading, map(row, (uniform, insertion_first)))
