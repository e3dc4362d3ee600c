"""Weights in unlike units, and weights at the limits of floats."""

import json
from fractions import Fraction

import numpy as np
import pytest
from twins import DATA, all_trees, as_tuples, nondominated, random_graph

from edgebias import Graph, InputWarning
from edgebias.estimation import front
from edgebias.fronts.sweep import Sweep
from edgebias.fronts.trees.totals import Summands
from edgebias.generators import PAPER_CLASSES, generate

SQUARE = [(0, 1), (1, 2), (2, 3), (3, 0), (0, 2)]


def with_weights(graph, weights):
    return Graph(graph.nodes, graph.ends, weights)


def tree_set(result):
    return set(as_tuples(result.trees))


@pytest.mark.parametrize("name", [*PAPER_CLASSES, "CEG-RNDRNDINT"])
@pytest.mark.parametrize("factor", [1e-6, 1e-3, 1e3, 1e6])
def test_other_units_keep_the_points(name, factor):
    graph = generate(name, 50)
    scaled = with_weights(graph, graph.weights * [factor, 1, 1][: graph.objectives])
    with pytest.warns(InputWarning, match="very different scales.*--scale none"):
        result = front(scaled)
    assert len(result) >= 0.9 * len(front(graph)) > len(front(scaled, scale="none"))
    assert result.vectors == pytest.approx(scaled.weights[result.trees].sum(axis=1), rel=1e-12)
    if graph.objectives == 2:
        assert tree_set(result) <= tree_set(front(graph, "supported"))


@pytest.mark.parametrize("name", PAPER_CLASSES)
def test_the_papers_graphs_are_left_alone(name):
    assert not any(Sweep(generate(name, 250, seed=seed)).rescales for seed in range(4))


@pytest.mark.parametrize("prohibited", [1, 5])
@pytest.mark.parametrize("unit", [1, 1e-6])
def test_prohibitive_edges_say_nothing_about_units(prohibited, unit):
    graph = generate("CEG-RNDRND", 40)
    weights = graph.weights * [1, unit]
    weights[np.argsort(weights[:, 1])[:prohibited], 0] = 1e15  # the best tree for w2 needs them
    sweep = Sweep(with_weights(graph, weights), quiet=True)
    assert sweep.rescales == (unit != 1)
    assert len(sweep.vectors) >= 0.8 * len(front(graph))


def test_an_offset_says_nothing_about_units():
    graph = generate("CEG-INTINT", 30)
    assert tree_set(front(with_weights(graph, graph.weights + np.array([1e9, 0])))) == tree_set(
        front(graph)
    )
    sweep = Sweep(with_weights(graph, graph.weights * [1, 1e-6] + [1e13, 0]), quiet=True)
    assert len(sweep.vectors) >= 0.9 * len(front(graph))


def test_a_constant_weight_says_nothing_about_units():
    graph = generate("CEG-RNDRND", 20)
    constant = np.full((graph.edges, 1), 1e9)
    assert len(front(with_weights(graph, np.hstack([graph.weights[:, :1], constant])))) == 1
    assert not Sweep(with_weights(graph, np.hstack([graph.weights, constant]))).rescales
    unlike = with_weights(graph, np.hstack([graph.weights * [2.0**-30, 1], constant]))
    first, second, _ = Sweep(unlike, quiet=True).factors
    assert first / second == 2.0**30


def test_the_widest_range_of_units():
    graph = generate("CEG-RNDRND", 20)
    wide = with_weights(graph, graph.weights * [1e-250, 1e97])
    assert tree_set(front(wide, "supported")) == tree_set(front(graph, "supported"))
    with pytest.warns(InputWarning):
        assert len(front(wide)) >= 0.9 * len(front(graph))


def test_a_stored_run_goes_on_as_it_began(tmp_path):
    graph = with_weights(base := generate("CEG-RNDRND", 12), base.weights * [1e6, 1])
    plain = front(graph, scale="none", out=tmp_path, figures=False)
    assert len(front(graph, out=tmp_path, figures=False)) == len(plain) < 5
    assert json.loads((tmp_path / "run.json").read_text())["settings"]["scale"] == "none"


def test_money_beside_a_probability():
    with pytest.warns(InputWarning, match="different scales"):
        assert len(front(DATA / "cases/unlike_units.csv")) == 22


@pytest.mark.parametrize("huge", [1e15, 1e30])
@pytest.mark.parametrize("method", ["grid", "supported"])
def test_decimals_stay_exact_beside_a_prohibitive_edge(method, huge):
    graph = Graph(4, SQUARE, [(0.1, 0.7), (0.2, 0.1), (0.4, 0.2), (0.3, 0.3), (huge, huge)])
    result = front(graph, method)
    assert as_tuples(result.vectors) == [(0.6, 1.1), (0.9, 0.6)]
    assert not result.rounded


def test_long_fractions_are_not_taken_for_decimals():
    summands = Summands.of(with_weights(g := generate("CEG-RNDRND", 9), g.weights * 1e6))
    assert (summands.scale.tolist(), summands.whole.any()) == ([1, 1], False)


@pytest.mark.parametrize("method", ["grid", "supported"])
def test_totals_that_no_float_holds_are_called_rounded(method):
    weights = [(2**53 - 1, 1), (2**53 - 2, 4), (2**53 - 4, 9), (2**53 - 3, 6), (2**53 - 5, 13)]
    result = front(Graph(4, SQUARE, weights), method)
    assert result.rounded == ("w1",)
    assert "rounded" in result.summary()
    assert "all of them" not in result.summary()


def test_a_huge_offset_does_not_round_the_other_weight_away():
    for seed in range(8):
        base = random_graph(seed, "decimals", nodes=6)
        graph = with_weights(base, base.weights * [10, 1] + [2**49, 0])
        exact = [tuple(map(Fraction, row)) for row in graph.weights.round(1).astype(str).tolist()]
        points = {t: tuple(map(sum, zip(*(exact[e] for e in t)))) for t in all_trees(graph)}
        best = nondominated(points.values())
        assert all(points[tree] in best for tree in tree_set(front(graph, scale="none")))
