"""How often `compare` names a winner where there is none, and how often its margin holds.

Two mutations on the complete graph with 10 nodes are equal by symmetry: one favours the edges at
nodes 0 to 4 ten to one, and the other those at nodes 5 to 9.

python benchmarks/false_winners.py [TRIALS]
"""

import sys

import numpy as np
from common import print_table
from scipy import stats

from edgebias.runtime import Mutation, compare

GRAPHS, RUNS, ITERATIONS = 8, 10, 1000


def favouring(nodes):
    return Mutation(probabilities=lambda graph: 1 + 9 * np.isin(graph.ends, nodes).any(axis=1))


def rows(trials):
    mutations = {"low": favouring(range(5)), "high": favouring(range(5, 10))}
    design = {"classes": "CEG-RNDRND", "nodes": 10, "instances": GRAPHS, "runs": RUNS}
    results = [
        compare(**design, mutations=mutations, iterations=ITERATIONS, seed=seed, jobs=1)
        for seed in range(trials)
    ]
    gaps = np.array([result.runs["hypervolume_gap"] for result in results]).reshape(trials, -1, 2)
    errors = np.abs(gaps.mean(axis=1) - gaps.mean())

    winners = [result.tests["better"].notna()[0] for result in results]
    margins = np.array([result.means["hypervolume_gap_margin"] for result in results])
    yield "the graph", f"{np.mean(winners):.0%}", f"{np.mean(errors < margins):.0%}"

    winners = stats.wilcoxon(gaps[..., 0], gaps[..., 1], axis=1).pvalue < 0.05
    margins = stats.t.ppf(0.975, GRAPHS * RUNS - 1) * stats.sem(gaps, axis=1)
    yield "the run", f"{np.mean(winners):.0%}", f"{np.mean(errors < margins):.0%}"


if __name__ == "__main__":
    trials = int(sys.argv[1]) if sys.argv[1:] else 100
    heading = ["what counts once", "false winners", "margin covers the mean"]
    print_table(heading, rows(trials))
