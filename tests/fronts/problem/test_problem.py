"""Rules for the trees, alone and together, against brute force."""

from itertools import combinations

import networkx as nx
import numpy as np
import pytest
from twins import (
    all_trees,
    allowed_networks,
    as_tuples,
    exact_totals,
    kruskal,
    nondominated,
    random_graph,
)

from edgebias import Graph, InputError, InputWarning
from edgebias._graph import changed, signs
from edgebias._kernels import greedy_forest
from edgebias.fronts.problem import Problem, load_problem
from edgebias.fronts.problem.within_limit import Incidence, decide
from edgebias.fronts.trees import FoundTrees, Summands, Trees
from edgebias.generators import generate


def degrees(graph, tree):
    return np.bincount(graph.ends[list(tree)].ravel(), minlength=graph.nodes)


def lettered(pairs, **attributes):
    pairs = pairs.split()
    labels = sorted(set("".join(pairs)))
    ends = [[labels.index(letter) for letter in pair] for pair in pairs]
    return Graph(len(labels), ends, np.arange(len(ends)), labels, attributes=attributes)


def from_networkx(network):
    network = nx.convert_node_labels_to_integers(network)
    return Graph(len(network), list(network.edges), np.ones(len(network.edges)))


def ruled(seed):
    """A small graph, and some of the rules. Every third has a weight of chances."""
    rng = np.random.default_rng(seed)
    graph = random_graph(seed, ["decimals", "floats", "signed"][seed % 3], most_nodes=6)
    graph = changed(graph, maximized=[name for name in graph.weight_names if rng.random() < 0.4])
    draw = rng.random(graph.edges)
    rules = {"require": draw < rng.choice([0, 0.2, 0.5]), "forbid": draw > rng.choice([1, 0.8])}
    rules["max_degree"] = [None, 2, 2, 3, rng.integers(1, 5, graph.nodes)][rng.integers(5)]
    if rng.random() < 1 / 3:
        chances = rng.choice([0.5, 0.72, 0.8, 0.81, 0.9, 1], graph.edges)
        graph = changed(graph, weights=np.column_stack([graph.weights[:, 0], chances]))
        rules["product"] = "w2"
    return graph, rules


@pytest.mark.parametrize("seeds", np.arange(320).reshape(4, -1).tolist())
def test_the_reduced_problem_has_just_the_trees_that_keep_the_rules(seeds):
    for graph, rules in map(ruled, seeds):
        expected = set(
            allowed_networks(graph, rules["require"], rules["forbid"], rules["max_degree"])
        )
        if not expected:
            with pytest.raises(InputError, match="cut|node|dead end"):
                Problem.of(graph, **rules).feasible_tree()
            continue
        problem = Problem.of(graph, **rules)
        trees = all_trees(problem.graph)
        if problem.limit is not None:
            ends, room = problem.limit
            taken = [np.bincount(ends[list(tree)].ravel(), None, len(room)) for tree in trees]
            trees = [tree for tree, count in zip(trees, taken) if (count <= room).all()]
        whole = {tuple(sorted([*problem.edges[list(tree)], *problem.contracted])) for tree in trees}
        assert whole == expected
        assert tuple(problem.feasible_tree()) in trees

        found = dict(zip(as_tuples(Summands.of(problem.graph).vectors(np.array(trees))), trees))
        points = np.array(nondominated(found))
        rows = Trees.of([found[p] for p in as_tuples(points)])
        restored = problem.restore(FoundTrees(rows, points, details={"point": points}))
        sign, products = signs(problem.original), problem.rules.products
        totals = np.array([exact_totals(graph, tree, products) for tree in expected]) * sign
        assert as_tuples(restored.vectors * sign) == nondominated(as_tuples(totals))
        own = [exact_totals(graph, tree, products) for tree in restored.trees]
        assert own == as_tuples(restored.vectors)
        points = restored.details["point"]
        assert problem.outward(points) == pytest.approx(restored.vectors, rel=1e-14)
        assert (points <= problem.inward(restored.vectors)).all()
        assert points == pytest.approx(problem.inward(restored.vectors), rel=1e-12, abs=1e-12)


def test_without_rules_the_graph_is_left_alone():
    graph = random_graph(0)
    problem = Problem.of(graph, max_degree=10**12)
    assert problem.graph is problem.original is graph
    assert problem.limit is None
    assert not any(Problem.of(graph).settings.values())


@pytest.mark.parametrize(
    "column",
    [[1, 0, 0], [1.0, np.nan, 0.0], [True, False, False], ["Yes", " no", "N"], ["x", "", None]],
)
def test_yes_and_no_as_people_type_them(column):
    problem = Problem.of(lettered("ab bc ac", Built=column), require="built")
    assert problem.contracted.tolist() == [0]


