"""A bare solve, units, references, and the rules that trees must keep."""

import json

import numpy as np
import pandas as pd
import pytest
from twins import (
    all_trees,
    as_tuples,
    assert_sound,
    exact_weights,
    nondominated,
    random_graph,
    vector,
)

from edgebias import Graph, InputError, InputWarning
from edgebias.estimation import front, load_front
from edgebias.generators import generate
from edgebias.runtime import solve
from edgebias.runtime._mutations import KINDS
from edgebias.runtime._solve import starts


def assert_covers(found, points):
    assert all((found <= point).all(axis=1).any() for point in points)


@pytest.mark.parametrize(
    ("name", "nodes"),
    [("CEG-EUC", 30), ("DEG-EUCRND", 500), ("CEG-RNDRNDRND", 20), ("CEG-INTINTINTINT", 9)],
)
def test_a_bare_solve_is_never_worse_than_the_sweep_and_says_what_it_chose(name, nodes):
    graph = generate(name, nodes)
    result = solve(graph, iterations=2000)
    assert_covers(result.vectors, front(graph).vectors)
    assert result.gap < 0 or graph.objectives == 1
    assert "Chose --mutation guided and --start sweep" in result.summary()
    assert "worse" not in result.summary()


def test_a_large_start_is_set_aside_and_still_in_the_result(monkeypatch):
    monkeypatch.setattr(starts, "_MOST_EDGES_SEEDED", 300)
    graph = generate("CEG-RNDRND", 30)
    result = solve(graph, iterations=300)
    assert_covers(result.vectors, front(graph).vectors)
    assert_sound(result)
    assert as_tuples(result.vectors) == nondominated(as_tuples(result.vectors))
    assert result.history["population"].iloc[-1] == len(result) > len(front(graph, "supported"))


def test_a_bare_solve_bounds_its_size_and_a_named_one_does_not():
    graph = generate("DEG-RNDRND", 1000)
    bare = solve(graph)
    assert bare.stopped == "size"
    assert "To go on" in bare.summary()
    named = solve(graph, "guided", start="sweep", iterations=3 * bare.iterations)
    assert (named.stopped, len(named) > len(bare)) == ("iterations", True)


@pytest.mark.parametrize("named", [{"start": "random"}, {"mutation": "tuned"}])
def test_naming_anything_runs_as_before_and_a_poor_result_is_called_poor(named):
    graph = generate("CEG-RNDRND", 30)
    result = solve(graph, iterations=500, **named)
    assert np.array_equal(result.trees, solve(graph, "tuned", start="random", iterations=500).trees)
    assert "worse than the sweep" in result.summary()
    assert "Chose" not in result.summary()


def test_a_bare_run_of_the_last_release_goes_on_as_it_began(tmp_path):
    graph = generate("CEG-RNDRND", 12)
    old = solve(graph, "tuned", scale="none", iterations=900, out=tmp_path, figures=False)
    record = json.loads((tmp_path / "run.json").read_text())
    kept = "graph mutation model temper probabilities iterations time_limit until start seed"
    record |= {"format_version": 1, "settings": {k: record["settings"][k] for k in kept.split()}}
    (tmp_path / "run.json").write_text(json.dumps(record))
    for _ in range(2):
        assert np.array_equal(
            solve(graph, iterations=900, out=tmp_path, figures=False).trees, old.trees
        )


@pytest.mark.parametrize("mutation", ["tuned", "guided", "subgraph"])
@pytest.mark.parametrize("factor", [1e-6, 1e3])
def test_the_search_is_as_good_in_other_units(mutation, factor):
    graph, options = generate("CEG-EUCRND", 30), {"iterations": 100_000, "reference": "exact"}
    with pytest.warns(InputWarning, match="different scales"):
        scaled = solve(Graph(30, graph.ends, graph.weights * [factor, 1]), mutation, **options)
    assert scaled.gap <= 1.5 * solve(graph, mutation, **options).gap + 2e-4


def test_the_exact_reference_gives_true_gaps_and_the_share_found(tmp_path):
    triangle = Graph(3, [(0, 1), (1, 2), (0, 2)], [(1, 9), (4, 4), (9, 1)])
    result = solve(triangle, start="supported", iterations=0, reference="exact", out=tmp_path)
    assert (result.gap, result.share_found) == pytest.approx(((3 / 8) ** 2, 2 / 3))
    assert "66.7% of that front's 3 points" in result.summary()
    assert list(pd.read_csv(tmp_path / "seconds.csv")) == [*result.history, "seconds"]
    assert np.array_equal(load_front(tmp_path).trees, result.trees)


