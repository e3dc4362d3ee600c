from itertools import combinations, product

import networkx as nx
import numpy as np
import pytest
from scipy import stats
from scipy.spatial import Delaunay
from twins import as_tuples, brute_force_front

from edgebias import Graph, InputError
from edgebias.estimation import front
from edgebias.generators import SPECIAL_GRAPHS, generate, special_front, special_graph


@pytest.mark.parametrize(
    ("points", "edges"),
    list(product(["", "CLUSTERED-", "GRID-"], ["CEG", "DEG", "GRID", "ER", "ER:0", "WAXMAN:0.1"])),
)
def test_all_parts_combine_into_connected_simple_graphs(points, edges):
    weights = {"RND": 1, "INT:9EUC": 2, "COR:-0.5": 2, "CONC": 2, "EUCCOR": 3}
    for (words, objectives), nodes in product(weights.items(), (3, 4, 10, 37)):
        graph = generate(f"{points}{edges}-{words}".lower(), nodes, seed=nodes)
        assert graph == Graph(nodes, graph.ends, graph.weights)  # which checks it
        assert graph.objectives == objectives
        assert not graph.to_networkx().is_multigraph()
        assert 0 <= graph.coordinates.min() <= graph.coordinates.max() <= 100 + 1e-9


def test_the_papers_classes():
    graph = generate("CEG-EUCRND", 100)
    assert as_tuples(graph.ends) == list(combinations(range(100), 2))
    u, v = graph.coordinates[graph.ends.T]
    assert graph.weights[:, 0] == pytest.approx(np.linalg.norm(u - v, axis=1))
    assert stats.kstest(graph.weights[:, 1], stats.uniform(5, 195).cdf).pvalue > 0.001
    assert graph == generate("CEG-EUCRND", 100) != generate("CEG-EUCRND", 100, seed=1)


@pytest.mark.parametrize("seed", range(5))
def test_delaunay_edges_are_the_sides_of_scipys_triangles(seed):
    graph = generate("DEG-RNDRND", 60, seed=seed)
    triangles = np.sort(Delaunay(graph.coordinates).simplices).tolist()
    assert as_tuples(graph.ends) == sorted({s for t in triangles for s in combinations(t, 2)})


def test_collinear_points_give_the_path_along_them():
    graph = generate("DEG-EUC", 4, points=[(2, 4), (0, 0), (3, 6), (1, 2)])
    assert as_tuples(graph.ends) == [(0, 2), (0, 3), (1, 3)]


@pytest.mark.parametrize(
    "points", [[(1, 1)] * 4, [(0, 0), (5, 0), (0, 5), (5, 0)], [(0, 0), (1, 0), (1, 0), (2, 0)]]
)
def test_a_repeated_point_hangs_on_its_twin(points):
    graph = generate("DEG-EUC", 4, points=points)
    assert nx.is_connected(graph.to_networkx())
    assert graph.weights.min() == 0


def test_grid_edges_on_grid_points():
    graph = generate("GRID-GRID-EUC", 25)
    assert nx.is_isomorphic(graph.to_networkx(), nx.grid_2d_graph(5, 5))
    assert set(graph.weights[:, 0]) == {25}


def test_random_edges_have_their_density():
    pairs = 300 * 299 / 2
    assert generate("ER:0.2-RND", 300).edges == pytest.approx(0.2 * pairs, rel=0.04)
    graph = generate("WAXMAN:0.8-EUC", 300)
    lengths = generate("CEG-EUC", 300, points=graph.coordinates).weights
    expected = 0.8 * np.exp(-lengths / (0.15 * 100 * 2**0.5))
    assert graph.edges == pytest.approx(expected.sum(), rel=0.05)
    assert graph.weights.mean() == pytest.approx(np.average(lengths, weights=expected), rel=0.05)


@pytest.mark.parametrize("rho", [-1, -0.95, 0, 0.5, 1])
def test_correlated_weights(rho):
    weights = generate(f"CEG-COR:{rho}", 300).weights
    assert np.corrcoef(weights.T)[0, 1] == pytest.approx(rho, abs=0.012)


def test_integer_weights():
    assert set(generate("CEG-INT:6", 30).weights[:, 0]) == {1, 2, 3, 4, 5, 6}


@pytest.mark.parametrize("edges", ["CEG", "DEG", "GRID"])
def test_concave_weights_give_a_dent_far_from_the_hull(edges):
    graph = generate(f"{edges}-CONC", 12)
    points, hull = front(graph, "exact").vectors, front(graph, "supported").vectors
    above = points[:, 1] - np.interp(points[:, 0], *hull.T)
    assert above.max() > 0.25 * np.ptp(points[:, 1])


@pytest.mark.parametrize(
    ("name", "nodes", "message"),
    [
        ("CEG", 10, "Unknown class 'CEG'.*CEG-RNDRND"),
        ("CEG-RNDRND", 2, "at least 3"),
        ("CEG-RNDRND", 1_000_000, "499,999,500,000 edges; the limit"),
        ("DEG-RNDRND", 10**9, "nodes; the limit"),
        ("CEG-COR:2", 10, "at most 1"),
        ("CEG:3-RND", 10, "takes no parameter"),
        ("G1", 10, "multiple of 4"),
    ],
)
def test_bad_classes(name, nodes, message):
    with pytest.raises(InputError, match=message):
        generate(name, nodes)


@pytest.mark.parametrize("name", SPECIAL_GRAPHS)
def test_special_fronts(name):
    for nodes in (4, 8):
        assert as_tuples(special_front(name, nodes)) == brute_force_front(
            special_graph(name, nodes)
        )
    graph = special_graph(name, 40)
    found = front(graph, "exact" if graph.objectives == 2 else "grid")
    assert np.array_equal(found.vectors, special_front(name, 40))
    assert graph.edges == 190 + (20 if name == "lollipop" else 30)
