"""The exact search with a time limit, which collects points before it proves any."""

from itertools import combinations, count

import numpy as np
import pytest
from twins import WEIGHT_KINDS, as_tuples, kruskal, nondominated

from edgebias import Graph, InputWarning, front
from edgebias.fronts.exact import exact_front
from edgebias.fronts.exact.boxes import local_search, rounds
from edgebias.fronts.exact.boxes.box_graph import new_box_graph
from edgebias.fronts.exact.boxes.exchange_chains import ChainSearch, Reach
from edgebias.fronts.exact.clock import Clock, OutOfTimeError
from edgebias.fronts.exact.point_index import index_of, padded
from edgebias.fronts.exact.two_weights import triangles
from edgebias.fronts.problem import Problem
from edgebias.fronts.sweep import sweep_of
from edgebias.generators import generate

NEVER = 1e18


def from_sweep(problem, deadline=NEVER, steps=None, **options):
    sweep = sweep_of(problem, steps, quiet=True)
    return exact_front(problem.graph, problem.limit, sweep=sweep, deadline=deadline, **options)


def assert_sound(problem, found):
    """Every tree spans the graph, keeps the limit and has its totals, and none is dominated."""
    graph, rows = problem.graph, found.trees.array()
    assert graph.weights[rows].sum(axis=1) == pytest.approx(found.vectors)
    for tree in rows[:: 1 + len(rows) // 40]:
        assert len(kruskal(graph, tree)) == graph.nodes - 1
        if problem.limit is not None:
            ends, room = problem.limit
            assert (np.bincount(ends[tree].ravel(), minlength=len(room)) <= room).all()
    assert as_tuples(found.vectors[:200]) == nondominated(as_tuples(found.vectors[:200]))


def assert_as_good_as(found, points):
    assert all((found.vectors <= point).all(axis=1).any() for point in points)


def stop_here(*_):
    raise OutOfTimeError


@pytest.mark.parametrize("kind", WEIGHT_KINDS)
def test_a_search_that_finishes_gives_the_same_front(kind, monkeypatch):
    monkeypatch.setattr(triangles, "_STRETCH", 2)
    monkeypatch.setattr(triangles, "_MARGIN", 1)
    rng, ends = np.random.default_rng(0), list(combinations(range(7), 2))
    by_node = [1, 3, 2, 2, 4, 2, 3]
    for objectives, degree in [(2, None), (3, None), (1, None), (1, 2), (2, by_node), (3, 2)]:
        graph = Graph(7, ends, WEIGHT_KINDS[kind](rng, (len(ends), objectives)))
        problem = Problem.of(graph, require=[(1, 2)], max_degree=degree)
        found, plain = from_sweep(problem, steps=4), exact_front(problem.graph, problem.limit)
        assert found.complete
        assert np.array_equal(found.vectors, plain.vectors)


@pytest.mark.parametrize(
    ("name", "nodes", "degree"),
    [("DEG-EUCRND", 70, None), ("CEG-INTINTINT", 10, None), ("CEG-INTINT", 18, 2)],
)
def test_nearly_all_points_are_found_before_any_is_proven(name, nodes, degree, monkeypatch):
    problem = Problem.of(generate(name, nodes), max_degree=degree)
    truth = set(as_tuples(exact_front(problem.graph, problem.limit).vectors))
    monkeypatch.setattr(triangles._Triangles, "prove", stop_here)
    monkeypatch.setattr(rounds._Rounds, "_prove", stop_here)
    found = from_sweep(problem, steps=20)
    assert_sound(problem, found)
    assert not found.complete
    assert len(truth & set(as_tuples(found.vectors))) > 0.95 * len(truth)
    assert set(as_tuples(found.vectors[found.details["proven"]])) <= truth
    assert not found.details.get("proven_to_next", np.zeros(2))[:-1].any()


@pytest.mark.parametrize(
    ("name", "degree"), [("CEG-RNDRND", None), ("CEG-RNDRNDRND", None), ("CEG-RNDRND", 3)]
)
def test_a_deadline_that_has_passed_still_gives_the_sweep(name, degree):
    problem = Problem.of(generate(name, 14), max_degree=degree)
    found = from_sweep(problem, deadline=0, steps=20)
    assert_sound(problem, found)
    assert not found.complete
    assert_as_good_as(found, sweep_of(problem, 20, quiet=True).vectors)


def test_the_command_gives_the_sweep_at_the_least_and_proves_one_weight_at_once():
    graph = generate("DEG-RNDRND", 40)
    assert_as_good_as(front(graph, "exact", time_limit=0), front(graph).vectors)
    assert front(generate("DEG-RND", 40), "exact", time_limit=0).exact


def test_whenever_it_is_interrupted_its_claims_hold(monkeypatch):
    monkeypatch.setattr(triangles, "_STRETCH", 5)
    problem = Problem.of(generate("CEG-INTINT", 16))
    truth, swept = as_tuples(exact_front(problem.graph).vectors), sweep_of(problem).vectors
    for after in count(0, 7):
        looks = count()

        def check(_, looks=looks, after=after):
            if next(looks) == after:
                raise KeyboardInterrupt

        monkeypatch.setattr(Clock, "check", check)
        found = from_sweep(problem, keep_on_interrupt=True)
        points = as_tuples(found.vectors)
        assert_as_good_as(found, swept)
        assert set(as_tuples(found.vectors[found.details["proven"]])) <= set(truth)
        for i in np.flatnonzero(found.details["proven_to_next"][:-1]):
            assert truth.index(points[i]) + 1 == truth.index(points[i + 1])
        if found.complete:
            break
    assert after > 20


@pytest.mark.parametrize("name", ["CEG-COR:-0.9", "CEG-RNDRNDRND"])
def test_running_out_of_memory_keeps_the_points(name, monkeypatch):
    monkeypatch.setattr(local_search, "MOST_CELLS", 100)
    monkeypatch.setattr(triangles, "_MOST_BYTES", 0)
    problem = Problem.of(generate(name, 18))
    with pytest.warns(InputWarning, match="too large to prove"):
        found = from_sweep(problem)
    assert_sound(problem, found)
    assert not found.complete
    assert len(found) > len(sweep_of(problem).vectors)


def test_chains_reach_every_path_that_two_or_three_exchanges_do():
    """With opposed weights no tree dominates another, and with powers of two none is its equal."""
    ends = np.array(list(combinations(range(7), 2)))
    first = 2.0 ** np.arange(len(ends))
    problem = Problem.of(Graph(7, ends, np.column_stack([first, -first])), max_degree=2)
    graph = new_box_graph(7, ends, problem.graph.weights, problem.limit)
    path = np.flatnonzero(ends[:, 1] - ends[:, 0] == 1).astype(np.uint32)
    sweep = sweep_of(problem, 3, quiet=True)
    chains = ChainSearch(graph, sweep, Clock(np.inf, 1, False))
    nothing_known = index_of(padded(np.full((1, 2), 1e18)))
    children, done = chains.children(Reach(3, 1e9), path[None], nothing_known, 10_000)

    def is_path(edges):
        return np.bincount(ends[list(edges)].ravel()).max() == 2 and (
            len(kruskal(problem.graph, edges)) == 6
        )

    found = set(map(frozenset, children.tolist()))
    assert done == 1
    assert all(map(is_path, found))
    others = sorted(set(range(len(ends))) - set(path.tolist()))
    for size in (2, 3):
        for dropped in combinations(path.tolist(), size):
            for added in combinations(others, size):
                keeps_degrees = sorted(ends[list(dropped)].flat) == sorted(ends[list(added)].flat)
                child = frozenset(path.tolist()).symmetric_difference(dropped + added)
                assert child in found or not (keeps_degrees and is_path(child))
