import math
from collections import Counter

import networkx as nx
import numpy as np
import pytest
from scipy import stats
from twins import all_trees, as_tuples, kruskal, random_graph

from edgebias import Graph, InputError
from edgebias.estimation import EmpiricalModel, PaperModel, load_model, rank_edges
from edgebias.fronts.sweep import Sweep
from edgebias.generators import generate, special_graph
from edgebias.runtime import Mutation, random_tree, solve
from edgebias.runtime._mutations import (
    KINDS,
    MutationContext,
    as_strategy,
    named_strategies,
)
from edgebias.runtime._mutations.strategy import Strategy

# Not edge-transitive, so that Kruskal on random weights would fail the test of uniformity.
KITE = Graph(5, [(0, 1), (0, 2), (1, 2), (1, 3), (2, 3), (3, 4), (0, 4), (0, 1)], np.arange(8))


def mutator_of(mutation, graph, rng):
    return as_strategy(mutation).mutator(MutationContext(Sweep(graph), rng))


def assert_follows(counts, probabilities):
    """A chi-square test, with the rare outcomes pooled."""
    counts, expected = np.asarray(counts), np.sum(counts) * np.asarray(probabilities)
    assert not counts[expected == 0].any()
    cells = np.where(expected < 10, np.argmax(expected), np.arange(len(counts)))
    observed, expected = np.bincount(cells, counts), np.bincount(cells, expected)
    assert stats.chisquare(observed[expected > 0], expected[expected > 0]).pvalue > 0.001


def test_starting_trees_are_uniform():
    trees = all_trees(KITE)
    counts = Counter(tuple(random_tree(KITE, seed)) for seed in range(10_000))
    assert set(counts) == set(trees)
    assert_follows(list(counts.values()), np.full(len(trees), 1 / len(trees)))
    assert np.array_equal(
        solve(KITE, "uniform", iterations=0, seed=5).trees[0], random_tree(KITE, 5)
    )


@pytest.mark.parametrize(("weights", "temper"), [("RND", 0.5), ("RNDRND", 1), ("RNDRNDRND", 1)])
def test_the_papers_probabilities(weights, temper):
    graph = generate(f"CEG-{weights}", 12)
    q = ((11 / 12) ** rank_edges(graph, seed=3)) ** temper
    q /= q.sum()
    assert Mutation("biased").probabilities(graph, 3) == pytest.approx(q)
    assert Mutation("mixed").probabilities(graph, 3) == pytest.approx((q + 1 / 66) / 2)
    assert Mutation(temper=0).probabilities(graph) == pytest.approx(np.full(66, 1 / 66))


def test_a_model_brings_its_ranking_and_carries_over():
    graph = generate("CEG-RNDRND", 12)
    model = EmpiricalModel(30, ranking="count").fit([1, 20, 40], [0.9, 0.2, 0])
    q = model.for_nodes(12).predict(rank_edges(graph, "count")) ** 0.7
    assert Mutation(model=model, temper=0.7).probabilities(graph) == pytest.approx(q / q.sum())
    by_name, loaded = Mutation(model="CEG-RNDRND"), Mutation(model=load_model("ceg-rndrnd"))
    assert np.array_equal(by_name.probabilities(graph), loaded.probabilities(graph))


def test_beta_cancels_and_the_summary_says_so():
    graph, model = generate("CEG-RNDRND", 15), PaperModel(40).fit([1, 2], [0.3, 0.2])
    with_model, without = (solve(graph, "biased", model=m, iterations=9999) for m in (model, None))
    assert np.array_equal(with_model.trees, without.trees)
    assert "β cancels" in with_model.summary()


def test_probabilities_survive_underflow():
    graph = Graph(3, [(0, 1), (1, 2)] * 2000, np.ones(4000))
    model = PaperModel(3, ranking="count").fit([1], [0.5])  # (2/3)**4000 is below every float
    assert Mutation(model=model).probabilities(graph) == pytest.approx(np.full(4000, 1 / 4000))


def test_tuned_gives_every_edge_a_chance():
    for graph in (special_graph("G2", 200), generate("CEG-RNDRND", 100)):
        assert Mutation().probabilities(graph).min() >= 0.01 / graph.edges


@pytest.mark.parametrize(
    "mutation",
    [
        *map(Mutation, ("uniform", "biased", "mixed", "tuned", "guided", "subgraph")),
        Mutation(probabilities=np.arange(45) % 4),
        Mutation(probabilities=[1] * 44 + [500]),
    ],
)
def test_sampled_edges_follow_q(mutation):
    graph = generate("CEG-RNDRND", 10)
    counts = np.bincount(mutation.sample(graph, 300_000), minlength=45)
    assert_follows(counts, mutation.probabilities(graph))


def exchange_matrix(graph, trees, q):
    """The chance that one exchange turns each tree into each other, with NetworkX's cycles."""
    matrix = np.zeros((len(trees), len(trees)))
    for i, tree in enumerate(trees):
        network = nx.Graph((*graph.ends[edge], {"edge": edge}) for edge in tree)
        for edge in range(graph.edges):
            path = nx.utils.pairwise(nx.shortest_path(network, *graph.ends[edge]))
            cycle = [edge, *(network.edges[pair]["edge"] for pair in path)]
            for dropped in cycle:
                child = tree if edge in tree else tuple(sorted({*tree, edge} - {dropped}))
                matrix[i, trees.index(child)] += q[edge] / len(cycle)
    return (
        sum(np.linalg.matrix_power(matrix, k + 1) / math.factorial(k) for k in range(20)) / math.e
    )


