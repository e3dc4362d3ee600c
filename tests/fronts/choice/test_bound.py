"""What `pick` claims of all the trees, against brute force and against a linear program."""

from dataclasses import replace

import numpy as np
import pytest
from scipy.optimize import linprog
from twins import WEIGHT_KINDS, all_trees, allowed_networks, kruskal, random_graph

from edgebias import Graph, InputError, as_front, front, pick
from edgebias._graph import changed, signs
from edgebias.fronts.choice.relaxation import minimum_tree
from edgebias.fronts.problem import Problem
from edgebias.fronts.trees import Trees
from edgebias.runtime import solve

pytestmark = pytest.mark.filterwarnings("ignore::edgebias.InputWarning")


def ruled_graph(seed, kind, objectives):
    """A graph with some of every rule, the arguments for them, and all the networks they allow."""
    for attempt in range(100):
        rng = np.random.default_rng([*np.ravel(seed), attempt])
        graph = random_graph(rng.integers(2**30), kind, nodes=6, objectives=objectives)
        weights, rules = graph.weights.copy(), {}
        if rng.random() < 0.3:
            weights[:, -1] = rng.integers(80, 101, graph.edges) / 100
            rules["product"] = graph.weight_names[-1]
        maximized = [name for name in graph.weight_names if rng.random() < 0.3]
        graph = changed(graph, weights=weights, maximized=maximized)
        role = rng.choice(3, graph.edges, p=[0.7, 0.2, 0.1]) * (rng.random() < 0.6)
        rules |= {"require": role == 1, "forbid": role == 2}
        if rng.random() < 0.5:
            rules["max_degree"] = rng.integers(2, 4, graph.nodes)
        networks = list(allowed_networks(graph, role == 1, role == 2, rules.get("max_degree")))
        if len(networks) >= 8:
            return graph, rules, np.array(networks)
    raise AssertionError("No graph with enough trees.")


def random_wish(rng, graph, totals):
    """Limits at the totals of some trees or between them, a few of which ask for a worse total."""
    wish = {"at_most": {}, "at_least": {}, "best": str(rng.choice(graph.weight_names))}
    allowed = np.ones(len(totals), bool)
    for name, sign, column in zip(graph.weight_names, signs(graph), totals.T):
        if rng.random() < (0.1 if name == wish["best"] else 0.8):
            side = sign if rng.random() < 0.85 else -sign
            value = rng.choice(column) if rng.random() < 0.5 else rng.choice(column, 2).mean()
            wish["at_most" if side > 0 else "at_least"][name] = value
            allowed &= side * column <= side * value
    return wish, allowed


def check_claims(found, totals, rng, wishes):
    """Make wishes, and check each answer. `totals` are those of all the allowed trees."""
    graph = found.graph
    for _ in range(wishes):
        wish, allowed = random_wish(rng, graph, totals)
        try:
            choice = pick(found, **wish)
        except InputError as error:
            is_final = "Loosen the limits" in str(error)
            assert not (is_final and allowed.any()), wish
            assert is_final != ("NOT PROVEN" in str(error))
            continue
        weight = graph.weight_names.index(wish["best"])
        sign, total = signs(graph)[weight], choice.totals[wish["best"]]
        optimum = (sign * totals[allowed, weight]).min()
        assert sign * choice.bound <= optimum <= sign * total, wish
        assert choice.proven == (choice.bound == total) == ("Proven best" in choice.summary())


@pytest.mark.parametrize("kind", WEIGHT_KINDS)
def test_no_claim_is_false_for_any_trees_under_any_rules(kind):
    for seed in range(4):
        rng = np.random.default_rng(seed)
        graph, rules, networks = ruled_graph([seed, len(kind)], kind, 1 + seed % 4)
        totals = Problem.of(graph, **rules).totals(Trees.of(networks))
        some = rng.choice(networks, rng.choice([2, 30]))
        check_claims(as_front(graph, some, **rules), totals, rng, 2)


