"""`guided` against the paper's bias by the clock, and what its edge model adds over the rank alone.

The gaps are those of mutations.py.
Seconds are processor time, with set-up included and compiling not. Only they depend on the machine.
"""

import json
import tempfile
from pathlib import Path

import numpy as np
from common import print_machine, print_table
from mutations import runs_on
from sklearn.linear_model import LogisticRegression

from edgebias.estimation import load_model
from edgebias.generators import generate
from edgebias.runtime import Mutation, minimum_tree

CLASSES = "CEG-RNDRND", "CEG-EUCRND"
TRAINING_NODES, TRAINING_GRAPHS = 50, 100


def rank_alone():
    """Fit the edge model's regression to its first feature, the rank under a direction."""
    rng, ranks, in_tree = np.random.default_rng(0), [], []
    for seed in range(TRAINING_GRAPHS):
        graph = generate(CLASSES[seed % 2], TRAINING_NODES, seed=seed)
        costs = graph.weights / graph.weights.std(axis=0) @ rng.dirichlet([1, 1])
        in_tree.append(np.isin(np.argsort(costs), minimum_tree(graph, costs)))
        ranks.append(np.log(1 + 2 * np.arange(1, graph.edges + 1) / graph.nodes))
    fit = LogisticRegression().fit(np.concatenate(ranks)[:, None], np.concatenate(in_tree))
    return fit.intercept_[0], fit.coef_[0, 0]


def guided_by(intercept, slope):
    """Make `guided` with a model that sees nothing but the rank."""
    content = load_model("edge").metadata_
    coefficients = dict.fromkeys(content["coefficients"], 0) | {"graph_rank": slope}
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "model.json"
        path.write_text(
            json.dumps(content | {"intercept": intercept, "coefficients": coefficients})
        )
        return Mutation("guided", model=path)


def rows(mutations, iterations):
    runs = [runs_on(name, mutations, iterations) for name in CLASSES]
    for name in mutations:
        medians = [table[table["mutation"] == name].median(numeric_only=True) for table in runs]
        cells = (f"{median['gap']:.2g} in {median['seconds']:.2g} s" for median in medians)
        yield name, f"{iterations:,}", f"{medians[0]['exchanges']:,.0f}", *cells


if __name__ == "__main__":
    print_machine()
    guided = {
        "`guided`": "guided",
        "`guided`, rank alone": guided_by(*rank_alone()),
        "`guided`, flat model": guided_by(0, 0),
    }
    table = [*rows({"`biased`": "biased"}, 5_000_000), *rows(guided, 5000)]
    print_table(["mutation", "iterations", "exchanges", *CLASSES], table)
