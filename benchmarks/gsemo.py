"""GSEMO's iterations a second on CEG-RNDRND at n = 100, against a plain NetworkX GSEMO."""

import random
from statistics import median

import networkx as nx
import numpy as np
from common import print_machine, print_table, seconds

from edgebias.generators import generate
from edgebias.runtime import random_tree, solve

ITERATIONS, PLAIN_ITERATIONS, GRAPHS = 5_000_000, 10_000, 5


def plain_gsemo(graph, iterations):
    """Copy the tree, swap on the cycle, sum again, scan the population."""

    def vector(tree):
        weights = [data for *_, data in tree.edges(data=True)]
        return sum(data["w1"] for data in weights), sum(data["w2"] for data in weights)

    choose, rng = random.Random(0).choice, np.random.default_rng(0)
    edges, start = list(graph.to_networkx().edges(data=True)), graph.to_networkx(random_tree(graph))
    population = [(vector(start), start)]
    for _ in range(iterations):
        child = choose(population)[1].copy()
        for _ in range(1 + rng.poisson()):
            u, v, data = choose(edges)
            if not child.has_edge(u, v):
                cycle = [(u, v), *nx.utils.pairwise(nx.shortest_path(child, u, v))]
                child.add_edge(u, v, **data)
                child.remove_edge(*choose(cycle))
        x, y = vector(child)
        if not any(a <= x and b <= y and (a, b) != (x, y) for (a, b), _ in population):
            population = [(v, tree) for v, tree in population if v[0] < x or v[1] < y]
            population.append(((x, y), child))


def rates(graph):
    """edgebias's time is that of the whole call, with its set-up and history."""
    found = {"NetworkX": PLAIN_ITERATIONS / seconds(plain_gsemo, graph, PLAIN_ITERATIONS)}
    for kind in ("uniform", "biased", "tuned", "guided", "subgraph"):
        found[kind] = ITERATIONS / seconds(solve, graph, kind, iterations=ITERATIONS)
    return found


if __name__ == "__main__":
    print_machine()
    for kind in ("tuned", "biased", "guided", "subgraph"):
        solve(generate("CEG-RNDRND", 100), kind, iterations=10)
    rounds = [rates(generate("CEG-RNDRND", 100, seed=seed)) for seed in range(GRAPHS)]
    rows = []
    for name in rounds[0]:
        ratios = sorted(found[name] / found["NetworkX"] for found in rounds)
        rate = median(found[name] for found in rounds)
        rows.append(
            [
                name,
                f"{rate:,.0f}",
                f"{median(ratios):,.0f}",
                f"{ratios[0]:,.0f} to {ratios[-1]:,.0f}",
            ]
        )
    print_table(["GSEMO", "iterations a second", "ratio", "range"], rows)
