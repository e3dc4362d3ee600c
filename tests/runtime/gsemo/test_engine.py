import math

import numpy as np
import pytest
from twins import as_tuples, kruskal

from edgebias import Graph
from edgebias.fronts.problem import Problem
from edgebias.fronts.sweep import Sweep, sweep_of
from edgebias.fronts.trees import Summands
from edgebias.generators import generate
from edgebias.runtime._gsemo import cycles
from edgebias.runtime._gsemo.state import new_state, offer
from edgebias.runtime._mutations import KINDS, MutationContext, as_strategy
from edgebias.runtime._solve import NO_LIMIT, random_start, seeded_search


@pytest.mark.parametrize(("objectives", "spread"), [(2, 25), (3, 25), (4, 9)])
def test_the_population_follows_the_textbook_rule(objectives, spread):
    rng, members = np.random.default_rng(0), {}
    graph = Graph(2, [(0, 1)], np.zeros((1, objectives)))
    state = new_state(graph, Summands.of(graph), 500, np.empty((0, objectives)))
    population = state.population
    for step in range(1500):
        head = rng.integers(0, spread, objectives - 1)
        child = np.append(head, rng.integers(0, 12) - head.sum() - step // 300).astype(float)
        slot = population.slots[population.size[0]]
        others = np.reshape(list(members.values()), (-1, objectives))
        rejected = ((others <= child).all(axis=1) & (others < child).any(axis=1)).any()
        if not rejected:
            stays = (others < child).any(axis=1)
            members = {s: m for (s, m), kept in zip(members.items(), stays) if kept} | {slot: child}
        population.totals[slot, :, 0] = child
        assert offer(state) != rejected
        found = zip(population.slots[: population.size[0]], as_tuples(population.vectors.T))
        assert dict(found) == {s: tuple(m) for s, m in members.items()}


@pytest.mark.parametrize("kind", KINDS)
def test_slicing_does_not_change_a_run(kind):
    sweep = Sweep(generate("CEG-RNDRND", 20))
    searches = [seeded_search(sweep, as_strategy(kind), 1, ()) for _ in range(2)]
    for stop in range(0, 20_000, 37):
        searches[0].run_to(stop)
    for search in searches:
        search.run_to(20_000)
    assert np.array_equal(searches[0].trees(), searches[1].trees())
    assert searches[0].exchanges == searches[1].exchanges > 20_000


@pytest.mark.parametrize("name", ["CEG-RNDRND", "DEG-INTINT", "GRID-RND", "DEG-RNDRNDRND"])
def test_walking_a_cycle_gives_the_run_that_the_table_of_paths_gives(name, monkeypatch):
    sweep, strategy = Sweep(generate(name, 150)), as_strategy("mixed")
    by_table = seeded_search(sweep, strategy, 1, ())
    by_table.run_to(20_000)
    monkeypatch.setattr(cycles, "_TABLE_NODES", 140)
    by_walking = seeded_search(sweep, strategy, 1, ())
    by_walking.run_to(20_000)
    assert by_walking._mutator._finder.upward is not None
    assert np.array_equal(by_walking.trees(), by_table.trees())


@pytest.mark.parametrize("kind", ["uniform", "guided", "subgraph"])
@pytest.mark.parametrize("sizes", [[1.0], [1e-3, 1e9], [1e-40, 1.0, 1e30]], ids=len)
def test_totals_that_pass_from_parent_to_child_stay_correctly_rounded(kind, sizes):
    """The last kind of weights has totals that two floats cannot hold."""
    rng, ends = np.random.default_rng(0), generate("DEG-RND", 40).ends
    weights = rng.normal(size=(len(ends), 2)) * rng.choice(sizes, (len(ends), 2))
    sweep = Sweep(Graph(40, ends, weights), scale="none")
    search = seeded_search(sweep, as_strategy(kind), 0, ())
    for stop in (10, 100, 1000, 10_000):
        search.run_to(stop)
        sums = [tuple(map(math.fsum, weights[tree].T)) for tree in search.trees()]
        assert as_tuples(search.vectors()) == sums


@pytest.mark.parametrize("limit", [None, 4])
def test_the_papers_mutation_weighs_two_exchanges_for_a_child(limit):
    problem = Problem.of(generate("CEG-RNDRND", 12), max_degree=limit)
    search = seeded_search(sweep_of(problem, 4), as_strategy("biased"), 0, (), problem=problem)
    search.run_to(40_000)
    assert search.exchanges / 40_000 == pytest.approx(2, abs=0.02)


def test_subgraph_and_guided_count_each_edge_that_they_try():
    sweep, large_step = Sweep(generate("CEG-RNDRND", 20)), 9  # ⌈ln² 20⌉
    subgraph, guided = (seeded_search(sweep, as_strategy(k), 0, ()) for k in ("subgraph", "guided"))
    subgraph.run_to(20_000)
    assert subgraph.exchanges / 20_000 == pytest.approx((1 + large_step) / 2, abs=0.1)
    guided.run_to(100)  # nearly all are large steps at first
    assert large_step < guided.exchanges / 100 <= 2 * large_step


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("limit", [None, 2])
def test_children_for_other_algorithms_are_trees_within_the_limit(kind, limit):
    problem, rng = (
        Problem.of(generate("DEG-RNDRND", 14), max_degree=limit),
        np.random.default_rng(0),
    )
    mutator = as_strategy(kind).mutator(MutationContext(sweep_of(problem, 4), rng, problem))
    parents = np.array([random_start(problem, rng) for _ in range(10)] * 20)
    children = mutator.children(parents, rng)
    for child in children:
        assert len(kruskal(problem.graph, child)) == 13
        assert np.bincount(problem.graph.ends[child].ravel()).max() <= (limit or 13)
    assert (np.sort(children) != np.sort(parents)).any()
    assert mutator.exchanges > len(parents)


def test_a_run_stops_by_the_clock_that_it_is_given():
    search = seeded_search(Sweep(generate("CEG-RNDRND", 20)), as_strategy("uniform"), 0, ())
    search.run_to(NO_LIMIT, deadline=0.5, clock=lambda: search.iterations / 10_000)
    assert 5000 <= search.iterations <= 5001