def test_rules_in_python_and_in_a_weight_column():
    graph = lettered("ab bc ac")
    assert Problem.of(graph, forbid=[("c", "b")]).edges.tolist() == [0, 2]
    assert Problem.of(graph, forbid=graph.weights[:, 0] > 1).edges.tolist() == [0, 1]
    first, second = (
        Problem.of(graph, require=[pair]).settings for pair in (("a", "b"), ("a", "c"))
    )
    assert first != second
    both = Graph(3, graph.ends, [(5, 0), (6, 1), (7, 0)], weight_names=["cost", "built"])
    problem = load_problem(both, None, require="built")
    assert (problem.original.weight_names, problem.contracted.tolist()) == (("cost",), [1])
    with pytest.warns(InputWarning, match="no effect"):
        Problem.of(lettered("ab", built=[0]), require="built")


@pytest.mark.parametrize(
    ("graph", "rules", "message"),
    [
        (lettered("ab bc", x=["yes", "soon"]), {"require": "x"}, "'soon' for the edge 'b'-'c'"),
        (lettered("ab bc", x=[0, 2]), {"forbid": "x"}, "neither yes nor no"),
        (lettered("ab bc", x=[0, 1]), {"forbid": "y"}, "no column 'y'.*'x'"),
        (lettered("ab bc"), {"forbid": [("a", "c")]}, "no edge between 'a' and 'c'"),
        (lettered("ab bc ac"), {"forbid": [1]}, "each of the 3 edges"),
        (lettered("ab bc", x=[0, 1]), {"require": "x", "forbid": "x"}, "'b'-'c' is both"),
        (lettered("ab bc ac", x=[0, 1, 1]), {"forbid": "x"}, "cut 'c' off.*'b'-'c', 'a'-'c'"),
        (lettered("ab ac ad", x=[1] * 3), {"require": "x", "max_degree": 2}, "'a' has 3 required"),
        (lettered("ab ac ad", x=[1, 1, 0]), {"require": "x", "max_degree": 2}, "room at 'a'.*'d'"),
        (lettered("ab ac ad bc ae"), {"max_degree": 2}, "node 'a' needs 3 edges"),
        (lettered("ab bc ac ad be cf"), {"max_degree": 2}, "'d', 'e', 'f' each lie in a dead end"),
        (lettered("ab bc"), {"max_degree": 1}, "a node with two edges"),
        (lettered("ab bc"), {"max_degree": 0}, "at least 1"),
        (lettered("ab bc"), {"max_degree": "2.5"}, "whole number"),
        (lettered("ab bc"), {"max_degree": "ports"}, "'ports' is neither.*--node-table"),
        (lettered("ab bc"), {"max_degree": [2, 2]}, "lists 2 limits"),
        (lettered("ab bc"), {"max_degree": {"z": 2}}, "node 'z'"),
        (lettered("ab bc"), {"max_degree": [1, "many", 1]}, "node 'b' has the limit 'many'"),
        (lettered("ab bc ac cd ad bd"), {"max_degree": [1, 1, 2, 1]}, "6 ends.*room for 5"),
        (lettered("ab bc", x=[1, None]), {"forbid": "x<1"}, "no value for the edge 'b'-'c'"),
        (lettered("ab bc", x=[1, "big"]), {"forbid": "x<1"}, "'big', which is not a number"),
        (lettered("ab bc", x=[1, 2]), {"forbid": "x<low"}, "'low' is not a number"),
        (lettered("ab bc", x=[1, 2]), {"forbid": "x~1"}, "written with =, <, >"),
        (lettered("ab bc", x=[1, 2]), {"product": "x"}, "not among the weights"),
        (lettered("ab bc"), {"product": "w1"}, 'is 0 for the edge .*--forbid "w1<=0"'),
        (Graph(2, [(0, 1)], [95]), {"product": "w1"}, "as 0.95, or with its sign as 95%"),
        (Graph(3, [(0, 1), (1, 2)], [1e-200] * 2), {"product": "w1"}, "too small"),
        (
            from_networkx(nx.complete_bipartite_graph(2, 6)),
            {"max_degree": 3},
            "'0', '1' .* 6 parts",
        ),
    ],
)
def test_errors_name_the_cause(graph, rules, message):
    with pytest.raises(InputError, match=message):
        Problem.of(graph, **rules).feasible_tree()


def test_a_complete_search_decides_small_graphs_and_the_rest_is_not_known():
    def ways(size):  # four rings between two nodes, of which a path can walk only three
        network = nx.disjoint_union_all([nx.circulant_graph(size, [1, 2])] * 4)
        for first in range(0, 4 * size, size):
            network.add_edges_from([("s", first), ("t", first + 2)])
        return from_networkx(network)

    with pytest.raises(InputError, match="complete search finds none"):
        Problem.of(ways(5), max_degree=2).feasible_tree()
    problem = Problem.of(ways(130), max_degree=2)
    assert problem.feasible_tree() is None
    assert "not known" in str(problem.no_tree(proven=False))


