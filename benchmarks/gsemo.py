"""GSEMO's iterations a second: against a plain NetworkX GSEMO, and on graphs of several sizes.

python benchmarks/gsemo.py [OTHER/bin/python]

With another installation, the sizes are run there too, in turns, and the trees are compared.
"""

import hashlib
import json
import random
import subprocess
import sys
import time
from statistics import median

import networkx as nx
import numpy as np
from common import print_machine, print_table, seconds

from edgebias.generators import generate
from edgebias.runtime import random_tree, solve

GRAPHS, PLAIN_ITERATIONS = 3, 5_000
ITERATIONS = {"uniform": 5e6, "biased": 5e6, "tuned": 5e6, "guided": 1e6, "subgraph": 2e5}
# The class, its nodes, the iterations of biased mutation, and the rounds of which the best counts.
SIZES = [
    ("CEG-RNDRND", 100, 2_000_000, 7),
    ("CEG-RNDRND", 250, 2_000_000, 3),
    ("CEG-RNDRND", 1000, 2_000_000, 1),
    ("DEG-RNDRND", 1000, 2_000_000, 1),
    ("DEG-RNDRND", 10_000, 150_000, 1),
    ("CEG-RNDRNDRND", 30, 2_000_000, 2),
]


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
    """Time each mutation by its whole call, with its set-up and history."""
    found = {"NetworkX": PLAIN_ITERATIONS / seconds(plain_gsemo, graph, PLAIN_ITERATIONS)}
    for kind, iterations in ITERATIONS.items():
        found[kind] = iterations / seconds(solve, graph, kind, iterations=iterations)
    return found


def mutation_rows():
    for kind in ITERATIONS:
        solve(generate("CEG-RNDRND", 100), kind, iterations=10)
    rounds = [rates(generate("CEG-RNDRND", 100, seed=seed)) for seed in range(GRAPHS)]
    for name in rounds[0]:
        ratios = [found[name] / found["NetworkX"] for found in rounds]
        rate = median(found[name] for found in rounds)
        spread = f"{min(ratios):,.0f} to {max(ratios):,.0f}"
        yield name, f"{rate:,.0f}", f"{median(ratios):,.0f}", spread


def measure(name, nodes, iterations):
    """Run one size, and return the processor seconds that its iterations add to a call."""
    graph, times = generate(name, nodes), []
    for count in (1, 1, iterations):  # the first call loads or compiles the code
        began = time.process_time()
        result = solve(graph, "biased", iterations=count)
        times.append(time.process_time() - began)
    digest = hashlib.sha256(result.trees.tobytes() + result.vectors.tobytes()).hexdigest()
    return {"seconds": times[2] - times[1], "trees": len(result), "digest": digest}


def measure_with(python, *size):
    command = [python, __file__, "--measure", json.dumps(size)]
    return json.loads(subprocess.run(command, check=True, capture_output=True).stdout)


def size_rows(pythons):
    for name, nodes, iterations, rounds in SIZES:
        runs = [[measure_with(p, name, nodes, iterations) for p in pythons] for _ in range(rounds)]
        least = [min(run["seconds"] for run in own) for own in zip(*runs)]
        row = [name, f"{nodes:,}", f"{iterations:,}", f"{runs[0][0]['trees']:,}"]
        row += [f"{iterations / best / 1e6:.3f}" for best in least]
        if len(pythons) == 2:
            same = runs[0][0]["digest"] == runs[0][1]["digest"]
            row += [f"{least[1] / least[0]:.2f}", "yes" if same else "NO"]
        yield row


def main(arguments):
    if arguments[:1] == ["--measure"]:
        print(json.dumps(measure(*json.loads(arguments[1]))))
        return
    print_machine()
    print_table(["GSEMO, n = 100", "iterations a second", "ratio", "range"], mutation_rows())
    heading = ["class", "n", "iterations", "population", "million a second"]
    if arguments:
        heading += ["the other's", "ratio", "same trees"]
    print_table(heading, size_rows([sys.executable, *arguments]))


if __name__ == "__main__":
    main(sys.argv[1:])
