"""A user's own operator, and the blocks that it is built from."""

import json
import pickle
import shutil

import networkx as nx
import numpy as np
import pytest
from twins import (
    ROOT,
    allowed_networks,
    as_tuples,
    assert_sound,
    brute_force_front,
    kruskal,
    random_graph,
)

from edgebias import Graph, InputError, front
from edgebias.fronts.problem import Problem
from edgebias.fronts.sweep import Sweep
from edgebias.generators import generate
from edgebias.runtime import Mutation, cycle_of, minimum_tree, random_tree, solve
from edgebias.runtime._mutations import MutationContext, as_strategy, named_strategies
from edgebias.runtime._mutations.latest_tree import find_path, new_latest_tree

RING = Graph(4, [(0, 1), (1, 2), (2, 3), (3, 0), (0, 2)], [1, 2, 3, 4, 5], labels="abcd")


def exchanges(graph, tree, rng):
    for edge in rng.integers(graph.edges, size=rng.integers(1, 4)):
        tree[tree == rng.choice(cycle_of(graph, tree, edge))] = edge
    return tree


def insertion_first(graph, tree, rng):
    costs = graph.weights @ rng.dirichlet(np.ones(graph.objectives))
    return minimum_tree(graph, costs, among=[*tree, *rng.integers(graph.edges, size=5)])


def test_a_cycle_is_networkxs_path():
    for seed in range(30):
        graph = random_graph(seed)
        tree = random_tree(graph, seed)
        network = nx.Graph((*graph.ends[edge], {"edge": edge}) for edge in tree)
        for edge in range(graph.edges):
            path = nx.utils.pairwise(nx.shortest_path(network, *graph.ends[edge]))
            assert list(cycle_of(graph, tree, edge)) == [network.edges[p]["edge"] for p in path]


def test_the_latest_tree_follows_any_edits_and_tells_trees_from_others():
    rng, verdicts = np.random.default_rng(0), []
    for seed in range(30):
        graph = random_graph(seed)
        latest, tree = new_latest_tree(graph.nodes), random_tree(graph, seed).astype(np.int64)
        for edge in rng.integers(graph.edges, size=40):
            edited, path = tree.copy(), np.empty_like(tree)
            for place in rng.integers(len(tree), size=rng.integers(3)):
                edited[place] = rng.integers(graph.edges)
            length = find_path(graph.ends, edited, edge, latest, path)
            network = nx.MultiGraph(graph.ends[edited].tolist())
            verdicts.append(len(network) == graph.nodes and nx.is_tree(network))
            assert (length > 0) == verdicts[-1]
            if length:
                tree = edited
                assert list(path[:length]) == list(cycle_of(graph, tree, edge))
    assert 0.3 < np.mean(verdicts) < 0.8


def test_a_minimum_tree_is_that_of_a_plain_kruskal():
    rng = np.random.default_rng(0)
    for seed in range(30):
        graph = random_graph(seed, "ties")
        costs = graph.weights[:, 0]
        among = [*rng.integers(graph.edges, size=9), *random_tree(graph, seed)]
        for edges, given in ((among, among), (range(graph.edges), None)):
            expected = kruskal(graph, sorted(edges, key=costs.__getitem__))
            assert tuple(minimum_tree(graph, costs, given)) == expected


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: cycle_of(RING, [0, 1, 2], 5), "from 0 to 4"),
        (lambda: cycle_of(RING, [0, 1, 2], (0, 2)), "one edge number"),
        (lambda: cycle_of(RING, [0, 1, 4], 3), "given to cycle_of is no spanning tree"),
        (lambda: cycle_of([0, 1, 2], RING, 3), "takes a Graph first"),
        (lambda: minimum_tree(RING, [1, 2, 3]), "each of the graph's 5 edges"),
        (lambda: minimum_tree(RING, [1, 2, np.nan, 4, 5]), "edge 2 has the cost NaN"),
        (lambda: minimum_tree(RING, np.ones(5), [0, 1, 4]), "in 2 parts"),
        (lambda: minimum_tree(RING, np.ones(5), [0, 1, -1]), "the edge -1"),
        (lambda: Mutation(operator=lambda tree: tree), r"cannot be called as f\(graph, tree, rng"),
        (lambda: Mutation(operator="guided"), "must be a function"),
        (lambda: Mutation("biased", repair=False), "repair goes with an operator"),
        (lambda: Mutation(operator=exchanges, repair="no"), "True or False"),
        (lambda: Mutation("biased", operator=exchanges), "alone"),
        (lambda: Mutation(operator=exchanges).probabilities(RING), "'exchanges' selects its edges"),
        (lambda: solve(RING, exchanges), r"Mutation\(operator="),
    ],
)
def test_a_wrong_call_is_explained(call, message):
    with pytest.raises(InputError, match=message):
        call()


