import numpy as np
import pytest
from twins import as_tuples

from edgebias._kernels import PARTIALS
from edgebias.fronts.sweep import Sweep
from edgebias.generators import generate
from edgebias.runtime._gsemo.population import new_population
from edgebias.runtime._gsemo.run import COUNTS, Candidate, Edges, Progress, Run, offer
from edgebias.runtime._mutations import KINDS, as_strategy
from edgebias.runtime._solve import seeded_search


@pytest.mark.parametrize("objectives", [2, 3])
def test_the_population_follows_the_textbook_rule(objectives):
    rng, members = np.random.default_rng(0), {}
    population = new_population(500, 2, objectives)
    edges = Edges(generate("CEG-RND", 3).ends, np.zeros((3, objectives)), np.zeros(objectives))
    progress = Progress(np.zeros(1, COUNTS), np.empty((0, objectives)))
    for step in range(1500):
        head = rng.integers(0, 25, objectives - 1)
        child = np.append(head, rng.integers(0, 12) - head.sum() - step // 300).astype(float)
        slot = population.slots[population.size[0]]
        rejected = any((m <= child).all() and (m < child).any() for m in members.values())
        if not rejected:
            members = {s: m for s, m in members.items() if not (child <= m).all()} | {slot: child}
        run = Run(edges, population, progress, Candidate(child, np.empty(PARTIALS)))
        assert offer(run) != rejected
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
