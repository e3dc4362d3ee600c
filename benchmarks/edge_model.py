"""The shipped edge model on graphs that it never saw: R² for single edges, and its speed."""

import time
import timeit

import numpy as np
from common import print_machine, print_table
from sklearn.isotonic import IsotonicRegression
from sklearn.metrics import r2_score

from edgebias import Graph
from edgebias.estimation import load_model, rank_edges
from edgebias.fronts.sweep import Sweep
from edgebias.generators import PAPER_CLASSES, generate

SEEDS = range(80_000, 80_010)  # used nowhere else
UNSEEN = [
    "CEG-COR:-1",
    "CEG-COR:-0.8",
    "CEG-COR:0.8",
    "CEG-CONC",
    "CLUSTERED-CEG-EUCRND",
    "CLUSTERED-DEG-EUCRND",
    "GRID-GRID-RNDRND",
    "ER-RNDRND",
    "ER:0.01-RNDRND",
    "WAXMAN-EUCRND",
    "CEG-RND",
    "CEG-RNDRNDRND",
    "DEG-EUCRNDRND",
    "DEG-RNDRNDRNDRNDRND",
    "CEG-INT:10INT:10",
    "DEG-INT:5INT:5",
]


def unlike_units(graph):
    return Graph(graph.nodes, graph.ends, graph.weights * [1e6, 1e-3])


def doubled(graph):
    weights = np.random.default_rng(0).permuted(graph.weights, axis=0)
    return Graph(graph.nodes, np.tile(graph.ends, (2, 1)), np.vstack([graph.weights, weights]))


def accuracy_row(model, name, nodes=200, change=None, count=None):
    """The curve is the best falling one for these very edges, which flatters it."""
    graphs = [generate(name, nodes, seed=seed) for seed in SEEDS[:count]]
    graphs = list(map(change, graphs)) if change else graphs
    shares = [Sweep(graph, quiet=True).shares() for graph in graphs]
    predicted = [model.predict(graph) for graph in graphs]
    every, ranks = np.concatenate(shares), np.concatenate(list(map(rank_edges, graphs)))
    figures = (
        r2_score(every, np.concatenate(predicted)),
        min(map(r2_score, shares, predicted)),
        r2_score(every, IsotonicRegression(increasing=False).fit_transform(ranks, every)),
    )
    label = f"{name}, {change.__name__.replace('_', ' ')}" if change else name
    return label, f"{nodes:,}", str(len(graphs)), *(f"{figure:.3f}" for figure in figures)


def speed_row(model, name, nodes):
    graph = generate(name, nodes)
    took = processor_seconds(model.predict, graph)
    swept = processor_seconds(lambda: Sweep(graph, quiet=True).shares())
    return name, f"{nodes:,}", f"{took:.3f}", f"{swept:.3f}", f"{took / swept:.1f}"


def processor_seconds(function, *arguments):
    """The least of three calls, since the first may compile."""
    timer = timeit.Timer(lambda: function(*arguments), timer=time.process_time)
    return min(timer.repeat(3, 1))


def main():
    print_machine()
    model = load_model("edge")
    rows = [accuracy_row(model, name) for name in PAPER_CLASSES]
    rows += [accuracy_row(model, name, count=5) for name in UNSEEN]
    rows += [accuracy_row(model, name, change=unlike_units) for name in PAPER_CLASSES[1::2]]
    rows += [accuracy_row(model, "DEG-RNDRND", change=doubled)]
    rows += [accuracy_row(model, "DEG-EUCRND", nodes, count=3) for nodes in (1000, 10_000)]
    print_table(["class", "n", "graphs", "R²", "worst graph", "best curve of the rank"], rows)
    sizes = [("DEG-EUCRND", 100), ("DEG-EUCRND", 10_000), ("CEG-RNDRND", 100), ("CEG-RNDRND", 1000)]
    heading = ["class", "n", "predicting, s", "the sweep, s", "ratio"]
    print_table(heading, (speed_row(model, *size) for size in sizes))


if __name__ == "__main__":
    main()
