import time
import tracemalloc

import networkx as nx
import numpy as np
import pytest
from numba.core.compiler_lock import global_compiler_lock
from twins import (
    PUBLISHED,
    WEIGHT_KINDS,
    as_tuples,
    assert_sound,
    brute_force_front,
    needs_published,
    nondominated,
    random_graph,
)

from edgebias import Graph, InputError
from edgebias.estimation import front
from edgebias.generators import generate, special_front, special_graph
from edgebias.runtime import solve
from edgebias.runtime._gsemo import alias_table
from edgebias.runtime._mutations import strategy


@pytest.mark.parametrize("kind", WEIGHT_KINDS)
@pytest.mark.parametrize("objectives", [1, 2, 3])
@pytest.mark.parametrize(("mutation", "iterations"), [("mixed", 200_000), ("guided", 40_000)])
def test_small_graphs_end_with_the_true_front(kind, objectives, mutation, iterations):
    for seed in range(5):
        graph = random_graph(seed, kind, objectives=objectives, most_nodes=5)
        result = solve(graph, mutation, iterations=iterations, seed=seed, scale="none")
        np.testing.assert_allclose(result.vectors, brute_force_front(graph), rtol=3e-16)
        assert_sound(result)


@pytest.mark.parametrize("name", ["CEG-RNDRND", "ER-INTINT", "DEG-EUCRNDINT"])
@pytest.mark.parametrize("nodes", [30, 140, 300])
def test_trees_span_and_sum_and_none_dominates(name, nodes):
    result = solve(generate(name, nodes), "tuned", iterations=5000)
    assert_sound(result)
    assert as_tuples(result.vectors) == nondominated(as_tuples(result.vectors))


def test_an_equal_child_replaces_its_parent():
    graph = random_graph(1, "equal", nodes=10)
    first, later = (solve(graph, "uniform", iterations=count) for count in (0, 500))
    assert len(later) == 1
    assert not np.array_equal(first.trees, later.trees)


def test_the_runtime_is_the_first_iteration_that_reaches_the_target():
    graph, target = special_graph("G1m", 16), special_front("G1m", 16)
    result = solve(graph, "uniform", until=target)
    assert result.stopped == "target"
    assert np.array_equal(result.vectors, target)
    shorter = solve(graph, "uniform", until=target, iterations=result.iterations - 1)
    assert (shorter.stopped, len(shorter)) == ("iterations", len(target) - 1)


def test_the_ea_reaches_networkxs_optimum_of_float_weights():
    graph = generate("CEG-EUC", 25)
    optimum = nx.minimum_spanning_tree(graph.to_networkx(), "w1").size("w1")
    for until in (optimum, str(optimum), "exact"):
        result = solve(graph, "biased", until=until, iterations=10**7)
        assert result.stopped == "target"
        assert result.vectors[0, 0] == pytest.approx(optimum)


def test_until_exact_and_until_a_saved_front(tmp_path):
    graph = generate("CEG-RNDRND", 10)
    exact = front(graph, "exact", out=tmp_path)
    results = [
        solve(graph, until=u, iterations=10**8) for u in ("exact", exact, tmp_path / "front.csv")
    ]
    assert len({result.iterations for result in results}) == 1
    assert np.array_equal(results[0].vectors, exact.vectors)
    assert solve(generate("CEG-RNDRNDRND", 6), until="exact").stopped == "target"
    with pytest.raises(InputError, match="up to 5 weights"):
        solve(generate("CEG-" + "RND" * 6, 5), until="exact")
    with pytest.raises(InputError, match="2 finite"):
        solve(graph, until=5)


@pytest.mark.parametrize("name", ["CEG-INTINT", "CEG-RNDRND", "DEG-COR:-0.8"])
def test_a_long_run_finds_no_point_that_the_exact_front_lacks(name):
    graph = generate(name, 35)
    exact, found = (
        front(graph, "exact").vectors,
        solve(graph, start="supported", iterations=5e6).vectors,
    )
    covering = exact[np.searchsorted(exact[:, 0], found[:, 0], side="right") - 1]
    assert (covering <= found).all()
    assert (covering == found).all(axis=1).mean() > 0.8


def test_start_supported():
    graph = generate("CEG-RNDRND", 20)
    assert np.array_equal(
        solve(graph, start="supported", iterations=0).trees, front(graph, "supported").trees
    )


def test_time_limit_and_history():
    result = solve(generate("CEG-RNDRND", 20), time_limit=0.2)
    history = result.history
    assert result.stopped == "time"
    assert (history["iteration"].iloc[-1], history["population"].iloc[-1]) == (
        result.iterations,
        len(result),
    )
    assert (history["hypervolume"].diff().dropna() >= -1e-12).all()


def test_hypervolume_in_the_sweeps_box():
    triangle = Graph(3, [(0, 1), (1, 2), (0, 2)], [(1, 9), (4, 4), (9, 1)])
    last = solve(triangle, until="exact").history.iloc[-1]
    assert last["hypervolume"] == pytest.approx(0.21 + (3 / 8) ** 2)
    assert last["hypervolume_gap"] == pytest.approx(-((3 / 8) ** 2))


def test_memory_does_not_grow_with_the_budget():
    graph, peaks = special_graph("G1m", 16), []
    for iterations in (10, 10_000, 3_000_000):
        tracemalloc.start()
        solve(graph, "tuned", iterations=iterations)
        peaks.append(tracemalloc.get_traced_memory()[1])
        tracemalloc.stop()
    assert peaks[2] < peaks[1] + 50_000


def test_tuned_finishes_g2():
    result = solve(
        special_graph("G2", 200), "tuned", until=special_front("G2", 200), iterations=10**7
    )
    assert result.stopped == "target"


@needs_published
def test_three_objectives_reach_the_published_272_points():
    result = solve(PUBLISHED / "instances/3_a_9_90_2.tree", "tuned", iterations=3e6)
    assert len(result) == 272
    assert_sound(result)


def test_a_run_starts_from_given_trees(tmp_path):
    graph = generate("CEG-INTINT", 7)
    rules = {"require": np.arange(21) == 3, "forbid": np.arange(21) == 0, "max_degree": 3}
    earlier = solve(graph, "uniform", iterations=100, **rules)
    assert len(earlier) > 2
    for start in (earlier, earlier.trees):
        again = solve(graph, "uniform", start=start, iterations=0, **rules)
        assert np.array_equal(again.trees, earlier.trees)
    options = {"iterations": 0, "out": tmp_path, "figures": False, **rules}
    for start in (earlier.tree(1), list(earlier.tree(1)[::-1]), earlier.to_networkx(1)):
        assert np.array_equal(solve(graph, start=start, **options).trees, earlier.trees[1:2])
    with pytest.raises(InputError, match="different run.*start"):
        solve(graph, start=earlier.tree(0), **options)
    with pytest.raises(InputError, match="lacks edge 3 .* required"):
        solve(graph, start=[1, 2, 6, 12, 17, 20], **rules)
    with pytest.raises(InputError, match="start takes a list of trees"):
        solve(graph, start=3)


def test_compiling_does_not_use_up_the_time_limit(monkeypatch):
    def slow_to_compile(probabilities):
        with global_compiler_lock:
            time.sleep(0.6)
        return alias_table(probabilities)

    monkeypatch.setattr(strategy, "alias_table", slow_to_compile)
    result = solve(generate("CEG-RNDRND", 6), "biased", time_limit=0.5, iterations=10)
    assert result.stopped == "iterations"
