"""Maximised weights, required and forbidden edges and degree limits in `front`."""

from itertools import combinations, product

import numpy as np
import pandas as pd
import pytest
from twins import all_trees, as_tuples, nondominated

from edgebias import Graph, InputError
from edgebias.estimation import front

PAIRS = list(combinations(range(5), 2))


def allowed_trees(graph, require, forbid, max_degree):
    return [
        tree
        for tree in all_trees(graph)
        if set(np.flatnonzero(require)) <= set(tree)
        and not forbid[list(tree)].any()
        and np.bincount(graph.ends[list(tree)].ravel()).max() <= (max_degree or graph.nodes)
    ]


def case(seed, objectives, maximize, require, forbid):
    rng = np.random.default_rng(seed)
    weights, edges = rng.integers(1, 12, (len(PAIRS), objectives)), rng.permutation(len(PAIRS))
    columns = {"built": (edges < 2) & require, "barred": (edges > 7) & forbid}
    graph = Graph(5, PAIRS, weights, attributes=columns, maximized=["w1"] * maximize)
    rules = {"require": "built" if require else None, "forbid": "barred" if forbid else None}
    return graph, rules, np.where((np.arange(objectives) == 0) & maximize, -1, 1)


@pytest.mark.parametrize(("maximize", "require", "forbid"), list(product([False, True], repeat=3)))
@pytest.mark.parametrize(("objectives", "max_degree"), [(2, None), (2, 2), (3, None), (3, 3)])
def test_rules_alone_and_together(maximize, require, forbid, objectives, max_degree):
    for seed in range(3):
        graph, rules, signs = case(seed, objectives, maximize, require, forbid)
        trees = allowed_trees(graph, *graph.attributes.values(), max_degree)
        if not trees:
            with pytest.raises(InputError, match="degree"):
                front(graph, "exact", max_degree=max_degree, jobs=1, **rules)
            continue
        best = np.array(nondominated(as_tuples(graph.weights[trees].sum(axis=1) * signs)))
        methods = ["exact", "grid", "supported"][: 1 if max_degree else 5 - objectives]
        for method in methods:
            result = front(graph, method, max_degree=max_degree, jobs=1, **rules)
            assert set(as_tuples(result.trees)) <= set(trees)
            assert np.array_equal(result.vectors, graph.weights[result.trees].sum(axis=1))
            found = result.vectors * signs
            assert set(as_tuples(found)) <= set(as_tuples(best))
            assert np.array_equal(found.min(axis=0), best.min(axis=0))
            assert method != "exact" or (result.exact and np.array_equal(found, best))


@pytest.mark.parametrize("method", ["grid", "supported"])
def test_a_method_that_cannot_keep_a_degree_limit_names_those_that_can(method, tmp_path):
    graph = case(0, 2, False, False, False)[0]
    with pytest.raises(InputError, match=r"cannot honour --max-degree.*--method exact.*solve"):
        front(graph, method, max_degree=2, out=tmp_path / "front")
    assert not (tmp_path / "front").exists()
    assert len(front(graph, method, max_degree=4)) == len(front(graph, method))  # cannot bind


def test_the_table_of_edges_has_every_edge_and_the_other_columns(tmp_path):
    graph, rules, _ = case(0, 2, True, True, True)
    front(graph, out=tmp_path, figures=False, **rules)
    table = pd.read_csv(tmp_path / "edges.csv")
    assert list(table)[4:] == ["domination_number", "rank", "share", "built", "barred"]
    assert np.array_equal(table[["w1", "w2"]], graph.weights)
    assert list(table["share"][table["built"]]) == [1, 1]
    assert list(table["share"][table["barred"]]) == [0, 0]
    better = [((table["w1"] >= a) & (table["w2"] <= b)).sum() for a, b in graph.weights]
    assert list(table["domination_number"]) == better
