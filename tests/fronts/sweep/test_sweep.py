"""The plain sweep, against one run of Kruskal's algorithm for each direction."""

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from twins import (
    PUBLISHED,
    WEIGHT_KINDS,
    as_tuples,
    assert_sound,
    needs_published,
    plain_sweep,
    random_graph,
)

from edgebias import Graph
from edgebias.estimation import front
from edgebias.fronts.sweep import Sweep, bisection, cells
from edgebias.fronts.trees.differences import Trees
from edgebias.generators import PAPER_CLASSES, generate


def assert_is_plain_sweep(graph, steps):
    result = front(graph, steps=steps, scale="none")
    expected = plain_sweep(graph, steps)
    assert sorted(as_tuples(result.trees)) == sorted(expected.values())
    assert_sound(result)
    sweep = Sweep(graph, steps, "none")
    assert sweep.count == len(expected)
    assert sweep.shares() == pytest.approx(result.shares())
    assert np.array_equal(sweep.trees, result.trees)
    if graph.objectives == 2 and bisection.can_bisect(sweep.edges, steps):
        bisected = bisection.sweep_by_bisection(sweep.edges, steps).trees()
        assert sorted(as_tuples(bisected.array())) == sorted(expected.values())


@pytest.mark.parametrize("kind", WEIGHT_KINDS)
def test_the_sweep_gives_the_trees_of_one_kruskal_run_a_step(kind):
    for seed in range(30):
        assert_is_plain_sweep(random_graph(seed, kind, most_nodes=22), [1, 2, 7, 60, 100][seed % 5])
    assert_is_plain_sweep(random_graph(99, kind, nodes=12), 1000)


@pytest.mark.parametrize("name", [*PAPER_CLASSES, "CLUSTERED-CEG-EUCINT", "CEG-COR:-1"])
def test_the_sweep_on_whole_classes(name):
    assert_is_plain_sweep(generate(name, 40), 1000)


@pytest.mark.parametrize("kind", WEIGHT_KINDS)
@pytest.mark.parametrize("objectives", [1, 3, 4])
def test_the_lattice_in_other_dimensions(kind, objectives):
    for seed in range(4):
        assert_is_plain_sweep(random_graph(seed, kind, objectives=objectives), 5 + seed)


@pytest.mark.parametrize("kind", WEIGHT_KINDS)
@pytest.mark.parametrize(("objectives", "steps"), [(2, 40), (3, 11), (5, 3)])
def test_cutting_directions_into_cells_keeps_the_trees(kind, objectives, steps, monkeypatch):
    for name, value in [("_SLICE", 100), ("_FEW_DIRECTIONS", 4), ("_FEW_EDGES_A_NODE", 1)]:
        monkeypatch.setattr(cells, name, value)
    for seed in range(3):
        assert_is_plain_sweep(random_graph(seed, kind, nodes=14, objectives=objectives), steps)


@pytest.mark.parametrize("kind", WEIGHT_KINDS)
def test_bisection_on_minors_too_large_to_walk_through(kind):
    for seed, steps in enumerate([3, 50, 1000]):
        rng = np.random.default_rng(seed)
        ends = generate(["CEG-RND", "DEG-RND"][seed % 2], 90).ends
        sweep = Sweep(Graph(90, ends, WEIGHT_KINDS[kind](rng, (len(ends), 2))), steps, "none")
        if bisection.can_bisect(sweep.edges, steps):
            found = bisection.sweep_by_bisection(sweep.edges, steps).trees().array()
            assert np.array_equal(found, cells.tree_by_tree(sweep.edges, steps))
        else:
            assert kind in ("extremes", "last digits", "huge", "scales")


@pytest.mark.parametrize("sign", [1, -1])
@pytest.mark.parametrize("share", [0.05, 0.5])
def test_integers_beside_prohibitive_ones_are_swept_exactly(share, sign):
    for seed in range(6):
        graph = random_graph(seed, "ties", nodes=9, objectives=2 + seed % 2)
        huge = np.random.default_rng(seed).random(graph.weights.shape) < share
        weights = graph.weights + 1e15 * huge * sign ** np.arange(graph.objectives)
        assert_is_plain_sweep(Graph(9, graph.ends, weights), 12)


def test_compiled_totals_and_differences_of_many_large_trees():
    sweep = Sweep(generate("DEG-RNDINTRND", 150), scale="none")
    assert sweep.trees.size > 10**5
    assert np.array_equal(sweep.vectors, sweep.summands.vectors(sweep.trees))
    expected = Trees.of(sweep.trees)
    for name in ("count", "size", "edge", "start", "stop"):
        assert np.array_equal(getattr(sweep.differences, name), getattr(expected, name))


def test_the_sweep_agrees_with_networkx():
    graph = generate("DEG-EUCRND", 50)
    vectors, network = front(graph, steps=10).vectors, graph.to_networkx()
    for k in range(11):
        for *_, data in network.edges(data=True):
            data["weight"] = k * data["w1"] + (10 - k) * data["w2"]
        best = nx.minimum_spanning_tree(network).size("weight")
        assert (vectors @ [k, 10 - k]).min() == pytest.approx(best)


@needs_published
@pytest.mark.parametrize(
    "path", sorted(PUBLISHED.glob("reference/*.grid_front.csv")), ids=lambda p: p.name
)
def test_reference_fronts(path):
    stem, method = path.name.removesuffix("_front.csv").rsplit(".", 1)
    (instance,) = (p for p in (PUBLISHED / "instances").iterdir() if p.stem == stem)
    assert np.array_equal(front(instance, method).vectors, pd.read_csv(path))