@pytest.mark.parametrize(
    ("child", "fault"),
    [
        (None, "is 'None', and no list of edge numbers"),
        ([0, 1], "is no spanning tree: it has 2 edges, and needs 3"),
        ([], "is no spanning tree: it has 0 edges"),
        ([0, 1, 5], "has the edge 5, but the edges are numbered from 0 to 4"),
        ([0, 1, 2.5], "has the edge 2.5"),
        ([0, 1, np.nan], "has the edge nan"),
        ([0, 1, 1], "is no spanning tree: it holds edge 1 between 'b' and 'c' twice"),
        ([0, 1, 4], "is no spanning tree: it has a cycle, and no path from 'a' to 'd'"),
        ([(0, 1), (1, 2), (2, 3)], r"is an array of shape \(3, 2\)"),
        (np.arange(5) < 3, "is a mask"),
        ("012", ".* no list of edge numbers"),
    ],
)
def test_a_child_that_is_no_tree_names_the_function_and_the_fault(child, fault):
    def faulty(graph, tree, rng):
        return child

    with pytest.raises(InputError, match=f"A child of the operator 'faulty' {fault}"):
        solve(RING, Mutation(operator=faulty), iterations=1)


@pytest.mark.parametrize("child", [{0, 1, 2}, (2, 0, 1), np.arange(3.0), np.uint8([1, 2, 0])])
def test_a_child_may_come_in_any_container(child):
    mutation = Mutation(operator=lambda graph, tree, rng: child)
    results = [solve(RING, mutation, iterations=2, seed=seed) for seed in range(4)]
    assert all(result.trees.tolist() == [[0, 1, 2]] for result in results)
    differences = [len(set(random_tree(RING, seed)) - {0, 1, 2}) for seed in range(4)]
    assert [result.exchanges for result in results] == differences != [0] * 4


@pytest.mark.parametrize("kind", ["floats", "ties", "extremes"])
@pytest.mark.parametrize("objectives", [1, 2, 3])
def test_an_operator_reaches_the_brute_force_front(kind, objectives):
    graph = random_graph(3, kind, nodes=5, objectives=objectives)
    truth = brute_force_front(graph)
    result = solve(graph, Mutation(operator=exchanges), until=truth, iterations=9999, scale="none")
    assert result.stopped == "target"
    assert_sound(result)


def test_an_operator_needs_to_know_nothing_of_the_rules():
    plain, edges = generate("CEG-INTINT", 6), np.arange(15)
    graph = Graph(6, plain.ends, plain.weights, maximized=["w2"], attributes={"number": edges})
    rules = {"require": edges == 14, "forbid": edges == 1, "max_degree": 2}
    exact = front(graph, "exact", **rules)

    def watchful(shown, tree, rng):
        weights = graph.weights[shown.attributes["number"]]
        assert np.array_equal(shown.weights, weights * [1, -1])
        assert (shown.nodes, shown.maximized) == (5, ())
        assert shown.degree_limits.tolist() == [2] * 5  # the merged pair has room for one each
        return exchanges(shown, tree, rng)

    result = solve(graph, Mutation(operator=watchful), until=exact, iterations=20_000, **rules)
    assert np.array_equal(result.vectors, exact.vectors)
    allowed = allowed_networks(graph, rules["require"], rules["forbid"], np.full(6, 2))
    assert set(as_tuples(result.trees)) <= set(as_tuples(allowed))
    assert "children of 'watchful' broke the degree limit" in result.summary()


