"""Maximised weights, required and forbidden edges and degree limits in `front`."""

from itertools import combinations, product

import numpy as np
import pandas as pd
import pytest
from twins import all_trees, allowed_networks, as_tuples, exact_totals, nondominated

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


def test_the_supported_front_cannot_keep_a_degree_limit_and_names_those_that_can(tmp_path):
    graph = case(0, 2, False, False, False)[0]
    with pytest.raises(InputError, match=r"cannot honour --max-degree.*sweep or the exact"):
        front(graph, "supported", max_degree=2, out=tmp_path / "front")
    assert not (tmp_path / "front").exists()
    for method in ("sweep", "supported"):  # this limit cannot bind
        assert len(front(graph, method, max_degree=4)) == len(front(graph, method))


@pytest.mark.filterwarnings("ignore::edgebias.InputWarning")
def test_rings_products_comparisons_and_limits_by_node_together():
    solved = 0
    for seed in range(25):
        rng = np.random.default_rng(seed)
        pairs = list(combinations(range(6), 2))
        built = np.isin(np.arange(15), [0, 1, 5])  # the ring 0, 1, 2
        capacity, ports = (
            rng.choice([1, 10, 10, 40], 15),
            rng.integers(2, 5, 6) + (np.arange(6) < 3),
        )
        graph = Graph(
            6,
            pairs,
            np.column_stack([rng.integers(1, 20, 15), rng.choice([0.8, 0.9, 0.99, 1], 15)]),
            attributes={"built": built, "capacity": capacity},
            node_attributes={"ports": ports},
        )
        allowed = set(allowed_networks(graph, built, capacity < 10, ports))
        rules = {
            "require": "built",
            "forbid": "capacity<10",
            "max_degree": "ports",
            "product": "w2",
        }
        if not allowed:
            with pytest.raises(InputError, match=r"cut|No tree"):
                front(graph, "exact", jobs=1, **rules)
            continue
        points = [exact_totals(graph, network, ["w2"]) for network in allowed]
        best = [(cost, -loss) for cost, loss in nondominated((x, -y) for x, y in points)]
        for method in ("sweep", "exact"):
            result = front(graph, method, jobs=1, **rules)
            assert set(as_tuples(result.trees)) <= allowed
            totals = [exact_totals(graph, network, ["w2"]) for network in result.trees]
            assert totals == as_tuples(result.vectors)
        assert (totals, result.exact) == (best, True)
        solved += 1
    assert solved > 15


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
