from collections import Counter
from itertools import combinations
from math import comb

import networkx as nx
import numpy as np
import pytest
from scipy import stats
from twins import (
    PUBLISHED,
    as_tuples,
    assert_sound,
    kruskal,
    needs_published,
    nondominated,
    random_graph,
)

from edgebias import Graph, InputError, InputWarning, as_graph
from edgebias._kernels import kernel
from edgebias.estimation import EdgeModel
from edgebias.fronts.sweep import Sweep
from edgebias.generators import generate, special_front, special_graph
from edgebias.runtime import Mutation, compare, random_tree, solve
from edgebias.runtime._gsemo import Stepwise, SummedEdges, add_edge, link_tree
from edgebias.runtime._mutations import MutationContext, as_strategy

few_runs = pytest.mark.filterwarnings("ignore:.*cannot reach p")


def test_an_exchange_drops_the_dearest_edge_of_networkxs_cycle():
    @kernel
    def exchange(edges, child, added, forced):
        add_edge(edges, child, np.uint32(added), forced)

    class Holder(Stepwise):
        evolve = None

    rng = np.random.default_rng(0)
    for seed in range(30):
        graph = random_graph(seed, objectives=3, most_nodes=25)
        holder, tree = Holder(graph, None), set(random_tree(graph, seed).tolist())
        child, edges = holder.child, SummedEdges(graph.ends, graph.weights.copy(), np.zeros(3))
        link_tree(graph.ends, np.array(list(tree), np.uint32), holder.forest, child.link)
        child.vector[:] = graph.weights[list(tree)].sum(axis=0)
        for added in rng.integers(graph.edges, size=20):
            if added in tree:
                continue
            child.direction[:], forced = rng.random(3), bool(rng.integers(2))
            network = nx.Graph((*graph.ends[edge], {"edge": edge}) for edge in tree)
            path = nx.utils.pairwise(nx.shortest_path(network, *graph.ends[added]))
            cycle = [network.edges[pair]["edge"] for pair in path] + [added] * (not forced)
            tree = (tree | {added}) - {max(cycle, key=lambda e: graph.weights[e] @ child.direction)}
            exchange(edges, child, added, forced)
            assert set(child.link[1:]) == tree
            assert child.vector == pytest.approx(graph.weights[list(tree)].sum(axis=0))


def test_subgraph_children_have_the_exact_distribution():
    graph = generate("CEG-RNDRND", 6)
    tree, expected = tuple(random_tree(graph)), Counter()
    for share in (np.arange(6) + 0.5) / 6:
        order = np.argsort(graph.weights @ [share, 1 - share]).tolist()
        for dropped in range(1, 5):  # ⌈ln² 6⌉ = 4
            for kept in combinations(tree, 5 - dropped):
                expected[kruskal(graph, [*kept, *order])] += 1 / (6 * 4 * comb(5, dropped))
    rng = np.random.default_rng(0)
    mutator = as_strategy("subgraph").mutator(MutationContext(Sweep(graph), rng))
    counts = Counter(as_tuples(np.sort(mutator.children(np.tile(tree, (6000, 1)), rng))))
    assert set(counts) <= set(expected)
    observed = [counts[child] for child in expected]
    assert stats.chisquare(observed, 6000 * np.array(list(expected.values()))).pvalue > 0.001


@pytest.mark.parametrize("mutation", ["guided", "subgraph"])
@pytest.mark.parametrize("name", ["CEG-RND", "ER-INTINT", "DEG-EUCRND", "DEG-EUCRNDINT"])
def test_trees_span_and_sum_and_none_dominates(mutation, name):
    result = solve(generate(name, 60), mutation, iterations=400)
    assert_sound(result)
    assert as_tuples(result.vectors) == nondominated(as_tuples(result.vectors))


def test_guided_starts_from_the_random_tree_and_never_asks_for_the_sweep():
    graph = generate("CEG-RNDRND", 20)
    assert np.array_equal(
        solve(graph, "guided", iterations=0, seed=4).trees[0], random_tree(graph, 4)
    )

    class OnlyTheGraph:
        graph = generate("CEG-RNDRND", 20)

    rng = np.random.default_rng(0)
    mutator = as_strategy("guided").mutator(MutationContext(OnlyTheGraph(), rng))
    (child,) = mutator.children(random_tree(graph)[None], rng)
    assert 1 <= len(set(child) - set(random_tree(graph))) <= 9  # ⌈ln² 20⌉