def test_maximised_weights_keep_the_users_signs():
    plain = generate("CEG-INTINT", 9)
    graph = Graph(9, plain.ends, plain.weights * [1, -1], maximized=["w2"])
    for mutation in KINDS:
        result, expected = (solve(g, mutation, iterations=2000) for g in (graph, plain))
        assert np.array_equal(result.vectors, expected.vectors * [1, -1])
        assert list(result.history["best_w2"]) == list(-expected.history["best_w2"])
    targets = front(plain, "exact").vectors * [1, -1]
    assert np.array_equal(solve(graph, until=targets).vectors, targets)


def ruled_cases(count):
    """Small graphs with random rules, and the trees that keep them."""
    for seed in range(count):
        rng, kind = np.random.default_rng(seed), ["integers", "ties", "floats"][seed % 3]
        graph = random_graph(seed, kind, nodes=6, objectives=[2, 2, 1, 3][seed % 4])
        required, forbidden = rng.integers(8, size=graph.edges) == [[0], [1]]
        limit = [2, 3, None, 2, 2][seed % 5]
        trees = [
            list(tree)
            for tree in all_trees(graph)
            if required[list(tree)].sum() == required.sum()
            and not forbidden[list(tree)].any()
            and np.bincount(graph.ends[list(tree)].ravel()).max() <= (limit or 9)
        ]
        yield graph, {"require": required, "forbid": forbidden, "max_degree": limit}, trees


RULED = list(ruled_cases(30))


@pytest.mark.parametrize("mutation", [None, *KINDS])
def test_every_mutation_keeps_the_rules_and_reaches_the_brute_force_front(mutation):
    assert 10 < sum(bool(trees) for *_, trees in RULED) < len(RULED)
    for graph, rules, trees in RULED:
        if not trees:
            with pytest.raises(InputError):
                solve(graph, mutation, **rules)
            continue
        weights = exact_weights(graph)
        truth = nondominated(vector(weights, tree) for tree in trees)
        result = solve(graph, mutation, until=truth, iterations=100_000, scale="none", **rules)
        assert all(tree in trees for tree in result.trees.tolist())
        assert_sound(result)
        if mutation != "subgraph":  # it cannot reach every tree
            np.testing.assert_allclose(result.vectors, truth, rtol=1e-15)


@pytest.mark.parametrize("limit", [2, 3])
def test_a_bare_solve_comes_close_to_the_exact_front_within_a_degree_limit(limit):
    graph = generate("CEG-INTINT", 20, seed=5)
    result = solve(graph, max_degree=limit, reference="exact", iterations=200_000)
    assert 0 <= result.gap < 0.005
    assert max(np.bincount(graph.ends[tree].ravel()).max() for tree in result.trees) == limit


def test_probabilities_follow_the_users_edges_when_some_are_forbidden():
    ring = Graph(4, [(0, 2), (0, 1), (1, 2), (2, 3), (0, 3), (1, 3)], [9, 5, 5, 5, 1, 0])
    rules = {"forbid": [(0, 2)], "iterations": 2000}
    for seed in range(8):
        start = solve(ring, "uniform", seed=seed, **rules | {"iterations": 0}).trees[0]
        tree = solve(ring, probabilities=[1, 0, 0, 0, 1, 0], seed=seed, **rules).trees[0]
        assert 4 in tree
        assert set(tree) <= {*start, 4}


def test_a_target_may_name_its_weights_and_must_be_possible():
    ends, weights = [(0, 1), (1, 2), (0, 2)], [(1, 9), (4, 4), (9, 1)]
    triangle = Graph(3, ends, weights, weight_names=["cost", "risk"])
    result = solve(triangle, "uniform", until="risk=5,cost=13")
    assert (result.stopped, result.vectors[-1].tolist()) == ("target", [13, 5])
    for impossible in ("4,100", "12,4.5", "4.5,12"):
        with pytest.raises(InputError, match="No tree is as good"):
            solve(triangle, until=impossible)
    assert solve(triangle, until="4,100", iterations=9).stopped == "iterations"
    for spelling in (" RISK = 5, Cost=13", "w1=13,w2=5"):
        assert solve(triangle, "uniform", until=spelling).iterations == result.iterations
    for unclear in ("risk=5", "cost=13,Cost=14,risk=5", "cost=13,risk=5,7", "cost=low,risk=5"):
        with pytest.raises(InputError, match="a total for each of 'cost', 'risk'"):
            solve(triangle, until=unclear)
    with pytest.raises(InputError, match="--until names 'price'"):
        solve(triangle, until="price=3,risk=5")
    comma = Graph(3, ends, weights, weight_names=["cost, net", "risk"])
    assert solve(comma, "uniform", until="risk=5,cost, net=13").iterations == result.iterations
