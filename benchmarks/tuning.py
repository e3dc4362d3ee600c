"""The experiment that chose `tuned`, on graphs (seeds from 1000) that are reported nowhere else.

A candidate mixes three selections: the edges of the sweep's trees, the
paper's formula with temper τ, and uniform.
"""

import numpy as np
from common import print_machine, print_table
from joblib import Parallel, delayed

from edgebias import front
from edgebias.generators import generate
from edgebias.runtime import Mutation, solve

ITERATIONS, GRAPHS = 5_000_000, 3
CLASSES = {
    "CEG-RNDRND": 100,
    "CEG-EUCRND": 100,
    "DEG-RNDRND": 100,
    "CEG-COR:-0.9": 50,
    "CEG-INTINT": 100,
    "CEG-CONC": 50,
}
# The parts of sweep, rank and uniform; τ; and the power of share·(1 - share) in the sweep's part.
CANDIDATES = [
    (0, 0, 1, 1, 0),
    (0, 1, 0, 1, 0),
    (0, 0.95, 0.05, 0.5, 0),
    (0, 0.95, 0.05, 0.35, 0),
    (0.5, 0.45, 0.05, 0.5, 0),
    (0.8, 0.1, 0.1, 0.5, 0),
    (0.9, 0.05, 0.05, 0.5, 0),
    (0.95, 0, 0.05, 0.5, 0),
    (0.9, 0.05, 0.05, 0.5, 0.25),
    (0.9, 0.05, 0.05, 0.5, -0.25),
    (0.9, 0.05, 0.05, 0.5, -0.5),
    (0.9, 0.05, 0.05, 0.5, -1),
    (0.95, 0, 0.05, 0.5, -0.5),
]


def gap(name, seed, candidate):
    by_sweep, by_rank, uniform, temper, power = candidate
    graph = generate(name, CLASSES[name], seed=seed)
    share = front(graph).shares()
    swept = (share > 0) * (share * (1 - share) + 0.01) ** power
    ranked = Mutation(temper=temper).probabilities(graph, seed)
    q = by_sweep * swept / swept.sum() + by_rank * ranked + uniform / graph.edges
    result = solve(graph, probabilities=q, iterations=ITERATIONS, seed=seed)
    return result.history["hypervolume_gap"].iloc[-1]


def row(candidate):
    tasks = [delayed(gap)(name, 1000 + i, candidate) for name in CLASSES for i in range(GRAPHS)]
    means = np.reshape(Parallel(-1)(tasks), (-1, GRAPHS)).mean(axis=1)
    return [*candidate, *(f"{mean:.5f}" for mean in means)]


if __name__ == "__main__":
    print_machine()
    print_table(["sweep", "rank", "uniform", "τ", "power", *CLASSES], map(row, CANDIDATES))