@pytest.mark.parametrize("name", ["G1", "G2", "G1m", "G2m"])
def test_guided_finishes_the_papers_hard_graphs(name):
    graph, target = special_graph(name, 128), special_front(name, 128)
    assert solve(graph, "guided", until=target, iterations=100_000).stopped == "target"


@pytest.mark.parametrize("name", ["CEG-RNDRND", "CEG-EUCRND"])
def test_guided_is_ahead_of_the_papers_bias_with_a_thousandth_of_its_iterations(name):
    graph = generate(name, 100, seed=77)
    assert solve(graph, "guided", iterations=5000).gap < solve(graph, "biased", iterations=5e6).gap


def concave(nodes):
    """Knowles and Corne's construction: three nodes that are far from all others."""
    ends, rng = generate("CEG-RND", nodes).ends, np.random.default_rng(1)
    weights = rng.integers(11, 22, (len(ends), 2)) + 80 * (ends[:, :1] < 3)
    weights[[0, 1, nodes - 1]] = (11, 11), (2, 91), (91, 2)
    return Graph(nodes, ends, weights)


@pytest.mark.parametrize(
    "graph",
    [
        concave(60),
        generate("CEG-COR:-0.95", 60),
        *(
            pytest.param(path, marks=needs_published)
            for path in sorted(PUBLISHED.glob("*/CLASS?_100*.graph"))
        ),
    ],
    ids=lambda graph: str(getattr(graph, "name", graph))[:10],
)
def test_guided_is_no_worse_than_subgraph(graph):
    graph = as_graph(graph)
    guided, subgraph = (
        np.median([solve(graph, kind, iterations=10_000, seed=seed).gap for seed in range(3)])
        for kind in ("guided", "subgraph")
    )
    assert guided <= subgraph


def test_guided_does_not_depend_on_units():
    graph = generate("CEG-RNDRND", 30)
    scaled = Graph(30, graph.ends, graph.weights * [2.0**20, 2.0**-20])
    with pytest.warns(InputWarning, match="different scales"):
        trees = solve(scaled, "guided", iterations=3000).trees
    assert np.array_equal(trees, solve(graph, "guided", iterations=3000).trees)


@few_runs
def test_an_edge_model_of_ones_own_goes_to_guided(tmp_path):
    graph = generate("DEG-RNDRND", 20)
    model = EdgeModel(directions=2).fit([generate("DEG-RNDRND", 15, seed=i) for i in range(3)])
    model.save(tmp_path / "own.json")
    own, saved, shipped = (Mutation(model=m) for m in (model, tmp_path / "own.json", "edge"))
    assert own.kind == saved.kind == shipped.kind == "guided"
    assert np.array_equal(own.probabilities(graph), saved.probabilities(graph))
    assert not np.array_equal(own.probabilities(graph), shipped.probabilities(graph))
    options = {"iterations": 50, "runs": 1, "jobs": 1}
    by_flag = compare(graph, mutations="biased,guided", model=model, **options)
    by_name = compare(graph, mutations={"biased": "biased", "guided": own}, **options)
    assert by_flag.runs.equals(by_name.runs)


@few_runs
def test_a_function_gives_each_graph_its_own_probabilities():
    graphs, seen = [generate("ER-RNDRND", 12, seed=i) for i in range(3)], []
    options = {"iterations": 300, "runs": 1, "jobs": 1}

    def light(graph):
        seen.append(graph)
        return 1 / graph.weights.sum(axis=1)

    together = compare(graphs, mutations=Mutation(probabilities=light), **options).runs
    assert set(seen) == set(graphs)
    for graph, gap in zip(graphs, together["hypervolume_gap"]):
        alone = compare(graph, mutations=Mutation(probabilities=light(graph)), **options).runs
        assert list(alone["hypervolume_gap"]) == [gap]


def test_one_graphs_array_is_not_applied_to_others_in_silence():
    same_edges = [generate("CEG-RNDRND", 5, seed=i) for i in range(2)]
    strategy = as_strategy(Mutation(probabilities=np.arange(10)))
    strategy.check(same_edges[:1] * 2)
    with pytest.warns(InputWarning, match="2 different graphs.*probabilities=f"):
        strategy.check(same_edges)
    with pytest.raises(InputError, match="different edges"):
        strategy.check([same_edges[0], Graph(5, same_edges[0].ends[::-1], np.ones(10))])