@pytest.mark.parametrize(
    ("rules", "limits"),
    [
        ({}, [3, 3, 3, 3]),
        ({"max_degree": [2, 1, 3, 2]}, [2, 1, 3, 2]),
        ({"max_degree": [2, 1, 3, 2], "require": [("a", "b")]}, [1, 2, 2]),
    ],
)
def test_an_operator_sees_the_degree_limits(rules, limits):
    seen = []

    def watchful(graph, tree, rng):
        seen.append(pickle.loads(pickle.dumps(graph)).degree_limits.tolist())
        return tree

    solve(RING, Mutation(operator=watchful), iterations=1, **rules)
    assert seen[-1] == limits


@pytest.mark.parametrize("kind", ["CEG-INTINT", "DEG-RNDRNDRND"])
@pytest.mark.parametrize("repair", [True, False])
def test_every_child_keeps_the_limit_and_the_others_are_counted(kind, repair):
    graph, limits, over = generate(kind, 9), np.array([2, 3, 2, 2, 3, 2, 3, 2, 2]), []

    def is_over(tree):
        return (np.bincount(graph.ends[tree].ravel()) > limits).any()

    def restart(graph, tree, rng):
        child = random_tree(graph, rng)
        over.append(is_over(child))
        return child

    problem, rng = Problem.of(graph, max_degree=limits), np.random.default_rng(0)
    strategy = as_strategy(Mutation(operator=restart, repair=repair))
    mutator = strategy.mutator(MutationContext(Sweep(problem.graph), rng, problem))
    parent = problem.feasible_tree()
    children = np.sort(mutator.children(np.tile(parent, (150, 1)), rng))
    assert all(nx.is_tree(graph.to_networkx(tree)) and not is_over(tree) for tree in children)
    assert mutator.mended + mutator.rejected == sum(over) > 100
    assert mutator.rejected <= (children == parent).all(axis=1).sum() <= mutator.rejected + 2
    assert mutator.mended > 50 if repair else mutator.mended == 0


def test_a_stored_run_goes_on_as_it_began(tmp_path):
    """The folder "rejecting" was made by 70ffff5."""
    stored = ROOT / "tests/stored/solve_operator"
    graph, mutation = generate("CEG-INTINT", 8), Mutation(operator=exchanges)
    options = {"iterations": 200, "max_degree": 2, "figures": False}
    for name in ("rejecting", "mending"):
        folder = shutil.copytree(stored / name, tmp_path / name)
        for _ in range(2):
            result = solve(graph, mutation, out=folder, **options)
            assert ("were mended" in result.summary()) == (name == "mending")
            for table in ("front.csv", "trees.csv"):
                assert (folder / table).read_text() == (stored / name / table).read_text()
    with pytest.raises(InputError, match="different run.*repair"):
        solve(graph, Mutation(operator=exchanges, repair=False), out=folder, **options)


def test_a_run_depends_on_the_seed_and_is_recorded_by_the_code(tmp_path):
    graph, mutation = generate("CEG-RNDRND", 12), Mutation(operator=insertion_first)
    options = {"iterations": 300, "out": tmp_path, "figures": False}
    first, again = (solve(graph, mutation, **options) for _ in range(2))
    assert np.array_equal(first.trees, again.trees)
    assert not np.array_equal(first.trees, solve(graph, mutation, iterations=300, seed=1).trees)
    assert "with insertion_first mutation" in first.summary()
    settings = json.loads((tmp_path / "run.json").read_text())["settings"]
    assert settings["operator"].startswith("insertion_first ")
    with pytest.raises(InputError, match="different run.*operator"):
        solve(graph, Mutation(operator=exchanges), **options)


def test_operators_in_a_list_go_by_their_functions_names():
    mutations = ["biased", Mutation(operator=exchanges), Mutation(operator=insertion_first)]
    named = named_strategies(mutations, model="ceg-rndrnd", temper=None)
    assert list(named) == ["biased", "exchanges", "insertion_first"]
