from fractions import Fraction

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from scipy import optimize, sparse
from twins import (
    SHARED,
    WEIGHT_KINDS,
    all_trees,
    as_tuples,
    assert_sound,
    brute_force_front,
    exact_weights,
    needs_shared,
    nondominated,
    plain_sweep,
    random_graph,
)

from edgebias import Graph, InputError, read_graph
from edgebias.estimation import front
from edgebias.estimation._fronts.exact import two_phase
from edgebias.estimation._fronts.grid import grid_shares
from edgebias.estimation._ranks.sorted_edges import SortedEdges
from edgebias.generators import PAPER_CLASSES, generate

# The exact search resolves float sums to a few last digits, which is all that this kind varies.
RESOLVABLE = [kind for kind in WEIGHT_KINDS if kind != "last digits"]


def assert_is_plain_sweep(graph, steps):
    result = front(graph, steps=steps)
    expected = plain_sweep(graph, steps)
    assert sorted(as_tuples(result.trees)) == sorted(expected.values())
    assert_sound(result)
    shares, count = grid_shares(SortedEdges(graph), steps)
    assert count == len(expected)
    assert shares == pytest.approx(result.shares())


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


def test_the_sweep_agrees_with_networkx():
    graph = generate("DEG-EUCRND", 50)
    vectors, network = front(graph, steps=10).vectors, graph.to_networkx()
    for k in range(11):
        for *_, data in network.edges(data=True):
            data["weight"] = k * data["w1"] + (10 - k) * data["w2"]
        best = nx.minimum_spanning_tree(network).size("weight")
        assert (vectors @ [k, 10 - k]).min() == pytest.approx(best)


@pytest.mark.parametrize("kind", RESOLVABLE)
def test_exact_equals_brute_force(kind):
    for seed in range(40):
        graph = random_graph(seed, kind, most_nodes=6)
        result = front(graph, "exact", jobs=1)
        assert result.exact
        np.testing.assert_allclose(result.vectors, brute_force_front(graph), rtol=3e-16)
        assert_sound(result)


def front_by_integer_programming(graph):
    """The ε-constraint method on a flow model, solved by HiGHS."""
    n, m = graph.nodes, graph.edges
    incidence = sparse.csr_array(
        (np.tile([1.0, -1], m), (graph.ends.ravel(), np.repeat(range(m), 2)))
    )
    supply, eye = np.append(np.ones(n - 1), 1 - n), sparse.eye_array(m)
    rules = [
        optimize.LinearConstraint(sparse.hstack([0 * incidence, incidence]), supply, supply),
        *(optimize.LinearConstraint(sparse.hstack([(n - 1) * eye, s * eye]), 0) for s in (1, -1)),
        optimize.LinearConstraint(np.repeat([1, 0], m), n - 1, n - 1),
    ]
    first, second = (np.append(column, np.zeros(m)) for column in graph.weights.T)
    bounds = optimize.Bounds(np.repeat([0, -n], m), np.repeat([1, n], m))
    points, limit = [], np.inf
    while True:
        found = optimize.milp(
            first,
            constraints=[*rules, optimize.LinearConstraint(second, ub=limit)],
            integrality=np.repeat([1, 0], m),
            bounds=bounds,
            options={"mip_rel_gap": 0},
        )
        if found.x is None:
            return nondominated(points)
        points.append(tuple(np.rint(found.x[:m]) @ graph.weights))
        limit = points[-1][1] - 0.5


def test_exact_equals_integer_programming_beyond_brute_force():
    graph = generate("DEG-INT:20INT:20", 14)
    assert as_tuples(front(graph, "exact").vectors) == front_by_integer_programming(graph)


@pytest.mark.parametrize("kind", ["floats", "ties", "integers", "signed", "decimals", "opposed"])
def test_supported_points_are_the_corners_of_the_hull(kind):
    for seed in range(25):
        graph = random_graph(seed, kind, most_nodes=6)
        weights, hull = exact_weights(graph), []
        sums = (tuple(map(sum, zip(*(weights[e] for e in tree)))) for tree in all_trees(graph))
        for point in nondominated(sums):
            while len(hull) > 1 and tie(hull[-2], hull[-1]) <= tie(hull[-1], point):
                hull.pop()
            hull.append(point)
        result = front(graph, "supported")
        assert as_tuples(result.vectors) == [tuple(map(float, point)) for point in hull]
        breaks = [1, *(float(tie(a, b)) for a, b in zip(hull, hull[1:])), 0]  # noqa: RUF007
        table = result.to_frame()
        assert (list(table["lambda_max"]), list(table["lambda_min"])) == (breaks[:-1], breaks[1:])
        assert_sound(result)