@pytest.mark.parametrize("kind", ["uniform", "biased", "mixed"])
def test_children_have_the_exact_distribution(kind):
    trees, q, rng = (
        all_trees(KITE),
        np.array([9, 0, 1, 3, 1, 20, 0, 2]) / 36,
        np.random.default_rng(0),
    )
    uniform, biased = (exchange_matrix(KITE, trees, p)[7] for p in (np.full(8, 1 / 8), q))
    # One coin for all of an iteration's exchanges mixes the children, not the edges.
    expected = {"uniform": uniform, "biased": biased, "mixed": (uniform + biased) / 2}[kind]
    mutator = mutator_of(Mutation(kind, probabilities=None if kind == "uniform" else q), KITE, rng)
    children = mutator.children(np.tile(trees[7], (200_000, 1)), rng)
    counts = Counter(as_tuples(np.sort(children)))
    assert_follows([counts[tree] for tree in trees], expected)


@pytest.mark.parametrize("nodes", [64, 65, 66, 129, 130, 200, 257, 258, 400])
def test_any_edge_of_a_long_cycle_is_dropped_equally_often(nodes):
    ring = Graph(nodes, [(i, (i + 1) % nodes) for i in range(nodes)], np.ones(nodes))
    rng, last = np.random.default_rng(nodes), np.arange(nodes) == nodes - 1
    mutator = mutator_of(Mutation(probabilities=last), ring, rng)
    children = mutator.children(np.tile(np.arange(nodes - 1), (20_000, 1)), rng)
    stays = sum(nodes ** -(k + 1) / math.factorial(k) for k in range(20)) / math.e
    missing = nodes * (nodes - 1) // 2 - children.sum(axis=1)
    assert_follows(
        np.bincount(missing, minlength=nodes), np.where(last, stays, (1 - stays) / (nodes - 1))
    )


@pytest.mark.parametrize("nodes", [30, 129, 130, 257, 258])
def test_children_stay_trees(nodes):
    graph, rng = random_graph(1, nodes=nodes), np.random.default_rng(0)
    trees = np.array([random_tree(graph, seed) for seed in range(20)])
    for _ in range(100):
        trees = mutator_of("uniform", graph, rng).children(trees, rng)
    assert all(len(kruskal(graph, tree)) == nodes - 1 for tree in trees.tolist())


def test_probabilities_by_label_and_from_a_file(tmp_path):
    graph = Graph(3, [(0, 1), (1, 2)], [1, 2], labels="abc")
    (tmp_path / "q.txt").write_text("probability\n0,5\n1,5\n")
    for given in ({("c", "b"): 3, ("a", "b"): 1}, tmp_path / "q.txt"):
        assert Mutation(probabilities=given).probabilities(graph) == pytest.approx([0.25, 0.75])


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"probabilities": [1] * 7 + [-1]}, "number 8 is -1.0"),
        ({"probabilities": [1] * 7 + [math.nan]}, "number 8 is nan"),
        ({"probabilities": [0] * 8}, "all zero"),
        ({"probabilities": [1] * 3}, "3 probabilities for 8 edges"),
        ({"mutation": "uniform", "model": "ceg-rndrnd"}, "takes no --model"),
        ({"model": PaperModel(5)}, "fitted"),
        ({"mutation": "guided", "model": "ceg-rndrnd"}, "needs an edge model"),
        ({"mutation": "biased", "model": "edge"}, "--mutation guided"),
        ({"mutation": "guided", "temper": 1}, "takes no --temper.*biased, mixed"),
        ({"probabilities": lambda graph: [1, 2]}, "2 probabilities for 8 edges"),
        ({"temper": -1}, "at least 0"),
        ({"mutation": "best"}, "Unknown mutation"),
    ],
)
def test_bad_selections(options, message):
    with pytest.raises(InputError, match=message):
        solve(KITE, **options)


def test_an_idea_in_the_wrong_place_is_sent_to_the_right_one():
    def total(graph):
        return graph.weights.sum(axis=1)

    assert list(rank_edges(KITE, total)) == list(range(1, 9))
    with pytest.raises(InputError, match=r"estimate\(ranking="):
        solve(KITE, model=total)
    with pytest.raises(InputError, match=r"Mutation\(model="):
        solve(KITE, load_model("ceg-rndrnd"))


@pytest.mark.parametrize(("model", "is_edge_model"), [("ceg-rndrnd", False), ("edge", True)])
def test_a_new_kind_gets_the_model_of_an_experiment(monkeypatch, model, is_edge_model):
    class New(Strategy):
        name, takes, takes_edge_model = "new", ("model",), is_edge_model

        def probabilities(self, context):
            return np.full(context.graph.edges, 1 / context.graph.edges)

    monkeypatch.setitem(KINDS, "new", New)
    named = named_strategies("uniform,biased,guided,new", model, temper=None)
    takers = [name for name, strategy in named.items() if strategy.model is not None]
    assert takers == ["guided" if is_edge_model else "biased", "new"]
    assert "with new mutation" in solve(KITE, "new", model=model, iterations=9).summary()
