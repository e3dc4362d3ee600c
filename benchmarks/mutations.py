"""Gaps to the exact front at n = 100, by mutation and iterations. They depend on no machine.

Graph files given as arguments are searched for 10,000 iterations, in GSEMO and in NSGA-II.
"""

import sys
from pathlib import Path

import moocore
import numpy as np
from common import print_table

from edgebias import read_graph
from edgebias.estimation import front
from edgebias.generators import PAPER_CLASSES, generate
from edgebias.runtime import solve

GRAPHS, SEEDS, EVALUATIONS = 5, 3, 10_000
BUDGETS = [
    ("uniform", 5_000_000),
    ("biased", 5_000_000),
    ("mixed", 5_000_000),
    ("tuned", 5_000_000),
    ("subgraph", 25_000),
    *(("guided", count) for count in (1000, 5000, 25_000, 200_000)),
]


def gap(points, exact):
    def volume(vectors):
        scaled = (vectors - exact.min(axis=0)) / np.ptp(exact, axis=0)
        return moocore.hypervolume(scaled, ref=[1.1, 1.1])

    return volume(exact) - volume(points)


def with_exact_front(graph):
    return graph, front(graph, "exact").vectors


def class_rows():
    columns = [
        [with_exact_front(generate(name, 100, seed=seed)) for seed in range(GRAPHS)]
        for name in PAPER_CLASSES
    ]
    for kind, iterations in BUDGETS:
        gaps = [
            [
                gap(solve(graph, kind, iterations=iterations).vectors, exact)
                for graph, exact in cases
            ]
            for cases in columns
        ]
        yield f"`{kind}`", f"{iterations:,}", *(f"{np.median(column):.5f}" for column in gaps)


def nsga2(graph, seed):
    """All the points seen under Bossek and Grimme's settings: 100 parents and 10 children."""
    from pymoo.algorithms.moo.nsga2 import NSGA2
    from pymoo.optimize import minimize

    from edgebias.runtime.pymoo import EdgeExchange, NoCrossover, SpanningTreeProblem, UniformTrees

    seen = []
    algorithm = NSGA2(
        pop_size=100,
        n_offsprings=10,
        sampling=UniformTrees(),
        crossover=NoCrossover(),
        mutation=EdgeExchange("subgraph"),
        eliminate_duplicates=False,
    )
    options = {"seed": seed, "callback": lambda state: seen.append(state.off.get("F"))}
    minimize(SpanningTreeProblem(graph), algorithm, ("n_eval", EVALUATIONS), **options)
    return np.concatenate(seen)


def file_rows(paths):
    def gsemo(kind):
        return lambda graph, seed: solve(graph, kind, iterations=EVALUATIONS, seed=seed).vectors

    cases = [with_exact_front(read_graph(path)) for path in paths]
    searches = {f"GSEMO, `{kind}`": gsemo(kind) for kind in ("tuned", "subgraph", "guided")}
    for name, search in (searches | {"NSGA-II, `subgraph`": nsga2}).items():
        gaps = [[gap(search(graph, i), exact) for i in range(SEEDS)] for graph, exact in cases]
        yield name, *(f"{np.median(column):.5f}" for column in gaps)


if __name__ == "__main__":
    if paths := sys.argv[1:]:
        print_table(["search", *(Path(path).stem[:10] for path in paths)], file_rows(paths))
    else:
        print_table(["mutation", "iterations", *PAPER_CLASSES], class_rows())
