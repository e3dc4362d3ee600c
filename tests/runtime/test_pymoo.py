import networkx as nx
import numpy as np
import pytest
from pymoo.algorithms.moo.ctaea import CTAEA
from pymoo.algorithms.moo.nsga2 import NSGA2
from pymoo.core.population import Population
from pymoo.indicators.hv import HV
from pymoo.optimize import minimize

from edgebias import Graph, InputError
from edgebias.generators import generate
from edgebias.runtime import random_tree
from edgebias.runtime.pymoo import (
    EdgeExchange,
    EdgeSetCrossover,
    NoCrossover,
    SpanningTreeProblem,
    UniformTrees,
)

GRAPH = generate("CEG-RNDRND", 25)
PROBLEM = SpanningTreeProblem(GRAPH)


def run(kind, algorithm=NSGA2, generations=60, **more):
    mutation = kind if isinstance(kind, EdgeExchange) else EdgeExchange(kind)
    operators = {"sampling": UniformTrees(), "crossover": NoCrossover(), "mutation": mutation}
    size = np.linspace([0, 1], [1, 0], 20) if algorithm is CTAEA else 40
    return minimize(PROBLEM, algorithm(size, **operators), ("n_gen", generations), seed=1, **more)


def test_nsga2_with_biased_mutation():
    biased, uniform = run("biased"), run("uniform")
    assert all(nx.is_tree(GRAPH.to_networkx(tree)) for tree in biased.X)
    np.testing.assert_allclose(biased.F, GRAPH.weights[biased.X].sum(axis=1))
    volume = HV(ref_point=np.array([3000.0, 3000.0]))
    assert volume(biased.F) > volume(uniform.F)
    assert np.array_equal(run("biased").X, biased.X)


@pytest.mark.parametrize("kind", ["guided", "subgraph"])
def test_the_stronger_mutations_beat_the_papers(kind):
    strong, paper = (run(each, generations=15) for each in (kind, "biased"))
    assert all(nx.is_tree(GRAPH.to_networkx(tree)) for tree in strong.X)
    volume = HV(ref_point=np.array([3000.0, 3000.0]))
    assert volume(strong.F) > volume(paper.F)


@pytest.mark.parametrize("kind", ["biased", "guided"])
def test_a_reused_mutation_gives_the_same_run(kind):
    mutation = EdgeExchange(kind)
    first, *later = (
        run(mutation, generations=4, copy_algorithm=copy).X for copy in (False, False, True)
    )
    assert all(np.array_equal(first, trees) for trees in later)


@pytest.mark.filterwarnings("ignore::RuntimeWarning")
def test_c_taea():
    assert all(nx.is_tree(GRAPH.to_networkx(tree)) for tree in run("biased", CTAEA, 4).X)


def test_what_is_no_tree_is_never_scored():
    with pytest.raises(InputError, match="A solution .*EdgeExchange"):
        minimize(
            PROBLEM,
            NSGA2(20, sampling=UniformTrees(), crossover=NoCrossover()),
            ("n_gen", 5),
            seed=1,
        )
    square = SpanningTreeProblem(generate("CEG-RNDRND", 4))
    for row in ([0, 1, 3], [0, 0, 1], [0, 1, 2.5], [0, 1, 6], [-1, 0, 1]):
        with pytest.raises(InputError, match="is no spanning tree|are numbered from 0 to 5"):
            square.evaluate(np.array([[0, 1, 2], row]))


def test_a_maximised_weight_is_negated():
    problem = SpanningTreeProblem(Graph(2, [(0, 1)], [(3, 4)], maximized=["w2"]))
    assert problem.evaluate(np.array([[0]])).tolist() == [[3, -4]]


def crossed(problem, parents, count):
    pairs = np.tile([0, 1], (count, 1))
    options = {"random_state": np.random.default_rng(0)}
    return EdgeSetCrossover(1).do(problem, Population.new(X=parents), pairs, **options).get("X")


def test_the_crossover_makes_every_tree_of_the_parents_edges_and_no_other():
    graph = generate("CEG-RNDRND", 5)
    parents = np.array([random_tree(graph, seed) for seed in (0, 1)])
    union = np.union1d(*parents)
    children = np.unique(crossed(SpanningTreeProblem(graph), parents, 1000), axis=0)
    assert np.isin(children, union).all()
    assert all(nx.is_tree(graph.to_networkx(tree)) for tree in children)
    assert len(children) == round(nx.number_of_spanning_trees(graph.to_networkx(union))) > 2


@pytest.mark.parametrize("kind", ["uniform", "guided", "subgraph"])
@pytest.mark.parametrize("limits", [2, [1, 1, 1, 3, 3, 3, 2, 2, 2, 2]])
def test_every_operator_keeps_a_degree_limit(kind, limits):
    graph, seen = generate("CEG-RNDRND", 10), []
    algorithm = NSGA2(10, UniformTrees(), crossover=EdgeSetCrossover(), mutation=EdgeExchange(kind))
    best = minimize(
        SpanningTreeProblem(graph, max_degree=limits),
        algorithm,
        ("n_gen", 8),
        seed=1,
        callback=lambda state: seen.extend(state.off.get("X")),
    )
    assert len(np.unique(seen, axis=0)) > 50
    for tree in seen:
        assert (np.bincount(graph.ends[tree].ravel()) <= limits).all()
    np.testing.assert_allclose(best.F, graph.weights[best.X].sum(axis=1))


def test_a_tree_over_the_limit_is_never_scored():
    problem = SpanningTreeProblem(generate("CEG-RNDRND", 4), max_degree=2)
    with pytest.raises(InputError, match="3 edges at .*, where the limit is 2"):
        problem.evaluate(np.array([[0, 1, 2]]))


def test_a_users_operator_runs_and_is_checked():
    def restart(graph, tree, rng):
        return random_tree(graph, rng)

    def too_short(graph, tree, rng):
        return tree[1:]

    assert run(EdgeExchange(operator=restart), generations=2).algorithm.evaluator.n_eval == 80
    with pytest.raises(InputError, match="too_short"):
        run(EdgeExchange(operator=too_short), generations=2)


@pytest.mark.parametrize(("prob", "least", "most"), [(0, 0, 0), (0.3, 40, 80), (1, 200, 200)])
def test_prob_is_the_share_of_children_that_are_mutated(prob, least, most):
    parents = np.tile(random_tree(GRAPH), (200, 1))
    mutation = EdgeExchange(operator=lambda graph, tree, rng: random_tree(graph, rng), prob=prob)
    options = {"random_state": np.random.default_rng(0)}
    children = mutation.do(PROBLEM, Population.new(X=parents), **options).get("X")
    assert least <= (children != parents).any(axis=1).sum() <= most
