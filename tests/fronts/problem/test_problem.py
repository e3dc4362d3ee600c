"""Rules for the trees, alone and together, against brute force."""

from itertools import combinations

import networkx as nx
import numpy as np
import pytest
from twins import all_trees, as_tuples, exact_weights, kruskal, nondominated, random_graph, vector

from edgebias import Graph, InputError, InputWarning
from edgebias._graph import changed, signs
from edgebias.fronts.problem import Problem
from edgebias.fronts.problem.feasible import Network, decide
from edgebias.fronts.trees.totals import Summands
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
    rng = np.random.default_rng(seed)
    graph = random_graph(seed, ["decimals", "floats", "signed"][seed % 3], most_nodes=6)
    graph = changed(graph, maximized=[name for name in graph.weight_names if rng.random() < 0.4])
    draw = rng.random(graph.edges)
    required, forbidden = draw < rng.choice([0, 0.2, 0.5]), draw > rng.choice([1, 0.8])
    return graph, required, forbidden, rng.choice([None, 2, 2, 3])


@pytest.mark.parametrize("seeds", np.arange(240).reshape(4, -1).tolist())
def test_the_reduced_problem_has_just_the_trees_that_keep_the_rules(seeds):
    for graph, required, forbidden, limit in map(ruled, seeds):
        expected = {
            tree
            for tree in all_trees(graph)
            if required[list(tree)].sum() == required.sum()
            and not forbidden[list(tree)].any()
            and degrees(graph, tree).max() <= (limit or 9)
        }
        if not expected:
            with pytest.raises(InputError, match="cycle|cut|node|dead end"):
                Problem.of(graph, required, forbidden, limit).feasible_tree()
            continue
        problem = Problem.of(graph, required, forbidden, limit)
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
        restored = problem.restored(np.array([found[p] for p in as_tuples(points)]), points)
        weights = exact_weights(graph)
        totals = np.array([vector(weights, tree) for tree in expected]) * signs(graph)
        assert as_tuples(restored.vectors * signs(graph)) == nondominated(as_tuples(totals))
        assert [vector(weights, tree) for tree in restored.trees] == as_tuples(restored.vectors)
        assert problem.outward(points) == pytest.approx(restored.vectors, rel=1e-14)
        assert (points <= problem.inward(restored.vectors)).all()
        assert points == pytest.approx(problem.inward(restored.vectors), rel=1e-12)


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
    problem = Problem.of(both, require="built")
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
        (lettered("ab bc cd bd", x=[1] * 4), {"require": "x"}, "cycle through 'b', 'c', 'd',"),
        (lettered("ab ab bc", x=[1, 1, 0]), {"require": "x"}, "cycle through 'a', 'b',"),
        (lettered("ab bc ac", x=[0, 1, 1]), {"forbid": "x"}, "cut 'c' off.*'b'-'c', 'a'-'c'"),
        (lettered("ab ac ad", x=[1] * 3), {"require": "x", "max_degree": 2}, "'a' has 3 required"),
        (lettered("ab ac ad", x=[1, 1, 0]), {"require": "x", "max_degree": 2}, "room at 'a'.*'d'"),
        (lettered("ab ac ad bc ae"), {"max_degree": 2}, "node 'a' needs 3 edges"),
        (lettered("ab bc ac ad be cf"), {"max_degree": 2}, "'d', 'e', 'f' each lie in a dead end"),
        (lettered("ab bc"), {"max_degree": 1}, "a node with two edges"),
        (lettered("ab bc"), {"max_degree": 0}, "at least 1"),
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
    restored = problem.restored(trees, Summands.of(problem.graph).vectors(trees))
    assert (restored.vectors.tolist(), restored.kept.tolist()) == ([[1e12, 5]], [2])


def test_the_integer_program_finds_a_path_that_holds_the_required_edges():
    graph = from_networkx(nx.petersen_graph())
    held = decide(Network.of(graph.ends, np.arange(graph.edges) < 2), 2, np.inf)
    assert held[:2].all()
    assert len(kruskal(graph, np.flatnonzero(held))) == held.sum() == 9
    assert degrees(graph, np.flatnonzero(held)).max() == 2