def tie(left, right):
    """The λ at which two points cost the same."""
    return Fraction(left[1] - right[1]) / (left[1] - right[1] + right[0] - left[0])


@pytest.mark.parametrize("name", ["CEG-RNDRND", "CEG-INTINT"])
def test_each_supported_tree_is_the_sweeps_inside_its_range(name):
    graph = generate(name, 40)
    table = front(graph, "supported").to_frame()
    hit = table[np.floor(table["lambda_max"] * 997) >= table["lambda_min"] * 997]
    assert np.array_equal(hit[["w1", "w2"]], front(graph, steps=997).vectors)


def test_an_unfinished_search_says_what_is_proven(monkeypatch):
    graph = generate("CEG-INTINT", 30)
    truth = front(graph, "exact").vectors
    assert not front(graph, "exact", time_limit=0).exact
    assert not front(graph, "supported", time_limit=0).complete

    turns, advance = iter(range(150)), two_phase.Triangle.advance

    def interrupted(triangle, budget):
        if next(turns, None) is None:
            raise KeyboardInterrupt
        advance(triangle, 1500)

    monkeypatch.setattr(two_phase.Triangle, "advance", interrupted)
    result = front(graph, "exact", jobs=1)
    table, points = result.to_frame(), as_tuples(result.vectors)
    assert not result.exact
    assert "NOT PROVEN" in result.summary()
    assert 0 < table["proven_to_next"].sum() < table["proven"].sum() < len(table)
    assert set(as_tuples(result.vectors[table["proven"]])) <= set(as_tuples(truth))
    for i in np.flatnonzero(table["proven_to_next"][:-1]):
        assert as_tuples(truth).index(points[i]) + 1 == as_tuples(truth).index(points[i + 1])
    assert_sound(result)


def test_threads_do_not_change_the_trees():
    graph = generate("CEG-INTINT", 30)
    assert np.array_equal(front(graph, "exact", jobs=1).trees, front(graph, "exact", jobs=3).trees)


@needs_shared
@pytest.mark.parametrize("path", sorted(SHARED.glob("reference/*_front.csv")), ids=lambda p: p.name)
def test_reference_fronts(path):
    stem, method = path.name.removesuffix("_front.csv").rsplit(".", 1)
    (instance,) = (p for p in (SHARED / "instances").iterdir() if p.stem == stem)
    assert np.array_equal(front(instance, method).vectors, pd.read_csv(path))


def test_what_stays_bi_objective_says_so():
    with pytest.raises(InputError, match="exactly two weights"):
        front(generate("CEG-RNDRNDRND", 5), "exact")


def test_files_keep_the_users_names(tmp_path):
    ends, weights = [(0, 1), (1, 2), (0, 2)], [(1, 9), (4, 4), (9, 1)]
    graph = Graph(3, ends, weights, ["=1+1", "a|b", "007"], weight_names=["$x^$", "risk"])
    result = front(graph, "exact", out=tmp_path)
    assert (tmp_path / "front.csv").read_text().splitlines()[:2] == [
        'tree,"$x^$",risk,proven,proven_to_next',
        "0,5,13,true,true",
    ]
    assert (tmp_path / "trees.csv").read_text().splitlines()[1] == '0,"\'=1+1","a|b",1,9'
    assert read_graph(tmp_path / "edges.csv") == graph
    assert list(pd.read_csv(tmp_path / "edges.csv")["share"]) == pytest.approx([2 / 3] * 3)
    assert (tmp_path / "front.png").stat().st_size > 10_000
    assert set(result.to_networkx(0).edges) == {("=1+1", "a|b"), ("a|b", "007")}


def test_a_weight_may_have_the_name_of_a_result_column():
    graph = Graph(2, [(0, 1)], [(3, 4)], weight_names=["tree", "share"])
    row = front(graph).edges_frame().iloc[0]
    assert (row["tree_weight"], row["share_weight"], row["share"]) == (3, 4, 1)