@pytest.mark.parametrize("limit", [2, 3])
def test_sparse_graphs_get_a_tree_within_the_limit(limit):
    grid, cubic = nx.grid_2d_graph(15, 16), nx.random_regular_graph(3, 300, seed=0)
    for graph in (generate("DEG-EUCRND", 1000, seed=0), *map(from_networkx, (grid, cubic))):
        tree = Problem.of(graph, max_degree=limit).feasible_tree()
        assert len(kruskal(graph, tree)) == len(tree) == graph.nodes - 1
        assert degrees(graph, tree).max() <= limit


def test_rounding_leaves_no_dominated_point():
    ends = [*combinations(range(3), 2), (2, 3)]
    graph = Graph(4, ends, [(1e-9, 3.5), (2e-9, 2.5), (np.pi * 1e-9, 1.5), (1e12, 1)])
    problem = Problem.of(graph, require=[(2, 3)])
    trees = np.array([[0, 1], [0, 2], [1, 2]])
    restored = problem.restore(
        FoundTrees(Trees.of(trees), Summands.of(problem.graph).vectors(trees))
    )
    assert (restored.vectors.tolist(), restored.trees[0].tolist()) == ([[1e12, 5]], [1, 2, 3])
    assert restored.rounded == ("w1",)


def test_the_integer_program_finds_a_path_that_holds_the_required_edges():
    graph = from_networkx(nx.petersen_graph())
    held = decide(Incidence.of(graph.ends, np.arange(graph.edges) < 2), np.full(10, 2), np.inf)
    assert held[:2].all()
    assert len(kruskal(graph, np.flatnonzero(held))) == held.sum() == 9
    assert degrees(graph, np.flatnonzero(held)).max() == 2


@pytest.mark.parametrize(
    ("forbid", "left"),
    [
        ("gbit<10", [1, 2, 3, 4, 5]),
        (" GBIT <= 1e1 ", [2, 3, 4, 5]),
        ("gbit>40", [0, 1, 2, 3, 4]),
        ("w1>=4", [0, 1, 2, 3]),
        (["gbit<10", "age>50"], [1, 3, 4, 5]),  # the second is a column's name
    ],
)
def test_a_comparison_forbids_edges_and_leaves_the_weights_alone(forbid, left):
    columns = {"gbit": [1, 10, "40", 40, 40, 100], "age>50": [0, 0, 1, 0, 0, 0]}
    problem = Problem.of(lettered("ab bc ac cd ad bd", **columns), forbid=forbid)
    assert (problem.edges.tolist(), problem.original.weight_names) == (left, ("w1",))


def test_an_existing_edge_outlives_a_comparison():
    graph = lettered("ab bc ac cd bd", gbit=[1, 1, 10, 10, 10], built=[1, 0, 0, 0, 0])
    with pytest.warns(InputWarning, match="1 edge of --require: 'a'-'b'"):
        problem = Problem.of(graph, require="built", forbid="gbit<10")
    assert (problem.contracted.tolist(), problem.edges.tolist()) == ([0], [2, 3, 4])


def test_limits_from_a_column_of_the_nodes():
    graph = changed(lettered("ab bc ac"), node_attributes={"Ports": np.array([1, None, "2"])})
    with pytest.warns(InputWarning, match="empty for 'b'"):
        problem = Problem.of(graph, max_degree="ports")
    by_label = Problem.of(graph, max_degree={"c": 2, "a": 1})
    assert problem.limit.room.tolist() == by_label.limit.room.tolist() == [1, 3, 2]
    assert by_label.settings != Problem.of(graph, max_degree={"a": 2, "c": 1}).settings
    assert Problem.of(graph, max_degree="2").settings["max_degree"] == 2


@pytest.mark.parametrize("seed", range(20))
def test_kruskal_under_a_limit_takes_the_edges_that_the_plain_way_takes(seed):
    rng, graph = np.random.default_rng(seed), random_graph(seed)
    sites = 2 * graph.ends + rng.integers(2, size=graph.ends.shape)  # two for each node
    room, order = rng.integers(0, 4, 2 * graph.nodes), rng.permutation(graph.edges)
    taken = []
    for edge in order:
        fits = (np.bincount(sites[[*taken, edge]].ravel(), minlength=len(room)) <= room).all()
        if fits and len(kruskal(graph, [*taken, edge])) > len(taken):
            taken.append(edge)
    assert greedy_forest(graph.nodes, *graph.ends.T, sites, room, order).tolist() == taken
    unlimited = greedy_forest(graph.nodes, *graph.ends.T, sites, room[:0], order)
    assert tuple(sorted(unlimited)) == kruskal(graph, order)