@pytest.mark.parametrize("seed", range(8))
def test_no_claim_is_false_for_any_method(seed):
    rng = np.random.default_rng(seed)
    graph, rules, networks = ruled_graph(seed, ["integers", "decimals"][seed % 2], 2 + seed // 6)
    totals = Problem.of(graph, **rules).totals(Trees.of(networks))
    exact = front(graph, "exact", jobs=1, **rules)
    fronts = [
        exact,
        front(graph, steps=3, **rules),
        solve(graph, "uniform", iterations=30, **rules),
    ]
    if graph.objectives == 2 and "max_degree" not in rules:
        fronts.append(front(graph, "supported", **rules))
    for found in fronts:
        check_claims(found, totals, rng, 3)


@pytest.mark.parametrize("seed", range(6))
def test_what_a_stopped_search_has_proven_is_used_and_not_exceeded(seed):
    rng = np.random.default_rng(seed)
    graph = Graph(6, *complete_edges(rng, 6, 2), maximized=["w1"] * (seed % 2))
    totals = Problem.of(graph).totals(Trees.of(all_trees(graph)))
    exact = front(graph, "exact", jobs=1)
    kept = np.union1d([0, 1], np.flatnonzero(rng.random(len(exact)) < 0.7))
    closed = np.diff(kept, append=len(exact)) == 1
    stopped = replace(
        exact,
        differences=exact.differences.take(kept),
        vectors=exact.vectors[kept],
        complete=False,
        _details={"proven": np.ones(len(kept), bool), "proven_to_next": closed},
    )
    check_claims(stopped, totals, rng, 6)
    for i in np.flatnonzero(closed[:-1]):
        choice = pick(stopped, at_most={"w2": stopped.vectors[i, 1] - 0.5})
        assert (choice.tree, choice.proven) == (i + 1, True)
        assert "front as a whole is NOT PROVEN" in choice.summary()
    knee = pick(stopped)
    assert (knee.proven, knee.bound) == (False, None)
    assert "NOT PROVEN" in knee.summary()


def complete_edges(rng, nodes, objectives):
    ends = np.transpose(np.triu_indices(nodes, 1))
    return ends, rng.integers(1, 100, (len(ends), objectives))


@pytest.mark.parametrize(("objectives", "max_degree"), [(2, None), (4, None), (2, 2), (3, 2)])
def test_the_bound_is_that_of_the_best_mixture_of_trees(objectives, max_degree):
    rng = np.random.default_rng(objectives)
    ends, weights = complete_edges(rng, 6, objectives)
    graph = Graph(6, ends, weights * 1000.0 ** np.arange(objectives) + rng.random(weights.shape))
    trees = np.array(all_trees(graph))
    totals = graph.weights[trees].sum(axis=1)
    degrees = np.array([np.bincount(graph.ends[tree].ravel()) for tree in trees])
    given = rng.choice(np.flatnonzero(degrees.max(axis=1) == 2))
    ceilings = totals[given, 1:] * 1.01
    loads = np.column_stack([totals[:, 1:] / ceilings, degrees / (max_degree or 5)])
    ones = np.ones((1, len(trees)))
    mixture = linprog(totals[:, 0], loads.T, np.ones(loads.shape[1]), ones, [1]).fun

    found = as_front(graph, [trees[given]], max_degree=max_degree)
    bound = pick(found, at_most=dict(zip(graph.weight_names[1:], ceilings))).bound
    assert mixture * (0.995 if max_degree else 1 - 1e-7) <= bound <= mixture * (1 + 1e-7)


def test_an_exact_front_settles_every_wish_for_better_totals():
    graph = Graph(6, *complete_edges(np.random.default_rng(0), 6, 3))
    exact = front(graph, "exact", jobs=1)
    for point in exact.vectors[::5]:
        assert pick(exact, at_most={"w1": point[0] + 0.5, "w2": point[1] + 3}).proven
        with pytest.raises(InputError, match="Loosen the limits"):
            pick(exact, at_most=dict(zip(graph.weight_names, point - (1, 0, 0))))
    assert pick(exact).proven


@pytest.mark.parametrize("kind", ["floats", "decimals", "extremes"])
def test_the_best_of_a_sweep_without_limits_is_proven(kind):
    found = front(random_graph(1, kind, nodes=12))
    for name in found.graph.weight_names:
        assert pick(found, best=name).proven


def test_whole_weights_prove_a_supported_point_up_to_the_next_possible_total():
    ends, weights = complete_edges(np.random.default_rng(1), 12, 2)
    found = front(Graph(12, ends, weights * (500, 0.25) + (7, 0)))
    for cost, risk in found.vectors:
        choice = pick(found, at_most={"w1": cost + 499})
        assert (choice.proven, choice.bound) == (True, risk)


def test_a_dense_graph_has_its_minimum_tree():
    rng = np.random.default_rng(0)
    ends, weights = complete_edges(rng, 60, 1)
    costs = weights[:, 0] + 1000.0 * np.not_equal(*(ends % 3).T)  # the cheap edges join no thirds
    graph = Graph(60, ends, costs)
    plain = list(kruskal(graph, np.argsort(costs)))
    assert costs[minimum_tree(graph, costs)].sum() == costs[plain].sum()


def test_with_one_weight_the_sweep_is_exact_unless_degrees_are_limited():
    graph = Graph(8, *complete_edges(np.random.default_rng(2), 8, 1))
    assert front(graph).exact
    assert not front(graph, max_degree=2).exact
