"""The search under a degree limit, and with the rules that change how totals are formed."""

import numpy as np
import pandas as pd
import pytest
from twins import (
    PUBLISHED,
    allowed_networks,
    as_tuples,
    exact_totals,
    needs_published,
    nondominated,
)

from edgebias import Graph, InputError, front, load_front
from edgebias.estimation import estimate
from edgebias.fronts.problem import Problem
from edgebias.fronts.sweep import LimitedSweep, sweep_of
from edgebias.generators import generate
from edgebias.runtime import solve
from edgebias.runtime._mutations import MutationContext, as_strategy


def hubs(nodes, seed):
    """An edge costs about 25 times the number of its lower node, so all want the first nodes."""
    higher, lower = np.tril_indices(nodes, -1)
    noise = np.random.default_rng(seed).integers(1, 21, (len(lower), 2))
    return Graph(nodes, np.column_stack([lower, higher]), 25 * lower[:, None] + noise)


def test_a_bare_solve_finds_the_exact_points_among_hubs_and_more_of_them_than_uniform():
    found = {None: 0, "uniform": 0, "exact": 0}
    for seed in range(3):
        graph = hubs(15, seed)
        exact = set(as_tuples(front(graph, "exact", max_degree=3).vectors))
        found["exact"] += len(exact)
        for mutation in (None, "uniform"):
            result = solve(graph, mutation, max_degree=3, iterations=30_000)
            found[mutation] += len(exact & set(as_tuples(result.vectors)))
    assert found[None] >= 0.95 * found["exact"] > found["uniform"]


@needs_published
@pytest.mark.parametrize(("limit", "optimum"), [(3, 582), (4, 430), (5, 339)])
def test_a_bare_solve_has_the_published_optimum(limit, optimum):
    result = solve(PUBLISHED / "instances/shrd150.csv", max_degree=limit, iterations=100)
    assert result.vectors.tolist() == [[optimum]]


def test_a_bare_solve_starts_from_the_sweep_of_front_and_is_measured_against_it():
    graph = hubs(10, 0)
    result = solve(graph, max_degree=2, iterations=0)
    assert np.array_equal(result.trees, front(graph, max_degree=2).trees)
    assert (result.gap, result.share_found) == (0, 1)
    assert "worse than the sweep" in solve(graph, "uniform", max_degree=2, iterations=0).summary()


@pytest.mark.parametrize("kind", ["tuned", "guided"])
def test_the_selection_turns_from_full_hubs_to_the_edges_of_the_exact_front(kind):
    graph, rng = hubs(12, 1), np.random.default_rng(0)
    on_front = front(graph, "exact", max_degree=2).shares() > 0
    chances = []
    for limit in (None, 2):
        problem = Problem.of(graph, max_degree=limit)
        q = as_strategy(kind).probabilities(MutationContext(sweep_of(problem, 32), rng, problem))
        chances.append(q[on_front].sum())
    assert chances[1] > 1.3 * chances[0]


def test_a_target_that_the_limit_rules_out_is_refused_and_one_beyond_the_sweep_is_not():
    graph = hubs(10, 0)
    with pytest.raises(InputError, match="No tree is as good"):
        solve(graph, max_degree=3, until=front(graph).vectors[:1])
    exact = front(graph, "exact", max_degree=3)
    assert len(exact) > len(front(graph, max_degree=3))
    assert solve(graph, max_degree=3, until=exact).stopped == "target"


def test_a_sweep_that_the_clock_or_ctrl_c_cuts_short_still_gives_trees(monkeypatch):
    graph = hubs(12, 0)
    hurried = solve(graph, max_degree=3, time_limit=0)
    assert (hurried.stopped, hurried.iterations) == ("time", 0)
    assert "The sweep was cut short" in hurried.summary()
    monkeypatch.setattr(LimitedSweep, "complete", False)  # as after Ctrl-C
    interrupted = solve(graph, max_degree=3)
    assert (interrupted.stopped, interrupted.iterations) == ("interrupt", 0)
    for tree in [*hurried.trees, *interrupted.trees]:
        assert np.bincount(graph.ends[tree].ravel()).max() == 3


def test_a_model_of_another_limit_gets_a_note():
    graph = generate("CEG-RNDRND", 8)
    model = estimate(graph, max_degree=2).model("exponential")

    def summary(model, limit):
        return solve(graph, model=model, max_degree=limit, iterations=0).summary()

    assert "was fitted" not in summary(model, 2) + summary("ceg-rndrnd", None)
    assert "with --max-degree 2, and this search runs with no degree limit" in summary(model, None)
    assert "with --max-degree 2, and this search runs with --max-degree 3" in summary(model, 3)
    assert "fitted with no degree limit" in summary("ceg-rndrnd", 2)


@pytest.mark.filterwarnings("ignore:.*different scales")
def test_rings_products_comparisons_and_a_column_of_limits_match_brute_force(tmp_path):
    rng, ends = np.random.default_rng(2), generate("CEG-RND", 7).ends
    ring, capacity = (ends < 3).all(axis=1), rng.integers(5, 40, 21)
    capacity[ring], ports = 40, [3, 3, 4, 2, 2, 1, 3]
    graph = Graph(
        7,
        ends,
        np.column_stack([rng.integers(1, 50, 21), rng.integers(80, 100, 21) / 100]),
        weight_names=["cost", "works"],
        attributes={"built": ring, "capacity": capacity},
        node_attributes={"ports": ports},
    )
    allowed = set(allowed_networks(graph, ring, capacity < 10, np.array(ports)))
    totals = (exact_totals(graph, tree, ["works"]) for tree in allowed)
    truth = np.array(nondominated((cost, -works) for cost, works in totals)) * [1, -1]
    rules = {"require": "built", "forbid": "capacity<10", "max_degree": "ports", "product": "works"}

    result = solve(graph, until=truth, iterations=50_000, out=tmp_path, figures=False, **rules)
    assert (result.stopped, len(truth) > 2) == ("target", True)
    assert np.array_equal(result.vectors, truth)
    assert set(as_tuples(result.trees)) <= allowed
    best = pd.read_csv(tmp_path / "history.csv").iloc[-1]
    assert [best["best_cost"], best["best_works"]] == pytest.approx([truth[0, 0], truth[-1, 1]])
    drawn = np.concatenate([points.get_offsets() for points in result.plot().collections])
    assert drawn[:, 1].max() == pytest.approx(truth[-1, 1])
    assert load_front(tmp_path).rules.products == ("works",)
    with pytest.raises(InputError, match=r"No tree is as good.*'works' 0\.999"):
        solve(graph, until="cost=1000,works=0.999", **rules)
