import signal
import threading

import moocore
import numpy as np
import pytest
from scipy import stats
from twins import WEIGHT_KINDS, random_graph

from edgebias import Graph
from edgebias.estimation import rank_edges


def weakly_dominated(weights):
    """Say at [e, f] whether no weight of f is above that of e."""
    return np.all([column <= column[:, None] for column in weights.T], axis=0)


@pytest.mark.parametrize("kind", WEIGHT_KINDS)
@pytest.mark.parametrize("objectives", [1, 2, 3, 4])
def test_rankings_follow_their_definitions(kind, objectives):
    for seed in range(8):
        graph = random_graph(seed, kind, objectives=objectives, most_nodes=45)
        weakly = weakly_dominated(graph.weights)
        number = weakly.sum(axis=1)
        assert np.array_equal(rank_edges(graph, "count"), number)

        level, strictly = np.zeros(graph.edges, int), weakly & ~weakly.T
        for edge in np.argsort(number):
            level[edge] = 1 + level[strictly[edge]].max(initial=0)
        assert np.array_equal(rank_edges(graph, "level"), level)

        order = rank_edges(graph, seed=seed)
        assert sorted(order) == list(range(1, graph.edges + 1))
        assert (np.diff(number[np.argsort(order)]) >= 0).all()


def test_ties_are_broken_uniformly():
    graph = Graph(3, [(0, 1), (1, 2), (0, 2)], [(1, 3), (2, 2), (3, 1)])
    counts = np.unique(
        [rank_edges(graph, seed=i) for i in range(1200)], axis=0, return_counts=True
    )[1]
    assert len(counts) == 6
    assert stats.chisquare(counts).pvalue > 0.001


@pytest.mark.parametrize("kind", ["floats", "ties", "opposed"])
@pytest.mark.parametrize("objectives", [3, 4, 7])
def test_domination_numbers_across_several_blocks(kind, objectives):
    weights = WEIGHT_KINDS[kind](np.random.default_rng(objectives), (2100, objectives))
    expected = weakly_dominated(weights).sum(axis=1).tolist()
    assert rank_edges(Graph(2, [(0, 1)] * 2100, weights), "count").tolist() == expected


@pytest.mark.parametrize("gap", [0, 10**5])
def test_levels_across_many_words_of_places(gap):
    rng = np.random.default_rng(0)
    weights = rng.integers(0, 300, (9000, 2)) + np.arange(9000)[:, None] // 4500 * [gap, -gap]
    expected = moocore.pareto_rank(weights)
    levels = rank_edges(Graph(2, [(0, 1)] * 9000, weights), "level")
    assert np.array_equal(levels, expected - expected.min() + 1)


def test_ctrl_c_does_not_wait_for_the_levels_of_many_edges(monkeypatch):
    graph = Graph(2, [(0, 1)] * 60_000, np.arange(60_000)[:, None] * [1, 2, 3])
    released, finished = threading.Event(), []

    def stuck(weights):
        # A signal handler cannot run in a thread that is inside a library's call.
        assert threading.current_thread() is not threading.main_thread()
        signal.pthread_kill(threading.main_thread().ident, signal.SIGINT)
        finished.append(released.wait(60))

    monkeypatch.setattr(moocore, "pareto_rank", stuck)
    previous = signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        with pytest.raises(KeyboardInterrupt):
            rank_edges(graph, "level")
    finally:
        signal.signal(signal.SIGINT, previous)
    assert not finished
    released.set()


def test_more_is_better_in_a_maximised_weight():
    graph = Graph(3, [(0, 1), (1, 2), (0, 2)], [(1, 9), (2, 5), (3, 1)], maximized=["w2"])
    assert rank_edges(graph, "count").tolist() == [1, 2, 3]
