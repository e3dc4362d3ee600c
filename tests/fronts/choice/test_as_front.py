"""Trees from anywhere become a set like those of `front`."""

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from twins import all_trees, as_tuples, assert_sound, brute_force_front, random_graph

from edgebias import Graph, InputError, as_front, load_front, pick

SQUARE = Graph(
    4,
    [(0, 1), (1, 2), (2, 3), (0, 3), (0, 2), (0, 3)],
    [(1, 9), (2, 7), (4, 4), (8, 1), (3, 3), (5, 5)],
    labels="abcd",
)


@pytest.mark.parametrize(("kind", "objectives"), [("ties", 2), ("decimals", 3), ("signed", 1)])
def test_all_trees_in_any_order_give_the_front(kind, objectives):
    graph = random_graph(4, kind, nodes=5, objectives=objectives)
    rng = np.random.default_rng(0)
    trees = rng.permuted(rng.permutation(all_trees(graph) * 2), axis=1)
    found = as_front(graph, trees)
    assert as_tuples(found.vectors) == brute_force_front(graph)
    assert np.array_equal(found.trees, np.sort(trees[found.kept]))
    assert_sound(found)
    assert f"of the {len(trees)} given" in found.summary()
    assert not found.exact


@pytest.mark.parametrize(
    "trees",
    [
        [2, 0, 1],
        np.array([[0.0, 1.0, 2.0]]),
        np.array([[0, 1, 2]], object),
        [{0, 1, 2}],
        [np.arange(6) < 3],
        pd.DataFrame([[0, 1, 2]]),
        [[("b", "a"), ("b", "c"), ("d", "c", {"w1": 4})]],
        nx.path_graph("abcd"),
        iter([nx.MultiGraph(nx.path_graph("abcd"))]),
        as_front(SQUARE, [[0, 1, 2]]),
    ],
)
def test_a_tree_may_be_given_in_many_ways(trees):
    assert as_front(SQUARE, trees).trees.tolist() == [[0, 1, 2]]


@pytest.mark.parametrize(
    ("tree", "rules", "message"),
    [
        ([0, 1], {}, "is no spanning tree: it has 2 edges, and needs 3"),
        ([], {}, "is no spanning tree: it has 0 edges"),
        ([0, 1, 1], {}, "is no spanning tree: it holds edge 1 between 'b' and 'c' twice"),
        ([0, 1, 4], {}, "is no spanning tree: it has a cycle, and no path from 'a' to 'd'"),
        ([0, 1, -1], {}, "has the edge -1, but"),
        ([0, 1, 2.5], {}, "has the edge 2.5"),
        ([0, 1, np.nan], {}, "has the edge nan"),
        ([0, 1, ("c", "d")], {}, "mixes"),
        (["a", "b", "c"], {}, "is no list of edge numbers"),
        (None, {}, "is 'None'"),
        ([("a", "b"), ("b", "c"), ("b", "d")], {}, "joins 'b' and 'd', which no edge"),
        ([("a", "b"), ("b", "c"), ("a", "d")], {}, "joins 'a' and 'd', as several"),
        ([0, 1, 3], {"forbid": [("a", "d")]}, "holds edge 3 .* forbidden"),
        ([0, 1, 3], {"require": [("c", "d")]}, "lacks edge 2 .* required"),
        ([0, 3, 4], {"max_degree": 2}, "has 3 edges at 'a', where the limit is 2"),
    ],
)
def test_a_faulty_tree_is_named_with_its_fault(tree, rules, message):
    with pytest.raises(InputError, match=f"Tree 1 of those given {message}"):
        as_front(SQUARE, [[0, 1, 2], tree], **rules)


@pytest.mark.parametrize("trees", [[], None, "trees.csv"])
def test_there_must_be_trees(trees):
    with pytest.raises(InputError, match="as_front"):
        as_front(SQUARE, trees)


def test_it_is_saved_drawn_loaded_and_picked_from(tmp_path):
    ring = [("a", "b"), ("b", "c"), ("a", "c")]
    found = as_front(SQUARE, [[0, 1, 4, 3], [0, 1, 4, 5]], require=ring)
    found.save(tmp_path)
    assert (tmp_path / "front.png").exists()
    assert (tmp_path / "network.png").exists()
    assert load_front(tmp_path).vectors.tolist() == [[11, 24], [14, 20]]
    choice = pick(tmp_path, best="w1")
    assert (choice.edges.tolist(), choice.proven, choice.bound) == ([0, 1, 4, 5], False, 10)
    assert choice.to_frame()["required"].tolist() == [True, True, True, False]
    with pytest.raises(InputError, match="different run"):
        as_front(SQUARE, [[0, 1, 4, 2]], require=ring).save(tmp_path)
